"""The wizard in a real Chromium. Every test fails on a request to another host or an error in the page."""

import os
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 90_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture(scope="module")
def address(browser):
    command = [sys.executable, "-m", "proda_app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/\?token=\S+", server.stdout.readline())[0]
        finally:
            server.terminate()


@pytest.fixture
def page(browser, address):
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


def see(page, words):
    found = page.get_by_text(words).first
    expect(found).to_be_visible()
    return found


def press(page, label):
    page.get_by_role("button", name=label).click()


def choose(page, current, option):
    page.get_by_role("combobox").filter(has_text=current).click()
    page.locator(".MuiMenuItem-root").get_by_text(option, exact=True).click()


def download(page, label, role="button"):
    with page.expect_download() as started:
        page.get_by_role(role, name=label).click()
    return pd.read_csv(started.value.path(), sep="\t")


def walk_to_volcano(page):
    see(page, "Preview")
    for step, words in [
        ("Normalise", "Before"),
        ("Design", "Ready to fit"),
        ("Fit", "Fitted."),
        ("Test", "% FDR:"),
    ]:
        expect(page.get_by_role("button", name=f"Next: {step}")).to_be_in_viewport(ratio=1)
        press(page, f"Next: {step}")
        see(page, words)
    expect(page.locator("canvas").first).to_be_visible()


def hits_on_page(page):
    return int(see(page, "% FDR:").inner_text().split()[0])


def test_the_example_from_start_to_download(page):
    press(page, "Try the example")
    see(page, "This example is simulated")
    walk_to_volcano(page)
    default_hits = hits_on_page(page)
    page.get_by_label("Search").fill("SIM02471")
    expect(page.locator(".tabulator-row")).to_have_count(1)

    press(page, "Next: Calibrate")
    see(page, "Good.")
    choose(page, "Benjamini-Hochberg", "Holm")
    see(page, "with Holm")
    press(page, "Export")
    results = download(page, "Results as TSV", role="menuitem")
    press(page, "Back")
    see(page, "Correction: Holm")
    assert set(results["correction"]) == {"Holm"}
    assert (
        0
        < hits_on_page(page)
        == results.query("comparison == 'drugA vs control'")["significant"].sum()
        < default_hits
    )

    page.get_by_role("tab", name="Design").click()
    see(page, "Ready to fit")
    choose(page, "control", "drugB")
    see(page, "Test (out of date)")
    press(page, "Export")
    expect(page.get_by_role("menuitem")).to_have_text(["All figures (SVG, PDF, PNG)"])


def test_names_in_an_upload_stay_text(page, small_file, tmp_path):
    markup = "<img src=x onerror=alert>"
    table = pd.read_csv(small_file, sep="\t").rename(columns=lambda name: name.replace("drugA", markup))
    table.assign(**{"Gene names": markup, "Protein names": markup}).to_csv(
        tmp_path / "odd.txt", sep="\t", index=False
    )
    page.locator("input[type=file]").last.set_input_files(tmp_path / "odd.txt")
    walk_to_volcano(page)
    see(page, f"Seen in {markup}").hover()
    expect(page.locator(".tabulator-tooltip")).to_contain_text(markup)
    expect(page.locator("img[src=x]")).to_have_count(0)
    shown = page.locator(".tabulator-cell[tabulator-field=adj_pval]").all_inner_texts()
    assert min(map(float, shown)) > 0, "a small p-value must not be rounded to 0"


def test_pvalues_from_another_tool_without_any_data(page):
    rng = np.random.default_rng(0)
    press(page, "I only have p-values")
    page.get_by_label("Or paste them").fill(
        "\n".join(map(str, [*rng.uniform(size=50), *rng.beta(0.5, 20, 50)]))
    )
    press(page, "Check the pasted")
    see(page, "only 100 p-values")
    press(page, "Apply the advice")
    see(page, "Advice applied")
    press(page, "All estimators")
    see(page, "All eight estimates")
    adjusted = download(page, "Download adjusted")
    assert len(adjusted) == 100
    assert "largest estimate" in adjusted["correction"][0]
