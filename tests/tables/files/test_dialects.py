"""One table, saved in the many ways that people save tables."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from numpy.testing import assert_allclose

from proda_core import InputError, read_table
from proda_core.tables import inspect_file
from proda_core.tables.files import decoding

TEXT = (
    "Protein IDs\tProtein names\tLFQ intensity Müller_1\tLFQ intensity b_1\n"
    "P1\tkinase\t1234567.5\t0\nP2\tprotéine\t850\t2500.25\nP3\tlast\tNaN\t12000\n"
)
VALUES = np.log2([[1234567.5, np.nan], [850, 2500.25], [np.nan, 12000]])


def workbook(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for i, line in enumerate(text.splitlines()):
                sheet.write_row(i + 1, 1, line.split("\t"))
    return buffer.getvalue()


def zipped(*texts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for i, text in enumerate(texts):
            archive.writestr(f"{i}.txt", text)
    return buffer.getvalue()


def each_line(pattern, text=TEXT):
    return "".join(pattern.format(line) + "\n" for line in text.splitlines())


SAVED = {
    "comma": TEXT.replace("\t", ","),
    "semicolon, decimal comma": TEXT.replace("\t", ";").replace(".", ","),
    "thousands": TEXT.replace("1234567", "1,234,567").replace("12000", "12,000"),
    "German thousands": TEXT.replace(".", ",").replace("1234567", "1.234.567").replace("12000", "12.000"),
    "French thousands": TEXT.replace(".", ",").replace("12000", "12\u202f000"),
    "Swiss thousands": TEXT.replace("12000", "12'000"),
    "quoted": each_line('"{}"').replace("\t", '","'),
    "quoted with spaces": each_line('"{}"').replace("\t", '", "'),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "no last line end": TEXT.rstrip(),
    "title": "My results, 2024\n\n" + TEXT,
    "padded title": "Results\t2024\t\t\n\t\t\t\n" + TEXT,
    "sep line": "sep=;\n" + TEXT.replace("\t", ";"),
    "empty rows": TEXT.replace("\n", "\n\n\t\t\t\n"),
    "empty columns": each_line("\t{}\t\t"),
    "stray spaces": TEXT.replace("\t", " \t "),
    "letter case": TEXT.replace("LFQ intensity", "lfq INTENSITY").replace("Protein IDs", "PROTEIN IDS"),
    "R": TEXT.replace(" ", "."),
    "R row names": TEXT.replace("\nP", "\n7\tP"),
    "cell over two lines": TEXT.replace("kinase", '"a\nkinase"'),
    "stray quotes": TEXT.replace("kinase", '"kinase').replace("last", 'last"'),
    "long cell": TEXT.replace("kinase", '"' + "k" * 200_000 + '"'),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    **{packer.__name__: packer.compress(TEXT.encode()) for packer in (gzip, bz2, lzma)},
    "UTF-8 with a stray byte": TEXT.encode().replace(b"kinase", b"kin\xe4se"),
    "zip": zipped(TEXT),
    "xlsx": workbook(legend="What\tMeaning\nLFQ\tlabel free", data=TEXT),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("block", [10, 1000])
def test_the_way_of_saving_changes_nothing(write, monkeypatch, way, block):
    monkeypatch.setattr(decoding, "BLOCK_CHARACTERS", block)
    content = SAVED[way]
    table = read_table(write(content.encode() if isinstance(content, str) else content, "table.xls"))
    assert_allclose(table.intensities, VALUES)
    assert (table.format, list(table.intensities), table.n_rows) == (
        "maxquant_proteins",
        ["Müller_1", "b_1"],
        3,
    )
    assert (table.labels.loc["P2", "description"], table.warnings) == ("protéine", ())


def test_sheets_can_be_listed_and_chosen(write):
    path = write(workbook(first=TEXT, second="id\tx\nP9\t1024"))
    assert inspect_file(path).sheets == ("first", "second")
    assert read_table(path, sheet="second").intensities.loc["P9", "x"] == 10
    with pytest.raises(InputError, match="Choose from 'first', 'second'"):
        read_table(path, sheet="third")


def test_numbers_stored_in_a_workbook_are_never_ambiguous(write):
    assert read_table(write(workbook(a="id\tx\nP1\t256.125\nP2\t900"))).intensities.iloc[0, 0] == np.log2(
        256.125
    )


def test_an_ambiguous_comma_is_not_guessed(write):
    path = write("id|a|b\nP1|128,000|256,000\nP2|512,000|850")
    with pytest.raises(InputError, match=r"'128,000' could mean 128\.000 or 128000"):
        read_table(path)
    assert read_table(path, decimal=",").intensities.iloc[0, 0] == 7
    assert read_table(path, decimal=".").intensities.iloc[0, 0] == np.log2(128000)


def test_logarithms_with_three_decimals_are_not_thousands(write):
    for text in ("id;a;b\nP1;21,500;23,125", "id;a;b\nP1;21.500;23.125", "id,a,b\nP1,21.500,23.125"):
        assert_allclose(read_table(write(text)).intensities, [[21.5, 23.125]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\n" + TEXT.replace("850", "85o"), "row 5, column 'LFQ intensity Müller_1' holds '85o'"),
        (TEXT.replace("850", "8,5"), "'8,5', which is not a number written with a decimal point"),
        (TEXT.replace("850", "850\t7"), "row 3, has 5 cells"),
        (TEXT.encode()[:-9], "cut off"),
        (gzip.compress(TEXT.encode())[:-12], "damaged, cut off"),
        (workbook(a=TEXT)[:-100], "damaged"),
        (zipped(TEXT, TEXT), "archive of 2 files"),
        (b"", "is empty"),
        (TEXT.splitlines()[0], "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1", "not a table"),
        ("<!DOCTYPE html>\n<html>", "web page"),
        ("sample|condition|replicate\na|wt|1\nb|wt|2", "sample sheet"),
    ],
)
def test_faults_are_named(write, content, message):
    with pytest.raises(InputError, match=message):
        read_table(write(content))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    assert "There is no file" in inspect_file(tmp_path / "absent.txt").problem
    assert "is a folder" in inspect_file(tmp_path).problem


def test_short_rows_are_filled_with_a_warning(write):
    table = read_table(write("id|a|b|c\nP1|1024|512\nP2|256|512|128"))
    assert pd.isna(table.intensities.loc["P1", "c"])
    assert "Row 2 has fewer cells" in table.warnings[0]
