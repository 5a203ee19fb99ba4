"""The figures of the Calibrate step, which judge the p-values. Each drawing follows its words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import cycle

import holoviews as hv
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from proda_app.plots.drawing import style
from proda_app.plots.drawing.layers import Drawing
from proda_app.plots.drawing.style import Figure
from proda_core.analysis import Hits, Results, is_informative
from proda_core.calibration import (
    ESTIMATOR_NAMES,
    CalibrationCurve,
    Pi0Estimate,
    calibration_curve,
    null_line,
)
from proda_core.numerics.peaks import smooth_density

_X_LABEL, _Y_LABEL = "1 − p-value", "Cumulative share"


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the figures are drawn from: a comparison, the estimates of its π0, and all fold changes."""

    hits: Hits
    estimates: Mapping[str, Pi0Estimate]
    fold_changes: Mapping[str, pd.Series] = field(default_factory=dict)

    @property
    def pvalues(self) -> pd.Series:
        return self.hits.informative["pval"]

    @property
    def uses_pi0(self) -> bool:
        correction = self.hits.thresholds.correction
        return self.hits.pi0 < 1 or correction in self.estimates or correction in ("largest", 1)

    @property
    def curve(self) -> CalibrationCurve:
        """For the π0 in use. A correction that needs none is shown with Pounds' estimate."""
        return calibration_curve(
            self.pvalues, self.hits.pi0 if self.uses_pi0 else self.estimates["pounds"].value
        )


def fold_changes_of(results: Results) -> dict[str, pd.Series]:
    pairs = zip(results.comparisons, results.tests, strict=True)
    # The size of a change into a group of gaps is no measurement.
    return {one.name: tests["diff"][is_informative(tests) & ~tests["one_group_only"]] for one, tests in pairs}


def curve_figures(evidence: Evidence) -> list[Figure]:
    """The two figures that are shown first."""
    curve = evidence.curve
    return [_calibration_figure(curve), _histogram_figure(evidence, curve.pi0)]


def estimator_figures(evidence: Evidence) -> list[Figure]:
    """The two figures for a closer look."""
    return [_estimators_figure(evidence), _qq_figure(evidence)]


def _calibration_figure(curve: CalibrationCurve) -> Figure:
    concentration = (
        f"Concentration {curve.concentration:.0%} (best near 100%)"
        if curve.pi0 < 1
        else "No concentration at π0 = 1"
    )
    look_for = (
        f"Black should follow blue, then turn up sharply. "
        f"{concentration}; underestimation {curve.underestimation:.2f} (best near 0)."
    )
    return Figure("Calibration plot", look_for, "", calibration_plot(curve))


def calibration_plot(curve: CalibrationCurve) -> Drawing:
    """The curve, the line of its π0, and the areas behind its two statistics."""
    x, line, top = curve.x, curve.expected, np.maximum(curve.observed, curve.expected)

    def area(part: slice, label: str) -> hv.Area:
        return hv.Area((x[part], line[part], top[part]), vdims=["y", "y2"], label=label)

    layers = [
        style.fill(hv.Area((x, top)), style.PALE, alpha=0.5),
        style.line(hv.Curve((x, curve.observed), label="Your p-values"), style.INK),
        style.line(hv.Curve((x, line), label=f"Unchanged, if π0 = {curve.pi0:.2f}"), style.BLUE),
        style.fill(area(slice(curve.corner, None), "Changed"), style.GREEN, alpha=0.6),
        style.fill(area(slice(curve.corner), "Above the line too early"), style.RED, alpha=0.7),
    ]
    return style.figure(layers, _X_LABEL, _Y_LABEL, legend="top_left", xlim=(x[0], 1.005), ylim=(0, 1.05))


def _histogram_figure(evidence: Evidence, pi0: float) -> Figure:
    origin = "in use" if evidence.uses_pi0 else "Pounds' estimate"
    look_for = (
        "It should be flat, with a peak on the left. The part of the peak above the line is the real changes."
    )
    plot = pvalue_histogram(evidence.pvalues, pi0)
    return Figure(f"Histogram: π0 = {pi0:.0%} ({origin})", look_for, "", plot)


def pvalue_histogram(pvalues: ArrayLike, pi0: float) -> Drawing:
    """Twenty bins, with the height that the unchanged features alone would give."""
    counts, edges = np.histogram(_present(pvalues), 20, (0, 1))
    bars = hv.Rectangles((edges[:-1] + 0.002, 0 * counts, edges[1:] - 0.002, counts))
    level = hv.Curve(([0, 1], [pi0 * counts.mean()] * 2), label=f"Unchanged, if π0 = {pi0:.2f}")
    layers = [style.fill(bars, style.GREY), style.line(level, style.BLUE)]
    return style.figure(
        layers, "p-value", "Count", legend="top_right", xlim=(0, 1), ylim=(0, 1.15 * counts.max())
    )


def _estimators_figure(evidence: Evidence) -> Figure:
    look_for = "The lines should nearly coincide. If not, the highest is the safest."
    plot = estimators_plot(evidence.curve, evidence.estimates)
    return Figure("All eight estimates of π0", look_for, "", plot)


def estimators_plot(curve: CalibrationCurve, estimates: Mapping[str, Pi0Estimate]) -> Drawing:
    """The curve with the line of every estimator, the highest first."""
    layers = [style.line(hv.Curve((curve.x, curve.observed), label="Your p-values"), style.INK, width=2.5)]
    colors = dict(zip(estimates, style.PALETTE, strict=False))
    for key, estimate in sorted(estimates.items(), key=lambda item: -item[1].value):
        label = f"{ESTIMATOR_NAMES[key]}: " + ("failed, so 1" if estimate.failed else f"{estimate.value:.2f}")
        line = hv.Curve((curve.x, null_line(curve.x, estimate.value, curve.p_max)), label=label)
        layers.append(style.line(line, colors[key], width=1.5))
    return style.figure(
        layers, _X_LABEL, _Y_LABEL, legend="top_left", xlim=(curve.x[0], 1.005), ylim=(0, 1.05)
    )


def _qq_figure(evidence: Evidence) -> Figure:
    look_for = "The points should start on the line, and leave it upwards."
    return Figure("QQ plot", look_for, "", qq_plot(evidence.pvalues))


def qq_plot(pvalues: ArrayLike) -> Drawing:
    """Observed against uniform p-values on the −log10 scale, with a pointwise 95% band."""
    p = np.sort(_present(pvalues))
    # The large p-values overlap, so a logarithmic choice of ranks draws the same picture.
    ranks = np.unique(np.geomspace(1, p.size, 1500).round().astype(int))
    expected = -np.log10(ranks / (p.size + 1))
    band = -np.log10(special.betaincinv(ranks, p.size + 1 - ranks, [[0.975], [0.025]]))
    layers = [
        style.fill(hv.Area((expected, *band), vdims=["y", "y2"]), style.PALE),
        style.line(hv.Curve((expected, expected), label="If nothing changed"), style.BLUE),
        style.dots(hv.Points((expected, -np.log10(np.maximum(p[ranks - 1], 1e-300)))), style.INK, size=4),
    ]
    labels = "Expected −log10 p-value", "Observed −log10 p-value"
    return style.figure(layers, *labels, legend="top_left", xlim=(0, 1.04 * expected[0]))


def fold_change_figure(fold_changes: Mapping[str, pd.Series], cutoff: float) -> Figure:
    look_for = (
        "Each curve should peak near 0. "
        "If you need a cut-off, choose a small one here, not on the volcano plot."
    )
    plot = fold_change_densities(fold_changes, cutoff)
    return Figure("Fold changes of all comparisons", look_for, "", plot)


def fold_change_densities(fold_changes: Mapping[str, ArrayLike], cutoff: float) -> Drawing:
    """One density of log2 fold changes per comparison, labelled with the share that the cut-off removes."""
    usable = {
        name: values for name, raw in fold_changes.items() if np.unique(values := _present(raw)).size > 1
    }
    reach = max([1.2 * cutoff, 0.5, *(np.quantile(np.abs(values), 0.98) for values in usable.values())])
    edges = np.linspace(-1.5 * reach, 1.5 * reach, 452)  # beyond the frame, where smoothing would dip
    x = (edges[:-1] + edges[1:]) / 2
    layers = [style.line(hv.VLine(side * cutoff), style.INK, width=1, dashed=True) for side in (-1, 1)]
    layers.append(style.line(hv.Curve((x, 0 * x)), style.GREY, width=1))  # a lone curve would get no legend
    for (name, values), color in zip(usable.items(), cycle(style.PALETTE), strict=False):
        # Silverman's rule in its robust form: the changed features would otherwise blur the central peak.
        spread = min(values.std(), np.ptp(np.quantile(values, [0.25, 0.75])) / 1.34) or values.std()
        density = smooth_density(values, edges, 0.9 * spread * values.size**-0.2)
        label = f"{name}: {np.mean(np.abs(values) < cutoff):.0%} removed" if cutoff else name
        layers.append(style.line(hv.Curve((x, density), label=label), color))
    return style.figure(layers, "log2 fold change", "Density", legend="top_right", xlim=(-reach, reach))


def _present(values: ArrayLike) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    return array[np.isfinite(array)]
