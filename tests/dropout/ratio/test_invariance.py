"""The default test does not depend on how the same question is written down."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import proda_core as pc

QUICK = settings(max_examples=8, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
seeds = st.integers(0, 10_000)
extras = st.sampled_from(["", " + batch", " + age", " * batch"])


def experiment(seed):
    rng = np.random.default_rng(seed)
    data = pc.simulate(
        150, 3, [4, 5, 4], frac_changed=0.3, dropout_curve_position=rng.normal(19.5, 0.7, 13), rng=rng
    )
    columns = {"group": np.repeat(["A", "B", "C"], [4, 5, 4]), "batch": np.resize(["x", "y"], 13)}
    return data.intensities, pd.DataFrame(columns | {"age": rng.uniform(20, 70, 13)}, index=data.groups.index)


def c_against_b(fit):
    return fit.test(fit.design.level_contrast("group", "C", "B")).set_index("name")


def assert_same(left, right):
    """To the accuracy of the solver, whose last step is good to about 1e-5 log2 units."""
    pd.testing.assert_frame_equal(left, right.loc[left.index], rtol=1e-4, atol=5e-5)


@pytest.mark.slow
@QUICK
@given(seeds, extras, st.sampled_from(["B", "C"]), st.sampled_from(["", "0 + "]))
def test_reference_level_and_intercept(seed, extra, reference, intercept):
    values, samples = experiment(seed)
    one = pc.fit_proda(values, f"~ group{extra}", samples)
    other = pc.fit_proda(values, f"~ {intercept}group{extra}", samples, reference_level=reference)
    assert_same(c_against_b(one), c_against_b(other))
    assert_same(one.test(reduced_model="~ 1"), other.test(reduced_model="~ 1"))


@QUICK
@given(seeds, extras)
def test_any_recoding_of_the_design_matrix(seed, extra):
    values, samples = experiment(seed)
    one = pc.fit_proda(values, f"~ group{extra}", samples)
    rng, p = np.random.default_rng(seed), len(one.result_names)
    mixing = np.linalg.qr(rng.normal(size=(p, p)))[0] * rng.uniform(0.1, 10, p)
    other = pc.fit_proda(values, one.design.matrix.to_numpy() @ mixing)
    weights = one.design.level_contrast("group", "C", "B")
    assert_same(one.test(weights), other.test(weights @ mixing))


@pytest.mark.slow
@QUICK
@given(seeds, extras, st.sampled_from([None, 80]))
def test_order_of_rows_and_samples(seed, extra, n_subsample):
    values, samples = experiment(seed)
    shuffled = values.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    fits = (pc.fit_proda(y, f"~ group{extra}", samples, n_subsample=n_subsample) for y in (values, shuffled))
    assert_same(*map(c_against_b, fits))


@pytest.mark.slow
@QUICK
@given(seeds)
def test_units_of_intensities_and_covariates(seed):
    values, samples = experiment(seed)
    one = c_against_b(pc.fit_proda(values, "~ group + age", samples))
    other = c_against_b(
        pc.fit_proda(values - 25, "~ group + age", samples.assign(age=samples["age"] * 365 + 2e7))
    )
    assert_same(one, other.assign(avg_abundance=other["avg_abundance"] + 25))


@pytest.mark.slow
@QUICK
@given(seeds)
def test_reversing_a_contrast_mirrors_it(seed):
    values, samples = experiment(seed)
    fit = pc.fit_proda(values, "~ group + batch", samples)
    forward, backward = fit.test("groupB"), fit.test("-groupB")
    mirrored = backward.assign(
        diff=-backward["diff"], ci_low=-backward["ci_high"], ci_high=-backward["ci_low"]
    )
    columns = ["pval", "diff", "se", "ci_low", "ci_high"]
    assert_same(forward[columns], mirrored[columns])
