"""What Windows does to a run: a code page for redirected output, and files that Excel holds open."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from proda_app.cli import app
from tests.tables.formats import made_up

pytestmark = pytest.mark.slow


def test_no_character_stops_a_run_or_its_script(tmp_path):
    (folder := tmp_path / "Zoë Иванова 李").mkdir()
    # On Linux a file's name need not even be text.
    table = folder / ("опыт \udce9.tsv" if sys.platform == "linux" else "опыт.tsv")
    names = [f"{group}_{i}" for group in ("对照", "Δλ😀") for i in (1, 2, 3)]
    pd.DataFrame(made_up.VALUES, made_up.PROTEINS, names).to_csv(table, sep="\t", index_label="id")
    run = "-m", "proda_app", "run", table, "--correction", "0.9", "--out", folder, "--no-figures"
    for command in run, (folder / "analysis.py", table):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        done = subprocess.run([sys.executable, *command], env=environment, input=b"", capture_output=True)
        assert done.returncode == 0, done.stderr
        assert rb"\u5bf9\u7167" in done.stdout
    for results in folder / "results.tsv", folder / "repeated/results.tsv":
        assert "对照" in results.read_text(encoding="utf-8")


def test_a_workbook_that_is_open_stays_and_the_new_one_is_kept_beside_it(small_file, tmp_path, monkeypatch):
    (workbook := tmp_path / "results.xlsx").write_bytes(b"the old one")
    replace = Path.replace

    def as_on_windows(draft, path):
        if path == workbook:
            raise PermissionError(13, "Access is denied")
        return replace(draft, path)

    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", as_on_windows)
    with workbook.open("rb"):
        outcome = CliRunner().invoke(app, ["run", str(small_file), "--out", str(tmp_path), "--no-figures"])
    assert outcome.exit_code == 1 and "results.xlsx is open in another program" in outcome.output
    assert workbook.read_bytes() == b"the old one" and "results (2).xlsx" in outcome.output
    assert len(pd.read_excel(tmp_path / "results (2).xlsx", sheet_name=None, engine="calamine")) > 1
    assert {path.suffix for path in tmp_path.iterdir()} >= {".tsv", ".proda", ".py"}
    assert not list(tmp_path.glob("*.part"))
