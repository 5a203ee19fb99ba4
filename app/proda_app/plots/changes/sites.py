"""A site beside its protein."""

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app.plots.drawing import style
from proda_app.plots.drawing.heatmap import ticks
from proda_app.plots.drawing.layers import Drawing

_PARTS = {
    "site": ("site_", style.BLUE),
    "its protein": ("protein_", style.GREEN),
    "difference": ("", style.INK),
}


def site_words(row: pd.Series) -> str:
    """The three fold changes of a row of results, as far as it has them."""
    found = [
        f"{name} {row[prefix + 'diff']:+.2f}"
        for name, (prefix, _) in _PARTS.items()
        if pd.notna(row[prefix + "diff"])
    ]
    return f"log2 fold change: {', '.join(found)}." if found else ""


def site_plot(row: pd.Series) -> Drawing:
    """The fold changes of the site and of its protein, and their difference, each with its interval."""
    parts = [row[[prefix + name for name in ("diff", "ci_low", "ci_high")]] for prefix, _ in _PARTS.values()]
    values = np.array(parts, dtype=float)
    shown = np.append(values[np.isfinite(values)], [-0.25, 0.25])
    bottom, top = shown.min() - 0.08 * np.ptp(shown), shown.max() + 0.08 * np.ptp(shown)
    layers = [style.line(hv.Curve([(-0.5, 0), (2.5, 0)]), style.GREY, width=1, dashed=True)]
    for at, ((estimate, *ends), (_, color)) in enumerate(zip(values, _PARTS.values(), strict=True)):
        if np.isfinite(estimate):
            layers.append(style.line(hv.Curve(([at, at], np.clip(ends, bottom, top))), color))
            triangle = bool(row["one_group_only"]) and at != 1
            layers.append(style.dots(hv.Points([(at, estimate)]), color, size=10, alpha=1, triangle=triangle))
        else:
            words = "not measured" if at < 2 else "unknown"
            layers.append(style.names(hv.Labels([(at, 0, words)], ["x", "y"], "label")))
    return style.figure(
        layers, "", "log2, with 95% interval", xticks=ticks(_PARTS), xlim=(-0.5, 2.5), ylim=(bottom, top)
    )
