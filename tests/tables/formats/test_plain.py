"""Tables of unknown origin."""

import numpy as np
from numpy.testing import assert_allclose

from proda_core import read_table
from proda_core.tables import inspect_file
from tests.tables.sentences import said

NAN = np.nan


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
