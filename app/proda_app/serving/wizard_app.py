"""The wizard as a Tornado application. Importing this takes seconds."""

import secrets
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

import panel_material_ui as mui
import param
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.server.tornado import BokehTornado
from panel.custom import JSComponent
from panel.io.application import build_applications
from panel.io.server import get_static_routes
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import IOLoop

from proda_app.assets_folder import ASSETS
from proda_app.page.tokens import ARGUMENT, COOKIE, tokens_of_request
from proda_app.wizard import create_page
from proda_app.workbench.visits import VISITS

# After a slow first load, Bokeh would discard the page and rebuild it with links to a CDN.
UNUSED_PAGE_SECONDS = 120


class WizardApp(BokehTornado):
    """It knows no prefix: the gate takes that off, and the page's addresses are relative."""

    def __init__(self, make_page: Callable[[], mui.Page]) -> None:
        silence(EMPTY_LAYOUT)  # the places for notices are empty most of the time
        super().__init__(
            build_applications({"/": make_page}, title="proDA Workbench", location=False),
            extra_patterns=get_static_routes({}),
            extra_websocket_origins=["*"],  # the gate has checked the origin
            ico_path=str(ASSETS / "icon.svg"),
            # Unsigned, an address with ?bokeh-session-id=... would let two visitors share one page.
            sign_sessions=True,
            secret_key=secrets.token_hex(32).encode(),
            # What is included here is written into the page.
            include_cookies=[COOKIE],
            include_headers=[],
            unused_session_lifetime_milliseconds=UNUSED_PAGE_SECONDS * 1000,
            check_unused_sessions_milliseconds=5000,
        )
        self.initialize(IOLoop.current())
        self.start()

    def has_room_for(self, request: HTTPServerRequest) -> bool:
        cookie, tab = request.cookies.get(COOKIE), request.query_arguments.get(ARGUMENT, [b""])[0]
        return VISITS.has_room_for(cookie.value if cookie else "", tab.decode("ascii", "replace"))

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


def page_maker(
    files: dict[str, Path], *, local_files: bool, can_quit: bool, has_log: bool
) -> Callable[[], mui.Page]:
    """A tab whose token is among `files` takes its file from there, and opens it."""

    def make_page() -> mui.Page:
        page = create_page(local_files=local_files, file=files.pop(tokens_of_request()[1], None))
        if can_quit:
            page.header[0].append(QuitButton(has_log=has_log, margin=0, align="center"))
        return page

    return make_page
