"""Normalise: the samples before and after."""

import pandas as pd

from proda_app import text, widgets
from proda_app.plots.samples import detection_bars, intensity_boxes
from proda_app.steps.base import Step

_METHODS = {"median": "Median (recommended)", "none": "None"}


class NormaliseStep(Step):
    title = "Make samples comparable"
    purpose = "If more of one sample was loaded, all its proteins look higher. Normalising takes that out."

    def build(self) -> None:
        self.controls[:] = [
            widgets.select(
                "Normalisation",
                _METHODS,
                self.results.settings.normalization.method,
                lambda method: self.state.change("normalization", method=method),
            ),
            text.pane(
                text.hint(
                    "Median shifts each sample up or down as a whole, and assumes that most proteins do not "
                    "change. Choose None if that is not so, as in a clean pull-down, or if the data are "
                    "normalised already."
                )
            ),
        ]

    def refresh(self) -> None:
        results = self.results
        if not self.changed("content", results.normalized):
            return
        before, after, groups = results.table.intensities, results.normalized.intensities, results.groups
        ends = pd.concat([frame.quantile([0.05, 0.95]) for frame in (before, after)]).stack()
        limits = ends.min() - 0.5, ends.max() + 0.5
        shifts = (after - before).mean().abs()
        outcome = (
            f"The largest shift is {2 ** shifts.max():.2f}-fold, for {shifts.idxmax()}."
            if shifts.max() > 0
            else "Nothing was changed."
        )
        self.content[:] = [
            widgets.side_by_side(
                widgets.plot_card(
                    "Before",
                    "Look for a sample that sits far above or below the rest.",
                    intensity_boxes(before, groups, limits),
                ),
                widgets.plot_card(
                    "After", f"Replicates should line up. {outcome}", intensity_boxes(after, groups, limits)
                ),
            ),
            widgets.plot_card(
                f"{results.table.level.capitalize()}s seen in each sample",
                "Replicates should be alike. A sample with many gaps sits higher in the boxes above, "
                "because its faint values are missing.",
                detection_bars(before, groups, results.table.level),
            ),
        ]
