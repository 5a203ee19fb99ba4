"""The plot of the chosen protein."""

import panel as pn

from proda_app.page import text, widgets
from proda_app.page.downloads import Chart
from proda_app.plots.drawing.style import Figure
from proda_app.plots.feature import feature_figure
from proda_app.plots.peptides import has_peptides, peptide_plot
from proda_app.workbench.state import Workbench


class FeatureCard:
    def __init__(self, state: Workbench) -> None:
        assert state.results is not None
        self._state, self._row, self._peptides = state, 0, False
        self._words, self._chart = text.pane(), Chart()
        self._toggle = widgets.button(
            "Peptides",
            self._switch,
            variant="text",
            size="small",
            width=80,
            visible=has_peptides(state.results),
        )
        top = pn.Row(
            self._words, self._toggle, sizing_mode="stretch_width", margin=0, styles={"flex": "none"}
        )
        self.card = widgets.card(top, self._chart, grow=0.9)

    def show(self, row: int) -> None:
        results, hits = self._state.results, self._state.hits
        assert results is not None and hits is not None
        self._row, figure = row, feature_figure(results, hits, row)
        if self._peptides:
            plot = peptide_plot(results, hits.table.at[row, "name"])
            figure = Figure(
                figure.title, "Its peptides should rise and fall together. Grey is a gap.", "", plot
            )
        self._words.object = text.heading(figure.title) + text.hint(figure.look_for)
        self._chart.object = figure.plot

    async def _switch(self) -> None:
        self._peptides = not self._peptides
        self._toggle.label = "Protein" if self._peptides else "Peptides"
        self.show(self._row)
