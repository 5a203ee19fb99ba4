"""The shared server's limits and encryption, and the prefix that JupyterHub gives."""

import os
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from proda_app.cli import app
from proda_app.cli.serve import exposure
from proda_app.serving.gate import below
from tests.app.browsing import drop, press, see, serving, visit

CAPPED = "import resource as r; r.setrlimit(r.RLIMIT_DATA, (2**31, 2**31)); import proda_app.__main__"


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_past_a_limit_one_visitor_is_refused_and_the_others_go_on(browser, small_file, tmp_path):
    (tmp_path / "capped.py").write_text(CAPPED)
    (large := tmp_path / "large.txt").write_bytes(b"x" * 6_000_000)
    (empty := tmp_path / "empty.txt").touch()
    rows = (f"P{row}" + f",{row + 100}" * 500 for row in range(1800))  # under 5 MB, in three pieces
    (wide := tmp_path / "wide.csv").write_text("\n".join([",s".join(map(str, range(501))), *rows]))
    options = "--max-visitors", "2", "--max-upload-gb", "0.005", "--max-memory-gb", "0.02", "--max-jobs", "1"
    path = os.pathsep.join([str(tmp_path), *sys.path])
    with (
        serving("capped", "serve", "--port", "0", *options, PYTHONPATH=path) as url,
        browser.new_context() as context,
        browser.new_context() as other,
    ):
        modest, greedy = visit(context, url), visit(other, url)
        drop(modest, small_file)
        refusal = other.request.get(url)
        assert refusal.status == 503 and "The server is full" in refusal.text()
        for file, words in (
            (large, "larger than the 0.005 GB"),
            (empty, "is empty"),
            (wide, "0.02 GB of memory"),
        ):
            drop(greedy, file)
            see(greedy, words)
        see(modest, "Preview")
        modest.reload()
        press(modest, "Next: Normalise")
        see(modest, "Did it work?")


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_https_with_secure_cookies(browser, small_file, tmp_path):
    certificate, key = str(tmp_path / "certificate.pem"), str(tmp_path / "key.pem")
    request = "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost", "-days", "1"
    subprocess.run(
        ["openssl", *request, "-out", certificate, "-keyout", key], check=True, capture_output=True
    )
    options = "--port", "0", "--certificate", certificate, "--key", key
    with (
        serving("proda_app", "serve", *options, PRODA_PASSWORD="sesame") as url,
        browser.new_context(ignore_https_errors=True) as context,
    ):
        assert url.startswith("https://")
        page = visit(context, url)
        page.get_by_label("Password").fill("sesame")
        press(page, "Sign in")
        drop(page, small_file)
        see(page, "Preview")
        assert [cookie["secure"] for cookie in context.cookies()] == [True, True]


@pytest.mark.parametrize("option", ["--certificate", "--key"])
def test_a_certificate_that_cannot_be_used_is_explained(option):
    result = CliRunner().invoke(app, ["serve", option, __file__])
    assert result.exit_code == 2 and "Invalid value" in result.output


def test_the_warnings_beyond_loopback():
    assert exposure(password=True, encrypted=True) == ""
    assert "password and the data cross the network unencrypted" in exposure(password=True, encrypted=False)
    assert "no --password" in exposure(password=False, encrypted=True)


@pytest.mark.parametrize("prefix", ["/user/a%2Bb%40lab.org/proda", "/user/a+b@lab.org/proda"])
@pytest.mark.parametrize("name", ["a+b@lab.org", "a%2bb%40lab.org", "a%252Bb%2540lab.org"])
def test_a_user_name_is_known_however_it_is_escaped(prefix, name):
    assert below(prefix, f"/user/{name}/proda/") == "/"
    assert below(prefix, f"/user/{name}/proda/static/a%20b.js") == "/static/a%20b.js"
    assert below(prefix, f"/user/{name}/proda") is below(prefix, "/user/other/proda/") is None
