import os
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

from proda_app.assets_folder import EXAMPLE
from tests.app.browsing import PATIENCE


@pytest.fixture(scope="session")
def small_file(tmp_path_factory):
    """The first 400 proteins of the example."""
    path = tmp_path_factory.mktemp("data") / "proteinGroups.txt"
    path.write_text("".join(EXAMPLE.read_text().splitlines(keepends=True)[:401]))
    return path


@pytest.fixture(scope="module")
def browser():
    """Not for the whole run: while Playwright is open, no other test can start an event loop."""
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None and not os.environ.get("CI"):  # in CI, Playwright's own has to be there
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture(scope="session")
def address():
    command = [sys.executable, "-m", "proda_app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/\?token=\S+", server.stdout.readline())[0]
        finally:
            server.terminate()


@pytest.fixture
def page(browser, address):
    """The wizard. The test fails on a request to another host, or an error in the page."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    page.route(lambda url: not url.startswith(address.partition("?")[0]), refuse)
    page.on("websocket", lambda socket: urlsplit(socket.url).netloc in address or faults.append(socket.url))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    yield page
    page.close()
    assert faults == []
