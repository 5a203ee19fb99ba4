"""Real exports, read in place, against the checksums of their manifest."""

import json

import numpy as np
import pandas as pd
import pytest

from proda_core import InputError, read_samples, read_table
from proda_core.tables import inspect_file, match_samples, table_from_frame
from tests.shared_data import public


def entries(*, sheets):
    manifest = public("formats/manifest.json")
    for entry in json.loads(manifest.read_text())["files"]:
        if (entry["level"] == "sample sheet") == sheets:
            yield manifest.parent / entry["path"], entry["level"], entry["expected"]


def assert_checksum(table, expected):
    values = table.intensities.to_numpy()
    assert (len(values), np.isfinite(values).sum()) == (expected["n_features"], expected["n_observed"]), table
    assert np.nansum(values) == pytest.approx(expected["sum_log2"], rel=1e-6), table


@pytest.mark.slow
def test_every_table_reads_to_its_checksums():
    for path, level, expected in entries(sheets=False):
        if expected["n_features"] == 0:
            with pytest.raises(InputError, match="keep the flagged rows"):
                read_table(path)
            assert_checksum(read_table(path, keep_flagged=True), expected["if_nothing_dropped"])
            continue
        table = read_table(path)
        assert_checksum(table, expected)
        assert list(table.intensities) == expected["sample_names"]
        assert (table.level, table.scale, table.n_rows) == (level, expected["scale"], expected["n_rows"])
        assert sum(table.dropped.values()) == expected["n_flagged"] + expected.get(
            "n_rows_failing_q_value", 0
        )
        assert inspect_file(path).formats[0].key == table.format != "matrix"
        if expected["layout"] == "wide":
            assert list(table.sample_columns) == expected["quantity_columns"]
            assert table.id_column == expected["id_column"]
        for name, other in expected.get("other_quantities", {}).items():
            choice = {"level": "peptide"} if name == "precursor level" else {"quantity": name}
            assert_checksum(read_table(path, **choice), other)
        for name, options in {
            "if_nothing_dropped": {"keep_flagged": True},
            "if_no_q_value_filter": {"max_q_value": 1},
            "if_localization_prob_at_least_0.75": {"min_localization": 0.75},
        }.items():
            if name in expected:
                assert_checksum(read_table(path, **options), expected[name])
        if "Not Defined" in expected.get("conditions", {}).values():
            assert table.sample_info is None
        elif "conditions" in expected:
            assert table.sample_info["condition"].to_dict() == expected["conditions"]
        for name, groups in expected.get("groupings", {}).items():
            assert list(table.sample_info[name]) == groups
        for sample, factors in expected.get("factors_in_header", {}).items():
            assert factors.endswith(table.sample_info.loc[sample, "condition"])


@pytest.mark.slow
def test_other_programs_tables_read_to_their_checksums():
    manifest = public("formats/more/manifest.json")
    for entry in json.loads(manifest.read_text())["files"]:
        path, expected = manifest.parent / entry["path"], entry["expected"]
        if "refuse" in expected:
            with pytest.raises(InputError, match=expected["refuse"]):
                read_table(path)
            continue
        table = read_table(path)
        values = table.intensities.to_numpy()
        if table.format == "alphadia_matrix":
            # This file repeats each precursor's row up to six times, and the checksum counts every copy.
            copies = pd.read_csv(path, sep="\t").groupby("mod_seq_charge_hash", sort=False).size()
            values = np.repeat(values, copies, axis=0)
        counts = values.shape[1], np.isfinite(values).sum()
        assert counts == (expected["n_samples"], expected["n_observed"]), path
        assert np.nansum(values) == pytest.approx(expected["sum_log2"], rel=1e-6), path
        assert entry["level"] in (None, table.level), path
        assert inspect_file(path).formats[0].key == table.format != "matrix"


def test_every_sheet_gives_its_samples_and_conditions():
    for path, _, expected in entries(sheets=True):
        table = table_from_frame(pd.DataFrame(20.0, index=["P1"], columns=expected["sample_names"]))
        samples, match = read_samples(path, table), match_samples(path, table)
        assert list(samples.index) == expected["sample_names"]
        assert match.missing_from_table == ()
        if column := expected["condition_column"]:
            assert samples[column].value_counts().to_dict() == expected["samples_per_condition"]
            assert samples[match.group_column].nunique() == len(expected["samples_per_condition"])
        else:
            assert match.group_column is None


def test_cptac_peptides_keep_their_protein_strings_and_flagged_rows():
    table = read_table(public("cptac/cptac_peptides.txt.gz"))
    assert len(table.intensities) + len(table.dropped_intensities) == 9863
    assert table.labels["protein"].equals(table.labels["proteins"])
    assert list(read_samples(public("cptac/cptac_samples.tsv"), table)) == ["condition", "lab"]
