"""The page around the steps: the header, and Back and Next."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui
from bokeh.document import Document
from bokeh.themes import Theme
from panel.io.state import set_curdoc

from proda_app import text, widgets
from proda_app.assets_folder import ASSETS
from proda_app.state import CALIBRATE, DESIGN, IMPORT, STEP_NAMES, TEST, Workbench
from proda_app.steps import STEPS
from proda_app.work_panel import WorkPanel
from proda_core.analysis import results_table, to_tsv

_THEME = {
    "palette": {"primary": {"main": "#14507a"}, "background": {"default": "#f4f6f8"}},
    "shape": {"borderRadius": 6},
    "typography": {"fontSize": 13, "button": {"textTransform": "none", "fontSize": "0.875rem"}},
}
_PAGE = {
    "& .MuiAppBar-root": {"boxShadow": "none"},
    "& .title": {"fontSize": "18px", "whiteSpace": "nowrap"},
}
_STEPPER = {
    "& .MuiStepButton-root": {"padding": "12px 8px", "margin": "-12px -8px"},
    "& .MuiStepLabel-root .MuiStepLabel-label": {
        "fontSize": "14px",
        "whiteSpace": "nowrap",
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


class Wizard:
    """One visitor's page. `document` is that of their connection, where the page is served."""

    def __init__(self, state: Workbench, document: Document | None = None) -> None:
        self.state = state
        self.step = STEPS[state.step](state)
        self._work = WorkPanel(state)
        self._stepper = mui.StepperMenu(
            items=self._step_items(),
            active=state.step,
            non_linear=True,
            sx=_STEPPER,
            sizing_mode="stretch_width",
            max_width=900,
            margin=(0, 20),
            align="center",
        )
        self._stepper.on_click(self._step_clicked)  # type: ignore[arg-type]  # it passes the item
        self._download = widgets.download(
            "Download results",
            "results.tsv",
            self._results_file,
            sx={"&.Mui-disabled": {"color": "#7fa3bd", "borderColor": "#46759a"}},
            margin=0,
            align="center",
        )
        self._back = widgets.button(
            "Back", lambda: state.go(self._previous()), variant="text", icon="arrow_back"
        )
        self._next = widgets.button(
            "Next", lambda: state.go(state.step + 1), end_icon="arrow_forward", width=170
        )
        self._heading, self._error, self._source = (
            text.pane(margin=(0, 0, 10, 0)),
            text.pane(),
            text.pane(align="center"),
        )
        self._side = pn.Column(
            width=290,
            sizing_mode="stretch_height",
            margin=0,
            styles={"overflow": "hidden auto", "padding-right": "10px"},
        )
        self._main = pn.Column(
            sizing_mode="stretch_both",
            margin=0,
            styles={"gap": "12px", "overflow": "hidden auto", "min-width": "0"},
        )
        self.page = self._page()
        self._document, self._update_due = document, False
        self._update()
        state.param.watch(
            self._schedule_update, ["results", "step", "comparison", "external", "error", "busy", "status"]
        )
        # When a property changes twice in quick succession, a widget may write the older value back from the
        # browser, which would leave Next disabled for good. So any change there is checked against the state.
        for widget in self._next, self._back, self._download, self._work.button:
            widget.param.watch(self._schedule_update, ["disabled", "label"])
        self._stepper.param.watch(self._schedule_update, ["active", "items"])

    def _page(self) -> mui.Page:
        body = pn.Row(
            self._side,
            self._main,
            margin=0,
            sizing_mode="stretch_both",
            styles={"gap": "12px", "padding": "16px 20px 12px", "min-height": "0"},
        )
        footer = pn.Row(
            self._back,
            self._source,
            self._next,
            margin=0,
            sizing_mode="stretch_width",
            styles={
                "background": "white",
                "border-top": "1px solid #dde3e9",
                "padding": "10px 20px",
                "gap": "20px",
                "flex": "none",
            },
        )
        screen = pn.Column(
            body,
            footer,
            margin=0,
            styles={"position": "fixed", "inset": "0", "padding-top": "68px", "background": "#f4f6f8"},
        )
        icon = str(ASSETS / "icon.svg")
        return mui.Page(
            title="proDA Workbench",
            site_url="",  # a link home would start a new visit, and lose this one
            logo=icon,
            favicon=icon,
            header=[
                pn.Row(
                    self._stepper,
                    pn.HSpacer(max_width=20),
                    self._download,
                    sizing_mode="stretch_width",
                    margin=0,
                    styles={"justify-content": "space-between"},
                )
            ],
            main=[screen],
            theme_config=_THEME,
            theme_toggle=False,
            dark_theme=False,
            busy_indicator="linear",
            sx=_PAGE,
        )

    def _previous(self) -> int:
        return max([step for step in range(self.state.step) if self.state.can_open(step)], default=IMPORT)

    def _results_file(self) -> bytes:
        assert self.state.results is not None
        return to_tsv(results_table(self.state.results))

    def _step_clicked(self, item: dict[str, Any]) -> None:
        pn.state.execute(partial(self.state.go, STEP_NAMES.index(item["label"].split()[0])))

    def _step_items(self) -> list[dict[str, Any]]:
        state, items = self.state, []
        for step, name in enumerate(STEP_NAMES):
            item = {
                "label": name,
                "disabled": not state.can_open(step),
                "completed": step < state.step and state.is_done(step),
            }
            if state.is_outdated(step) and step > state.step:
                item |= {"label": f"{name} (out of date)", "icon": "update"}
            items.append(item)
        return items

    def _schedule_update(self, *_: Any) -> None:
        # Handlers run without the document's lock, so that Cancel gets through. In a callback of its own, the
        # page is changed under the lock, and once for a whole run of changes.
        if self._document is None:
            self._update()
        elif not self._update_due:
            self._update_due = True
            self._document.add_next_tick_callback(self._update)

    def _update(self) -> None:
        state, self._update_due = self.state, False
        if state.busy and state.status is None:
            return  # the job's end or its first report follows in a moment; drawing now would only flicker
        with set_curdoc(self._document), pn.io.hold():
            if not isinstance(self.step, STEPS[state.step]):
                self.step = STEPS[state.step](state)
            step, done = self.step, state.is_done(state.step)
            waiting = (step.needs_result and not done) or (state.status is not None and state.step != DESIGN)
            with state.reporting(clear=False):
                step.refresh_controls()
                (self._work if waiting else step).refresh()
            self._heading.object = text.title(step.title) + text.hint(step.purpose)
            self._error.object = text.banner("error", state.error)
            _fill(self._side, self._heading, step.controls)
            _fill(
                self._main,
                *([self._error] if state.error else []),
                self._work.card if waiting else step.content,
            )
            self._stepper.param.update(items=self._step_items(), active=state.step)
            self._download.disabled = not state.is_done(TEST)
            self._back.disabled = state.step == IMPORT
            last = state.step == CALIBRATE
            self._next.param.update(
                visible=not last,
                disabled=not done or waiting,
                label="Next" if last else f"Next: {STEP_NAMES[state.step + 1]}",
            )
            self._source.object = text.hint(state.results.table.source if state.results else "")


def _fill(column: pn.Column, *parts: Any) -> None:
    if list(column) != list(parts):
        column[:] = parts


def create_page() -> mui.Page:
    """A wizard with a state of its own, for one visitor."""
    pn.extension("tabulator")
    state, document = Workbench(), pn.state.curdoc
    if document is None or document.session_context is None:
        return Wizard(state).page
    # The page restyles every axis and legend in the browser, unless the document's theme names them.
    document.theme = Theme(json={"attrs": {"Axis": {}, "Legend": {}, "Grid": {}}})
    pn.state.on_session_destroyed(lambda _: state.close())
    return Wizard(state, document).page
