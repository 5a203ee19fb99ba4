"""A plain matrix with one row for each sample."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from proda_core.errors import InputError
from proda_core.progress import Progress
from proda_core.tables import limits
from proda_core.tables.files.source import MemorySource, Source
from proda_core.tables.formats import plain
from proda_core.tables.formats.plan import Plan
from proda_core.tables.layouts.wide import batch_values, decimal_mark
from proda_core.tables.names import key
from proda_core.tables.notes import listed
from proda_core.tables.options import Options

_ACCESSION = re.compile(
    r"(?<![A-Za-z\d])([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2}|ENS[A-Z]*\d{9,}|[NXY]P_\d+)(?![A-Z\d])"
)
_COVARIATE = re.compile(
    r"(bio|tech)?rep(licate)?|batch|age|time(point)?|day|dose|group|condition|sex|subject|patient|bmi"
)


def _are_accessions(names: Sequence[str]) -> bool:
    return sum(_ACCESSION.search(name) is not None for name in names) > len(names) / 2


def _are_replicates(names: Sequence[str]) -> bool:
    return 1 < len({re.sub(r"\d+$", "", name) for name in names}) <= len(names) / 2


def has_samples_in_rows(plan: Plan) -> bool:
    """Judged by which side has accessions, then by the corner cell and the shape."""
    source = plan.source
    if not plan.ids or plan.level != "protein":
        return False
    rows, columns = source.sample_of(plan.ids[0]), [column.sample for column in plan.columns]
    if _are_accessions(rows) != _are_accessions(columns):
        return _are_accessions(columns)
    corner = source.keys[plan.ids[0]]
    says_samples = corner in map(key, plain.SAMPLE)
    # Only the top of the file is at hand, so the rows are counted only where it matters.
    if len(columns) < len(rows) and not (
        says_samples and _are_replicates(rows) and not _are_replicates(columns)
    ):
        return False
    n_rows = sum(len(batch.rows) for batch in source.batches(plan.ids))
    if says_samples and (len(columns) >= n_rows or n_rows < 50):
        return True
    if len(columns) <= n_rows:
        return False
    says_features = corner in map(key, (*plain.PROTEIN, *plain.LABELS["gene"]))
    if len(columns) >= (200 if says_features else 50) or (
        not says_features and _are_replicates(rows) and not _are_replicates(columns)
    ):
        source.notes.warn(
            "The table is wider than long, so its rows were taken for samples. "
            "If they are not, change the orientation."
        )
        return True
    return False


def turned(plan: Plan, options: Options, progress: Progress) -> Source:
    """The same table with samples in columns. Text columns and known covariates describe the samples."""
    source = plan.source
    named = source.require(options.id_column) if options.id_column else source.find(*plain.SAMPLE)
    if named is None and not plan.ids:
        raise InputError(
            f"{source.name} has no column of sample names. Add one, or choose it as the id column."
        )
    name = plan.ids[0] if named is None else named
    features = [
        i
        for i in range(len(source.header))
        if i != name
        and i not in source.unnamed
        and not _COVARIATE.fullmatch(source.keys[i])
        and plain.holds_numbers(source, i)
    ]
    if not features:
        raise InputError(f"{source.name} has no columns of numbers. Check the orientation.")
    others = sorted(set(range(len(source.header))) - set(features) - source.unnamed | {name})
    decimal = decimal_mark(source, features, options)
    texts: dict[int, list[str]] = {i: [] for i in others}
    rows: list[np.ndarray] = []
    for batch in source.batches(sorted([*features, *others])):
        values = batch_values(source, batch, features, decimal)
        nameless = np.array([not cell for cell in batch.text(name).to_pylist()], dtype=bool)
        if (lost := nameless & ~np.isnan(values).all(axis=1)).any():
            raise InputError(f"{source.locate(batch.rows[lost.argmax()], name)} is empty. Name that sample.")
        rows += list(values[~nameless])
        limits.check_cells(source.name, len(rows), len(features))
        for i, cells in texts.items():
            cells += batch.where(~nameless).text(i).to_pylist()
        progress(batch.share, "Reading the table")
    samples = texts.pop(name)
    columns = [pa.array([source.written[i] for i in features], pa.string()), *map(pa.array, rows)]
    result = MemorySource(
        source.name, [source.header[name], *samples], columns, [i + 1 for i in features], source.notes
    )
    result.annotations = {source.header[i]: ["", *cells] for i, cells in texts.items()}
    described = f" The columns {listed(result.annotations)} describe them." if result.annotations else ""
    source.notes.notice("The rows of the file are samples, so the table was turned." + described)
    return result
