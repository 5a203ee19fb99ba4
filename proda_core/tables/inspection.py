"""A look at the top of a file, for offering choices before a read or after a failed one."""

from dataclasses import dataclass, field
from pathlib import Path

from proda_core.errors import InputError
from proda_core.tables.files.opening import file_errors, on_sheet, open_sources
from proda_core.tables.files.source import Source
from proda_core.tables.formats import plain
from proda_core.tables.formats.choosing import best_fits, choose_columns
from proda_core.tables.formats.description import Format
from proda_core.tables.formats.plan import plans_for
from proda_core.tables.options import Reading


@dataclass(frozen=True)
class FormatOffer:
    """A format that fits a file.

    `layout` is "wide" or "long". `quantities` maps each level to its quantities, defaults first; it is
    empty where the columns must be chosen by hand. `has_q_values` says whether the q-value cut applies.
    """

    key: str
    name: str
    layout: str
    quantities: dict[str, tuple[str, ...]]
    has_q_values: bool = False


@dataclass(frozen=True)
class Inspection:
    """The header and first rows of a file, its sheets, and the formats that fit it, best first.

    The plain matrix and the plain long table are always offered. `problem` says why the file cannot be
    opened at all; `sheet` is the one shown.
    """

    source: str
    header: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    sheets: tuple[str, ...] = ()
    formats: tuple[FormatOffer, ...] = ()
    problem: str | None = None
    sheet: str | None = None


def _offer(description: Format, sources: list[Source]) -> FormatOffer:
    levels: dict[str, tuple[str, ...]] = {}
    for source in filter(description.recognises, sources):
        for plan in plans_for(source, description, Reading()):
            if plan.level == "protein" or "protein" in plan.labels:
                levels[plan.level] = (*levels.get(plan.level, ()), plan.quantity)
    has_q_values = any(
        source.has(*(name for q_value in description.q_values for name in q_value.column))
        or (description.run_q_values and description.run_q_values(source))
        for source in sources
    )
    return FormatOffer(description.key, description.name, description.layout, levels, has_q_values)


def inspect_file(path: str | Path, *, sheet: str | None = None, encoding: str | None = None) -> Inspection:
    """Look at a file without reading it through. One that cannot be opened gives `problem`, no error."""
    path, sheets = Path(path), tuple[str, ...]()
    try:
        with file_errors(path):
            sources = open_sources(path, encoding=encoding)
            sheets = tuple(dict.fromkeys(source.sheet for source in sources if source.sheet))
            sources = on_sheet(sources, sheet)
    except InputError as error:
        return Inspection(path.name, sheets=sheets, problem=str(error))
    try:
        shown = choose_columns(sources, Reading()).source
    except InputError:
        shown = sources[0]
    sources = [source for source in sources if source.sheet == shown.sheet]
    offers = [
        _offer(description, sources)
        for description in (*(f for f, _ in best_fits(sources)), plain.LONG, plain.MATRIX)
    ]
    fitting = [offer for offer in offers if offer.quantities]
    by_hand = [
        o for o in reversed(offers) if not o.quantities and o.key in (plain.MATRIX.key, plain.LONG.key)
    ]
    rows = tuple(map(tuple, shown.top[:20]))
    return Inspection(
        path.name, tuple(shown.header), rows, sheets, (*fitting, *by_hand), sheet=shown.sheet or None
    )
