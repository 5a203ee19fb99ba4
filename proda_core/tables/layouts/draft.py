"""The matrix that every layout gives."""

from dataclasses import dataclass, field

import numpy as np

from proda_core.tables.formats.description import Format
from proda_core.tables.notes import Notes


@dataclass
class Draft:
    """A table as the file has it. `values` is (n_features, n_samples); rows outside `kept` are flagged."""

    source: str
    format: Format
    level: str
    quantity: str
    id_column: str
    ids: list[str]
    samples: list[str]
    sample_columns: list[str]
    values: np.ndarray
    n_rows: int
    notes: Notes
    labels: dict[str, list[str]] = field(default_factory=dict)
    factors: dict[str, list[str]] = field(default_factory=dict)
    dropped: dict[str, int] = field(default_factory=dict)
    kept: np.ndarray | None = None


def join_ids(parts: list[list[str]]) -> list[str]:
    """One id from several columns. Later ones are used only if it takes them to tell rows apart."""
    if len(parts) == 1:
        return parts[0]
    parts = parts[:1] + [part for part in parts[1:] if not set(part) <= {"", "NA", "0", "-1"}]
    n_distinct = len(set(zip(*parts, strict=True)))
    while len(parts) > 3 and len(set(zip(*parts[:-1], strict=True))) == n_distinct:
        parts = parts[:-1]
    if (
        len(parts) == 3
        and not parts[2][0].isdecimal()
        and len(set(zip(*parts[:2], strict=True))) == n_distinct
    ):
        parts = parts[:2]
    return ["_".join(filter(None, row)) for row in zip(*parts, strict=True)]
