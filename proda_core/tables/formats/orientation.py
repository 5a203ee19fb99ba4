"""Whether the rows of a plain matrix are samples rather than features."""

import re
from collections.abc import Sequence

from proda_core.tables.files.source import Source
from proda_core.tables.formats import plain
from proda_core.tables.names import name_key

_ACCESSION = re.compile(
    r"(?<![A-Za-z\d])([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2}|ENS[A-Z]*\d{9,}|[NXY]P_\d+)(?![A-Z\d])"
)


def _are_accessions(names: Sequence[str]) -> bool:
    return sum(_ACCESSION.search(name) is not None for name in names) > len(names) / 2


def _are_replicates(names: Sequence[str]) -> bool:
    return 1 < len({re.sub(r"\d+$", "", name) for name in names}) <= len(names) / 2


def has_samples_in_rows(source: Source, id_column: int, columns: list[str]) -> bool:
    """Judged by which side has accessions, then by the corner cell and the shape."""
    rows = source.first_cells(id_column)
    if _are_accessions(rows) != _are_accessions(columns):
        return _are_accessions(columns)
    corner = source.keys[id_column]
    says_samples = corner in map(name_key, plain.SAMPLE)
    # Only the top of the file is at hand, so the rows are counted only where it matters.
    if len(columns) < len(rows) and not (
        says_samples and _are_replicates(rows) and not _are_replicates(columns)
    ):
        return False
    n_rows = sum(len(batch.rows) for batch in source.batches([id_column]))
    if says_samples and (len(columns) >= n_rows or n_rows < 50):
        return True
    if len(columns) <= n_rows:
        return False
    says_features = corner in map(name_key, (*plain.PROTEIN, *plain.LABELS["gene"]))
    if len(columns) >= (200 if says_features else 50) or (
        not says_features and _are_replicates(rows) and not _are_replicates(columns)
    ):
        source.notes.warn(
            "The table is wider than long, so its rows were taken for samples. "
            "If they are not, change the orientation."
        )
        return True
    return False
