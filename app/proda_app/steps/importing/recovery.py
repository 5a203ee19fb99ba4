"""The offer to go on with work that was saved automatically."""

from typing import Any

from proda_app.page import widgets
from proda_app.workbench.autosave import Autosaved, autosaved
from proda_app.workbench.state import Workbench

_MOST_OFFERS = 3


def recovery_offers(state: Workbench) -> list[Any]:
    return [_offer(state, saved) for saved in autosaved()[:_MOST_OFFERS]] if state.local_files else []


def _offer(state: Workbench, saved: Autosaved) -> Any:
    async def discard() -> None:
        with state.reporting():
            saved.path.unlink(missing_ok=True)
            notice.visible = False

    notice = widgets.notice(
        "info",
        f"{saved.source}, saved automatically on {saved.time.day} {saved.time:%B at %H:%M}.",
        widgets.small_button("Restore", lambda: state.files.open_project(saved.path)),
        widgets.small_button("Discard", discard),
        lead="Go on where you left off?",
    )
    return notice
