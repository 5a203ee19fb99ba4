"""The kinds of sample sheet: plain, FragPipe's annotation and manifest, MaxQuant's design and SDRF."""

import re
from dataclasses import dataclass

import pandas as pd

from proda_core.errors import InputError
from proda_core.tables import limits
from proda_core.tables.files.source import Source
from proda_core.tables.names import LABELS, name_key, run_name
from proda_core.tables.notes import Notes

_MAX_SHEET_CELLS = 2_000_000
_BLANKS = ["NA", "N/A", "n/a", "#N/A", "NaN", "nan", "not available", "not applicable"]


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet's cells as text, "" for a blank.

    `names` are the columns that may name the samples, the likeliest first. `bookkeeping` are those that
    describe files rather than samples, and are left out of the result.
    """

    kind: str
    cells: pd.DataFrame
    names: list[str]
    bookkeeping: list[str]
    notes: Notes


def _cells(source: Source) -> pd.DataFrame:
    columns: dict[int, list[str]] = {i: [] for i in range(len(source.header))}
    for batch in source.batches(list(columns)):
        if (len(columns[0]) + len(batch.rows)) * len(columns) > min(_MAX_SHEET_CELLS, limits.MAX_CELLS):
            raise InputError(
                f"{source.name} is too large for a sample sheet. Choose one with a row for each sample."
            )
        for i, cells in columns.items():
            cells += batch.text(i).to_pylist()
    used = {source.header[i]: cells for i, cells in columns.items() if any(cells)}
    frame = pd.DataFrame(used, dtype="str")
    return frame[(frame != "").any(axis=1)].reset_index(drop=True)


def _named(cells: pd.DataFrame, *names: str) -> list[str]:
    return [column for name in names for column in cells if name_key(column) == name_key(name)]


def _refuse_labels(source: Source, evidence: str) -> None:
    raise InputError(
        f"{source.name} describes a labelled experiment ({evidence}). The methods here are for "
        "label-free data. To go ahead anyway, make a plain sheet with the columns sample and condition."
    )


def _distinguishing(values: pd.Series) -> pd.Series:
    """Of SDRF's `key=value;...` strings, the name or else the values that differ between rows."""
    fields = [
        dict(re.findall(r"(?:^|;)\s*([A-Za-z]{2})=([^;]*)", value.replace("nt=", "NT="))) for value in values
    ]
    names = dict.fromkeys(name for row in fields for name in row)
    varying = [name for name in names if len({row.get(name) for row in fields if row}) > 1] or list(names)
    if "NT" in varying:
        varying = [name for name in varying if name != "AC"]
    short = [
        " ".join(filter(None, map(row.get, varying))) or value
        for row, value in zip(fields, values, strict=True)
    ]
    return pd.Series(short, values.index, dtype="str")


def _sdrf(source: Source, cells: pd.DataFrame) -> Sheet:
    for column in _named(cells, "comment[label]"):
        if any(map(LABELS.search, cells[column])):
            _refuse_labels(source, "see comment[label]")
    cells = cells.mask(cells.map(str.casefold).isin(["not available", "not applicable", "anonymized"]), "")
    factors = [column for column in cells if name_key(column).startswith("factorvalue")]
    for column in factors:  # by the standard, case does not count
        cells[column] = cells[column].groupby(cells[column].str.casefold()).transform("first")
    names = _named(cells, "comment[data file]", "assay name", "source name")
    telling = [*_named(cells, "source name", "comment[technical replicate]", "comment[fraction identifier]")]
    telling += [column for column in cells if name_key(column).startswith("characteristics")]
    kept = [*factors, *(column for column in telling if cells[column].nunique() > 1)]
    bookkeeping = [column for column in cells if column not in kept]
    if factors:
        varying = [column for column in factors if cells[column].nunique() > 1] or factors
        parts = zip(*(_distinguishing(cells[column]) for column in varying), strict=True)
        cells = cells.assign(condition=[", ".join(filter(None, part)) for part in parts])
        cells = cells[["condition", *cells.columns.drop("condition")]]
    return Sheet("SDRF", cells, names, bookkeeping, source.notes)


def _is_manifest(source: Source) -> bool:
    """FragPipe's manifest has no header. Each row is a file, an experiment, a replicate and a data type."""
    if len(source.written) < 3 or any(source.written[4:]) or run_name(source.written[0]) == source.written[0]:
        return False
    kinds = source.first_cells(3) if len(source.written) > 3 else []
    typed = any(re.fullmatch(r"(?i)(GPF-)?D[DI]A(\+|-Quant|-Lib)?", kind) for kind in kinds)
    return typed or source.name.endswith(".fp-manifest")


def _manifest(source: Source, cells: pd.DataFrame) -> Sheet:
    """FragPipe names a sample `experiment_replicate`, but its DIA workflows name it by the file."""
    below = cells.reindex(columns=source.header[:3], fill_value="").to_numpy().tolist()
    rows = pd.DataFrame([source.written[:3], *below], columns=["file", "condition", "replicate"], dtype="str")
    rows["replicate"] = rows["replicate"].str.removesuffix(".0")
    rows.insert(0, "sample", (rows["condition"] + "_" + rows["replicate"]).str.strip("_"))
    if (rows["replicate"] == "").all():  # then each experiment is a sample, such as ctrl_1
        stems = rows["condition"].str.replace(r"(?i)[_ -](rep|r)?\d+$", "", regex=True)
        if 1 < stems.nunique() <= rows["condition"].nunique() / 2:
            rows["condition"] = stems
    return Sheet("FragPipe manifest", rows, ["sample", "file"], ["sample", "file"], source.notes)


def read_sheet(source: Source) -> Sheet:
    """Read a sheet and tell its kind from the header."""
    cells, notes = _cells(source), source.notes
    if cells.empty:
        raise InputError(f"{source.name} has no rows below its header. It needs one for each sample.")
    if _is_manifest(source):
        return _manifest(source, cells)
    if source.has("source name") and source.has("comment[data file]", "assay name"):
        return _sdrf(source, cells)
    if _named(cells, "plex") and _named(cells, "channel"):
        _refuse_labels(source, "it has plexes and channels")
    if source.has("file") and source.has("sample") and source.has("sample_name"):
        names = _named(cells, "sample", "file", "sample_name")
        return Sheet("FragPipe annotation", cells, names, names, notes)
    if all(map(source.has, ("Name", "Fraction", "Experiment"))):
        bookkeeping = _named(cells, "Name", "Fraction", "PTM", "Reference channels")
        return Sheet(
            "MaxQuant experimental design", cells, _named(cells, "Experiment", "Name"), bookkeeping, notes
        )
    likely = _named(cells, "sample", "sample name", "sample id", "name", "run", "file")
    counters = [source.header[i] for i in source.unnamed if source.header[i] in cells]
    counters = [column for column in counters if cells[column].str.isdecimal().all()]
    return Sheet("Sample sheet", cells, list(dict.fromkeys([*likely, *cells])), counters, notes)


def blanks_as_missing(cells: pd.DataFrame) -> pd.DataFrame:
    """`None` stays: it is a treatment."""
    return cells.mask(cells.isin(["", *_BLANKS]))
