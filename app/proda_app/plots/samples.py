"""Samples side by side."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app.plots import style

_MOST_NAMES = 40


def _sample_axis(samples: pd.Index) -> dict[str, Any]:
    axis: dict[str, Any] = {"xlim": (0.3, len(samples) + 0.7)}
    if len(samples) <= _MOST_NAMES:
        # The end of a long name is what tells it from its neighbours.
        ticks = [(i + 1, name if len(name) <= 18 else "…" + name[-17:]) for i, name in enumerate(samples)]
        axis |= {"xticks": ticks, "xrotation": 45 if len(samples) <= 16 else 90}
    return axis


def _bars(bottom: Any, top: Any, groups: pd.Series, value: Any) -> hv.Rectangles:
    x = np.arange(1, len(groups) + 1)
    colors = groups.map(style.group_colors(groups)).to_numpy()
    columns = (x - 0.35, bottom, x + 0.35, top, colors, groups.index.to_numpy(), value)
    return style.fill(hv.Rectangles(columns, vdims=["color", "sample", "value"]), "color", alpha=0.85)


def intensity_boxes(
    intensities: pd.DataFrame, groups: pd.Series, limits: tuple[float, float] | None = None
) -> hv.Overlay:
    """A box for each sample: the median, the quartiles, and whiskers from 5 to 95%."""
    low, lower, median, upper, high = intensities.quantile([0.05, 0.25, 0.5, 0.75, 0.95]).to_numpy()
    x = np.arange(1, len(median) + 1)
    layers = [
        style.line(hv.Segments((x, low, x, high)), style.GREY, width=1.5),
        style.hover(_bars(lower, upper, groups, median), ("Sample", "@sample"), ("Median", "@value{0.00}")),
        style.line(hv.Segments((x - 0.35, median, x + 0.35, median)), style.INK),
    ]
    axes: dict[str, Any] = _sample_axis(intensities.columns) | ({"ylim": limits} if limits else {})
    return style.figure(layers, "", "log2 intensity", **axes)


def detection_bars(intensities: pd.DataFrame, groups: pd.Series, noun: str = "protein") -> hv.Overlay:
    """How many features each sample has a value for."""
    seen = intensities.count().to_numpy()
    bars = style.hover(_bars(0 * seen, seen, groups, seen), ("Sample", "@sample"), ("Seen", "@value{0,0}"))
    return style.figure(
        [bars], "", f"{noun}s seen", ylim=(0, 1.05 * max(seen.max(), 1)), **_sample_axis(intensities.columns)
    )
