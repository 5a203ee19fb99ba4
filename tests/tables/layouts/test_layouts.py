"""Wide, turned and long tables, and their odd rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from proda_core import read_table
from tests.tables.sentences import said

NAN = np.nan


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("turn", [False, True])
def test_either_orientation(frame, tmp_path, turn, separator):
    (frame.T if turn else frame).to_csv(
        tmp_path / "m.csv", sep=separator, na_rep="NA", index_label=separator != " " and None
    )
    table = read_table(tmp_path / "m.csv")
    pd.testing.assert_frame_equal(table.intensities, frame)
    assert list(read_table(tmp_path / "m.csv", sample_columns=["b1", "a1"]).intensities) == ["b1", "a1"]


def test_samples_in_rows_bring_their_groups(write):
    table = read_table(write("run|group|batch|P12345|Q99999\nx|wt|1|20.5|21\ny|ko|2|22.5|NA\nz|ko|1|23|24"))
    assert_allclose(table.intensities, [[20.5, 22.5, 23], [21, NAN, 24]])
    assert table.sample_info.to_dict("list") == {"group": ["wt", "ko", "ko"], "batch": ["1", "2", "1"]}


def test_orientation_can_be_set(write):
    path = write("name|x|y\nu|20.5|21\nv|22|23\nw|24|25")
    assert list(read_table(path).intensities) == ["x", "y"]
    assert list(read_table(path, orientation="samples_in_rows").intensities) == ["u", "v", "w"]


def test_a_plain_long_table_is_recognised(write):
    table = read_table(write("protein|sample|condition|intensity\nP1|a|wt|1024\nP1|b|ko|512"))
    assert (table.format, list(table.sample_info["condition"])) == ("long", ["wt", "ko"])


def test_marked_ids_stay_in_a_plain_matrix_unless_asked(write):
    path = write("id|a\nP1|1024\nCON__P2|512\nREV__P3|512\nREV_HV1H2|512")
    assert said(read_table(path).warnings, "1 decoy and 1 contaminant")
    assert list(read_table(path, drop_marked_ids=True).intensities.index) == ["P1", "REV_HV1H2"]


def test_odd_rows_are_each_reported(write):
    table = read_table(
        write("id|a|b\nP1|1024|inf\nP1|512|-4\nP1|512|-4\n|256|256\nP2|128|128\nTotal|9999|9999")
    )
    assert list(table.intensities.index) == ["P1", "P1 (2)", "P2"]
    assert table.dropped == {"no id": 1, "a column total": 1, "exact repeat of an earlier row": 1}
    assert_allclose(table.intensities, [[10, NAN], [9, NAN], [7, 7]])
    for words in ("Infinity", "negative", "more than once ('P1')", "nothing in the id column"):
        assert said(table.warnings, words)
