"""Finding the samples among the columns of a table of unknown origin."""

import numpy as np
import pytest

from proda_core import InputError, read_table
from proda_core.tables import UnclearColumnsError
from tests.tables.formats.made_up import (
    COUNTS,
    LOGS,
    PROTEINS,
    SAMPLES,
    VALUES,
    N,
    assert_values,
    family,
    long,
    saved,
    uniform,
)
from tests.tables.sentences import said

IDS = {"Accession": PROTEINS}
OTHER_COLUMNS = {
    "scores": {"Andromeda": uniform(20, 300), "spectral_angle": uniform(0, 1)},
    "masses and times": {"m/z": uniform(400, 1200), "Elution": uniform(15, 35)},
    "positions": {"Nr": range(1, N + 1), "Start": COUNTS[:, 0] * 7 + 1},
    "an empty annotation": {"All Mapped Genes": ""},
    "counts of each run": family("{} SpC", COUNTS),
    "test results": {"logFC": uniform(-1, 1), "P.Value": uniform(0, 1), "B": uniform(-6, 5)},
}


@pytest.mark.parametrize("values", [VALUES, LOGS], ids=["linear", "log2"])
@pytest.mark.parametrize("others", OTHER_COLUMNS.values(), ids=OTHER_COLUMNS)
def test_other_columns_are_left_out_and_listed(tmp_path, others, values):
    table = read_table(saved(tmp_path, IDS | family("{}", values) | others))
    assert_values(table)
    assert all(said(table.notices, f"'{name}'") for name in others)


@pytest.mark.parametrize("summary", [np.mean, np.median])
def test_group_summaries_are_known_by_their_values(tmp_path, summary):
    groups = {"ctrl": summary(VALUES[:, :3], axis=1), "heat": summary(VALUES[:, 3:], axis=1)}
    assert_values(read_table(saved(tmp_path, IDS | family("{}") | groups)))


def test_a_named_second_family_is_another_quantity(tmp_path):
    path = saved(tmp_path, IDS | family("{} iBAQ", VALUES / 16) | family("{} LFQ"))
    assert_values(read_table(path))
    assert np.nanmax(read_table(path, quantity="iBAQ").intensities - LOGS) == pytest.approx(-4)


@pytest.mark.parametrize(
    "second",
    [
        family("{} fmol", VALUES * uniform(0.01, 0.1, 1)),
        family("{}_filled", np.nan_to_num(VALUES, nan=3e5)),
        family("adj {}", VALUES * uniform(0.9, 1.1, 6)),
    ],
)
def test_an_unnamed_second_family_is_asked_about(tmp_path, second):
    path = saved(tmp_path, IDS | family("{}") | second)
    with pytest.raises(UnclearColumnsError) as asked:
        read_table(path)
    assert (asked.value.guess, asked.value.candidates) == (tuple(SAMPLES), (*SAMPLES, *second))
    assert_values(read_table(path, sample_columns=asked.value.guess))


def test_paired_samples_are_no_second_family(tmp_path):
    columns = IDS | family("{}_pre") | family("{}_post", VALUES * uniform(0.9, 1.1, 6))
    assert read_table(saved(tmp_path, columns)).intensities.shape == (N, 12)


@pytest.mark.parametrize("groups", [("RT", "SD"), ("pos_", "neg_"), ("Norm_", "Hyp_"), ("time0_", "time5_")])
def test_samples_may_sound_like_statistics(tmp_path, groups):
    names = [f"{group}{i}" for group in groups for i in (1, 2, 3)]
    assert_values(read_table(saved(tmp_path, IDS | family("{}", LOGS, names))))


def test_the_faint_controls_of_a_pull_down_are_samples(tmp_path):
    controls = np.where(uniform(0, 1, 3) < 0.8, np.nan, 2 ** uniform(15, 20, 3))
    columns = IDS | family("bait{}", VALUES[:, :3], "123") | family("IgG{}", controls, "123")
    assert read_table(saved(tmp_path, columns)).intensities.shape == (N, 6)


def test_a_table_of_test_results_is_not_analysed(tmp_path):
    columns = IDS | family("{}", LOGS[:, :3], ["WT", "KO", "Rescue"]) | OTHER_COLUMNS["test results"]
    with pytest.raises(InputError, match="results of a test"):
        read_table(saved(tmp_path, columns))


def test_measurements_never_serve_as_ids(tmp_path):
    table = read_table(saved(tmp_path, {"m/z": uniform(400, 1200)} | family("{}")))
    assert_values(table)
    assert (table.id_column, table.intensities.index[0]) == ("", "row 2")


@pytest.mark.parametrize(("run", "names"), [("Measurement", SAMPLES), ("Replicate", range(1, 7))])
def test_a_column_of_run_names_makes_a_long_table(tmp_path, run, names):
    table = read_table(saved(tmp_path, long(IDS | {"Score": uniform(0, 99)}, run, "Area", names)))
    assert table.format == "long"
    assert_values(table)


def test_condition_and_replicate_name_a_run_together(tmp_path):
    rows = long(IDS, "Condition", "Intensity")
    path = saved(
        tmp_path, rows.assign(Replicate=rows["Condition"].str[-1], Condition=rows["Condition"].str[:4])
    )
    assert_values(read_table(path))
    assert list(read_table(path, sample_columns=SAMPLES[2:4]).intensities) == SAMPLES[2:4]


def test_a_long_table_without_such_a_column_is_refused(tmp_path):
    with pytest.raises(InputError, match="seems to be a long table"):
        read_table(saved(tmp_path, long(IDS, "run", "Intensity").drop(columns="run")))


def test_two_unknown_quantities_are_known_by_their_shared_gaps(tmp_path):
    rng = np.random.default_rng(0)
    first = 2 ** (rng.normal(23, 2, (400, 1)) + rng.normal(0, 0.3, (400, len(SAMPLES))))
    first[rng.random(first.shape) < 0.15] = np.nan
    second = first * 2 ** (rng.normal(0, 1, (400, 1)) + rng.normal(0, 0.2, first.shape))
    columns = (
        {"Accession": [f"P{i}" for i in range(400)]} | family("{}_alpha", first) | family("{}_beta", second)
    )
    with pytest.raises(UnclearColumnsError, match="_beta"):
        read_table(saved(tmp_path, columns))
