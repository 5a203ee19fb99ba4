"""The classic fit and tests against R's proDA 1.17.1."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import proda_core as pc
from tests.shared_data import DATA, public

OWN = ["complete", "covariate", "interaction", "no_location_prior", "paired", "two_groups"]
STOPPING = {"default": {}, "converged": {"epsilon": 1e-7, "max_iter": 30}}


def read(path):
    return pd.read_csv(path, sep="\t", index_col=0)


@pytest.fixture(
    scope="module",
    params=[(name, rule) for name in [*OWN, "degraaf/3v3"] for rule in STOPPING] + [("ubiquitin", "default")],
    ids="-".join,
)
def case(request):
    name, rule = request.param
    folder = DATA / "proda" / name if name in OWN else public(name)
    spec = json.loads((folder / "case.json").read_text())
    fit = pc.fit_proda(
        read(folder / "intensities.tsv"),
        spec["design"],
        read(folder / "samples.tsv"),
        reference_level=spec["reference_level"],
        moderate_location=spec.get("moderate_location", True),
        **STOPPING[rule],
    )
    # R ran the ubiquitin set with its default stopping rule, short of convergence.
    slack = 2 if name == "ubiquitin" else 1
    return SimpleNamespace(name=name, spec=spec, fit=fit, expected=folder / "expected", slack=slack)


def comparable(expected, se):
    """Where R's standard error is 5 or more, its numbers depend on where its optimiser stopped."""
    return ((expected["n_obs"] > 0) & (se < 5)).to_numpy()


def assert_mostly_within(error, tolerance):
    error = np.abs(np.asarray(error))
    assert np.isfinite(error).mean() >= 0.99
    assert (error <= tolerance).mean() >= 0.95


def test_hyper_parameters(case):
    expected = json.loads((case.expected / "hyper_parameters.json").read_text())
    assert case.fit.convergence.converged
    for name, rtol, atol in [
        ("location_prior_mean", 0.001, 0),
        ("location_prior_scale", 0.001, 0),
        ("variance_prior_scale", 0.01, 0),
        ("variance_prior_df", 0.03, 0),
        ("dropout_curve_position", 0, 0.01),
        ("dropout_curve_scale", 0, 0.01),
    ]:
        ours, theirs = getattr(case.fit.hyper_parameters, name), np.array(expected[name], dtype=float)
        assert_allclose(ours, theirs, rtol * case.slack, atol * case.slack, err_msg=name)


def test_wald_tests(case):
    for number, contrast in enumerate(case.spec["contrasts"], start=1):
        expected = read(case.expected / f"wald_{number}.tsv")
        ours = case.fit.test(contrast, method="classic").set_index("name")
        rows = comparable(expected, expected["se"])
        assert_mostly_within((ours["diff"] - expected["diff"])[rows], 0.005 * case.slack)
        assert_mostly_within((ours["se"] / expected["se"] - 1)[rows], 0.01 * case.slack)
        assert_mostly_within(np.log10(ours["pval"] / expected["pval"])[rows], 0.02 * case.slack)
        assert ours["n_obs"].equals(expected["n_obs"])
        assert (ours["df"] == expected["df"])[rows].all()


def test_coefficients_and_variances(case):
    expected = read(case.expected / "features.tsv")
    names = case.fit.result_names
    assert names == list(expected.columns[: len(names)])
    rows = comparable(expected, expected[[f"se_{name}" for name in names]].max(axis=1, skipna=False))
    assert_mostly_within((case.fit.coefficients - expected[names])[rows], 0.005 * case.slack)
    assert_mostly_within((case.fit.feature_parameters["n_approx"] - expected["n_approx"])[rows], 0.05)
    assert_mostly_within((case.fit.feature_parameters["s2"] / expected["s2"] - 1)[rows], 0.02 * case.slack)


def test_f_test(case):
    if case.name == "ubiquitin":
        pytest.skip("R's F test was not recorded")
    expected, wald = read(case.expected / "f_test.tsv"), read(case.expected / "wald_1.tsv")
    ours = case.fit.test(reduced_model=case.spec["reduced_model"], method="classic").set_index("name")
    assert_mostly_within(np.log10(ours["pval"] / expected["pval"])[comparable(wald, wald["se"])], 0.03)
    assert (ours["df1"] == expected["df1"].max()).all()


def test_distances(case):
    if case.name in ("ubiquitin", "no_location_prior"):
        pytest.skip("R's distances were not recorded, or rest on undetermined fits")
    distances = case.fit.distances()
    assert_allclose(distances.mean, read(case.expected / "distance_mean.tsv"), rtol=0.01)
    assert_allclose(distances.sd, read(case.expected / "distance_sd.tsv"), rtol=0.01)
