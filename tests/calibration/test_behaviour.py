"""Error rates in seeded simulations, and bad input."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from proda_core import InputError
from proda_core import calibration as cal


def mixture(rng, n=1000, pi0=0.75, null=None):
    unchanged = round(n * pi0)
    background = rng.uniform(size=unchanged) if null is None else null(unchanged)
    return np.concatenate([background, rng.beta(0.5, 20, n - unchanged)])


def checks(verdict):
    return {finding.check for finding in verdict.findings}


@pytest.mark.slow
@pytest.mark.parametrize("pi0", [0.25, 0.5, 0.9, 1.0])
def test_sound_pvalues_rarely_raise_an_alarm(pi0):
    rng = np.random.default_rng(1)
    assert np.mean([cal.diagnose(mixture(rng, pi0=pi0)).grade > 0 for _ in range(40)]) <= 0.125


@pytest.mark.parametrize("shrinkage", [0.5, 0.8])
@pytest.mark.parametrize("n", [2000, 10000])
def test_a_conservative_test_is_recognised(shrinkage, n):
    rng = np.random.default_rng(2)
    for _ in range(5):
        p = mixture(rng, n, 0.9, lambda size: 2 * stats.norm.sf(shrinkage * np.abs(rng.normal(size=size))))
        verdict = cal.diagnose(p)
        assert (checks(verdict), verdict.grade, verdict.advice) == ({"conservative"}, cal.Grade.GOOD, "BH")


def test_a_heap_at_one_is_no_alarm_and_hides_no_bump():
    rng = np.random.default_rng(3)
    p = np.concatenate([mixture(rng), np.ones(400)])
    assert (checks(cal.diagnose(p)), cal.diagnose(p).grade) == ({"heap"}, cal.Grade.GOOD)
    assert checks(cal.diagnose(np.append(p, rng.normal(0.6, 0.01, 100)))) == {"heap", "bump"}


def test_a_pi0_chosen_too_low_is_not_trusted():
    verdict = cal.diagnose(mixture(np.random.default_rng(4)), pi0=0.3)
    assert (verdict.grade, verdict.advice) == (cal.Grade.UNTRUSTED, "largest")


@pytest.mark.parametrize("correction", ["BH", "pounds", "bky"])
@pytest.mark.parametrize("removed", [0.5, 0.9])
def test_a_fold_change_filter_keeps_the_fdr(correction, removed):
    rng = np.random.default_rng(5)
    changed = np.arange(3000) < 90
    false_shares = []
    for _ in range(60):
        a, b = rng.normal(size=(2, 3, 3000)) * rng.lognormal(-1.5, 0.6, 3000)
        b += 2 * changed
        size = np.abs(b.mean(axis=0) - a.mean(axis=0))
        passes = size > np.quantile(size, removed)
        hits = cal.correct_pvalues(stats.ttest_ind(a, b).pvalue, correction, passes=passes).adjusted <= 0.05
        assert hits.any()
        assert not hits[~passes].any()
        false_shares.append(np.mean(~changed[hits]))
    assert np.mean(false_shares) < 0.05 + 2 * stats.sem(false_shares)


def test_cutoff_warning_grows_with_the_share_removed():
    assert cal.cutoff_warning(0.1) == ""
    assert "30%" in cal.cutoff_warning(0.3)
    assert "minimum fold change test" in cal.cutoff_warning(0.6)


@pytest.mark.parametrize("correction", [*cal.CORRECTION_NAMES, 0.5])
def test_missing_pvalues_stay_missing_and_do_not_count(correction):
    p = mixture(np.random.default_rng(6), 300)
    with_gaps = cal.correct_pvalues(np.insert(p, 0, [np.nan, np.nan]), correction).adjusted
    assert_allclose(with_gaps, [np.nan, np.nan, *cal.correct_pvalues(p, correction).adjusted])
    assert np.isnan(cal.correct_pvalues([np.nan], correction).adjusted).all()


@pytest.mark.parametrize("p", [[1, 1], [0, 1], [0.3] * 500, [1] * 500, [0] * 499 + [1], [1e-300, 1e-200]])
def test_degenerate_pvalues_still_get_estimates_and_a_verdict(p):
    assert all(0 < estimate.value <= 1 for estimate in cal.estimate_all(p).values())
    assert cal.diagnose(p).findings


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cal.estimate_pi0([0.1, 3.2]), "between 0 and 1"),
        (lambda: cal.estimate_pi0([0.1, np.nan]), "at least two"),
        (lambda: cal.estimate_pi0([0, 0]), "Every p-value is 0"),
        (lambda: cal.estimate_pi0(["a", "b"]), "not numbers"),
        (lambda: cal.estimate_pi0([0.1, 0.2], "storey"), "st.boot"),
        (lambda: cal.correct_pvalues([0.1], 0.0), "above 0"),
        (lambda: cal.correct_pvalues([0.1], "sidak"), "bonferroni"),
        (lambda: cal.adjust_pvalues([0.1], "sidak"), "hommel"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
