"""The header's Quit button."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from proda_app.assets_folder import ASSETS


class QuitButton(JSComponent):
    """Asks, then posts to the server's `quit`. It needs no websocket, so it works when the wizard hangs."""

    has_log = param.Boolean()

    _esm = (ASSETS / "quit.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [(ASSETS / "quit.css").read_text(encoding="utf-8")]
