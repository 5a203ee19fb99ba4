"""The card that asks which columns are samples, where the file leaves that in doubt."""

from collections.abc import Awaitable, Callable

import panel as pn
import panel_material_ui as mui

from proda_app.page import text, widgets
from proda_app.workbench.state import Workbench
from proda_core.tables import UnclearColumnsError

_LIST = {"& .MuiFormControlLabel-label": {"fontSize": "14px", "overflowWrap": "anywhere"}}
_LIST |= {"& .MuiCheckbox-root": {"padding": "3px 9px"}}


def column_question(state: Workbench, question: UnclearColumnsError) -> pn.Column:
    """A box to tick for each column of numbers, with the best guess ticked."""
    boxes = mui.CheckBoxGroup(
        options=list(question.candidates),
        value=list(question.guess),
        inline=False,
        sx=_LIST,
        sizing_mode="stretch_width",
        margin=(0, 4),
    )

    def ticking(names: tuple[str, ...]) -> Callable[[], Awaitable[None]]:
        async def tick() -> None:
            boxes.value = list(names)

        return tick

    async def read() -> None:
        ticked = set(boxes.value or ())
        if not ticked:
            state.error = "No column is ticked. Tick one for each sample."
            return
        await state.files.reread(sample_columns=tuple(name for name in question.candidates if name in ticked))

    words = "Tick the columns that hold one sample's intensities each."
    return widgets.card(
        text.pane(
            text.heading("Which columns are samples?"),
            text.hint(words + " The best guess is ticked." * bool(question.guess)),
        ),
        pn.Column(boxes, scroll="y-auto", sizing_mode="stretch_both", margin=(6, 0), min_height=100),
        widgets.toolbar(
            widgets.button("Read the ticked columns", read, size="small", align="center"),
            widgets.small_button("All", ticking(question.candidates)),
            widgets.small_button("None", ticking(())),
        ),
        grow=0.7,
    )
