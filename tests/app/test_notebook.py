"""The example notebook, the wizard's Python side, and the plots as functions."""

import http.cookiejar
import re
import urllib.error
import urllib.request
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import proda_core as pc
from proda_app import figures
from proda_app.notebook import wizard
from proda_core import analysis
from tests.shared_data import DATA

pytestmark = pytest.mark.slow


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "docs" / "example.ipynb", 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = "\n".join(
        str(part) for output in outputs for part in [output.get("text"), *output.get("data", {}).values()]
    )
    assert shown.count("data:image/svg+xml") == 3
    assert "proDA fit of 1500 features × 8 samples" in shown
    assert re.search(r"Condition_2 vs Condition_1: \d+ hits", shown)
    hits, true = map(int, re.search(r"(\d+) hits, of which (\d+)", shown).groups())
    assert 0.9 * hits < true > 50


def test_the_wizard_takes_a_data_frame_and_answers_only_its_link():
    data = pc.simulate(200, rng=0)
    samples = pd.DataFrame({"condition": ["drug"] * 3 + ["ctrl"] * 3}, index=data.groups.index).iloc[::-1]
    session = wizard(data.intensities, samples)
    try:
        direct = urllib.request.ProxyHandler({})
        browser = urllib.request.build_opener(
            direct, urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar())
        )
        address = session.address
        assert b"proDA Workbench" in browser.open(address).read()
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.build_opener(direct).open(address)
    finally:
        session.close()
    expected = pc.pd_row_t_test(
        *(pc.background_normalization(data.intensities).iloc[:, part] for part in (slice(3), slice(3, 6)))
    )
    assert set(session.table["comparison"]) == {"drug vs ctrl"}
    pd.testing.assert_series_equal(session.results.tests[0]["diff"], expected["diff"], atol=1e-4)


@pytest.fixture(scope="module")
def results(small_file):
    return analysis.run(small_file)


def test_plots_by_function(results, tmp_path):
    (tmp_path / "sets.gmt").write_text("\t".join(["set", "", *results.tests[0]["gene"][:40]]))
    plots = [
        *figures.quality(results),
        *figures.design(results),
        *figures.fit(results),
        *figures.calibration(results, "drugB vs control"),
        figures.volcano(results, mark=["SIM123"]),
        figures.ma(results, 1),
        figures.protein(results, "SIM123"),
        figures.heat_map(results),
        figures.overlap(results),
        figures.fold_changes(results),
        figures.gene_sets(results, tmp_path / "sets.gmt"),
    ]
    assert len({plot.title for plot in plots}) == len(plots) > 20
    figures.volcano(results, mark="SIM123").save(tmp_path / "volcano.svg")
    assert "SIM123" in (tmp_path / "volcano.svg").read_text()


def test_plots_of_the_other_methods():
    table = pc.read_table(DATA / "hurdle" / "peptides.txt")
    hurdle, ranks = (
        analysis.run(table, analysis.Settings(model=analysis.ModelChoices(key)))
        for key in ("hurdle", "protrank")
    )
    assert figures.detection(hurdle).title == "Abundance and detection"
    assert figures.peptides(hurdle, hurdle.tests[0]["name"][0]).holoviews
    assert figures.pairs(ranks).title == "Fold changes in every pair"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda results: figures.volcano(results, "x vs y"), "only 'drugA vs control'"),
        (lambda results: figures.protein(results, "nobody"), "No feature"),
        (figures.detection, "no Detection plot"),
        (figures.pairs, "Only ProtRank"),
        (lambda results: figures.volcano(results).save("volcano.bmp"), "must end in"),
    ],
)
def test_plots_that_cannot_be_drawn_say_why(results, draw, message):
    with pytest.raises(pc.InputError, match=message):
        draw(results)
