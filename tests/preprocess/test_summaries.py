from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import proda_core as pc
from tests.shared_data import DATA

METHODS = ["median_polish", "maxlfq"]


@pytest.fixture(scope="module")
def table():
    return pc.read_table(DATA / "hurdle/peptides.txt")


def one_protein(table, rows, method):
    values = pd.DataFrame(rows, table.labels.index[table.labels["protein"] == "SYN01"][: len(rows)])
    return pc.summarize_peptides(table, method, normalized=values, min_peptides=1).intensities.to_numpy()[0]


def test_median_polish_against_r(table):
    given, theirs = (
        pd.read_csv(DATA / f"hurdle/expected_{name}.tsv", sep="\t", index_col=0).filter(like="_b")
        for name in ("preprocessed", "median_polish")
    )
    ours = pc.summarize_peptides(table, "median_polish", normalized=given).intensities
    assert_allclose(ours.loc[theirs.index], theirs, atol=1e-8)


def test_maxlfq_against_its_definition(table):
    ours = pc.summarize_peptides(table, "maxlfq", normalized=table.intensities).intensities
    for name, profile in ours.iterrows():
        peptides = table.intensities[table.labels["protein"] == name].to_numpy()
        ratios = {pair: peptides[:, pair[0]] - peptides[:, pair[1]] for pair in combinations(range(17), 2)}
        ratios = {pair: np.nanmedian(ratio) for pair, ratio in ratios.items() if not np.isnan(ratio).all()}
        system = np.array([np.eye(17)[a] - np.eye(17)[b] for a, b in ratios])
        best = np.linalg.lstsq(system, list(ratios.values()))[0]
        assert_allclose(system @ profile.fillna(0), system @ best, atol=1e-8)
        assert profile.isna().tolist() == np.isnan(peptides).all(axis=0).tolist()


def test_maxlfq_places_unlinked_samples_by_their_intensities(table):
    rows = [[20, 21, np.nan, np.nan, np.nan], [np.nan, np.nan, 25, 27, np.nan]]
    assert_allclose(one_protein(table, rows, "maxlfq"), [20, 21, 25, 27, np.nan])


@pytest.mark.parametrize("method", METHODS)
def test_gaps_and_an_outlier_do_not_bend_the_profile(table, method):
    rows = np.add.outer([18.0, 20, 21, 23, 24], np.arange(6.0))
    rows[0, 0], rows[4, 5] = np.nan, 15
    assert_allclose(np.diff(one_protein(table, rows, method)), 1, atol=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_the_result_is_a_protein_table(table, method):
    genes = np.where(np.arange(len(table.labels)) < 20, "", "g" + table.labels["protein"])
    proteins = pc.summarize_peptides(
        replace(table, labels=table.labels.assign(gene=genes)), method, min_peptides=1
    )
    assert proteins.level == "protein" and proteins.labels.index.equals(proteins.intensities.index)
    assert proteins.labels.loc["SYN01"].tolist() == ["gSYN01", "6"]
    assert len(pc.summarize_peptides(table, method, min_peptides=2).labels) == 55
    with pytest.raises(pc.InputError, match="table of peptides"):
        pc.summarize_peptides(proteins, method)


def test_quantile_normalization():
    values = np.array([[1, 30, np.nan], [2, np.nan, np.nan], [3, 10, np.nan]])
    expected = [[5.5, 16.5, np.nan], [11, np.nan, np.nan], [16.5, 5.5, np.nan]]
    assert_allclose(pc.quantile_normalization(values), expected)
