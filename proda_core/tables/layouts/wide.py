"""Tables with one column for each sample."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from proda_core.progress import Progress
from proda_core.tables import limits
from proda_core.tables.files.numbers import find_decimal, is_number, is_numeric, to_numbers
from proda_core.tables.files.source import Batch, Source
from proda_core.tables.formats.plan import Plan
from proda_core.tables.layouts.draft import Draft, join_ids
from proda_core.tables.layouts.screening import Screen
from proda_core.tables.notes import listed
from proda_core.tables.options import Reading


def decimal_mark(source: Source, positions: Sequence[int], options: Reading) -> str:
    """The decimal mark of these columns, unless the user has chosen one."""

    def chunks() -> Iterator[pa.Array]:
        n_rows = 0
        for batch in source.batches(sorted(set(positions))):
            n_rows += len(batch.rows)
            limits.check_cells(source.name, n_rows, len(positions))
            texts = [cells for cells in batch.columns.values() if not is_numeric(cells)]
            yield pa.concat_arrays(texts) if texts else batch.columns[positions[0]]

    return options.decimal or find_decimal(chunks(), source.name, source.separator, source.notes)


def batch_values(source: Source, batch: Batch, positions: Sequence[int], decimal: str) -> np.ndarray:
    """The numbers in these columns, (n_rows, n_columns)."""
    columns, n_rows = [batch.columns[i] for i in positions], len(batch.rows)
    if len({cells.type for cells in columns}) > 1:
        return np.hstack([batch_values(source, batch, [i], decimal) for i in positions])

    def locate(cell: int) -> str:
        return source.locate(batch.rows[cell % n_rows], positions[cell // n_rows])

    return to_numbers(pa.concat_arrays(columns), decimal, locate).reshape(len(positions), n_rows).T


def _exact_repeats(ids: list[str], values: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Rows equal in id and values to an earlier one, as when each peptide repeats its protein's value."""
    repeats = np.zeros(len(ids), dtype=bool)
    if len(set(ids)) < len(ids):
        seen = set()
        for i in np.flatnonzero(kept):
            row = (ids[i], values[i].tobytes())
            repeats[i] = row in seen
            seen.add(row)
    return repeats


def _note_columns(plan: Plan, positions: list[int], used: list[int]) -> None:
    """In a table of unknown origin the samples are a guess, so say what was left out."""
    source = plan.source
    unused = sorted(set(range(len(source.header))) - set(used))
    if left_out := [source.header[i] for i in unused if any(source.first_cells(i))]:
        source.notes.notice(f"Not read as samples: {listed(left_out)}.")
    headings = [source.written[i] for i in positions]
    if all(map(is_number, headings)) and any(len(heading) > 4 for heading in headings):
        source.notes.warn(
            f"The sample names are numbers ({listed(headings, 3)}). If that is the first row of data, "
            "add a header above it."
        )


def read_wide(plan: Plan, options: Reading, progress: Progress) -> Draft:
    """Read the planned columns of every row."""
    source, screen = plan.source, Screen(plan, options)
    positions = [column.position for column in plan.columns]
    decimal = decimal_mark(source, positions, options)
    site = [source.find("Amino acid"), source.find("Position")] if plan.level == "site" else []
    texts: dict[int, list[str]] = {i: [] for i in (*plan.ids, *plan.labels.values(), *site) if i is not None}
    blocks, keeps, rows = [], [], []
    for batch in source.batches(sorted({*screen.positions, *texts})):
        batch = screen.data_rows(batch)
        limits.check_cells(source.name, screen.n_rows, len(positions))
        keeps.append(screen.passing(batch))
        blocks.append(batch_values(source, batch, positions, decimal))
        rows += batch.rows.tolist()
        for i, cells in texts.items():
            cells += batch.text(i).to_pylist()
        progress(batch.share, "Reading the table")
    dropped = screen.conclude()
    values, kept = np.concatenate(blocks), np.concatenate(keeps)
    del blocks
    if plan.ids:
        ids = join_ids([texts[i] for i in plan.ids])
    else:
        ids = [f"row {row}" for row in rows]
        source.notes.warn(
            "No column holds ids, so features are named by row. Choose the id column if there is one."
        )
    if (repeats := _exact_repeats(ids, values, kept)).any():
        dropped["exact repeat of an earlier row"] = int(repeats.sum())
        kept &= ~repeats
    labels = {name: texts[i] for name, i in plan.labels.items()}
    if site and site[0] is not None and site[1] is not None:
        labels["site"] = [
            f"{p} {a}{n}" for p, a, n in zip(labels["protein"], texts[site[0]], texts[site[1]], strict=True)
        ]
    if repeats.any():
        single = np.flatnonzero(~repeats)
        ids, values, kept = [ids[i] for i in single], values[single], kept[single]
        labels = {name: [cells[i] for i in single] for name, cells in labels.items()}
    if plan.format.key == "matrix" and not options.sample_columns:
        _note_columns(plan, positions, screen.positions)
    if plan.format.sample_info:
        factors = plan.format.sample_info(source, positions)
    else:
        factors = {n: [row[i] for i in positions] for n, row in source.annotations.items() if n[:2] != "#!"}
    return Draft(
        source.name,
        plan.format,
        plan.level,
        plan.quantity,
        id_column=source.header[plan.ids[0]] if plan.ids else "",
        ids=ids,
        samples=[column.sample for column in plan.columns],
        sample_columns=[source.header[i] for i in positions],
        values=values,
        n_rows=screen.n_rows,
        notes=source.notes,
        labels=labels,
        factors=factors,
        dropped=dropped,
        kept=kept,
    )
