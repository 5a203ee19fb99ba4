"""Moving between the steps: their row in the header, and Back and Next."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui

from proda_app.page import widgets
from proda_app.workbench.state import CALIBRATE, IMPORT, STEP_NAMES, Workbench

_STEPPER = {
    "& .MuiStepButton-root": {"padding": "12px 8px", "margin": "-12px -8px"},
    "& .MuiStepLabel-root .MuiStepLabel-label": {
        "fontSize": "14px",
        "whiteSpace": "pre",
        "lineHeight": 1.15,
        "textAlign": "left",
        "color": "white",
    },
    "& .MuiStepLabel-root .MuiStepLabel-label.Mui-active": {"fontWeight": 700},
    "& .MuiStepLabel-root.Mui-disabled": {"opacity": 0.6},
    "& .MuiStepIcon-root": {"color": "#c5d9e8", "fontSize": "24px"},
    "& .MuiStepIcon-root.Mui-active": {"color": "#f5b942"},
    "& .MuiStepIcon-text": {"fill": "#14507a", "fontWeight": 700, "fontSize": "13px"},
    "& .MuiStepConnector-line": {"borderColor": "#5b86a6"},
    "& .material-icons-outlined": {"color": "#f5b942"},
}


class Navigation:
    def __init__(self, state: Workbench) -> None:
        self._state = state
        self.stepper = mui.StepperMenu(
            items=self._step_items(),
            active=state.step,
            non_linear=True,
            sx=_STEPPER,
            sizing_mode="stretch_width",
            max_width=900,
            margin=(0, 20),
            align="center",
        )
        self.stepper.on_click(self._step_clicked)  # type: ignore[arg-type]  # it passes the item
        self.back = widgets.button(
            "Back", lambda: state.go(self._previous()), variant="text", icon="arrow_back"
        )
        self.next = widgets.button(
            "Next", lambda: state.go(state.step + 1), end_icon="arrow_forward", width=170
        )

    def refresh(self, *, waiting: bool) -> None:
        """`waiting` says that the current step's content is not on show yet."""
        state = self._state
        self.stepper.param.update(items=self._step_items(), active=state.step)
        self.back.disabled = state.step == IMPORT
        last = state.step == CALIBRATE
        self.next.param.update(
            visible=not last,
            disabled=not state.is_done(state.step) or waiting,
            label="Next" if last else f"Next: {STEP_NAMES[state.step + 1]}",
        )

    def _previous(self) -> int:
        return max([step for step in range(self._state.step) if self._state.can_open(step)], default=IMPORT)

    def _step_clicked(self, item: dict[str, Any]) -> None:
        pn.state.execute(partial(self._state.go, STEP_NAMES.index(item["label"].split()[0])))

    def _step_items(self) -> list[dict[str, Any]]:
        state, items = self._state, []
        for step, name in enumerate(STEP_NAMES):
            item = {
                "label": name,
                "disabled": not state.can_open(step),
                "completed": step < state.step and state.is_done(step),
            }
            if state.is_outdated(step) and step > state.step:
                item |= {"label": f"{name}\n(out of date)", "icon": "update"}
            items.append(item)
        return items
