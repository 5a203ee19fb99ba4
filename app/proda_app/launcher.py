"""Serving the wizard to this computer's browser."""

import asyncio
import contextlib
import signal
import warnings
import webbrowser

from bokeh.server.server import Server
from panel.io.server import get_server
from tornado.netutil import bind_sockets

from proda_app.wizard import create_page
from proda_core import InputError

_LOOPBACK = "127.0.0.1"


def _claim_port(port: int) -> int:
    """The port is needed before the server exists, since the server must know the origins it trusts."""
    try:
        (socket,) = bind_sockets(port, _LOOPBACK)
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({error.strerror}). Leave out --port to take a free one."
        ) from error
    with socket:
        return socket.getsockname()[1]


def _server(port: int) -> Server:
    return get_server(
        {"/": create_page},
        address=_LOOPBACK,
        port=port,
        websocket_origin=[f"{_LOOPBACK}:{port}", f"localhost:{port}"],
        # After a slow first load, Bokeh would discard the page and rebuild it with links to a CDN.
        unused_session_lifetime_milliseconds=120_000,
        start=False,
        show=False,
    )


def launch(port: int = 0, *, open_browser: bool = True) -> None:
    """Serve the wizard on a loopback port (0 takes a free one) until interrupted."""

    async def serve() -> None:
        on_interrupt = signal.getsignal(signal.SIGINT)
        server = _server(_claim_port(port))
        signal.signal(signal.SIGINT, on_interrupt)  # Panel's own handler ends in a traceback
        server.start()
        address = f"http://{_LOOPBACK}:{server.port}/"
        print(f"proDA Workbench is running at {address}\nPress Ctrl+C to stop it.", flush=True)
        if open_browser:
            await asyncio.to_thread(webbrowser.open, address)
        await asyncio.Event().wait()

    # The page's widgets send their stylesheets back, and Bokeh would remark on each in the user's terminal.
    warnings.filterwarnings("ignore", "reference already known")
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(serve())
