"""The page around the steps: the header, and Back and Next."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui
from bokeh.document import Document
from bokeh.events import DocumentReady
from bokeh.themes import Theme
from panel.io.state import set_curdoc
from panel.util import edit_readonly

from proda_app.assets_folder import ASSETS
from proda_app.page import text, widgets
from proda_app.page.delivery import send_every_change
from proda_app.page.header import Header
from proda_app.page.pager import message_card
from proda_app.page.work_panel import WorkPanel
from proda_app.steps import STEPS
from proda_app.workbench.autosave import keep_saved
from proda_app.workbench.state import CALIBRATE, DESIGN, IMPORT, STEP_NAMES, Workbench
from proda_app.workbench.visits import VISITS, Tokens, tokens_of_request

_THEME = {
    "palette": {"primary": {"main": "#14507a"}, "background": {"default": "#f4f6f8"}},
    # Without a graphics card, animations take the time that the plots need.
    "components": {"MuiMenu": {"defaultProps": {"transitionDuration": 0}}},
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
_FOLLOWED = ["results", "step", "comparison", "external", "error", "busy", "status", "generation"]


class Wizard:
    """One visitor's page. `document` is that of their connection, where the page is served."""

    def __init__(self, state: Workbench, document: Document | None = None) -> None:
        self.state = state
        self.step, self._generation = STEPS[state.step](state), state.generation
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
        self.header = Header(state)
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
        self._document, self._update_due, self._dismissed = document, False, False
        self._watcher: Any = state.param.watch(self._schedule_update, _FOLLOWED)
        self._update()
        if document is not None:
            # Panel loses what changes before the browser has drawn the page, such as a fit that ends during a
            # reload. So the first update waits for that, and all others wait for the first.
            self._update_due = True
            document.on_event(DocumentReady, self._drawn)
        # When a property changes twice in quick succession, a widget may write the older value back from the
        # browser, which would leave Next disabled for good. So any change there is checked against the state.
        for widget in self._next, self._back, self._work.button, *self.header.switched:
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
        self._screen = pn.Column(
            body,
            footer,
            *self.header.extras,
            margin=0,
            styles={"position": "fixed", "inset": "0", "padding-top": "68px", "background": "#f4f6f8"},
        )
        icon = str(ASSETS / "icon.svg")
        page = mui.Page(
            title="proDA Workbench",
            site_url="",  # a link home would start a new visit, and lose this one
            logo=icon,
            favicon=icon,
            header=[
                pn.Row(
                    self._stepper,
                    self.header.buttons,
                    sizing_mode="stretch_width",
                    margin=0,
                    styles={"justify-content": "space-between"},
                )
            ],
            main=[self._screen],
            theme_config=_THEME,
            theme_toggle=False,
            dark_theme=False,
            busy_indicator=None,
            sx=_PAGE,
        )
        # Else it follows a flag of the whole process, which redraws it at anyone's click and keeps it alive.
        with edit_readonly(page):
            page.busy = False
        return page

    def _previous(self) -> int:
        return max([step for step in range(self.state.step) if self.state.can_open(step)], default=IMPORT)

    def release(self) -> None:
        """Stop following the state, and stop any export."""
        if self._watcher is not None:
            self.state.param.unwatch(self._watcher)
            self._watcher = None
        self.header.cancel()

    def dismiss(self) -> None:
        """Give way to another page. This one would otherwise go on showing what may no longer be true."""
        self.release()
        self._dismissed = True
        if self._document is not None and self._document.session_context is not None:
            self._schedule_update()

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
                item |= {"label": f"{name}\n(out of date)", "icon": "update"}
            items.append(item)
        return items

    def _drawn(self, _: object) -> None:
        self._update_due = False
        self._schedule_update()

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
        if self._dismissed:
            words = "To bring it back here, reload this page."
            self._screen[:] = [message_card("This analysis is now open in another tab", words)]
            self.page.header = []
        if self._watcher is None:
            return
        if state.busy and state.status is None:
            return  # the job's end or its first report follows in a moment; drawing now would only flicker
        with set_curdoc(self._document), pn.io.hold():
            if not isinstance(self.step, STEPS[state.step]) or self._generation != state.generation:
                self.step, self._generation = STEPS[state.step](state), state.generation
            step, done = self.step, state.is_done(state.step)
            waiting = (step.needs_result and not done) or (state.status is not None and state.step != DESIGN)
            with state.reporting(clear=False):
                step.refresh_controls()
                (self._work if waiting else step).refresh()
            self._heading.object = text.title(step.title) + text.hint(step.purpose)
            self._error.object = text.banner("error", state.error)
            widgets.fill(self._side, self._heading, step.controls)
            widgets.fill(
                self._main,
                *([self._error] if state.error else []),
                self._work.card if waiting else step.content,
            )
            self._stepper.param.update(items=self._step_items(), active=state.step)
            self.header.refresh()
            self._back.disabled = state.step == IMPORT
            last = state.step == CALIBRATE
            self._next.param.update(
                visible=not last,
                disabled=not done or waiting,
                label="Next" if last else f"Next: {STEP_NAMES[state.step + 1]}",
            )
            self._source.object = text.hint(state.results.table.source if state.results else "")


def create_page(*, local_files: bool = False, state: Workbench | None = None) -> mui.Page:
    """The wizard for one visitor, with the state that they had before a reload.

    With `local_files`, for someone who sits at this computer, it may read the disk, and saves as it goes.
    A given `state` is shown instead, and stays the caller's to close.
    """
    pn.extension("tabulator")
    send_every_change()

    def new_state() -> Workbench:
        made = Workbench(local_files=local_files)
        if local_files:
            keep_saved(made)
        return made

    document = pn.state.curdoc
    if document is None or document.session_context is None:
        return Wizard(state or new_state()).page
    # The page restyles every axis and legend in the browser, unless the document's theme names them.
    document.theme = Theme(json={"attrs": {"Axis": {}, "Legend": {}, "Grid": {}}})
    if state is not None:
        wizard = Wizard(state, document)
        pn.state.on_session_destroyed(lambda _: wizard.release())
        return wizard.page
    visit = VISITS.enter(*tokens_of_request(), new_state)
    wizard = Wizard(visit.state, document)
    wizard.page.main = [*wizard.page.main, Tokens(browser=visit.browser, tab=visit.tab, margin=0)]
    visit.dismiss = wizard.dismiss

    def gone(_: object) -> None:
        wizard.release()
        VISITS.leave(visit, wizard.dismiss)

    pn.state.on_session_destroyed(gone)
    return wizard.page
