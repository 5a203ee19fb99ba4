"""The volcano plot."""

from collections.abc import Mapping

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app.plots import style
from proda_core.analysis import Hits

_MOST_NAMES = 10
_TOOLTIPS = ("Name", "@label"), ("log2 fold change", "@x{+0.00}"), ("Adjusted p-value", "@adjusted")


def display_names(table: pd.DataFrame) -> pd.Series:
    """The first gene name of each feature, or else its first id."""
    names = table["name"].astype(str)
    if "gene" in table:
        names = table["gene"].where(table["gene"] != "", names)
    return names.str.replace(r";.*", "", regex=True)


def volcano(hits: Hits, colors: Mapping[str, str] | None = None) -> hv.Overlay:
    """Fold change against p-value. Hits take the colour of the group in which they are higher.

    Its layers are the same under any thresholds, so that a DynamicMap can redraw it in place.
    """
    comparison, table = hits.comparison, hits.table.dropna(subset=["pval", "diff"])
    points = pd.DataFrame(
        {
            "x": table["diff"].astype("float32"),
            "y": -np.log10(table["pval"].clip(lower=1e-300)).astype("float32"),
            "label": display_names(table),
            "adjusted": table["adj_pval"].astype("float32"),
        }
    )
    hit, one_sided, up = table["significant"], table["one_group_only"], table["diff"] > 0
    pair = [(colors or {}).get(group or "?") for group in (comparison.first, comparison.second)]
    up_color, down_color = pair if all(pair) and pair[0] != pair[1] else (style.RED, style.BLUE)
    layers = []
    for rows, color, label, size in [
        (~hit, style.GREY, "", 4.5),
        (hit & ~up, down_color, comparison.down, 6.5),
        (hit & up, up_color, comparison.up, 6.5),
    ]:
        for triangle in False, True:
            chosen = points[rows & (one_sided == triangle)]
            layer = hv.Points(chosen, ["x", "y"], ["label", "adjusted"], label="" if triangle else label)
            layer = style.dots(
                layer, str(color), size=size + 2 * triangle, alpha=0.85 if label else 0.5, triangle=triangle
            )
            layers.append(style.hover(layer, *_TOOLTIPS))
    key = hv.Points([(np.nan, np.nan)], label="seen in one group only")
    layers.append(style.dots(key, style.INK, size=8, triangle=True))

    width = 1.15 * max(np.abs(points["x"].to_numpy()).max(initial=0), 1)
    height = 1.1 * max(points["y"].to_numpy().max(initial=0), 2)
    layers.append(
        style.line(
            _borders(points[hit], hits.thresholds.cutoff, width, height), style.GREY, width=1, dashed=True
        )
    )
    layers.append(style.names(_labels(points[hit], width, height)))
    xlabel = "log2 fold change" + (
        f" ({comparison.first} over {comparison.second})" if comparison.first else ""
    )
    return style.figure(
        layers, xlabel, "−log10 p-value", legend="top", columns=2, xlim=(-width, width), ylim=(0, height)
    )


def _borders(hits: pd.DataFrame, cutoff: float, width: float, height: float) -> hv.Segments:
    """The line is drawn through the weakest hit, so that it cannot disagree with the colours."""
    segments = [(side * cutoff, 0.0, side * cutoff, height) for side in (-1, 1) if cutoff]
    if len(hits):
        segments.append((-width, hits["y"].min(), width, hits["y"].min()))
    return hv.Segments(np.reshape(segments, (-1, 4)), ["x", "y", "x1", "y1"])


def _labels(hits: pd.DataFrame, width: float, height: float) -> hv.Labels:
    """Names for the strongest hits, leaving out those that would overlap."""
    placed: list[tuple[float, float, str]] = []
    for x, y, label in hits.nlargest(4 * _MOST_NAMES, "y")[["x", "y", "label"]].itertuples(index=False):
        y, label = y + 0.01 * height, label[:14]
        if all(
            abs(x - a) > 0.022 * width * (len(label) + len(other)) or abs(y - b) > 0.04 * height
            for a, b, other in placed
        ):
            placed.append((x, y, label))
    return hv.Labels(pd.DataFrame(placed[:_MOST_NAMES], columns=["x", "y", "label"]), ["x", "y"], "label")
