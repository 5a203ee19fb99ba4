"""When the connection drops, the page says so, and loads itself again once the server answers."""

from typing import ClassVar

import param
from bokeh.document import Document
from panel.custom import JSComponent

from proda_app.assets_folder import ASSETS

SAVED_AUTOMATICALLY = (
    "Start proDA Workbench again. Your work was saved automatically: press Restore on its first page."
)
KEPT_BY_THE_SERVER = (
    "The server keeps your work for a while. If it was restarted, the work is gone: open the project that "
    "you last saved, or import your file again."
)
IN_THE_NOTEBOOK = "If the notebook's kernel has stopped, run the cell that started the wizard again."


class ConnectionWatch(JSComponent):
    """It shows nothing until then."""

    remedy = param.String(doc="How to get the work back if the program has ended.")
    visit = param.String(doc="The tab's token. If it is another after reconnecting, the work was not kept.")

    _esm = (ASSETS / "connection.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [(ASSETS / "connection.css").read_text(encoding="utf-8")]


def connection_watch(document: Document, remedy: str, visit: str = "") -> ConnectionWatch:
    # Bokeh's own way gives up after five tries, and cannot bring back a page that the server has discarded.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    return ConnectionWatch(remedy=remedy, visit=visit, margin=0)
