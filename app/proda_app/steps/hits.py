"""Test: the volcano plot and the table of one comparison."""

import holoviews as hv

from proda_app import text, widgets, wording
from proda_app.plots.style import group_colors
from proda_app.plots.volcano import volcano
from proda_app.steps import shared_controls
from proda_app.steps.base import Step
from proda_app.steps.hit_table import HitTable
from proda_core.analysis import Hits
from proda_core.calibration import cutoff_warning


class HitsStep(Step):
    title = "See what changed"
    purpose = "A hit is a change too large and too consistent to put down to noise."

    def build(self) -> None:
        state, thresholds = self.state, self.results.settings.thresholds
        self._summary = text.pane()
        self._warning = text.pane()
        self.controls[:] = [
            shared_controls.comparison_menu(state),
            shared_controls.fdr_menu(thresholds.fdr, lambda fdr: state.change("thresholds", fdr=fdr)),
            shared_controls.cutoff_field(
                thresholds.cutoff, lambda size: state.change("thresholds", cutoff=size)
            ),
            self._warning,
        ]
        if options := self.results.method.test_options:
            self.controls.append(
                widgets.folded("Expert options", *widgets.option_controls(state, "comparisons", options))
            )

    def refresh(self) -> None:
        hits = self.state.hits
        assert hits is not None
        new_thresholds = self.changed("thresholds", hits)
        if self.changed(
            "comparison", self.results.fitted, hits.comparison, self.results.settings.comparisons
        ):
            self._draw(hits)
        elif new_thresholds:
            self._pipe.send(hits)
            self._table.update(hits)
        noun = self.results.table.level
        self._summary.object = text.banner(
            "info",
            f"{wording.hit_summary(hits)}. {wording.count(hits.n_tested, noun)} tested. "
            f"Correction: {hits.correction}."
            + wording.unusual_options(
                self.results.method.test_options, self.results.settings.comparisons.options
            ),
            lead=f"{wording.count(hits.n_hits, 'hit')} at {wording.percent(hits.thresholds.fdr)} FDR:",
        )
        warning = cutoff_warning(hits.removed_share)
        self._warning.object = text.banner("warning", warning) if warning else ""

    def _draw(self, hits: Hits) -> None:
        colors = group_colors(self.results.groups)
        self._pipe = hv.streams.Pipe(data=hits)
        self._table = HitTable(hits, self.results.table.level)
        plot = widgets.plot_card(
            hits.comparison.question,
            "The best evidence is high up and far out. "
            "For a triangle, the fold change is the model's estimate, not a measurement.",
            hv.DynamicMap(lambda data: volcano(data, colors), streams=[self._pipe]),
        )
        self.content[:] = [self._summary, widgets.side_by_side(plot, self._table.card)]
