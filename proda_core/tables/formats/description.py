"""How a format is described. The descriptions themselves are in `programs/` and `plain`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from proda_core.tables.files.source import Quantities, SampleColumn, Source, as_runs

Names = tuple[str, ...]
"""Alternative names of one column, the preferred first. Case and punctuation do not count."""

DECOY, CONTAMINANT = "decoy", "contaminant"
YES = r"^(\+|true|yes|1|1\.0|x|wahr|vrai|verdadero|vero)$"


@dataclass(frozen=True)
class Flag:
    """Rows whose cell in `column` matches `pattern` (or, if `unless`, does not) are dropped for `reason`.

    A `foreign` row belongs to some other table, so it is neither parsed nor ever kept.
    """

    reason: str
    column: Names
    pattern: str = YES
    unless: bool = False
    foreign: bool = False


@dataclass(frozen=True)
class Level:
    """The columns from which a format gives proteins, peptides or sites, as `name` says.

    Attributes
    ----------
    ids
        Alternatives for the id. `A + B` joins two columns, and `A + B?` does so if B exists.
    quantities
        Wide: a function that finds the sample columns. Long: the names of the value columns.
    labels
        The columns for each of `Table.labels`.
    """

    name: str
    ids: Names
    quantities: Callable[[Source], Quantities] | Names
    labels: Mapping[str, Names] = field(default_factory=dict)


@dataclass(frozen=True)
class Format:
    """What sets one program's table apart.

    Attributes
    ----------
    signature, absent
        The header has one name out of each entry of `signature`, and none of `absent`.
    unmistakable
        Columns that no hand-made matrix has. With one of them, a file without quantities is refused
        rather than read as a plain matrix, which would take counts and scores for samples.
    container
        The format is known from the kind of file instead.
    runs, factors, q_values
        Long tables: finds the sample column; the columns of `Table.sample_info`; the filters.
    marked_by_all
        A protein group is a contaminant or decoy only if all its members are, not just the first.
    hand_made
        Someone chose these rows, so a name that looks like a contaminant's gives a warning and no more.
    keep_highest
        Long tables: several values for one feature and run are expected, and the highest counts.
    linear
        The program writes linear intensities, so small values alone do not show logarithms.
    check
        Refuses what must not be read and notes what is particular to the format.
    sample_info
        Wide tables: factors from the header, one value for each of the given columns.
    """

    key: str
    name: str
    levels: tuple[Level, ...]
    signature: tuple[Names, ...] = ()
    absent: Names = ()
    unmistakable: Names = ()
    container: Callable[[Source], bool] | None = None
    flags: tuple[Flag, ...] = ()
    cautions: tuple[Flag, ...] = ()  # rows that are kept, but counted in a warning
    runs: Callable[[Source], int | None] | None = None
    factors: Mapping[str, Names] = field(default_factory=dict)
    q_values: Names = ()
    marked_by_all: bool = False
    hand_made: bool = False
    keep_highest: bool = False
    linear: bool = True
    check: Callable[[Source], None] | None = None
    sample_info: Callable[[Source, list[int]], dict[str, list[str]]] | None = None
    remedy: str = "Export it again with the quantities of each sample."

    @property
    def layout(self) -> str:
        return "wide" if self.runs is None else "long"

    def recognises(self, source: Source) -> bool:
        if self.container is not None:
            return self.container(source)
        return all(source.has(*names) for names in self.signature) and not source.has(*self.absent)


def families(patterns: Mapping[str, str], *, skip: str = "(?!)") -> Callable[[Source], Quantities]:
    """Finds quantities by patterns that capture the sample name.

    A space in a pattern also stands for the dots of R and for underscores. A column that fits several
    patterns belongs to the one that leaves the shortest sample name.
    """
    compiled = {name: re.compile(p.replace(" ", "[ ._]"), re.I) for name, p in patterns.items()}
    skipped = re.compile(skip.replace(" ", "[ ._]"), re.I)

    def find(source: Source) -> Quantities:
        found: Quantities = {name: [] for name in patterns}
        for position, heading in enumerate(source.written):
            if len(heading) < 1000 and not skipped.search(heading):
                fits = [(m[1], name) for name, p in compiled.items() if (m := p.fullmatch(heading))]
                if fits:
                    sample, name = min(fits, key=lambda fit: len(fit[0]))
                    found[name].append(SampleColumn(position, sample.strip()))
        return {name: as_runs(columns) for name, columns in found.items() if columns}

    return find


def find_ids(source: Source, alternatives: Names) -> list[int]:
    """The columns of the first alternative that the file has, or none."""
    for alternative in alternatives:
        parts = [(source.find(part), part.endswith("?")) for part in alternative.split(" + ")]
        if all(position is not None or optional for position, optional in parts):
            return [position for position, _ in parts if position is not None]
    return []
