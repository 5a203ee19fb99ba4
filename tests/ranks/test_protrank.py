import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import proda_core as pc
from proda_core.ranks import default_pairs, fold_change_map, zero_statistics
from tests.shared_data import DATA, public

PAIRS = [(f"A{k}", f"B{k}") for k in range(1, 5)]


def read(path):
    return pd.read_csv(path, sep="\t", index_col=0)


@pytest.fixture(scope="module")
def counts():
    return read(DATA / "protrank/counts.tsv")


def noise(seed, sd, n_pairs=4):
    rng = np.random.default_rng(seed)
    values = 2 ** (rng.normal(20, 2, (2000, 1)) + sd * rng.normal(size=(2000, 2 * n_pairs)))
    return pd.DataFrame(values, columns=[f"{side}{k + 1}" for k in range(n_pairs) for side in "AB"])


def assert_matches(results, expected):
    expected = expected.set_index("id")
    ours = results.set_index("name").loc[expected.index]
    assert results["score"].count() == len(expected)
    assert_allclose(ours[["score", "score_root"]], expected[["score", "score_root"]], rtol=1e-9)
    # Where opposite gaps cancel exactly, rounding decided the reference's direction.
    decided = (ours.filter(like="logfc") != 0).all(axis=1)
    assert ours["directions"][decided].tolist() == expected["directions"][decided].tolist()
    assert ((ours["fdr"] - expected["fdr"]).abs() <= np.where(expected["fdr"] <= 0.2, 0.01, 0.03)).all()
    # The order of tied features is arbitrary, and moves the window that stands in for a zero.
    untied = ~np.log(expected["score"]).round(8).duplicated(keep=False)
    error = (ours.filter(like="logfc") - expected.filter(like="logfc")).abs().max(axis=1)
    assert (error[untied] <= 0.006).mean() > 0.99


@pytest.mark.parametrize("null", ["analytic", "bootstrap"])
@pytest.mark.parametrize(
    ("groups", "name", "hits"),
    [([PAIRS], "one_group", 28), ([PAIRS[:2], PAIRS[2:]], "two_groups_all_directions", 42)],
)
def test_reference(counts, null, groups, name, hits):
    results = pc.protrank(counts, groups, null=null, n_bootstraps=1000)
    assert_matches(results, read(DATA / f"protrank/{name}_B1000.tsv"))
    assert (results["fdr"] <= 0.1).sum() == hits


def test_the_authors_sample():
    table = read(public("protrank/sample_dataset.dat"))
    assert_matches(pc.protrank(table, [PAIRS]), read(public("protrank/result_B1000.tsv")))
    zeros = zero_statistics(table, [PAIRS])
    assert (zeros.n_one_zero, zeros.n_irregular) == (2602, 1309)


def test_zero_statistics(counts):
    zeros = zero_statistics(counts, [PAIRS])
    assert (zeros.n_features, zeros.n_value_pairs, zeros.n_one_zero, zeros.n_irregular) == (
        983,
        3932,
        849,
        305,
    )
    assert_allclose([zeros.zero_share, zeros.median], [0.150, 1.45e5], rtol=0.004)


def test_every_feature_has_a_row_and_gaps_may_be_nan(counts):
    results = pc.protrank(counts.replace(0, np.nan), [PAIRS])
    pd.testing.assert_frame_equal(results, pc.protrank(counts, [PAIRS]))
    in_order = results.sort_index()
    assert in_order["name"].tolist() == counts.index.tolist()
    assert in_order["n_obs_first"].tolist() == (counts.filter(like="B") > 0).sum(axis=1).tolist()
    assert (results["pval"].isna() == (results["reason"] != "")).all()


def test_bootstrap_is_seeded_and_tends_to_the_analytic_null():
    table = noise(0, 0.3, 12)
    pairs = list(zip(table.columns[::2], table.columns[1::2], strict=True))
    groups = [pairs[:7], pairs[7:11], pairs[11:]]
    first, again, other = (pc.protrank(table, groups, null="bootstrap", seed=seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)
    assert_allclose(first["pval"], pc.protrank(table, groups)["pval"], atol=0.008)


def test_equal_noise_gives_uniform_pvalues_and_unequal_noise_a_warning():
    equal = pc.protrank(noise(1, 0.3), [PAIRS])
    assert (equal["pval"] < 0.05).mean() == pytest.approx(0.05, abs=0.015)
    assert "too optimistic" not in equal.attrs["notices"][0]
    sd = 0.3 * np.sqrt(4 / np.random.default_rng(2).chisquare(4, (2000, 1)))
    assert "too optimistic" in pc.protrank(noise(1, sd), [PAIRS]).attrs["notices"][0]


def test_a_dominant_feature_hides_no_warning():
    table = noise(1, 0.3 * np.sqrt(4 / np.random.default_rng(2).chisquare(4, (2000, 1))))
    table.loc[0, "B2"] = 100 * table["B2"].sum()
    unequal, shifted = pc.protrank(table, [PAIRS]).attrs["notices"]
    assert "too optimistic" in unequal and "'A2' and 'B2'" in shifted


def test_a_reused_sample_gives_ranks_but_no_fdr(counts):
    results = pc.protrank(counts, [[("A1", "B1"), ("A1", "B2")]])
    assert results[["pval", "adj_pval", "fdr", "expected_false"]].isna().all(axis=None)
    assert results["score"].count() > 900
    assert "'A1'" in results.attrs["notices"][0]


@pytest.mark.parametrize("rows", [[[5, 9]], [[0, 9], [4, 0]], [[3, 3], [3, 3]]])
def test_tiny_tables(rows):
    assert pc.protrank(np.array(rows), [[(0, 1)]])["fdr"].tolist() == pytest.approx([1] * len(rows))


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (PAIRS, "list of lists"),
        ([[]], "list of lists"),
        ([[("A1", "X")]], "'X'"),
        ([[("A1", "A1")]], "itself"),
    ],
)
def test_bad_pairs(counts, groups, message):
    with pytest.raises(pc.InputError, match=message):
        pc.protrank(counts, groups)


def test_bad_values(counts):
    with pytest.raises(pc.InputError, match="negative"):
        pc.protrank(counts - 1, [PAIRS])
    with pytest.raises(pc.InputError, match="no measurement in 'B2'"):
        pc.protrank(counts.assign(B2=0), [PAIRS])
    assert "not logs" in pc.protrank(np.log2(counts + 1), [PAIRS]).attrs["notices"][-1]


def test_heat_map(counts):
    shown = fold_change_map(counts, [PAIRS[:2], PAIRS[2:]], ["F0002", "F0001"], normalize=False)
    assert shown.fold_changes.loc["F0002", (1, "A1", "B1")] == pytest.approx(np.log2(4584114 / 1644853))
    assert shown.has_zero.to_numpy().tolist() == [[False] * 4, [False, False, True, False]]
    assert 2 < shown.limit < 2.4


def test_default_pairs():
    samples = pd.DataFrame({"group": list("AAABBC"), "mouse": list("xyzzxy")}, index=list("abcdef"))
    in_order = default_pairs(samples, "group", "B", "A")
    assert (in_order.pairs, in_order.left_out) == ((("a", "d"), ("b", "e")), ("c",))
    by_mouse = default_pairs(samples, "group", "B", "A", paired_by="mouse")
    assert by_mouse.pairs == (("a", "e"), ("c", "d"))
    assert "'b'" in by_mouse.notices[0]
    with pytest.raises(pc.InputError, match="shares"):
        default_pairs(samples, "group", "C", "B", paired_by="mouse")
