"""Every change reaches the browser.

Panel 1.9 queues a change while the websocket is busy. If it queues one while it is finishing the queue, it
forgets that one until the next change, and the page goes on showing the old numbers. Panel 1.11 has
mended this, but needs Python 3.12. The queue has no public hook, so the mending uses its private names.
"""

from typing import Any

import panel.io.document
from bokeh.document import Document

sending: Any = panel.io.document  # its private names differ between versions
_send_queue = getattr(sending, "_dispatch_msgs", None)


async def _send_until_empty(document: Document) -> None:
    assert _send_queue is not None
    await _send_queue(document)
    while document in sending._WRITE_MSGS and document not in sending._WRITE_BLOCK:
        sending._WRITE_BLOCK[document] = True
        await _send_queue(document)


def send_every_change() -> None:
    """Mend Panel's queue. A Panel that is mended already, or is built otherwise, is left alone."""
    release = tuple(int(number) for number in panel.__version__.split(".")[:2])
    names = "_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK"
    if release < (1, 11) and all(hasattr(sending, name) for name in names):
        sending._dispatch_msgs = _send_until_empty
