import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import proda_core as pc
from tests.shared_data import public


@pytest.fixture
def values():
    rows = [[20, 21, 22], [10, 11, np.nan], [15, 15, 21], [np.nan] * 3]
    return pd.DataFrame(rows, index=list("wxyz"), columns=list("abc"))


def test_the_median_distance_from_the_row_means_is_subtracted(values):
    assert_allclose(pc.median_normalization(values), values - np.array([-1, 0, 2.5]))


def test_spike_ins_by_name_position_or_mask(values):
    mask = pd.Series([False, True, False, False], index=list("zyxw"))
    for rows in (["y"], [2], [False, False, True, False], mask):
        assert_allclose(pc.median_normalization(values, spike_in_rows=rows).loc["y"], 17)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["x"], "measured in 'c'"),
        (["q"], "'q' are not rows"),
        ([4], "between 0 and 3"),
        ([], "No spike-in"),
        ([True], "mask"),
    ],
)
def test_unusable_spike_ins(values, rows, message):
    with pytest.raises(pc.InputError, match=message):
        pc.median_normalization(values, spike_in_rows=rows)


def test_it_matches_r_on_the_ubiquitin_set():
    ours = pc.median_normalization(pc.read_table(public("ubiquitin/proteinGroups.txt")).intensities)
    expected = pd.read_csv(public("ubiquitin/intensities.tsv"), sep="\t", index_col=0)
    assert_allclose(ours[expected.columns], expected, atol=1e-3)
