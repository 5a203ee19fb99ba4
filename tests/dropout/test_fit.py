"""The fit: its options, special cases, and what it refuses."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import proda_core as pc
from proda_core.numerics import blocks

METHODS = ["lr", "classic"]
GROUPS = ["A"] * 3 + ["B"] * 3


@pytest.fixture(scope="module")
def small():
    return pc.simulate(300, rng=3).intensities


@pytest.mark.parametrize("method", METHODS)
def test_complete_data_without_priors_give_the_t_test_and_anova(method):
    values = np.random.default_rng(0).normal(20, 1, (20, 9))
    plain = {"moderate_location": False, "moderate_variance": False, "method": method}
    a, b, c = values[:, :3], values[:, 3:7], values[:, 7:]
    for alternative in ("two-sided", "greater", "less"):
        ours = pc.pd_row_t_test(a, b, alternative=alternative, **plain)
        assert_allclose(
            ours["pval"], stats.ttest_ind(a, b, axis=1, alternative=alternative).pvalue, rtol=1e-5
        )
    interval = stats.ttest_ind(a, b, axis=1).confidence_interval()
    assert_allclose(ours[["ci_low", "ci_high"]].T, interval, atol=1e-4)
    anova = stats.f_oneway(a, b, c, axis=1).pvalue
    assert_allclose(pc.pd_row_f_test(a, b, c, **plain)["pval"], anova, rtol=1e-5)
    results, fit = pc.pd_row_f_test(values, groups=list("aaabbbbcc"), return_fit=True, **plain)
    assert_allclose(results["pval"], anova, rtol=1e-5)
    assert fit.result_names == ["a", "b", "c"]


@pytest.mark.parametrize("method", METHODS)
def test_the_same_input_gives_the_same_output_and_is_left_alone(small, method):
    given = small.copy()
    first, second = (pc.fit_proda(given, GROUPS).test("B - A", method=method) for _ in range(2))
    pd.testing.assert_frame_equal(first, second, check_exact=True)
    pd.testing.assert_frame_equal(given, small)


def test_changing_the_input_afterwards_does_not_reach_the_fit(small):
    values = small.to_numpy(copy=True)
    fit = pc.fit_proda(values, GROUPS)
    values[:] = 0
    assert_allclose(fit.coefficients, pc.fit_proda(small, GROUPS).coefficients)


@pytest.mark.parametrize("method", METHODS)
def test_blocks_on_threads_give_the_results_of_one_block(three_groups, fit, monkeypatch, method):
    whole = fit.test("groupB", method=method)
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 700)
    split = pc.fit_proda(three_groups[0], "~ group + batch", three_groups[1]).test("groupB", method=method)
    pd.testing.assert_frame_equal(whole, split, rtol=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("location", [True, False])
@pytest.mark.parametrize("variance", [True, False])
def test_a_feature_has_a_result_or_a_reason(small, method, location, variance):
    nan = np.nan
    awkward = [
        [nan] * 6,
        [20, nan, nan, nan, nan, nan],
        [21] * 6,
        [25, 25, 25, nan, nan, nan],
        [-40, 60, 20, 20, 1, 9],
    ]
    fit = pc.fit_proda(
        np.vstack([small, awkward]), GROUPS, moderate_location=location, moderate_variance=variance
    )
    for results in (fit.test("B - A", method=method), fit.test(reduced_model="~ 1", method=method)):
        assert_array_equal(results["pval"].isna(), results["reason"] != "")
        assert (results["pval"].notna()[results["n_obs"] > 4]).mean() > 0.98
    assert_array_equal(fit.feature_parameters["s2"].isna(), fit.feature_parameters["reason"] != "")


def test_linear_data_and_zeros(small):
    expected = pc.fit_proda(small, GROUPS).test("B - A")["pval"]
    linear = pc.fit_proda((2**small).fillna(0), GROUPS, data_is_log_transformed=False)
    assert_allclose(linear.test("B - A")["pval"], expected, rtol=1e-6)
    zeros = pc.fit_proda(small.fillna(0), GROUPS)
    assert_allclose(zeros.test("B - A")["pval"], expected)
    assert "zeros were taken to be gaps" in zeros.notices[0]
    true_zero = small.copy()
    true_zero.iloc[0, 0] = 0
    assert pc.fit_proda(true_zero, GROUPS).abundances.iloc[0, 0] == 0


def test_a_subsample_of_a_sorted_table_is_representative():
    values = pc.simulate(3000, rng=4).intensities
    values = values.loc[values.mean(axis=1).sort_values(ascending=False).index]
    whole, part = pc.fit_proda(values, GROUPS), pc.fit_proda(values, GROUPS, n_subsample=600)
    assert_allclose(
        part.hyper_parameters.location_prior_mean, whole.hyper_parameters.location_prior_mean, atol=0.1
    )
    assert_allclose(part.hyper_parameters.dropout_curve_position, 18.5, atol=0.4)
    assert part.coefficients.notna().all(axis=None)
    assert part.test("B - A")["pval"].notna().equals(whole.test("B - A")["pval"].notna())


def test_a_subsample_keeps_a_samples_only_gap():
    values = pc.simulate(500, rng=5).complete
    values.iloc[123, 2] = np.nan
    position = pc.fit_proda(values, GROUPS, n_subsample=20).hyper_parameters.dropout_curve_position
    assert_array_equal(np.isfinite(position), np.arange(6) == 2)


def test_stopping_early_is_reported(small):
    convergence = pc.fit_proda(small, GROUPS, max_iter=1).convergence
    assert (convergence.converged, convergence.iterations) == (False, 1)


def test_equal_variances_give_infinite_prior_df():
    values = np.random.default_rng(0).normal(20, 2, (200, 1)) + np.array([-0.3, 0, 0.3, 0.3, -0.3, 0])
    fit = pc.fit_proda(values, GROUPS)
    assert fit.hyper_parameters.variance_prior_df == np.inf
    assert_allclose(fit.feature_parameters[["s2", "df", "n_approx"]], [[0.09, np.inf, 6]] * 200, rtol=1e-3)
    assert (fit.test("B - A")["pval"] > 0.9).all()


@pytest.mark.parametrize("method", METHODS)
def test_progress_rises_to_one_and_can_cancel(small, method):
    fitting, testing = [], []
    fit = pc.fit_proda(small, GROUPS, progress=lambda share, stage: fitting.append(share))

    def cancel(share, stage):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pc.fit_proda(small, GROUPS, progress=cancel)
    with pytest.raises(KeyboardInterrupt):
        fit.test("B - A", method=method, progress=cancel)
    fit.test("B - A", method=method, progress=lambda share, stage: testing.append(share))
    for shares in (fitting, testing):
        assert np.all(np.diff(shares) > -1e-12)
        assert shares[-1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y: y.mask(y > 23, np.inf), "infinite"),
        (lambda y: 2**y, "not on the log2 scale"),
        (lambda y: y.assign(**{"Condition_1-2": np.nan}), "no measurement at all in 'Condition_1-2'"),
        (lambda y: y.assign(**{"Condition_1-2": "x"}), "'Condition_1-2' holds text"),
        (lambda y: y.T, "one column per sample"),
        (lambda y: y.iloc[:0], "empty"),
        (lambda y: y.to_numpy()[:, [0, 0, 0, 3, 3, 3]], "copies"),
    ],
)
def test_unusable_data_are_refused_with_the_cause(small, spoil, message):
    with pytest.raises(pc.InputError, match=message):
        pc.fit_proda(spoil(small), GROUPS)


def test_notices(small):
    assert pc.fit_proda(small, GROUPS).notices == ()
    copied = small.assign(**{"Condition_1-2": small["Condition_1-1"]})
    assert "'Condition_1-1' and 'Condition_1-2' have identical" in repr(pc.fit_proda(copied, GROUPS))
    failed, patchy = small.copy(), small.copy()
    failed.iloc[8:, 5] = np.nan
    assert "very few measurements in 'Condition_2-3'" in pc.fit_proda(failed, GROUPS).notices[0]
    patchy.iloc[::2, 0] = np.nan
    assert "In 'Condition_1-1' many gaps" in pc.fit_proda(patchy, GROUPS).notices[0]
    assert "Only" in pc.fit_proda(small.iloc[:20], GROUPS).notices[0]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", METHODS)
def test_ten_features_are_enough_to_run(seed, method):
    data = pc.simulate(10, rng=seed)
    results = pc.fit_proda(data.intensities, data.groups).test("Condition_1 - Condition_2", method=method)
    assert results["pval"][results["n_obs"] > 1].between(0, 1).all()
