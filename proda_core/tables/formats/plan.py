"""Deciding how to read a file: which format, level and columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from proda_core.errors import InputError
from proda_core.tables.files.source import SampleColumn, Source, as_runs
from proda_core.tables.formats import FORMATS, plain
from proda_core.tables.formats.description import Format, Level, find_ids
from proda_core.tables.formats.orientation import has_samples_in_rows
from proda_core.tables.names import name_key
from proda_core.tables.notes import listed, quoted
from proda_core.tables.options import Reading

_OF_UNKNOWN_ORIGIN = ("matrix", "long", "perseus")


@dataclass(frozen=True)
class Plan:
    """One quantity of one table. A long table has a single column in `columns`, and its samples in `run`."""

    source: Source
    format: Format
    level: str
    quantity: str
    ids: list[int]
    columns: list[SampleColumn]
    labels: dict[str, int]
    run: int | None = None
    samples_in_rows: bool = False


def _ids(source: Source, level: Level, samples: set[int]) -> list[int] | None:
    """The id columns; [] to number the rows; None if this level does not apply."""
    found = find_ids(source, tuple(name for name in level.ids if name != "*"))
    if "*" not in level.ids:
        return found or None
    default = plain.default_id(source, samples)
    # Whoever made the table put the key first: a "Protein" column further right may repeat.
    if (
        found
        and default
        and len(set(source.first_cells(found[0]))) < len(set(source.first_cells(default[0])))
    ):
        return default if default[0] < found[0] else found
    return found or default


def _is_peptide_table(source: Source, ids: list[int], protein: int | None) -> bool:
    """Protein tables can have a `Sequence` column too, but theirs is long."""
    cells = source.first_cells(ids[0])
    return (
        protein is not None and not any(map(str.isdecimal, cells)) and sum(map(len, cells)) <= 80 * len(cells)
    )


def plans_for(source: Source, description: Format, options: Reading) -> list[Plan]:
    """Every way to read a table in this format, the default first."""
    plans: list[Plan] = []
    loose = description.key in _OF_UNKNOWN_ORIGIN
    run = None
    if description.runs is not None:
        run = source.require(options.run_column) if options.run_column else description.runs(source)
        if run is None:
            return []
    for level in description.levels:
        if callable(level.quantities):
            quantities = level.quantities(source)
            if not quantities and options.sample_columns:
                quantities = {options.quantity or "Intensity": []}
        else:
            names = (options.quantity,) if loose and options.quantity else level.quantities
            found = {
                name: source.require(name) if name == options.quantity and loose else source.find(name)
                for name in names
            }
            quantities = {
                source.header[i] if loose else name: [SampleColumn(i, "")]
                for name, i in found.items()
                if i is not None
            }
        taken = {column.position for columns in quantities.values() for column in columns}
        ids = _ids(source, level, taken if run is None else taken | {run})
        labels = {name: i for name, names in level.labels.items() if (i := source.find(*names)) is not None}
        if options.protein_column and level.name != "protein":
            labels["protein"] = source.require(options.protein_column)
        wanted = options.level or ("peptide" if options.protein_column else None)
        if loose and level.name == wanted and ids is None:
            others = taken | {i for i in (run, labels.get("protein")) if i is not None}
            ids = plain.default_id(source, others)
        elif (
            loose
            and level.name == "peptide"
            and ids
            and not _is_peptide_table(source, ids, labels.get("protein"))
        ):
            ids = ids if wanted == "peptide" else None
        elif loose and level.name == "protein" and plans and not (options.id_column and wanted == "protein"):
            break  # its rows are peptides or sites
        if options.id_column and (ids is not None or not loose):
            ids = [source.require(options.id_column)]
        if ids is not None and (ids or run is None):
            plans += [
                Plan(source, description, level.name, q, ids, c, labels, run) for q, c in quantities.items()
            ]
    return plans


def _no_quantities(source: Source, description: Format) -> InputError:
    return InputError(
        f"{source.name} has no quantities for single samples when read as {quoted(description.name)}. "
        f"{description.remedy} Its columns are {listed(source.header, 8)}."
    )


def _recognised(sources: list[Source], options: Reading) -> list[Plan]:
    # Of sheets that fit equally, the fullest is the table and the others are legends.
    sources = sorted(sources, key=lambda s: -len(s.top) * len(s.header)) if sources[0].sheet else sources
    chosen = options.format or ("matrix" if options.orientation == "samples_in_rows" else None)
    for description in FORMATS:
        if chosen not in (None, description.key):
            continue
        by_hand = chosen or (description is plain.LONG and options.run_column)
        fitting = [source for source in sources if by_hand or description.recognises(source)]
        # Choosing samples must not make a format fit that otherwise would not.
        trial = options if by_hand or description is plain.MATRIX else replace(options, sample_columns=None)
        plans = [plan for source in fitting for plan in plans_for(source, description, trial)]
        if plans:
            return [plan for plan in plans if plan.source.sheet == plans[0].source.sheet]
        for source in fitting:
            if description.check:
                description.check(source)
            if by_hand or source.has(*description.unmistakable):
                raise _no_quantities(source, description)
    raise _no_quantities(sources[0], plain.MATRIX)


def _with_quantity(plans: list[Plan], quantity: str) -> Plan:
    same = [plan for plan in plans if name_key(plan.quantity) == name_key(quantity)]
    # "LFQ" for "LFQ intensity", "MaxLFQ" for "PG.MaxLFQ"
    near = [plan for plan in plans if name_key(quantity) in map(name_key, re.split(r"[ .]", plan.quantity))]
    if same or len({plan.quantity for plan in near}) == 1:
        return (same or near)[0]
    raise InputError(
        f"{plans[0].source.name} has no quantity {quoted(quantity)}. "
        f"Choose from {listed(dict.fromkeys(plan.quantity for plan in plans), 12)}."
    )


def with_samples(plan: Plan, chosen: Sequence[str]) -> Plan:
    """Samples may be named as the result names them, or by their column, which can be any column."""
    source = plan.source
    by_sample = {column.sample: column for column in reversed(plan.columns)}
    by_heading = {source.header[column.position]: column for column in plan.columns}
    columns = []
    for name in dict.fromkeys(map(str, chosen)):
        column = by_heading.get(name) or by_sample.get(name)
        if column is None:
            position = source.require(name)
            column = by_heading.get(source.header[position]) or SampleColumn(
                position, source.header[position]
            )
        columns.append(column)
    return replace(plan, columns=as_runs(list(dict.fromkeys(columns))))


def choose_columns(sources: list[Source], options: Reading) -> Plan:
    """The format, level and quantity that the options ask for, with defaults for what they leave open."""
    plans = _recognised(sources, options)
    source, description = plans[0].source, plans[0].format
    if description.check:
        description.check(source)
    if len({other.sheet for other in sources}) > 1:
        others = dict.fromkeys(other.sheet for other in sources if other.sheet != source.sheet)
        source.notes.notice(f"Read the sheet {quoted(source.sheet)}. The workbook also has {listed(others)}.")
    if level := options.level or ("peptide" if options.protein_column else None):
        held = " and ".join(dict.fromkeys(f"{plan.level}s" for plan in plans))
        plans = [
            plan for plan in plans if plan.level == level or (not options.level and plan.level == "site")
        ]
        if not plans:
            raise InputError(
                f"{source.name} ({description.name}) has quantities of {held}, not of {level}s. "
                f"Read it at that level, or choose the search engine's {level} table."
            )
    plan = _with_quantity(plans, options.quantity) if options.quantity else plans[0]
    if plan.level != "protein" and "protein" not in plan.labels:
        raise InputError(
            f"{source.name} does not say which protein each {plan.level} is from. Choose that column."
        )
    if plan.run is None and options.sample_columns:
        return with_samples(plan, options.sample_columns)
    if plan.run is None:
        plan = replace(plan, columns=[column for column in plan.columns if column.position not in plan.ids])
        if not plan.columns:
            raise _no_quantities(source, description)
    return plan


def _is_transposed(plan: Plan, options: Reading) -> bool:
    if plan.format is not plain.MATRIX or options.orientation:
        return plan.format is plain.MATRIX and options.orientation == "samples_in_rows"
    if not plan.ids or plan.level != "protein":
        return False
    return has_samples_in_rows(plan.source, plan.ids[0], [column.sample for column in plan.columns])


def make_plan(sources: list[Source], options: Reading) -> Plan:
    """How to read the file: which of its tables, in which layout, and from which columns."""
    try:
        # The chosen samples are rows if the table has to be turned, so they play no part in deciding that.
        plan = choose_columns(sources, replace(options, sample_columns=None))
    except InputError:
        if not options.sample_columns:
            raise
        return choose_columns(sources, options)
    if _is_transposed(plan, options):
        return replace(plan, samples_in_rows=True)
    return with_samples(plan, options.sample_columns) if options.sample_columns and plan.run is None else plan
