"""Single fits, predictions, distances, the simulator and the dropout curve."""

from dataclasses import asdict

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.spatial.distance import cdist

import proda_core as pc
from proda_core.dropout.classic.distances import uncertain_distances

NO_CURVE = {"dropout_curve_position": np.nan, "dropout_curve_scale": np.nan}
CURVE = {"dropout_curve_position": 19, "dropout_curve_scale": -1}


def test_pd_lm_without_gaps_is_least_squares():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=8), rng.normal(20, 1, 8)
    line, fit = stats.linregress(x, y), pc.pd_lm(y, np.column_stack([np.ones(8), x]), **NO_CURVE)
    assert_allclose(fit.coefficients, [line.intercept, line.slope])
    assert_allclose(
        np.sqrt(np.diag(fit.coef_variance_matrix)), [line.intercept_stderr, line.stderr], rtol=1e-6
    )
    assert_allclose([fit.df, fit.n_approx, fit.n_obs], [6, 8, 8])


def test_pd_lm_repeats_a_row_of_the_whole_fit(three_groups, fit):
    values, samples = three_groups
    for name in values.index[values.count(axis=1).between(4, 9)][:5]:
        single = pc.pd_lm(values.loc[name], "~ group + batch", samples, **asdict(fit.hyper_parameters))
        assert_allclose(single.coefficients, fit.coefficients.loc[name], atol=1e-4)
        assert single.s2 == pytest.approx(fit.feature_parameters["s2"][name], rel=1e-3)


def test_pd_lm_with_gaps():
    assert pc.pd_lm([23, 21.4, np.nan], **CURVE).coefficients["Intercept"] < 22.2
    assert pc.pd_lm([23, 21.4, np.nan], subset=[0, 1], **CURVE).coefficients["Intercept"] == pytest.approx(
        22.2
    )
    priors = {
        "location_prior_mean": 21,
        "location_prior_scale": 3,
        "variance_prior_scale": 0.1,
        "variance_prior_df": 2,
    }
    assert 15 < pc.pd_lm([np.nan] * 3, **CURVE, **priors).coefficients["Intercept"] < 19
    assert pc.pd_lm([np.nan] * 3, **CURVE).reason == "not seen in any sample"
    with pytest.raises(pc.InputError, match="needs a dropout curve"):
        pc.pd_lm([23, 21.4, np.nan], **NO_CURVE)
    with pytest.raises(pc.InputError, match="both parameters"):
        pc.pd_lm([23, 21.4, np.nan], location_prior_mean=20, **CURVE)


def test_predictions(three_groups, fit):
    values, _ = three_groups
    assert_allclose(fit.predict(), fit.coefficients @ fit.design.matrix.T)
    some = values.iloc[:30, ::-1]
    assert_allclose(fit.predict(some), fit.predict().iloc[:30], atol=1e-3)
    assert_allclose(fit.predict(new_design="~ 1").std(axis=1), 0, atol=1e-9)
    with pytest.raises(pc.InputError, match="one column for each"):
        fit.predict(values.iloc[:, :5])


def test_a_refit_keeps_the_hyper_parameters(three_groups, fit):
    again = fit.refit(three_groups[0].iloc[:30])
    assert_allclose(again.test("groupB")["pval"], fit.test("groupB")["pval"][:30], rtol=1e-6)
    other = fit.refit(new_design="~ age")
    assert other.result_names == ["Intercept", "age"]
    assert other.hyper_parameters is fit.hyper_parameters


def test_distances_of_complete_data_are_euclidean():
    data = pc.simulate(40, rng=0)
    fit = pc.fit_proda(data.complete, data.groups)
    for by_sample, points in [(True, data.complete.T), (False, data.complete)]:
        distances = fit.distances(by_sample=by_sample, blind=False)
        assert_allclose(distances.mean, cdist(points, points), atol=1e-9)
        assert_array_equal(distances.sd, 0)
        assert distances.mean.index.equals(points.index)


def test_uncertain_distances_match_random_draws():
    rng = np.random.default_rng(0)
    values, variances = rng.normal(20, 1, (2, 200)), rng.random((2, 200))
    draws = np.linalg.norm(np.diff(rng.normal(values, np.sqrt(variances), (4000, 2, 200)), axis=1), axis=2)
    distances = uncertain_distances(values, variances, ["a", "b"])
    assert distances.mean.loc["a", "b"] == pytest.approx(draws.mean(), rel=0.005)
    assert distances.sd.loc["a", "b"] == pytest.approx(draws.std(), rel=0.05)


def test_the_simulator_draws_what_it_is_asked_for():
    data = pc.simulate(20_000, 2, [2, 3], frac_changed=0.25, variance_prior_df=10, rng=0)
    assert data.groups.value_counts().sort_index().tolist() == [2, 3]
    assert_array_equal(data.changed, data.means.nunique(axis=1) == 2)
    assert data.changed.mean() == 0.25
    assert data.variances.mean() == pytest.approx(0.05 * 10 / 8, rel=0.02)
    expected_gaps = pc.dropout_probability(data.complete, 18.5, -1.2).mean()
    assert data.intensities.isna().mean(axis=None) == pytest.approx(expected_gaps, abs=0.005)
    assert pc.simulate(50, rng=1).intensities.equals(pc.simulate(50, rng=1).intensities)
    with pytest.raises(pc.InputError, match="each of the 6 samples"):
        pc.simulate(10, dropout_curve_position=[18, 19])


def test_dropout_probability():
    assert_allclose(pc.dropout_probability([16, 18, 20], 18, -2), stats.norm.cdf([1, 0, -1]))
    assert_allclose(pc.dropout_probability(-50, 18, -1, log=True, complement=True), stats.norm.logcdf(-68))
