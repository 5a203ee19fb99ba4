"""The plot of the chosen protein."""

from collections.abc import Awaitable, Callable

from proda_app.page import text, widgets
from proda_app.page.downloads import Chart
from proda_app.plots.changes.feature import feature_figure
from proda_app.plots.changes.peptides import has_peptides, peptide_plot
from proda_app.plots.drawing.style import Figure
from proda_app.workbench.state import Workbench


class FeatureCard:
    def __init__(self, state: Workbench, close: Callable[[], Awaitable[None]]) -> None:
        assert state.results is not None
        self._state, self._row, self._peptides = state, 0, False
        self._title, self._words, self._chart = text.pane(align="center"), text.pane(), Chart()
        look = {"variant": "text", "size": "small", "sx": {"padding": "0 6px"}, "styles": {"flex": "none"}}
        self._toggle = widgets.button("Peptides", self._switch, **look)
        with_peptides = has_peptides(state.results)
        top = widgets.toolbar(
            self._title, *[self._toggle] * with_peptides, widgets.button("Close", close, **look)
        )
        # Peptides are drawn beneath their protein, which takes more height.
        self.card = widgets.card(top, self._words, self._chart, grow=1.9 if with_peptides else 1.15)

    def show(self, row: int) -> None:
        results, hits = self._state.results, self._state.hits
        assert results is not None and hits is not None
        self._row, figure = row, feature_figure(results, hits, row)
        if self._peptides:
            plot = peptide_plot(results, hits.table.at[row, "name"])
            figure = Figure(
                figure.title, "Its peptides should rise and fall together. Grey is a gap.", "", plot
            )
        self._title.object = text.heading(figure.title)
        self._words.object = text.hint(figure.look_for)
        self._chart.object = figure.plot

    async def _switch(self) -> None:
        self._peptides = not self._peptides
        self._toggle.label = "Protein" if self._peptides else "Peptides"
        self.show(self._row)
