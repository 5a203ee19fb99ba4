"""The wizard's logic, without a browser."""

import asyncio
import functools
import threading
from dataclasses import replace

import pandas as pd

from proda_app.wizard import Wizard
from proda_app.workbench.state import CALIBRATE, DESIGN, FIT, IMPORT, NORMALISE, TEST, Workbench
from proda_core.analysis import METHODS


def in_loop(test):
    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(test(*args, **kwargs))

    return run


async def walk(path, until):
    state = Workbench()
    await state.files.open_table(path)
    for step in range(1, until + 1):
        await state.go(step)
    assert (state.step, state.error) == (until, "")
    return state


@in_loop
async def test_steps_open_one_after_another(small_file):
    state = await walk(small_file, IMPORT)
    await state.go(FIT)
    assert state.step == IMPORT
    assert [step for step in range(6) if state.can_open(step)] == [IMPORT, NORMALISE, CALIBRATE]


@in_loop
async def test_a_change_outdates_what_follows(small_file):
    state = await walk(small_file, TEST)
    await state.go(DESIGN)
    await state.change("design", reference="drugA")
    assert state.hits is None
    assert [step for step in range(6) if state.is_outdated(step)] == [FIT, TEST, CALIBRATE]
    await state.go(FIT)
    await state.go(TEST)
    assert state.hits.comparison.name == "control vs drugA"


@in_loop
async def test_thresholds_never_refit(small_file):
    state = await walk(small_file, CALIBRATE)
    tests, before = state.results.tests, state.hits.n_hits
    await state.change_calibration(correction=0.2, fdr=0.2)
    assert state.results.tests is tests
    assert state.hits.n_hits > before


@in_loop
async def test_a_bad_file_loses_nothing(small_file):
    state = await walk(small_file, FIT)
    results = state.results
    await state.files.open_table(state.files.store_upload("notes.txt", b""))
    assert "notes.txt" in state.error
    assert state.results is results


@in_loop
async def test_groups_that_cannot_be_guessed_are_asked_for(small_file, tmp_path):
    matrix = pd.read_csv(small_file, sep="\t", index_col=0).filter(like="LFQ").iloc[:, 2:6]
    matrix.set_axis(["ash", "birch", "cedar", "elm"], axis=1).to_csv(tmp_path / "trees.csv")
    state = await walk(tmp_path / "trees.csv", NORMALISE)
    await state.go(DESIGN)
    assert "Give each sample its group" in state.error
    assert not state.can_open(FIT)
    for row, group in enumerate(["treated", "treated", " wt", "wt"]):
        await state.edit_sample(row, "condition", group)
    assert (state.error, state.can_open(FIT)) == ("", True)
    assert state.results.comparisons[0].name == "treated vs wt"


@in_loop
async def test_a_sample_sheet_brings_a_pairing(small_file):
    state = await walk(small_file, DESIGN)
    rows = [f"{name},{name[:-2]},{name[-1]}" for name in state.results.groups.index]
    sheet = "\n".join(["sample,treatment,donor", *rows]).encode()
    await state.files.open_sample_sheet(state.files.store_upload("samples.csv", sheet))
    await state.change("design", adjust_for=("donor",))
    assert state.results.experiment.design.factors["donor"] == ("1", "2", "3", "4")
    assert state.results.comparisons[0].name == "drugA vs control"


@in_loop
async def test_cancel_stops_the_work(small_file, monkeypatch):
    stopped = threading.Event()

    def endless(table, experiment, options, progress):
        try:
            while not stopped.wait(0.01):
                progress(0.5, "Fitting")
        finally:
            stopped.set()

    state = await walk(small_file, DESIGN)
    with monkeypatch.context() as patch:
        patch.setitem(METHODS, "proda", replace(METHODS["proda"], fit=endless))
        state.param.watch(lambda event: event.new and state.cancel(), "status")
        await state.go(FIT)
    assert stopped.wait(10)
    assert (state.busy, state.error, state.is_done(FIT), state.can_compute) == (False, "", False, True)


@in_loop
async def test_a_method_joins_through_the_registry_alone(small_file, monkeypatch):
    monkeypatch.setitem(METHODS, "twin", replace(METHODS["proda"], name="Twin"))
    state = await walk(small_file, FIT)
    Wizard(state)
    fitted = state.results.fitted
    await state.choose_method("twin")
    assert state.results.fitted is not fitted
    await state.go(TEST)
    assert (state.error, state.results.method.name) == ("", "Twin")
    assert state.hits.n_hits > 0


@in_loop
async def test_other_pvalues_leave_the_analysis_alone(small_file):
    state = await walk(small_file, CALIBRATE)
    await state.files.open_pvalues(state.files.store_upload("p.txt", b"0.001\n0.2\n0.9\n"))
    await state.change_calibration(correction="holm")
    assert (state.calibrated.n_tested, state.calibrated.correction) == (3, "Holm")
    assert state.hits.correction == "Benjamini-Hochberg"


def test_uploads_stay_in_their_folder_and_go_with_the_visitor():
    state = Workbench()
    plain, odd = state.files.store_upload("a.txt", b"1"), state.files.store_upload("../../a.txt", b"2")
    assert odd.resolve().parents[1] == plain.resolve().parents[1]
    assert (plain.read_bytes(), odd.read_bytes()) == (b"1", b"2")
    state.close()
    assert not plain.parents[1].exists()
