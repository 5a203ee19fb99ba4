"""Reading a quantity table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from proda_core.errors import InputError
from proda_core.progress import Progress
from proda_core.tables.table import Table

FORMAT_NAMES = {
    "maxquant_proteins": "MaxQuant protein groups",
    "matrix": "Plain matrix",
    "long": "Plain long table",
}


@dataclass(frozen=True)
class FormatOffer:
    """A format that fits a file. `quantities` maps each level to its quantities, defaults first."""

    key: str
    name: str
    layout: str  # "wide" or "long"
    quantities: dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class Inspection:
    """The top of a file, the formats that fit it (best first) and, if it cannot be opened, why."""

    source: str
    header: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    sheets: tuple[str, ...] = ()
    formats: tuple[FormatOffer, ...] = ()
    problem: str | None = None


def _load(path: str | Path, rows: int | None = None) -> pd.DataFrame:
    try:
        return pd.read_csv(path, sep=None, engine="python", dtype=str, nrows=rows).fillna("")
    except Exception as error:
        raise InputError(f"{Path(path).name} cannot be read as a table.") from error


def inspect_file(path: str | Path, *, sheet: str | None = None, encoding: str | None = None) -> Inspection:
    """Look at the top of a file. Never raises InputError."""
    try:
        top = _load(path, 20)
    except InputError as error:
        return Inspection(Path(path).name, problem=str(error))
    offers = [FormatOffer("matrix", FORMAT_NAMES["matrix"], "wide", {"protein": ("Intensity",)})]
    if "Protein IDs" in top:
        key = "maxquant_proteins"
        offers.insert(
            0, FormatOffer(key, FORMAT_NAMES[key], "wide", {"protein": ("LFQ intensity", "Intensity")})
        )
    return Inspection(Path(path).name, tuple(top), tuple(map(tuple, top.to_numpy())), (), tuple(offers))


def read_table(
    path: str | Path,
    level: str | None = None,
    quantity: str | None = None,
    *,
    format: str | None = None,
    id_column: str | None = None,
    scale: str | None = None,
    sample_columns: Sequence[str] | None = None,
    orientation: str | None = None,  # "features_in_rows" or "samples_in_rows"
    decimal: str | None = None,  # "." or ","
    sheet: str | None = None,
    encoding: str | None = None,
    keep_flagged: bool = False,
    run_column: str | None = None,  # format="long": id_column, run_column, and quantity as the value column
    protein_column: str | None = None,
    max_q_value: float = 0.01,
    min_localization: float = 0.0,
    progress: Progress | None = None,
) -> Table:
    """Read a table of quantities."""
    cells = _load(path)
    key, prefix = "matrix", ""
    if "Protein IDs" in cells:
        key, prefix = "maxquant_proteins", (quantity or "LFQ intensity") + " "
    id_column = id_column or cells.columns[0]
    columns = list(sample_columns or [c for c in cells if c.startswith(prefix) and c != id_column])
    cells = cells.set_index(id_column).rename_axis(None)
    n_rows, dropped = len(cells), {}
    flags = {
        "Reverse": "decoy",
        "Potential contaminant": "contaminant",
        "Only identified by site": "only identified by site",
    }
    for column, reason in flags.items():
        if column in cells and not keep_flagged:
            dropped[reason] = int((cells[column] == "+").sum())
            cells = cells[cells[column] != "+"]
    values = cells[columns].apply(pd.to_numeric, errors="coerce").rename(columns=lambda c: c[len(prefix) :])
    scale = scale or ("linear" if values.max().max() > 64 else "log2")
    values = np.log2(values.where(values > 0)) if scale == "linear" else values
    names = {"Gene names": "gene", "Protein names": "description"}
    labels = cells[[c for c in names if c in cells]].rename(columns=names)
    return Table(
        values,
        labels,
        Path(path).name,
        key,
        FORMAT_NAMES[key],
        "protein",
        prefix.strip() or "Intensity",
        scale,
        n_rows,
        dropped,
        id_column=id_column,
        sample_columns=tuple(columns),
    )


def table_from_frame(
    frame: pd.DataFrame,
    *,
    scale: str | None = None,
    level: str = "protein",
    labels: pd.DataFrame | None = None,
    source: str = "data frame",
) -> Table:
    """Make a table from features × samples held in memory."""
    scale = scale or ("linear" if frame.max().max() > 64 else "log2")
    values = np.log2(frame.where(frame > 0)) if scale == "linear" else frame
    labels = pd.DataFrame(index=frame.index) if labels is None else labels
    return Table(values, labels, source, "matrix", "Plain matrix", level, "Intensity", scale, len(frame))
