"""The Calibrate step's pages of plots."""

from collections.abc import Callable
from typing import Any

from proda_app.page.pager import figure_card
from proda_app.plots.calibration_figures import Evidence, curve_figures, estimator_figures, fold_change_figure

VIEWS: dict[str, Callable[[Evidence], list[Any]]] = {
    "Calibration and histogram": lambda evidence: list(map(figure_card, curve_figures(evidence))),
    "All estimators and QQ plot": lambda evidence: list(map(figure_card, estimator_figures(evidence))),
    "Fold changes": lambda evidence: [
        figure_card(fold_change_figure(evidence.fold_changes, evidence.hits.thresholds.cutoff))
    ],
}
