"""A plain matrix with one row for each sample."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from proda_core.errors import InputError
from proda_core.progress import Progress, portion
from proda_core.tables import limits
from proda_core.tables.files.source import MemorySource, SampleColumn, Source
from proda_core.tables.formats import plain
from proda_core.tables.formats.guessing.columns import holds_numbers
from proda_core.tables.formats.plan import Plan, with_samples
from proda_core.tables.layouts.draft import Draft
from proda_core.tables.layouts.wide import batch_values, decimal_mark, read_wide
from proda_core.tables.notes import listed
from proda_core.tables.options import Reading

_COVARIATE = re.compile(
    r"(bio|tech)?rep(licate)?|batch|age|time(point)?|day|dose|group|condition|sex|subject|patient|bmi"
)


def _turned(plan: Plan, options: Reading, progress: Progress) -> Source:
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
        and holds_numbers(source, i)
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


def read_transposed(plan: Plan, options: Reading, progress: Progress) -> Draft:
    """Turn the table in memory, then read it as a wide one."""
    source = _turned(plan, options, portion(progress, 0, 0.8))
    samples = [SampleColumn(i, name) for i, name in enumerate(source.written) if i]
    if not samples:
        raise InputError(f"{source.name} has a header but no rows. Export it again.")
    plan = replace(
        plan, source=source, rules=plain.MATRIX.levels[-1], ids=[0], labels={}, columns=samples, guess=None
    )
    plan = with_samples(plan, options.sample_columns or source.header[1:])
    return read_wide(plan, replace(options, id_column=None, decimal="."), portion(progress, 0.8, 1))
