"""The connection is cut by a relay of the test's own, between Chromium and the server."""

import contextlib
import socket
import socketserver
import threading
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.app.browsing import drop, press, see, serving, visit


class Relay(socketserver.ThreadingTCPServer):
    """Passes connections on to the port `target`, or drops them while that is None."""

    daemon_threads, request_queue_size = True, 64

    def __init__(self):
        super().__init__(("127.0.0.1", 0), None)
        self.target, self._open = None, []

    def lead_to(self, url):
        self.target = urlsplit(url).port
        return url.replace(f":{self.target}/", f":{self.server_address[1]}/")

    def cut(self):
        self.target = None
        while self._open:
            with contextlib.suppress(OSError):
                self._open.pop().shutdown(socket.SHUT_RDWR)

    def finish_request(self, near, _):
        if port := self.target:
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)) as far:
                self._open += near, far
                threading.Thread(target=self._copy, args=(far, near), daemon=True).start()
                self._copy(near, far)

    def _copy(self, source, sink):
        with contextlib.suppress(OSError):
            while piece := source.recv(2**16):
                sink.sendall(piece)
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def relay():
    with Relay() as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        yield relay
        relay.cut()
        relay.shutdown()


def test_the_page_says_so_and_comes_back_at_the_same_place(browser, address, relay, small_file):
    with browser.new_context() as context:
        page = visit(context, relay.lead_to(address))
        drop(page, small_file)
        for step in "Normalise", "Design":
            press(page, f"Next: {step}")
        see(page, "Ready to fit")
        relay.cut()
        see(page, "The connection was lost")
        see(page, "Your work was saved automatically: press Restore")
        with page.expect_navigation():
            relay.lead_to(address)
        see(page, "Ready to fit")
        press(page, "Next: Fit")
        see(page, "Fitted.")

        # A tab that has given way does not take the analysis back.
        second = visit(context, page.url)
        see(page, "now open in another tab")
        see(second, "Fitted.")
        with second.expect_navigation():
            relay.cut()
            relay.lead_to(address)
        see(second, "Fitted.")
        expect(page.get_by_text("now open in another tab")).to_be_visible()


def test_after_the_server_was_restarted_the_page_says_that_the_work_is_gone(browser, relay, small_file):
    command = "proda_app", "serve", "--port", "0"
    with browser.new_context() as context:
        with serving(*command) as url:
            page = visit(context, relay.lead_to(url))
            drop(page, small_file)
            see(page, "Preview")
        relay.cut()
        see(page, "open the project that you last saved")
        with serving(*command) as url:
            relay.lead_to(url)
            see(page, "Your analysis is no longer open")
            press(page, "OK")
            drop(page, small_file)
            see(page, "Preview")
