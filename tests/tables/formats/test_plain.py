"""Tables of unknown origin, scales, and what is warned of."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from proda_core import InputError, read_table
from proda_core.tables import inspect_file, table_from_frame

NAN = np.nan


def said(sentences, words):
    return any(words in sentence for sentence in sentences)


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    values = rng.normal(22, 2, (300, 1)) + rng.normal(0, 0.4, (300, 6))
    values[values < 20] = NAN
    return pd.DataFrame(values, [f"f{i}" for i in range(300)], ["a1", "a2", "a3", "b1", "b2", "b3"])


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


def test_a_row_of_groups_below_the_header(write):
    table = read_table(write("id|x|y\nGroup|wt|ko\nP1|20.5|21"))
    assert (list(table.sample_info["Group"]), table.n_rows) == (["wt", "ko"], 1)


def test_statistics_and_row_numbers_are_not_samples(write):
    table = read_table(
        write("|Accession|Gene|# Peptides|x|y|adj.P.Val|logFC\n0|P1|A|3|20.5|21|0.1|1\n1|P2|B|4|22|23|0.2|2")
    )
    assert table.intensities.to_dict("index") == {"P1": {"x": 20.5, "y": 21}, "P2": {"x": 22, "y": 23}}
    assert said(table.notices, "'adj.P.Val'")


def test_numeric_ids_are_not_a_sample(write):
    table = read_table(write("code|x|y\n7157|20.5|21.5\n672|22.25|23.5\n1956|19.5|18.5"))
    assert (list(table.intensities.index), list(table.intensities)) == (["7157", "672", "1956"], ["x", "y"])


def test_an_unknown_wide_table_is_mapped_by_hand(write):
    path = write("note|pep|prot|n|s1|s2\nx|AAK|P1|3|1024|512\nx|CCK|P1|4|256|0")
    table = read_table(path, id_column="pep", protein_column="prot", sample_columns=["s1", "s2"])
    assert_allclose(table.intensities, [[10, 9], [8, NAN]])
    assert (table.level, table.labels["protein"].to_dict()) == ("peptide", {"AAK": "P1", "CCK": "P1"})


def test_an_unknown_long_table_is_mapped_by_hand(write):
    path = write("what|where|how much\nP1|a|1024\nP1|b|512\nP2|b|256")
    assert [offer.key for offer in inspect_file(path).formats] == ["matrix", "long"]
    table = read_table(path, quantity="how much", format="long", id_column="what", run_column="where")
    assert_allclose(table.intensities, [[10, 9], [NAN, 8]])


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


def test_zero_is_missing_only_on_the_linear_scale(write):
    assert_allclose(read_table(write("id|a|b|c\nP1|0|NA|1024")).intensities, [[NAN, NAN, 10]])
    path = write("id|a|b|c\nP1|0|-Inf|20.5")
    assert_allclose(read_table(path).intensities, [[0, NAN, 20.5]])
    assert said(read_table(path).warnings, "Kept 1 zero")
    assert_allclose(read_table(path, zero_is_missing=True).intensities, [[NAN, NAN, 20.5]])


def test_scales(frame):
    assert table_from_frame(frame).warnings == ()
    assert_allclose(table_from_frame(2**frame).intensities, frame)
    assert_allclose(table_from_frame(frame * np.log10(2), scale="log10").intensities, frame)
    assert said(table_from_frame(frame * np.log10(2)).warnings, "log10")
    assert table_from_frame(2**frame / 2**24).scale == "linear"
    with pytest.raises(InputError, match="too large for a logarithm"):
        table_from_frame(2**frame, scale="log2")


def test_warnings(frame):
    assert said(table_from_frame(frame.fillna(frame - 1).dropna()).warnings, "no gaps")
    assert said(table_from_frame(frame.fillna(15).mask(frame > 27)).warnings, "a constant")
    assert said(table_from_frame(frame.assign(c=frame["a1"] + 0.25)).warnings, "'a1', 'c' are copies")
    assert said(table_from_frame(frame.assign(c=NAN)).warnings, "no value at all in 'c'")
    assert said(
        table_from_frame((2**frame).assign(c=frame["a1"])).warnings, "'c' are over a hundred times off"
    )


def test_a_frame_is_left_alone_and_needs_proteins_for_peptides(frame):
    linear = 2**frame
    table = table_from_frame(
        linear, level="peptide", labels=pd.DataFrame({"protein": "P1"}, frame.index[::-1])
    )
    assert linear.equals(2**frame)
    assert table.labels.index.equals(table.intensities.index)
    with pytest.raises(InputError, match="'protein'"):
        table_from_frame(frame, level="peptide")
