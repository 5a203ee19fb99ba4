"""The analysis's name in the footer, and the dialog for that name and for the look of the figures."""

import json
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import msgspec
import panel as pn
import param
from panel.custom import JSComponent

from proda_app import wording
from proda_app.page.custom import asset
from proda_app.plots.drawing.style import group_colors
from proda_app.plots.groups import colors_of
from proda_app.workbench.state import Workbench
from proda_core import InputError
from proda_core.analysis import Presentation
from proda_core.analysis.presentation import LARGEST_MM, LONGEST_TITLE, SMALLEST_MM


class PresentationDialog(JSComponent):
    content = param.String("null")

    _esm = asset("presentation.js")
    _stylesheets: ClassVar = [asset("presentation.css")]

    def __init__(self, state: Workbench) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, align="center")
        self._state = state

    def refresh(self) -> None:
        if (results := self._state.results) is None:
            self.content = "null"
            return
        chosen = self._state.presentation
        names = {"name": wording.title(results), "title": chosen.title, "source": results.table.source}
        limits = {"least": SMALLEST_MM, "most": LARGEST_MM, "longest": LONGEST_TITLE}
        groups = [pair for pair in colors_of(results).items() if pair[0]]
        self.content = json.dumps(
            {**names, **limits, "width": chosen.width_mm, "height": chosen.height_mm, "groups": groups}
        )

    async def open(self) -> None:
        self._send_msg("open")

    def _handle_msg(self, data: Any) -> None:
        pn.state.execute(partial(self._apply, str(data)))

    async def _apply(self, message: str) -> None:
        if (results := self._state.results) is None:
            return
        with self._state.reporting():
            try:
                given = msgspec.json.decode(message, type=Presentation)
            except msgspec.DecodeError as error:
                raise InputError(str(error)) from error
            # Only what differs is kept, so that groups which are renamed or added fall into place.
            usual = group_colors(results.run_groups)
            order = tuple(group for group in given.order if group in usual)
            chosen = replace(
                given,
                title=" ".join(given.title.split()),
                colors={group: own for group, own in given.colors.items() if own != usual.get(group, own)},
                order=() if order == tuple(filter(None, usual)) else order,
            )
            await self._state.present(chosen)
