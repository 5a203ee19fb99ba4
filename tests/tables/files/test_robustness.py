"""Any bytes give a table or our own error; limits hold; progress is reported."""

import contextlib
import gzip
import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from proda_core import InputError, read_table
from proda_core.tables import FORMAT_NAMES, inspect_file, limits, match_samples, table_from_frame
from proda_core.tables.files import decoding

QUICK = settings(derandomize=True, deadline=None, max_examples=100, suppress_health_check=list(HealthCheck))
TABLE = table_from_frame(pd.DataFrame(20.0, index=["P1"], columns=["a", "b"]))
HEADERS = [
    "id,a,b",
    ",a,b",
    "sample,condition,age",
    "protein,sample,intensity",
    "Protein IDs,LFQ intensity a,Reverse",
    "Sequence,Proteins,Intensity a",
    "Protein,Amino acid,Position,Localization prob,Intensity a",
    "Run,Protein.Group,Precursor.Id,PG.MaxLFQ,Q.Value",
    "ProteinName,PeptideSequence,Run,Intensity,Condition,BioReplicate",
    "Checked,Accession,Abundance F1 Sample,Master",
    "a,b,name\n#!{Type}E,E,T",
    "MTD,mzTab-version,1.0\nPRH,accession,protein_abundance_assay[1]",
    "source name,assay name,factor value[x]",
    "Name,Fraction,Experiment",
]
CELLS = [
    "",
    "a",
    "b",
    "P12345",
    "PRT",
    "0",
    "1",
    "20.5",
    "1024",
    "-3",
    "1e999",
    "1e300",
    "NA",
    "+",
    '"',
    '"1,234"',
    "é",
    "#",
]


def _parquet():
    return pd.DataFrame({"id": ["P1", "P2"], "a": [20.5, 21], "b": [22, 23]}).to_parquet()


def _workbook(far=(1, 1)):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "a"])
        sheet.write(1, 0, "P1")
        sheet.write(*far, 1024)
    return buffer.getvalue()


def survives(path, **options):
    inspect_file(path)
    with contextlib.suppress(InputError):
        match_samples(path, TABLE)
    with contextlib.suppress(InputError):
        table = read_table(path, **options)
        assert table.intensities.index.is_unique
        assert table.intensities.columns.is_unique
        assert not np.isinf(table.intensities.to_numpy()).any()
        assert table.level == "protein" or "protein" in table.labels
        assert table.dropped_intensities is None or table.n_rows_kept == len(table.intensities)


@QUICK
@given(
    st.sampled_from([b"", b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"\x89HDF", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]),
    st.binary(max_size=200) | st.text(max_size=100).map(str.encode),
)
def test_any_bytes(write, magic, content):
    survives(write(magic + content))


@pytest.mark.slow
@QUICK
@given(st.sampled_from([_parquet(), _workbook()]), st.data())
def test_damaged_binary_files(write, content, data):
    at = data.draw(st.integers(0, len(content) - 1))
    survives(write(content[:at] + data.draw(st.binary(min_size=1, max_size=1)) + content[at + 1 :]))


@pytest.mark.slow
@settings(QUICK, max_examples=200)
@given(
    st.sampled_from(HEADERS),
    st.data(),
    st.just({})
    | st.fixed_dictionaries(
        {},
        optional={
            "format": st.sampled_from(list(FORMAT_NAMES)),
            "level": st.sampled_from(["protein", "peptide", "site"]),
            "orientation": st.just("samples_in_rows"),
            "id_column": st.sampled_from(["a", "id", "Run"]),
            "run_column": st.just("b"),
            "sample_columns": st.just(["a"]),
            "scale": st.just("log10"),
        },
    ),
)
def test_any_cells_under_a_known_header(write, header, data, options):
    width = header.splitlines()[-1].count(",") + 1
    rows = data.draw(st.lists(st.lists(st.sampled_from(CELLS), min_size=width, max_size=width), max_size=4))
    survives(write("\n".join([header, *map(",".join, rows)])), **options)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MAX_FILE_BYTES", "too large"),
        ("MAX_UNPACKED_BYTES", "once unpacked"),
        ("MAX_CELLS", "cells"),
        ("MAX_COLUMNS", "columns"),
    ],
)
@pytest.mark.parametrize("text", ["id,a,b\nP1,512,512\nP2,256,256", "protein,run,area\nP1,a,512\nP2,b,256"])
def test_limits(write, monkeypatch, limit, message, text):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=message):
        read_table(write(gzip.compress(text.encode())))


def test_a_runaway_archive_is_refused_early(write):
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table(write(gzip.compress(b"id,a\n" + (b"P" * 9995 + b",512\n") * 7000)))


def test_a_workbook_with_a_cell_far_out_is_refused_unopened(write):
    with pytest.raises(InputError, match="cells, and the limit"):
        read_table(write(_workbook(far=(1_000_000, 16_000))))


def test_blocks_give_the_same_long_table_with_rising_progress(write, monkeypatch):
    rng = np.random.default_rng(1)
    wide = pd.DataFrame(rng.normal(22, 2, (400, 5)).round(4), [f"P{i}" for i in range(400)], list("abcde"))
    long = wide.stack().rename_axis(["protein", "run"]).rename("value").sample(frac=1, random_state=1)
    path, shares = write(long.to_csv()), []
    monkeypatch.setattr(decoding, "BLOCK_CHARACTERS", 2000)
    table = read_table(path, progress=lambda share, _: shares.append(share))
    pd.testing.assert_frame_equal(table.intensities.loc[wide.index, wide.columns], wide)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1], len(shares) > 10) == (0, 1, True)


def test_raising_from_progress_cancels(write):
    def cancel(share, _):
        if share:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        read_table(write("id|a\nP1|512"), progress=cancel)
