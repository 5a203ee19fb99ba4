"""Progress, time left and Cancel."""

import panel as pn
import panel_material_ui as mui

from proda_app import wording
from proda_app.page import text, widgets
from proda_app.workbench.state import Workbench


class WorkPanel:
    """Stands in for a step's content while that is computed, or after Cancel."""

    def __init__(self, state: Workbench) -> None:
        self._state = state
        self._words = text.pane()
        self._bar = mui.LinearProgress(
            value=0,
            variant="determinate",
            sizing_mode="stretch_width",
            margin=(14, 0),
            sx={"& span": {"transition": "none"}},
        )
        self.button = widgets.button("Cancel", self._toggle, variant="outlined")
        self.card = widgets.card(
            pn.VSpacer(),
            pn.Column(self._words, self._bar, self.button, width=460, align="center"),
            pn.VSpacer(),
        )

    async def _toggle(self) -> None:
        if self._state.busy:
            self._state.cancel()
        else:
            await self._state.compute()

    def refresh(self) -> None:
        status, busy = self._state.status, self._state.busy
        if status and status.queued:
            words = "Waiting for your turn…", f"{status.stage}."
        elif busy:
            stage = status.stage if status and status.stage else "Working"
            words = (
                f"{stage[0].upper()}{stage[1:]}…",
                wording.time_left(status.seconds_left if status else None),
            )
        else:
            words = "Stopped", "Your data and choices are kept."
        self._words.object = text.heading(words[0]) + text.hint(words[1])
        self._bar.value = round(100 * status.share) if status else 0
        self.button.label = "Cancel" if busy else "Start again"
