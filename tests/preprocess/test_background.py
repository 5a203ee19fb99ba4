import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from proda_core import background_normalization, median_normalization
from proda_core.preprocess.balance import group_balances


def mixture(share, size=3, n=2000, change=-1.0, limit=18.0, seed=0):
    """The first `share` of the rows change in B. Returns the values, the groups and the loading errors."""
    rng = np.random.default_rng(seed)
    groups = pd.Series(np.repeat(["A", "B"], size), [f"s{k}" for k in range(2 * size)])
    effects = np.outer((np.arange(n) < share * n) * change, groups == "B")
    loading = rng.normal(0, 0.5, 2 * size)
    values = rng.normal(20, 2, (n, 1)) + effects + rng.normal(0, 0.25, effects.shape) + loading
    values[values < rng.normal(limit, 1, values.shape)] = np.nan
    return pd.DataFrame(values, columns=groups.index), groups, loading


def error(values, normalized, loading):
    left = loading - (values - normalized).mean()
    return np.ptp(left.groupby(np.arange(len(left)) >= len(left) / 2).mean())


@pytest.mark.parametrize("size", [2, 3, 15])
@pytest.mark.parametrize("share", [0, 0.2, 0.4])
def test_the_loading_is_found_when_many_change_one_way(share, size):
    values, _, loading = mixture(share, size)
    assert error(values, background_normalization(values), loading) < 0.06
    assert share < 0.4 or error(values, median_normalization(values), loading) > 0.15


def test_each_of_several_groups_may_have_its_own_changes():
    rng = np.random.default_rng(1)
    values = rng.normal(20, 2, (2000, 1)) + rng.normal(0, 0.25, (2000, 12))
    values[:400, 3:6] += 1.5
    values[200:800, 9:] -= 1
    shifts = (values - background_normalization(values)).mean()
    assert np.ptp(shifts) < 0.08


def test_the_order_of_rows_and_samples_does_not_matter():
    values = mixture(0.3)[0]
    shuffled = values.sample(frac=1, random_state=0).iloc[:, ::-1]
    assert_allclose(
        background_normalization(shuffled).loc[values.index, values.columns],
        background_normalization(values),
        atol=1e-3,
    )


def test_small_empty_and_constant_tables():
    values = mixture(0, n=30)[0]
    assert_allclose(background_normalization(values), median_normalization(values))
    constant = np.tile(np.arange(100.0)[:, None], 4)
    assert_allclose(background_normalization(constant + np.array([1, -1, 2, -2])), constant, atol=1e-9)
    values, _, loading = mixture(0)
    values["s0"] = np.nan
    values.loc[15:, "s1"] = np.nan
    shifts = (values - background_normalization(values)).mean()
    assert np.isnan(shifts["s0"]) and np.ptp((loading - shifts)[1:]) < 0.3


@pytest.mark.parametrize(("share", "doubt"), [(0, ""), (0.2, ""), (0.5, "two peaks"), (0.6, "two peaks")])
def test_two_peaks_are_noticed(share, doubt):
    values, groups, _ = mixture(share, change=-2, limit=0)
    (balance,) = group_balances(background_normalization(values), groups, "A")
    assert (balance.doubt, balance.off_centre) == (doubt, False)


def test_it_is_noticed_when_most_change_by_differing_amounts():
    values, groups, _ = mixture(0.85, change=np.random.default_rng(0).normal(0, 2, 2000), limit=0)
    assert group_balances(background_normalization(values), groups, "A")[0].doubt == "most change"


def test_the_median_is_seen_to_leave_the_peak_off_centre():
    values, groups, _ = mixture(0.3, change=-2, limit=0)
    assert group_balances(median_normalization(values), groups, "A")[0].off_centre
