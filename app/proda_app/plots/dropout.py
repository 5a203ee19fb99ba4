"""What the dropout model learnt."""

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app.plots import style
from proda_core import ProdaFit, dropout_probability


def dropout_curves(fit: ProdaFit, groups: pd.Series) -> hv.Overlay:
    """Each sample's chance of a gap against the true intensity, over a histogram of the measured values."""
    values = fit.abundances.to_numpy()
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    counts, edges = np.histogram(values, 50, (low, high))
    x = np.linspace(low - 3, high, 120)
    measured = hv.Histogram((edges, 55 * counts / counts.max()), label="Measured values")
    layers = [style.fill(measured, style.PALE)]
    hyper, colors = fit.hyper_parameters, style.group_colors(groups)
    curves = zip(groups.items(), hyper.dropout_curve_position, hyper.dropout_curve_scale, strict=True)
    by_group: dict[str, list[dict[str, object]]] = {}
    for (sample, group), position, scale in curves:
        if np.isfinite(position):
            chance = 100 * dropout_probability(x, position, scale)
            by_group.setdefault(group, []).append({"x": x, "y": chance, "sample": sample})
    for group, paths in by_group.items():
        lines = style.line(hv.Contours(paths, vdims="sample"), colors[group], alpha=0.8)
        key = style.line(hv.Curve([(np.nan, np.nan)], label=group), colors[group])
        layers += [style.hover(lines, ("Sample", "@sample")), key]
    return style.figure(
        layers,
        "True log2 intensity",
        "Chance of a gap (%)",
        legend="top_right",
        xlim=(x[0], x[-1]),
        ylim=(0, 102),
    )
