"""Plots that answer a click, and that change without being drawn anew."""

import weakref
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
from bokeh.events import Tap
from bokeh.models import ColumnDataSource

from proda_app.plots.drawing.layers import Drawing
from proda_app.plots.drawing.style import styled
from proda_app.plots.volcano import Scatter
from proda_core.analysis import Hits


def on_click(plot: Drawing, row_at: Callable[[float, float], Any], method: Callable[[int], None]) -> None:
    """Call `method` with the row at any point of `plot` that is clicked."""
    weak = weakref.WeakMethod(method)

    def clicked(event: Tap) -> None:
        row = None if event.x is None or event.y is None else row_at(event.x, event.y)
        if row is not None and (alive := weak()):
            alive(row)

    def listen(drawn: Any, _: Any) -> None:
        if Tap.event_name not in drawn.state.subscribed_events:
            drawn.state.on_event(Tap, clicked)

    styled(next(iter(plot)), bokeh={"hooks": [listen]})


class _Feed:
    """The newest data of each layer, written straight into wherever it is drawn."""

    def __init__(self) -> None:
        self._data: dict[str, pd.DataFrame] = {}
        self._sources: dict[str, weakref.WeakSet[ColumnDataSource]] = defaultdict(weakref.WeakSet)

    def connect(self, name: str, drawn: Any, _: Any) -> None:
        self._sources[name].add(drawn.handles["source"])
        if name in self._data:
            self._write(name)

    def send(self, data: Mapping[str, pd.DataFrame]) -> None:
        self._data.update(data)
        with pn.io.hold():
            for name in data:
                self._write(name)

    def _write(self, name: str) -> None:
        for source in self._sources[name]:
            source.data = {column: cells.to_numpy() for column, cells in self._data[name].items()}


class LiveScatter:
    """A threshold or a mark sends only the points that it changes."""

    def __init__(
        self, scatter: Scatter, hits: Hits, colors: Mapping[str, str], marked: Sequence[int]
    ) -> None:
        self._scatter, self._hits, self._colors, self._marked = scatter, hits, colors, marked
        self._feed, layers = _Feed(), scatter.layers(hits, colors, marked)
        for name in scatter.hit_data(hits) | scatter.mark_data(marked):
            styled(layers[name], bokeh={"hooks": [partial(self._feed.connect, name)]})
        self.plot = scatter.framed(layers.values())

    def show_hits(self, hits: Hits) -> None:
        self._hits = hits
        self._feed.send(self._scatter.hit_data(hits))

    def mark(self, rows: Sequence[int]) -> None:
        self._marked = rows
        self._feed.send(self._scatter.mark_data(rows))

    def as_it_stands(self) -> Drawing:
        return self._scatter.plot(self._hits, self._colors, self._marked)
