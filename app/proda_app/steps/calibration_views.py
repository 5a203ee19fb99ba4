"""The Calibrate step's pages of plots."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from proda_app import widgets
from proda_app.plots import calibration as plots
from proda_core.analysis import Hits
from proda_core.calibration import CalibrationCurve, Pi0Estimate, calibration_curve


@dataclass(frozen=True, eq=False)
class Evidence:
    hits: Hits
    estimates: Mapping[str, Pi0Estimate]
    fold_changes: Mapping[str, pd.Series]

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


def _calibration(evidence: Evidence) -> list[Any]:
    curve = evidence.curve
    origin = "in use" if evidence.uses_pi0 else "Pounds' estimate"
    concentration = (
        f"Concentration {curve.concentration:.0%} (best near 100%)"
        if curve.pi0 < 1
        else "No concentration at π0 = 1"
    )
    return [
        widgets.plot_card(
            "Calibration plot",
            f"Black should follow blue, then turn up sharply. "
            f"{concentration}; underestimation {curve.underestimation:.2f} (best near 0).",
            plots.calibration_plot(curve),
        ),
        widgets.plot_card(
            f"Histogram: π0 = {curve.pi0:.0%} ({origin})",
            "It should be flat, with a peak on the left. "
            "The part of the peak above the line is the real changes.",
            plots.pvalue_histogram(evidence.pvalues, curve.pi0),
        ),
    ]


def _estimators(evidence: Evidence) -> list[Any]:
    return [
        widgets.plot_card(
            "All eight estimates of π0",
            "The lines should nearly coincide. If not, the highest is the safest.",
            plots.estimators_plot(evidence.curve, evidence.estimates),
        ),
        widgets.plot_card(
            "QQ plot",
            "The points should start on the line, and leave it upwards.",
            plots.qq_plot(evidence.pvalues),
        ),
    ]


def _fold_changes(evidence: Evidence) -> list[Any]:
    return [
        widgets.plot_card(
            "Fold changes of all comparisons",
            "Each curve should peak near 0. "
            "If you need a cut-off, choose a small one here, not on the volcano plot.",
            plots.fold_change_densities(evidence.fold_changes, evidence.hits.thresholds.cutoff),
        )
    ]


VIEWS: dict[str, Callable[[Evidence], list[Any]]] = {
    "Calibration and histogram": _calibration,
    "All estimators and QQ plot": _estimators,
    "Fold changes": _fold_changes,
}
