from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import proda_core as pc
from proda_core import analysis as an
from proda_core.tables import table_from_frame
from tests.experiments import intensities, names_of, results_of

NAMES = names_of("ctrl", "drug", n=4)
VALUES = intensities(NAMES)


def prepared(values=VALUES, **choices):
    return results_of(values, an.Normalization(**choices)).advance("normalized").prepared


def peptides(level="peptide"):
    labels = pd.DataFrame({"protein": [f"Q{i // 3};R" for i in range(600)]}, VALUES.index)
    return table_from_frame(VALUES, scale="log2", level=level, labels=labels)


def test_each_normalisation_is_the_librarys():
    assert_allclose(prepared(method="none").features.intensities, VALUES)
    assert_allclose(prepared(method="quantile").features.intensities, pc.quantile_normalization(VALUES))
    rows = ["P7", "P1", *(f"P{i}" for i in [*range(10, 20), *range(100, 200)])]
    assert_allclose(
        prepared(spike_ins=("p7", "P1*")).features.intensities, pc.median_normalization(VALUES, rows)
    )


def test_spike_ins_are_found_by_a_member_of_their_protein_group():
    results = results_of(peptides(), an.Normalization(spike_ins=("Q1", "Q2", "Q3")))
    assert results.advance("runs").runs.n_spike_ins == 9


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"spike_ins": ("P1", "BSA")}, "'BSA'"),
        ({"spike_ins": ("P1",), "method": "none"}, "need median"),
        ({"left_out": ("ctrl_9",)}, "'ctrl_9'"),
        ({"left_out": tuple(NAMES)}, "Bring some back"),
        ({"min_detections": 9}, "Lower the detection filter"),
        ({"method": "loess"}, "'quantile'"),
    ],
)
def test_mistakes_are_named(choices, words):
    with pytest.raises(pc.InputError, match=words):
        prepared(**choices)


def test_leaving_out_is_as_if_the_sample_had_never_been_there():
    left = results_of(VALUES, an.Normalization(left_out=("drug_2",))).advance()
    absent = results_of(VALUES.drop(columns="drug_2")).advance()
    assert an.to_tsv(an.results_table(left)) == an.to_tsv(an.results_table(absent))


def test_the_filter_is_blind_to_groups_and_keeps_null_pvalues_uniform():
    values = intensities(NAMES, n=3000, changed=0)
    results = results_of(values, an.Normalization(min_detections=4)).advance()
    assert list(results.tests[0]["name"]) == list(values.index[values.count(axis=1) >= 4])
    assert 0.03 < (results.tests[0]["pval"] < 0.05).mean() < 0.065
    assert results.hits().n_hits == 0


@pytest.mark.parametrize(("summary", "used"), [(None, "maxlfq"), ("median_polish", "median_polish")])
def test_peptides_become_proteins(summary, used):
    made = prepared(peptides(), summary=summary)
    assert (made.normalized.level, made.features.level) == ("peptide", "protein")
    assert_allclose(made.features.intensities, pc.summarize_peptides(peptides(), used).intensities)


def test_peptides_and_sites_can_be_tested_themselves():
    assert prepared(peptides(), summary="none").features.level == "peptide"
    assert prepared(peptides("site")).features.level == "site"


def test_injections_are_merged_within_their_group_only():
    choices = an.Normalization("none", left_out=("ctrl_1",), min_detections=1)
    results = results_of(peptides(), choices, columns={"prep": [1, 1, 2, 2] * 2}, merge_by="prep").advance()
    expected = ["ctrl_2", "ctrl 2", "drug 1", "drug 2"]
    for table in results.prepared.raw, results.prepared.normalized, results.prepared.features:
        assert list(table.intensities) == expected
    assert list(results.experiment.design.matrix.index) == list(results.groups.index) == expected
    merged = results.prepared.normalized.intensities["drug 1"]
    assert_allclose(merged, VALUES.loc[merged.index, ["drug_1", "drug_2"]].mean(axis=1))


def test_a_gap_in_the_stronger_injection_does_not_lower_the_raw_mean():
    values = VALUES.assign(drug_2=VALUES["drug_1"] + 2)
    values.iloc[::2, 5] = np.nan
    results = results_of(values, columns={"prep": list("abcdeefg")}, merge_by="prep").advance("normalized")
    assert_allclose(results.prepared.raw.intensities["e"], VALUES["drug_1"] + 1)


def test_merging_outdates_the_values_but_not_the_quality_control():
    results = results_of(VALUES, columns={"prep": [1, 1, 2, 2] * 2}).advance("normalized")
    design = replace(results.settings.design, merge_by="prep")
    changed = results.with_settings(replace(results.settings, design=design))
    assert (changed.has("runs"), changed.has("normalized")) == (True, False)
