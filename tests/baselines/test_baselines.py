import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import proda_core as pc
from proda_core.baselines import BASELINES, impute
from tests.shared_data import DATA

SAMPLES = pd.DataFrame({"group": list("AAAABBBB"), "pair": list("wxyzwxyz")})


@pytest.fixture(scope="module")
def values():
    rng = np.random.default_rng(0)
    sd = 0.3 * np.sqrt(6 / rng.chisquare(6, (3000, 1)))
    values = rng.normal(20, 2, (3000, 1)) + sd * rng.normal(size=(3000, 8))
    values[rng.random(values.shape) < 0.2] = np.nan
    values[0], values[1] = np.nan, [np.nan] * 4 + [20, 21, 20, 22]
    return values


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize(
    ("design", "peer"), [("~ group", stats.ttest_ind), ("~ group + pair", stats.ttest_rel)]
)
def test_plain_t_test_is_scipys(values, design, peer, alternative):
    rows = values[(~np.isnan(values[:, 4:] - values[:, :4])).sum(axis=1) >= 2][:60]
    ours = pc.fit_baseline(rows, design, SAMPLES, method="t_test").test("groupB", alternative=alternative)
    theirs = peer(rows[:, 4:], rows[:, :4], axis=1, nan_policy="omit", alternative=alternative)
    if peer is stats.ttest_ind and alternative == "two-sided":
        assert_allclose(ours[["ci_low", "ci_high"]].T, theirs.confidence_interval(), atol=1e-9)
    assert_allclose(ours["pval"], theirs.pvalue, rtol=1e-8)


def test_joint_test_is_anova(values):
    rows = values[~np.isnan(values).any(axis=1)]
    ours = pc.fit_baseline(rows, "~ pair", SAMPLES, method="t_test").test(reduced_model="~ 1")
    assert_allclose(ours["pval"], stats.f_oneway(*(rows[:, k::4] for k in range(4)), axis=1).pvalue)


def test_moderated_t_is_calibrated_and_gains_degrees_of_freedom(values):
    fit = pc.fit_baseline(values, "~ group", SAMPLES)
    results = fit.test("groupB")
    assert stats.kstest(results["pval"].dropna(), "uniform").pvalue > 0.01
    assert results["df"].max() == pytest.approx(6 + 6, abs=1.5)
    assert (fit.test("groupB", min_fold_change=0.5)["pval"] >= results["pval"]).sum() == results[
        "pval"
    ].count()


@pytest.mark.parametrize("method", BASELINES)
def test_shared_columns_and_seeds(values, method):
    first, again, other = (
        pc.fit_baseline(values, "~ group", SAMPLES, method=method, seed=seed).test("groupB")
        for seed in (1, 1, 2)
    )
    assert first.equals(again) and first.equals(other) == (method not in ("minprob", "perseus"))
    assert (first["pval"].isna() == (first["reason"] != "")).all()
    assert first["reason"][0] == "not seen in any sample"
    assert first.loc[1, ["n_obs_first", "n_obs_second", "one_group_only"]].tolist() == [4, 0, True]
    assert np.isnan(first["pval"][1]) == (method in ("moderated_t", "t_test"))


def test_low_imputations(values):
    gaps = np.isnan(values[:, 0]) & ~np.isnan(values).all(axis=1)
    low, mean, sd = np.nanquantile(values[:, 0], 0.01), np.nanmean(values[:, 0]), np.nanstd(values[:, 0])
    for method, law in {
        "mindet": (low, 0),
        "minprob": (low, 0.3),
        "perseus": (mean - 1.8 * sd, 0.3 * sd),
    }.items():
        filled = impute(values, method).to_numpy()
        assert_allclose([filled[gaps, 0].mean(), filled[gaps, 0].std()], law, atol=0.06)
        assert_allclose(filled[~np.isnan(values)], values[~np.isnan(values)])


def test_knn_against_r():
    given, theirs = (
        pd.read_csv(DATA / f"hurdle/expected_{name}.tsv", sep="\t", index_col=0).filter(like="_b")
        for name in ("preprocessed", "knn")
    )
    assert_allclose(impute(given, "knn"), theirs, atol=1e-8)


@pytest.mark.parametrize("method", BASELINES)
def test_constant_values_get_no_pvalue(method):
    results = pc.fit_baseline(np.full((3, 8), 20.0), "~ group", SAMPLES, method=method).test("groupB")
    assert results["reason"].str.contains("noise is unknown").all()


def test_refusals(values):
    with pytest.raises(pc.InputError, match="no baseline"):
        pc.fit_baseline(values, "~ group", SAMPLES, method="zero")
    with pytest.raises(pc.InputError, match="not log2"):
        pc.fit_baseline(2**values, "~ group", SAMPLES)
