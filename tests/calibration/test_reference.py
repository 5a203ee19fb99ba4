"""Against cp4p and R's p.adjust."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from proda_core import calibration as cal
from tests.shared_data import DATA, public

FOLDER = DATA / "calibration"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
ADJUSTED = pd.read_csv(FOLDER / "adjusted.tsv.gz", sep="\t").groupby("scenario")
PVALUES = {
    name: rows["p"].to_numpy()
    for name, rows in pd.read_csv(FOLDER / "pvalues.tsv", sep="\t").groupby("scenario")
}
# cp4p solves for the spline's smoothness loosely, and misreads a few grid nodes in langaas.
TOLERANCES = {"st.spline": 2e-4, "langaas": 5e-3}
each_scenario = pytest.mark.parametrize("scenario", EXPECTED)


@each_scenario
@pytest.mark.parametrize("method", cal.ESTIMATOR_NAMES)
def test_pi0(scenario, method):
    expected = EXPECTED[scenario]["pi0"][method]
    if expected < 1e-9 or method in EXPECTED[scenario]["fell_back_to_1"]:
        with pytest.warns(UserWarning, match="failed"):
            assert cal.estimate_pi0(PVALUES[scenario], method) == 1
    else:
        estimate = cal.estimate_pi0(PVALUES[scenario], method)
        assert estimate == pytest.approx(expected, abs=TOLERANCES.get(method, 1e-9))


@each_scenario
def test_curve_statistics(scenario):
    reference = EXPECTED[scenario]
    for method, expected in reference["calibration"].items():
        pi0 = reference["pi0"].get(method, 1.0)
        if pi0 < 1e-9:
            continue
        curve = cal.calibration_curve(PVALUES[scenario], pi0)
        assert curve.x[-1] == 1
        concentration = curve.concentration
        if curve.p_max < 0.95 and pi0 < 1:
            # cp4p's grid stops short of 1 here. Without our last strip, the areas must be the same.
            excess = (curve.observed - curve.expected)[curve.corner : -1]
            area = np.trapezoid(excess, curve.x[curve.corner : -1])
            concentration = max(1 - area / (curve.p_max * (1 - pi0) / 2), 0)
        assert concentration == pytest.approx(expected["concentration"], abs=1e-9)
        if curve.p_max >= 0.95 or pi0 < 1:
            assert curve.underestimation == pytest.approx(expected["uniformity_underestimation"], abs=1e-9)


@each_scenario
def test_adjusted_pvalues(scenario):
    p, expected = PVALUES[scenario], ADJUSTED.get_group(scenario)
    for method in ["BH", "pounds", "bonferroni", "holm", "hochberg", "hommel", "BY"]:
        assert_allclose(cal.correct_pvalues(p, method).adjusted, expected[method], atol=1e-9, rtol=0)


@each_scenario
@pytest.mark.parametrize("fdr", [0.05, 0.10])
def test_two_stage_has_the_published_factor(scenario, fdr):
    corrected = cal.correct_pvalues(PVALUES[scenario], "bky", fdr=fdr)
    if EXPECTED[scenario]["bky_pi0"][f"alpha_{fdr:.2f}"] == 0:
        assert np.all((corrected.adjusted > 0) & (corrected.adjusted <= fdr))
    else:
        without_factor = ADJUSTED.get_group(scenario)[f"bky_{fdr:.2f}"]
        assert_allclose(corrected.adjusted, np.minimum(without_factor * (1 + fdr), 1), atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    ("scenario", "grade", "check", "advice"),
    [
        ("n1000_pi0_0.25", "GOOD", "sharp", "pounds"),
        ("n1000_pi0_0.50", "GOOD", "sharp", "pounds"),
        ("n1000_pi0_0.75", "GOOD", "sharp", "pounds"),
        ("all_null", "GOOD", "flat", "BH"),
        ("ties_ones", "GOOD", "heap", "BH"),
        ("n100_pi0_0.50", "CARE", "few", "largest"),
        ("tiny_n10", "CARE", "few", "largest"),
        ("bump50", "CARE", "bump", "BH"),
        ("bump300", "UNTRUSTED", "bump", "BH"),
        ("truncated_0.6", "UNTRUSTED", "truncated", "BH"),
        ("truncated_0.2", "UNTRUSTED", "truncated", "BH"),
    ],
)
def test_verdict(scenario, grade, check, advice):
    verdict = cal.diagnose(PVALUES[scenario])
    assert (verdict.grade.name, verdict.advice) == (grade, advice)
    assert check in [finding.check for finding in verdict.findings]


@pytest.mark.parametrize(
    ("name", "pi0", "concentration"),
    [
        ("LFQRatio2", [0.671, 0.714, 0.713, 0.714, 0.712, 0.843, 0.970, 0.952], 0.752),
        ("LFQRatio25", [0.487, 0.575, 0.551, 0.575, 0.541, 0.745, 0.966, 0.905], 0.809),
    ],
)
def test_spiked_yeast(name, pi0, concentration):
    p = pd.read_csv(public(f"cp4p/{name}.tsv.gz"), sep="\t")["Welch.test.pval"]
    methods = ["st.spline", "st.boot", "jiang", "histo", "langaas", "pounds", "abh", "slim"]
    for method, expected in zip(methods, pi0, strict=True):
        # The reference has three decimals. On LFQRatio2, cp4p's misread nodes move langaas by 0.0067.
        assert cal.estimate_pi0(p, method) == pytest.approx(
            expected, abs=7e-3 if method == "langaas" else 7e-4
        )
    assert cal.calibration_curve(p, cal.estimate_pi0(p)).concentration == pytest.approx(
        concentration, abs=1e-3
    )
    verdict = cal.diagnose(p)
    assert (verdict.grade, verdict.advice) == (cal.Grade.CARE, "largest")
    # The truth is 0.97, far above most estimates; the advice must get there.
    assert cal.correct_pvalues(p, verdict.advice).pi0 > 0.96
