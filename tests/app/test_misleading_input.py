"""Tables, sheets and names that mislead, on the command line and in the wizard's state."""

import shlex

import numpy as np
import pandas as pd
import pytest

from proda_app.workbench.state import DESIGN
from proda_core import InputError, analysis, fit_proda
from proda_core.tables import table_from_frame
from tests.app.cli.test_cli import proda_run
from tests.app.steps.test_first_steps import NAMES, opened
from tests.app.workbench.test_state import in_loop
from tests.experiments import intensities, names_of

AGES = ["53", "41", "unknown", "38", "62", "47"]


def run(tmp_path, values, *options, **columns):
    values.to_csv(tmp_path / "table.csv")
    if columns:
        pd.DataFrame({"sample": values.columns, **columns}).to_csv(tmp_path / "samples.csv", index=False)
        options += ("--samples", str(tmp_path / "samples.csv"))
    return proda_run(tmp_path / "table.csv", tmp_path, "--method", "t_test", *options)


def saved(tmp_path):
    return analysis.open_project(tmp_path / "analysis.proda").results


@pytest.fixture
def six():
    return intensities(["a", "b", "c", "d", "e", "f"], n=60)


@pytest.fixture
def doubtful():
    values = intensities(NAMES, n=100)
    return values.assign(Max=values.iloc[:, 0] + np.random.default_rng(1).normal(0, 0.5, 100))


def test_the_command_line_gives_the_flags_for_unclear_columns(tmp_path, doubtful):
    asked = run(tmp_path, doubtful)
    assert asked.exit_code == 1
    assert "'Max' may or may not" in asked.output
    assert run(tmp_path, doubtful, *shlex.split(asked.output.splitlines()[-1])).exit_code == 0
    assert list(saved(tmp_path).table.intensities) == list(NAMES)


def test_a_word_among_numbers_stops_the_analysis(tmp_path, six):
    sheet = {"age": AGES, "arm": list("xxxyyy")}
    stopped = run(tmp_path, six, "--covariate", "age", **sheet)
    assert stopped.exit_code == 1
    assert "'unknown' for 'c'" in stopped.output
    assert run(tmp_path, six, **sheet).exit_code == 0
    assert saved(tmp_path).settings.design.group_column == "arm"
    with pytest.raises(InputError, match="'unknown' for 'c'"):
        fit_proda(six, "~ arm + age", pd.DataFrame(sheet, six.columns))


def test_leaving_that_sample_out_keeps_the_covariate_a_number(tmp_path, six):
    sheet = {"condition": list("xxxyyy"), "age": ["53,5", *AGES[1:]]}
    assert (
        run(tmp_path, six, "--covariate", "age", "--leave-out", "c", "--method", "proda", **sheet).exit_code
        == 0
    )
    assert saved(tmp_path).experiment.design.matrix["age"].tolist() == [53.5, 41, 38, 62, 47]


@pytest.mark.parametrize("twin", ["CTRL", "c trl", "ｃｔｒｌ", "ctrl\u200b"])
def test_names_that_differ_in_form_need_an_answer(tmp_path, six, twin):
    groups = [twin, "ctrl", "ctrl", "drug", "drug", "drug"]
    stopped = run(tmp_path, six, condition=groups)
    assert stopped.exit_code == 1
    assert "--similar-names merge" in stopped.output


@pytest.mark.parametrize(("answer", "n_groups"), [("merge", 2), ("apart", 3)])
def test_the_answer_is_kept_in_the_project(tmp_path, six, answer, n_groups):
    groups = ["CTRL", "CTRL", "ctrl", "ctrl", "drug", "drug"]
    assert run(tmp_path, six, "--similar-names", answer, condition=groups).exit_code == 0
    assert len(saved(tmp_path).experiment.levels) == n_groups


@pytest.mark.parametrize(("same", "levels"), [(True, {"ctrl", "drug"}), (False, {"ctrl", "CTRL", "drug"})])
@in_loop
async def test_the_wizard_waits_for_the_answer(tmp_path, same, levels):
    state = await opened(tmp_path, intensities(NAMES), DESIGN)
    await state.edit_sample(0, "condition", "CTRL")
    assert not state.is_done(DESIGN)
    await state.decide_names(same=same)
    assert (state.error, set(state.results.experiment.levels)) == ("", levels)


@pytest.mark.parametrize(
    "groups",
    [
        ("2h", "6h", "12h"),
        ("30min", "2h", "1d"),
        ("500amol", "25fmol"),
        ("DMSO", "10nM", "1µM"),
        ("WT_2h", "WT_12h"),
        ("day2", "day10", "pool"),
    ],
)
def test_times_and_doses_are_ordered_by_value(groups):
    table = table_from_frame(intensities(names_of(*reversed(groups)), n=20))
    sheet = analysis.SampleSheet(tuple(table.intensities), {"g": tuple(n[:-2] for n in table.intensities)})
    settings = analysis.Settings(design=analysis.DesignChoices.recommended(sheet))
    assert analysis.Results(table, settings).advance("experiment").experiment.levels == groups


def test_settings_that_do_not_ask_for_it_keep_the_alphabet():
    table = table_from_frame(intensities(names_of("2h", "6h", "12h"), n=20))
    results = analysis.Results(table, analysis.Settings()).advance("experiment")
    assert results.experiment.levels == ("12h", "2h", "6h")


@pytest.mark.parametrize(("mark", "level"), [("S[79.9663]", "peptide"), ("M[15.9949]", "protein")])
def test_enriched_peptides_are_tested_one_by_one(tmp_path, mark, level):
    values = intensities(NAMES, n=60)
    values.index = pd.Index(
        [f"{'A' * (i // 8)}{mark}{'G' * (i % 8)}K" for i in range(60)], name="Modified sequence"
    )
    values.insert(0, "Protein", [f"P{i // 3}" for i in range(60)])
    assert run(tmp_path, values).exit_code == 0
    assert saved(tmp_path).fitted.features.level == level
