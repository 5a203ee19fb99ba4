"""The figures that judge the p-values, each with its words."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from proda_app.plots import calibration as plots
from proda_app.plots.drawing.style import Figure
from proda_core.analysis import Hits, Results, is_informative
from proda_core.calibration import CalibrationCurve, Pi0Estimate, calibration_curve


@dataclass(frozen=True, eq=False)
class Evidence:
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
    return {comparison.name: tests["diff"][is_informative(tests)] for comparison, tests in pairs}


def curve_figures(evidence: Evidence) -> list[Figure]:
    curve = evidence.curve
    origin = "in use" if evidence.uses_pi0 else "Pounds' estimate"
    concentration = (
        f"Concentration {curve.concentration:.0%} (best near 100%)"
        if curve.pi0 < 1
        else "No concentration at π0 = 1"
    )
    return [
        Figure(
            "Calibration plot",
            f"Black should follow blue, then turn up sharply. "
            f"{concentration}; underestimation {curve.underestimation:.2f} (best near 0).",
            "",
            plots.calibration_plot(curve),
        ),
        Figure(
            f"Histogram: π0 = {curve.pi0:.0%} ({origin})",
            "It should be flat, with a peak on the left. "
            "The part of the peak above the line is the real changes.",
            "",
            plots.pvalue_histogram(evidence.pvalues, curve.pi0),
        ),
    ]


def estimator_figures(evidence: Evidence) -> list[Figure]:
    return [
        Figure(
            "All eight estimates of π0",
            "The lines should nearly coincide. If not, the highest is the safest.",
            "",
            plots.estimators_plot(evidence.curve, evidence.estimates),
        ),
        Figure(
            "QQ plot",
            "The points should start on the line, and leave it upwards.",
            "",
            plots.qq_plot(evidence.pvalues),
        ),
    ]


def fold_change_figure(fold_changes: Mapping[str, pd.Series], cutoff: float) -> Figure:
    return Figure(
        "Fold changes of all comparisons",
        "Each curve should peak near 0. "
        "If you need a cut-off, choose a small one here, not on the volcano plot.",
        "",
        plots.fold_change_densities(fold_changes, cutoff),
    )
