"""Sample sheets."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from proda_core.errors import InputError
from proda_core.tables.table import Table


@dataclass(frozen=True, eq=False)
class SampleMatch:
    """A sheet laid against a table. `samples` holds the matched samples only, in the table's order."""

    samples: pd.DataFrame
    missing_from_sheet: tuple[str, ...]
    missing_from_table: tuple[str, ...]
    group_column: str | None
    format_name: str
    notices: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def group_column(samples: pd.DataFrame) -> str | None:
    """The column that most likely holds the groups."""
    return next((c for c in [*(c for c in samples if c.lower() in ("condition", "group")), *samples]), None)


def similar_spellings(levels: Iterable[str]) -> list[tuple[str, ...]]:
    """Sets of group names that differ only in case."""
    alike: dict[str, dict[str, None]] = {}
    for level in levels:
        alike.setdefault(level.lower(), {})[level] = None
    return [tuple(names) for names in alike.values() if len(names) > 1]


def match_samples(path: str | Path, table: Table) -> SampleMatch:
    """Match as many samples as possible."""
    sheet = pd.read_csv(path, sep=None, engine="python", index_col=0)
    names = list(table.intensities)
    found = sheet.loc[[n for n in names if n in sheet.index]]
    missing = tuple(n for n in names if n not in sheet.index)
    return SampleMatch(
        found, missing, tuple(n for n in sheet.index if n not in names), group_column(found), "Sample sheet"
    )


def read_samples(path: str | Path, table: Table) -> pd.DataFrame:
    """Read a sample sheet, in the table's order."""
    match = match_samples(path, table)
    if match.missing_from_sheet:
        raise InputError(f"The sheet lacks {', '.join(match.missing_from_sheet)}.")
    return match.samples
