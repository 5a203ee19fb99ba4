"""The wizard as a Tornado application. Importing this takes seconds."""

import secrets
import warnings
from collections.abc import Callable
from typing import ClassVar

import panel_material_ui as mui
import param
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.server.tornado import BokehTornado
from panel.custom import JSComponent
from panel.io.application import build_applications
from panel.io.server import get_static_routes
from tornado.ioloop import IOLoop

from proda_app.assets_folder import ASSETS
from proda_app.wizard import create_page
from proda_app.workbench.visits import VISITS

# After a slow first load, Bokeh would discard the page and rebuild it with links to a CDN.
_UNUSED_PAGE_SECONDS = 120


class WizardApp(BokehTornado):
    def __init__(self, make_page: Callable[[], mui.Page], prefix: str) -> None:
        # The page's widgets send their stylesheets back, and Bokeh would remark on each.
        warnings.filterwarnings("ignore", "reference already known")
        silence(EMPTY_LAYOUT)  # the places for notices are empty most of the time
        super().__init__(
            build_applications({"/": make_page}, title="proDA Workbench", location=False),
            prefix=prefix,
            extra_patterns=get_static_routes({}),
            extra_websocket_origins=["*"],  # the gate has checked the origin
            ico_path=str(ASSETS / "icon.svg"),
            # Unsigned, an address with ?bokeh-session-id=... would let two visitors share one page.
            sign_sessions=True,
            secret_key=secrets.token_hex(32).encode(),
            # What is included here is written into the page.
            include_cookies=["proda_browser"],
            include_headers=[],
            unused_session_lifetime_milliseconds=_UNUSED_PAGE_SECONDS * 1000,
            check_unused_sessions_milliseconds=5000,
        )
        self.initialize(IOLoop.current())
        self.start()

    @property
    def open_tabs(self) -> int:
        return sum(session.connection_count for session in self.get_sessions("/"))

    @property
    def held(self) -> set[str]:
        """A name for each page and visit that takes up memory."""
        return {session.id for session in self.get_sessions("/")} | {f"visit {i}" for i in range(len(VISITS))}


class QuitButton(JSComponent):
    """Asks, then posts to the server's `quit`. It needs no websocket, so it works when the wizard hangs."""

    has_log = param.Boolean()

    _esm = (ASSETS / "quit.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [(ASSETS / "quit.css").read_text(encoding="utf-8")]


def page_maker(*, local_files: bool, can_quit: bool, has_log: bool) -> Callable[[], mui.Page]:
    def make_page() -> mui.Page:
        page = create_page(local_files=local_files)
        if can_quit:
            page.header[0].append(QuitButton(has_log=has_log, margin=0, align="center"))
        return page

    return make_page
