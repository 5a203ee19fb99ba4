"""Recognising a long table of unknown origin by its column of run names."""

import numpy as np

from proda_core.tables.files.source import Source
from proda_core.tables.formats.guessing.columns import holds_numbers
from proda_core.tables.formats.guessing.headings import ColumnName, is_statistic
from proda_core.tables.formats.guessing.values import FEWEST_VALUES, ColumnValues, first_rows
from proda_core.tables.names import run_name

_RUN_HEADINGS = (
    *("sample", "sample name", "sample id", "run", "raw file", "file name", "file", "samples", "run name"),
    *("run id", "ms run", "ms run file", "raw file name", "raw name", "spectrum file", "source file"),
    *("data file", "replicate name", "injection", "assay"),
)
REPLICATE = ("replicate", "rep", "BioReplicate", "biological replicate")
_MOST_TEXT_COLUMNS = 100


def find_run_column(source: Source, feature: int | None) -> int | None:
    """The column whose few values name the run of each row. `feature` is the column of ids, if known."""
    n_rows = len(source.top)
    for heading in _RUN_HEADINGS:
        if (i := source.find(heading)) is not None and 0 < len(
            set(source.first_cells(i)) - {""}
        ) <= n_rows / 2:
            return i
    if n_rows < FEWEST_VALUES or len(source.header) > 5 * _MOST_TEXT_COLUMNS:
        return None
    texts = [i for i in range(len(source.header)) if i != feature and not holds_numbers(source, i)]
    texts = [i for i in texts if all(source.first_cells(i))][:_MOST_TEXT_COLUMNS]
    for i in texts:
        if len(names := set(source.first_cells(i))) <= n_rows / 2 and all(run_name(n) != n for n in names):
            return i
    if feature is None and texts:
        feature = max(texts, key=lambda i: len(set(source.first_cells(i))))
        texts.remove(feature)
    replicate = source.find(*REPLICATE)
    texts += [] if replicate is None or replicate in (feature, *texts) else [replicate]
    if feature is None or not texts:
        return None
    # Whatever it is called: the ids repeat, and this column tells the repeats apart.
    ids, *others = (column.to_pylist() for column in first_rows(source, [feature, *texts]))
    if len(set(ids)) > 0.7 * len(ids):
        return None
    for i, cells in zip(texts, others, strict=True):
        if len(set(cells)) <= len(ids) / 3 and len(set(zip(ids, cells, strict=True))) >= 0.95 * len(ids):
            return i
    return replicate if source.has("condition", "group") else None  # the two name a run together


def find_value_columns(source: Source, candidates: list[int]) -> list[int]:
    """Those of a long table's columns of numbers that could hold its quantities."""
    names = {i: ColumnName.of(source.written[i]) for i in candidates if not is_statistic(source.written[i])}
    positions = [
        i for i, name in names.items() if not name.is_summary and (name.quantity or not name.doubtful)
    ]
    if not positions:
        return []
    values = ColumnValues(source, positions)
    fitting = [positions[j] for j in np.flatnonzero(values.like_intensities | (not values.can_judge))]
    return [i for i in fitting if names[i].sure_quantity] or fitting
