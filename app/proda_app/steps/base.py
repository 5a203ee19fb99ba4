"""What every step has."""

from typing import Any

import panel as pn

from proda_app.page.header import Header
from proda_app.page.widgets import NO_SCROLL_BUTTON
from proda_app.workbench.state import Workbench
from proda_core.analysis import Results


class Step:
    """Controls on the left and content on the right, built when the step is opened.

    The wizard calls `refresh` after each change of the state. A step that `needs_result` has it called, and
    its content shown, only while its result is up to date.
    """

    title: str
    purpose: str
    needs_result = True

    def __init__(self, state: Workbench, header: Header) -> None:
        self.state, self.header = state, header
        self.controls = pn.Column(sizing_mode="stretch_width", margin=0)
        self.content = pn.Column(
            sizing_mode="stretch_both", margin=0, styles={"gap": "12px"}, stylesheets=NO_SCROLL_BUTTON
        )
        self._drawn_from: dict[str, tuple[Any, ...]] = {}
        self.build()

    @property
    def results(self) -> Results:
        assert self.state.results is not None
        return self.state.results

    def build(self) -> None:
        """Make the parts that last."""

    def refresh_controls(self) -> None:
        """Update the controls that depend on the state. Unlike `refresh`, this needs no result."""

    def refresh(self) -> None:
        raise NotImplementedError

    def changed(self, part: str, *inputs: Any) -> bool:
        """Whether `part` was last drawn from other inputs. Redrawing needlessly would lose zoom and focus."""
        before, self._drawn_from[part] = self._drawn_from.get(part), inputs
        return before != inputs
