from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import proda_core as pc
from proda_core.design import build_design
from proda_core.hurdle.reml import Layout, Solution
from proda_core.hurdle.terms import RidgeTerms


def planted(samples, effect, n_proteins=60, gaps=0.2, seed=0):
    """Six peptides a protein; the first ten proteins change by `effect`, which has one value per sample."""
    rng = np.random.default_rng(seed)
    runs = rng.normal(0, 0.1, (n_proteins, len(samples))) + np.outer(np.arange(n_proteins) < 10, effect)
    values = np.repeat(runs, 6, axis=0) + rng.normal(20, 1.5, (6 * n_proteins, 1))
    values += rng.normal(0, 0.2, values.shape)
    values[rng.random(values.shape) < gaps] = np.nan
    frame = pd.DataFrame(values, columns=samples.index).rename(index=str)
    labels = pd.DataFrame({"protein": [f"P{k // 6}" for k in range(len(frame))]}, frame.index)
    return pc.Table(frame, labels, "made", "plain", "", "peptide", "", "log2", len(frame))


CROSSED = pd.DataFrame(
    {
        "a": list("xy") * 8,
        "b": list("uuvv") * 4,
        "pair": [f"p{k // 2}" for k in range(16)],
        "age": 40 + np.arange(16.0) * 7 % 16,
    }
)
Y, V = CROSSED["a"] == "y", CROSSED["b"] == "v"
DOSE = CROSSED["age"] % 3 + 1.5 * Y


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "effect", "contrast", "truth"),
    [
        ("~ a + pair", Y, "ay", 1),
        ("~ 0 + a", Y, "ax - ay", -1),
        ("~ a + age", Y + 0.1 * CROSSED["age"], "ay", 1),
        ("~ a + age", Y + 0.1 * CROSSED["age"], "10 * age", 1),
        ("~ a * age", Y * 0.2 * (CROSSED["age"] - 47), "5 * ay:age", 1),
        ("~ a * b", Y + 2.0 * (Y & V), "ay", 1),
        ("~ a * b", Y + 2.0 * (Y & V), [0, 0, 0, 1], 2),
        (CROSSED["a"], Y, "y - x", 1),
        (np.column_stack([np.ones(16), Y, V]), Y, "x2", 1),
    ],
)
def test_designs(design, effect, contrast, truth):
    table = planted(CROSSED, effect)
    results = pc.fit_hurdle(table, design, CROSSED, normalized=table.intensities).test(contrast)
    assert results["diff"][:10].mean() == pytest.approx(truth, abs=0.08)
    assert (results["adj_pval"][:10] < 0.05).all() and (results["adj_pval"][10:] < 0.05).sum() <= 1
    assert (results["verdict"][:10] == "differs in abundance").sum() >= 9


@pytest.mark.parametrize("n_peptides", [3, 20])
def test_likelihood_against_dense_algebra_and_finite_differences(n_peptides):
    rng, terms = np.random.default_rng(0), RidgeTerms.of(build_design("~ a * b + age", CROSSED))
    values, weights = rng.normal(size=(2, 1, n_peptides, 16))
    weights = np.abs(weights) * (weights > -0.8)
    seen, gamma = weights[0] > 0, rng.uniform(0.2, 2, (1, 4))
    layout, df = Layout.of(terms, n_peptides), np.array([seen.sum() - 1])

    def solve(at):
        return Solution(layout, layout.orient(values), layout.orient(weights), layout.reorder(at))

    peptide, run = np.nonzero(seen)
    columns, y, w = terms.columns[run], values[0][seen], weights[0][seen]
    covariance = np.diag(1 / w) + columns * gamma[0, terms.term_of_column] @ columns.T
    covariance += gamma[0, -2] * (run == run[:, None]) + gamma[0, -1] * (peptide == peptide[:, None])
    precision = np.linalg.inv(covariance)
    y = y - (precision @ y).sum() / precision.sum()
    direct = np.linalg.slogdet(covariance)[1] + np.log(precision.sum()) + df * np.log(y @ precision @ y)
    assert_allclose(solve(gamma).deviance(df), direct + np.log(w).sum())

    gradient, hessian = solve(gamma).derivatives(df)
    for k, step in enumerate(layout.reorder(1e-5 * np.eye(4))):
        above, below = solve(gamma + step), solve(gamma - step)
        assert_allclose((above.deviance(df) - below.deviance(df)) / 2e-5, gradient[:, k], atol=1e-6)
        assert_allclose(
            (above.derivatives(df)[0] - below.derivatives(df)[0]) / 2e-5, hessian[:, k], atol=1e-5
        )


@pytest.mark.slow
def test_coding_and_order_do_not_matter(fit, table, samples):
    shuffled = replace(table, intensities=table.intensities.iloc[::-1, ::-1])
    other = pc.fit_hurdle(shuffled, "~ batch + condition", samples, reference_level="B").test("-conditionA")
    results = fit.test("conditionB")
    other = other.set_index("name").loc[results["name"]]
    assert_allclose(
        other[["pval", "diff", "n_obs_first"]], results[["pval", "diff", "n_obs_first"]], atol=1e-3
    )


def test_joint_test(fit):
    joint = fit.test(["conditionB", "conditionC"])
    assert_allclose(fit.test(reduced_model="~ batch")["pval"], joint["pval"], rtol=1e-6)
    assert "diff" not in joint
    assert (joint["adj_pval"][fit.test("conditionC")["pval"] < 1e-6] < 0.01).all()
    assert_allclose(fit.test(["conditionB", "2 * conditionB"])["pval"], fit.test("conditionB")["pval"], 1e-6)


def test_every_protein_has_a_result_or_a_reason(fit):
    results = fit.test("conditionB")
    assert results["name"].tolist() == fit.labels.index.tolist() and len(results) == 60
    assert (results["pval"].isna() == (results["reason"] != "")).all()
    assert (results["intensity_pval"].isna() == (results["intensity_reason"] != "")).all()
    on_off = results.query("one_group_only and verdict != ''")
    assert len(on_off) >= 2 and (on_off["verdict"] == "differs in detection").all()
    assert (on_off["direction"] == np.sign(on_off["n_obs_first"] - on_off["n_obs_second"])).all()


@pytest.mark.parametrize("component", ["intensity", "count"])
def test_a_component_alone(fit, table, samples, component):
    alone = pc.fit_hurdle(table, "~ condition + batch", samples, component=component)
    assert_allclose(alone.test("conditionB")["pval"], fit.test("conditionB")[f"{component}_pval"])
    with pytest.raises(pc.InputError, match="no component"):
        alone.test("conditionB", component="both")


def test_degenerate_tables():
    complete = planted(CROSSED, Y, gaps=0)
    results = pc.fit_hurdle(complete, "~ a", CROSSED).test("ay")
    assert (results["count_pval"] == 1).all() and (results["adj_pval"][:10] < 0.05).all()
    single = pc.fit_hurdle(complete, "~ a", CROSSED, normalized=complete.intensities[:6]).test("ay")
    assert single["diff"].item() == pytest.approx(1, abs=0.25)
    for flat in (complete.intensities * 0 + 20, complete.intensities * 0 + 20 + Y):
        assert pc.fit_hurdle(complete, "~ a", CROSSED, normalized=flat).test("ay")["diff"].isna().all()


def test_sparse_null_data_stay_quiet():
    table = planted(CROSSED, 0 * Y, n_proteins=200, gaps=0.8)
    results = pc.fit_hurdle(table, "~ a * b", CROSSED, normalized=table.intensities).test("ay:bv")
    assert results["pval"].count() > 190 and (results["pval"] < 0.05).mean() <= 0.05


@pytest.mark.parametrize(("design", "effect"), [("~ a * b", 0.25 * (Y & V)), ("~ a + dose", 0.1 * DOSE)])
def test_other_terms_do_not_leak_into_the_comparison(design, effect):
    table = planted(CROSSED, 0 * Y, n_proteins=300)
    fit = pc.fit_hurdle(table, design, CROSSED.assign(dose=DOSE), normalized=table.intensities + effect)
    assert abs(fit.test("ay")["diff"].mean()) < 0.015


def test_unequal_depth_is_pointed_out():
    table = planted(CROSSED, 0 * Y)
    even = pc.fit_hurdle(table, "~ a", CROSSED)
    assert not even.test("ay").attrs["notices"] and "depth" not in " ".join(even.notices)
    lost = (np.random.default_rng(1).random(table.intensities.shape) < 0.2) & Y.to_numpy()
    uneven = pc.fit_hurdle(table, "~ a + b", CROSSED, normalized=table.intensities.mask(lost))
    assert "fewer peptides were seen in 'y' than in 'x'" in uneven.notices[0]
    assert "in the first group than" in uneven.test("ay").attrs["notices"][0]
    assert not uneven.test("bv").attrs["notices"]


def test_refusals(fit, table, samples):
    with pytest.raises(pc.InputError, match="only differences"):
        fit.test("Intercept")
    with pytest.raises(pc.InputError, match="table of peptides"):
        pc.fit_hurdle(replace(table, level="protein"), "~ condition", samples)
    with pytest.raises(pc.InputError, match="two measured peptides"):
        pc.fit_hurdle(table, "~ condition", samples, group_by="peptide")
    with pytest.raises(pc.InputError, match="not log2"):
        pc.fit_hurdle(table, "~ condition", samples, normalized=2**table.intensities)
    with pytest.raises(pc.InputError, match="no protein"):
        fit.profile("nothing")


def test_progress_and_exclusion(table, samples):
    shares = []
    fit = pc.fit_hurdle(
        table, "~ condition", samples, exclude=["SYN01"], progress=lambda s, _: shares.append(s)
    )
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    assert "SYN01" not in fit.labels.index
