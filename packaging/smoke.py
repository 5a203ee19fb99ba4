"""Drive the built app in Chromium: from a copy outside the checkout, and with no Python on its path.

python packaging/smoke.py dist/proda-workbench/proda-workbench [--no-parquet]

The script itself needs the project and its `test` extra, because it checks the app's numbers against theirs.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path

import pandas as pd
from playwright.sync_api import Locator, Page, expect, sync_playwright

from proda_core import analysis

PEPTIDES = Path(__file__).resolve().parents[1] / "tests/data/hurdle/peptides.txt"
PATIENCE = 180_000  # milliseconds
SIGNATURES = {"svg": b"<?xml", "pdf": b"%PDF", "png": b"\x89PNG"}
PIPES = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)  # Wine's Python takes nothing else


@dataclass(frozen=True)
class Wine:
    """How to run a Windows program here: the environment, and a path's spelling for that program."""

    variables: Mapping[str, str]
    path: Callable[[Path], str]


@contextmanager
def launched(program: Path, home: Path, wine: Wine | None) -> Iterator[tuple[subprocess.Popen[bytes], str]]:
    kept = {name: os.environ[name] for name in ("SYSTEMROOT", "TEMP", "DISPLAY") if name in os.environ}
    own = dict.fromkeys(["PATH", "HOME", "USERPROFILE", "PRODA_STATE_DIR", "PRODA_AUTOSAVE_DIR"], str(home))
    command = [program, "--no-browser"]
    if wine:
        command, kept = ["wine", *command], dict(wine.variables)
        own = dict.fromkeys(["PRODA_STATE_DIR", "PRODA_AUTOSAVE_DIR"], wine.path(home))
    with subprocess.Popen(command, cwd=home, env=kept | own, **PIPES) as app:
        try:
            # On Windows the app has no output to read its address from.
            while not (notes := [note for note in home.glob("running-*.json") if note.stat().st_size]):
                assert app.poll() is None, f"the app ended as it started: {app.communicate()}"
                time.sleep(0.1)
            assert subprocess.call(command, env=kept | own, timeout=90, **PIPES) == 0
            yield app, "http://127.0.0.1:{port}/?token={token}".format(**json.loads(notes[0].read_bytes()))
        finally:
            app.kill()


def button(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=name).first


def see(page: Page, words: str) -> None:
    expect(page.get_by_text(words).filter(visible=True).first).to_be_visible(timeout=PATIENCE)


def download(page: Page, *clicks: Locator) -> bytes:
    with page.expect_download() as started:
        for target in clicks:
            target.click()
    return started.value.path().read_bytes()


def export(page: Page, label: str) -> bytes:
    return download(page, button(page, "Export"), page.get_by_role("menuitem", name=label))


def upload(page: Page, path: Path) -> None:
    see(page, "Drop your file here")
    page.locator("input[type=file]").last.set_input_files(path)


def start_afresh(page: Page) -> None:
    button(page, "New analysis").click()
    button(page, "Start afresh").click()
    expect(button(page, "New analysis")).to_be_disabled(timeout=PATIENCE)


def assert_same_results(page: Page, results: analysis.Results) -> None:
    tables = export(page, "Results as TSV"), analysis.to_tsv(analysis.results_table(results.advance()))
    found, wanted = (pd.read_csv(BytesIO(table), sep="\t") for table in tables)
    assert len(wanted) > 0
    pd.testing.assert_frame_equal(found, wanted, rtol=1e-4)


def check_imports(page: Page, folder: Path, *, parquet: bool) -> None:
    table = pd.read_csv(PEPTIDES, sep="\t")
    table.to_excel(folder / "table.xlsx", index=False, engine="xlsxwriter")
    table.to_parquet(folder / "table.parquet")
    for name, words in ("xlsx", "Preview"), ("parquet", "Preview" if parquet else "without parquet support"):
        upload(page, folder / f"table.{name}")
        see(page, words)
        start_afresh(page)
    button(page, "Try the example").click()
    see(page, "This example is simulated")
    start_afresh(page)


def check_methods(page: Page, project: Path) -> analysis.Results:
    upload(page, PEPTIDES)
    for step in "Normalise", "Design", "Fit", "Test":
        button(page, f"Next: {step}").click()
    see(page, "% FDR:")
    project.write_bytes(download(page, button(page, "Save")))
    saved = analysis.open_project(project).results
    shown = analysis.METHODS[saved.settings.model.method]
    for key, method in reversed(analysis.METHODS.items()):  # so as to end on the default
        page.get_by_role("tab", name="Fit").click()
        page.get_by_role("combobox").filter(has_text=shown.name).click()
        label = method.name if method.imputes is None else f"For comparison: {method.name}"
        page.locator(".MuiMenuItem-root").get_by_text(label, exact=True).click()
        see(page, method.summary)
        button(page, "Next: Test").click()
        see(page, "% FDR:")
        settings = replace(saved.settings, model=analysis.ModelChoices(key))
        assert_same_results(page, analysis.Results(saved.table, settings))
        print(f"ok: {(shown := method).name}", flush=True)
    return saved


def check_exports(page: Page) -> None:
    for kind, signature in SIGNATURES.items():
        figure = download(page, button(page, "Download this figure"), button(page, kind.upper()))
        assert figure.startswith(signature), kind
    button(page, "Next: Calibrate").click()
    see(page, "Benjamini-Hochberg")
    everything = zipfile.ZipFile(BytesIO(export(page, "Everything")))
    kinds = {name.rpartition(".")[2] for name in everything.namelist()}
    assert kinds >= {*SIGNATURES, "html", "xlsx", "py", "proda"}, kinds
    report = export(page, "Report").decode()
    assert "proDA" in report and ("<svg" in report or "data:image" in report)
    assert "version unknown" not in report


def quit_app(page: Page, app: subprocess.Popen[bytes]) -> None:
    button(page, "Quit").click()
    button(page, "Quit now").click()
    assert app.wait(60) == 0


@contextmanager
def new_page() -> Iterator[Page]:
    """A tab, which must meet no error and ask no other host for anything."""
    faults = list[object]()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE)
        page.route(
            lambda url: not url.startswith("http://127.0.0.1:"),
            lambda route: (faults.append(route.request.url), route.abort()),
        )
        page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
        page.on("pageerror", lambda error: faults.append(error))
        try:
            yield page
        finally:
            print(*faults, sep="\n")
    assert not faults


def check(program: Path, home: Path, *, parquet: bool = True, wine: Wine | None = None) -> Path:
    """The whole test, with `home` for all that the app writes. Returns a project that it saved."""
    project = home / "projects" / "saved.proda"  # apart from the autosaves
    project.parent.mkdir(parents=True)
    try:
        with new_page() as page:
            with launched(program, home, wine) as (app, address):
                page.goto(address)
                check_imports(page, home, parquet=parquet)
                saved = check_methods(page, project)
                check_exports(page)
                quit_app(page, app)
            with launched(program, home, wine) as (app, address):
                page.goto(address)
                see(page, "Go on where you left off?")
                page.locator("header input[type=file]").set_input_files(project)
                see(page, "% FDR:")
                assert_same_results(page, saved)
                quit_app(page, app)
    finally:
        print(log := "".join(path.read_text(encoding="utf-8") for path in home.glob("*.log")))
    assert "Traceback" not in log
    print("The smoke test passed.", flush=True)
    return project


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("program", type=Path)
    parser.add_argument("--no-parquet", action="store_true", help="it was built with --no-parquet")
    options = parser.parse_args()
    program = options.program.resolve()
    whole = program.parents[2] if program.parent.name == "MacOS" else program.parent
    with tempfile.TemporaryDirectory(prefix="proDA smoke é Ж 李 ") as name:
        home = Path(name)
        program = shutil.copytree(whole, home / whole.name, symlinks=True) / program.relative_to(whole)
        check(program, home, parquet=not options.no_parquet)


if __name__ == "__main__":
    main()
