"""The servers, each started as its users start it, on loopback."""

import asyncio
import base64
import http.client
import json
import os
import re
import socket
import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect
from typer.testing import CliRunner

from proda_app.cli import app
from proda_app.serving.access import TOKEN_HEADER
from proda_app.serving.gate import Hosts
from proda_app.serving.jupyter import tile
from tests.app.browsing import PATIENCE, drop, press, see

pytestmark = pytest.mark.slow

DESKTOP, PASSWORD = "proda_app.serving.desktop", "sésame ouvre-toi"


@contextmanager
def running(*arguments, **variables):
    command, environment = [sys.executable, "-m", *arguments], os.environ | variables
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.kill()


def ask(url, path=None, method="GET", **headers):
    parts = urlsplit(url)
    with closing(http.client.HTTPConnection(parts.netloc)) as connection:
        connection.request(method, path or f"{parts.path}?{parts.query}", headers=headers)
        response = connection.getresponse()
        response.text = response.read().decode()
    return response


def run_aside(coroutine):
    """Playwright occupies this thread's event loop."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def websocket_status(url, **headers):
    async def connect():
        request = HTTPRequest(f"ws://{urlsplit(url).netloc}/ws", headers=headers)
        try:
            (await websocket_connect(request)).close()
        except HTTPClientError as error:
            return error.code
        return 101

    return run_aside(connect())


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    with running(DESKTOP, "--no-browser", PRODA_STATE_DIR=str(folder)) as (process, url):
        yield process, url, folder


@pytest.fixture
def url(desktop):
    return desktop[1]


@pytest.fixture
def cookie(url):
    return ask(url).getheader("Set-Cookie").partition(";")[0]


@pytest.mark.parametrize("path", ["/", "/?token=", "/?token=wrong", "/?token=%ff", "/log", "/static/js/x.js"])
def test_nothing_is_answered_without_the_token(url, path):
    assert ask(url, path).status == 403


def test_the_token_becomes_a_cookie_that_scripts_cannot_read(url, cookie):
    assert "HttpOnly" in ask(url).getheader("Set-Cookie")
    page = ask(url, "/", Cookie=cookie)
    assert page.status == 200
    payload = re.search(r'"token":"([\w-]+)', page.text)[1]
    payload = json.loads(base64.urlsafe_b64decode(payload + "=="))["__bk__zlib_"]
    assert cookie.partition("=")[2] not in zlib.decompress(base64.urlsafe_b64decode(payload + "==")).decode()
    assert (websocket_status(url, Cookie=cookie), websocket_status(url)) == (101, 403)
    assert ask(url, "/quit", "POST").status == 403


def test_a_wrong_host_or_origin_is_refused_even_with_the_token(url, cookie):
    assert ask(url, "/", Cookie=cookie, Host="other.example").status == 403
    assert websocket_status(url, Cookie=cookie, Origin=f"http://{urlsplit(url).netloc}") == 101
    for origin in "http://other.example", "http://127.0.0.1:1", "null":
        assert websocket_status(url, Cookie=cookie, Origin=origin) == 403
        assert ask(url, "/quit", "POST", Cookie=cookie, Origin=origin).status == 403


def test_a_page_cannot_be_chosen_by_its_name_or_embedded(url, cookie):
    assert ask(url, "/?bokeh-session-id=shared", Cookie=cookie).status == 403
    assert ask(url, "/autoload.js", Cookie=cookie).status == 404


def test_which_hosts_and_origins_count_as_our_own():
    assert all(map(Hosts().allow, ["localhost:80", "127.0.0.1:9", "[::1]:5006"]))
    assert not any(map(Hosts().allow, ["", "192.0.2.1", "localhost.example", "127.0.0.1.example"]))
    lab = Hosts(("Lab.example",), any_address=True)
    assert lab.allow("lab.example:5006") and lab.allow("192.0.2.1:5006") and not lab.allow("other.example")
    assert lab.allow_origin("https://lab.example", "127.0.0.1:5006")
    assert not lab.allow_origin("https://lab.example:8888", "127.0.0.1:5006")


def test_a_second_launch_joins_the_first_with_a_ticket_that_works_once(desktop):
    _, url, folder = desktop
    with running(DESKTOP, "--no-browser", PRODA_STATE_DIR=str(folder)) as (second, ticket):
        assert second.wait(30) == 0
    assert urlsplit(ticket).port == urlsplit(url).port
    assert [ask(ticket).status, ask(ticket).status] == [302, 403]


def test_a_second_launch_opens_the_file_that_it_is_given(browser, desktop, small_file, cookie):
    _, url, folder = desktop
    with running(DESKTOP, str(small_file), "--no-browser", PRODA_STATE_DIR=str(folder)) as (second, ticket):
        assert second.wait(30) == 0 and small_file.name not in ticket
    with browser.new_page() as page:
        page.goto(ticket, timeout=PATIENCE)
        see(page, "Preview")
    assert ask(url, "/join", "POST", Cookie=cookie, Origin=f"http://{urlsplit(url).netloc}").status == 403


def test_the_desktop_opens_files_from_disk_keeps_a_log_and_quits(browser, desktop, small_file):
    process, url, folder = desktop
    with browser.new_page() as page:
        page.set_default_timeout(PATIENCE)
        page.goto(url)
        assert "token" not in page.url
        press(page, "Open a large file from disk")
        page.get_by_label("Folder or file").fill(str(small_file))
        page.keyboard.press("Enter")
        see(page, "Preview")
        press(page, "Quit")
        with page.expect_download() as started:
            see(page, "save the log file").click()
        log = started.value.path().read_text()
        assert "Ready on port" in log and url.partition("=")[2] not in log
        press(page, "Quit now")
        see(page, "has stopped")
    assert process.wait(30) == 0
    assert not list(folder.glob("*.json"))


def test_after_a_crash_it_starts_again_and_ends_after_its_last_tab(tmp_path):
    (tmp_path / f"running-{socket.gethostname()}.json").write_text('{"po')
    arguments = DESKTOP, "--no-browser", "--idle-minutes", "0.05"
    with running(*arguments, PRODA_STATE_DIR=str(tmp_path)) as (process, url):
        token = {TOKEN_HEADER: url.partition("=")[2]}
        page = re.search(r'"token":"([^"]+)', ask(url, "/", **token).text)[1]

        async def keep_a_tab_open():
            request = HTTPRequest(f"ws://{urlsplit(url).netloc}/ws", headers=token)
            tab = await websocket_connect(request, subprotocols=["bokeh", page])
            await asyncio.sleep(4.5)
            assert process.poll() is None
            tab.close()
            await asyncio.sleep(0.1)

        run_aside(keep_a_tab_open())
        assert process.wait(30) == 0


def test_a_shared_server_asks_for_its_password_and_keeps_visitors_apart(browser, small_file):
    arguments = "proda_app", "serve", "--port", "0", "--prefix", "lab/proda"
    with (
        running(*arguments, PRODA_PASSWORD=PASSWORD) as (_, url),
        browser.new_page() as first,
        browser.new_page() as second,
    ):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/lab/proda/", url)
        assert (ask(url).status, ask(url, "/lab/proda/ws").status) == (401, 403)

        def sign_in(page, password):
            page.get_by_label("Password").fill(password)
            press(page, "Sign in")

        first.set_default_timeout(PATIENCE)
        first.goto(url)
        sign_in(first, "wrong")
        see(first, "That is not the password")
        sign_in(first, PASSWORD)
        see(first, "Drop your file here")
        expect(first.get_by_role("button", name=re.compile("from disk|Quit"))).to_have_count(0)
        assert first.request.post(url + "quit").status == 404
        drop(first, small_file)
        see(first, "Preview")
        second.set_default_timeout(PATIENCE)
        second.goto(first.url)
        sign_in(second, PASSWORD)
        see(second, "Drop your file here")
        expect(second.get_by_text("Preview")).to_have_count(0)
        first.reload()
        see(first, "Preview")


@pytest.mark.parametrize(
    "option", [("--password", ""), ("--allow-host", "https://lab.example"), ("--prefix", "a b")]
)
def test_serve_refuses_a_setting_that_would_not_work(option):
    result = CliRunner().invoke(app, ["serve", *option])
    assert result.exit_code == 2 and "Invalid value" in result.output


def test_a_port_in_use_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = CliRunner().invoke(app, ["serve", "--port", str(taken.getsockname()[1])])
    assert result.exit_code == 1 and "choose another port" in result.output


def test_the_jupyter_tile_keeps_its_token_off_the_command_line():
    described = tile()
    (token,) = described["environment"].values()
    assert described["request_headers_override"] == {TOKEN_HEADER: token}
    assert token not in " ".join(described["command"]) and token not in tile()["environment"].values()
