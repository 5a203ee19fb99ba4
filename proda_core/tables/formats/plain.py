"""Tables from no program in particular: a matrix, a long table, AnnData."""

import re
from collections.abc import Callable

from proda_core.tables.files.numbers import is_missing, is_number
from proda_core.tables.files.source import Quantities, SampleColumn, Source, as_runs
from proda_core.tables.formats.description import Format, Level
from proda_core.tables.formats.programs import fragpipe, maxquant, spectronaut

PROTEIN = (
    *("Protein IDs", "Majority protein IDs", "Protein.Group", "PG.ProteinGroups", "PG.ProteinAccessions"),
    *("Leading razor protein", "Protein", "Proteins", "Protein ID", "Accession", "Protein accession"),
    *("UniProt", "UniProt ID", "ProteinName"),
)
_GENE = ("Gene names", "Gene name", "Gene", "Genes", "Gene symbol", "Symbol", "PG.Genes")
_DESCRIPTION = (
    "Protein names",
    "Description",
    "Protein description",
    "First.Protein.Description",
    "Fasta headers",
)
_PEPTIDE = ("Precursor.Id", "EG.PrecursorId", "Modified sequence", "Sequence", "Peptide sequence", "Peptide")
_ANY_ID = ("id", "name", "feature", "feature id", "identifier", "Entrez", "Entrez ID", "Gene ID")
SAMPLE = ("sample", "sample name", "sample id", "run", "raw file", "file name", "file", "samples")
_VALUE = (
    "intensity",
    "abundance",
    "quantity",
    "LFQ intensity",
    "LFQ",
    "log2 intensity",
    "LogIntensities",
    "value",
    "area",
)
LABELS = {"gene": _GENE, "description": _DESCRIPTION}
_PEPTIDE_LABELS = {**LABELS, "protein": ("Leading razor protein", *PROTEIN), "proteins": ("Proteins",)}
_NOT_SAMPLES: tuple[str, ...] = (
    *PROTEIN,
    *_GENE,
    *_DESCRIPTION,
    *_PEPTIDE,
    *_ANY_ID,
    "Organism",
    "Comment",
    "Notes",
)
_NOT_SAMPLES += tuple(name for flag in maxquant.FLAGS for name in flag.column)

_STATISTIC = re.compile(
    r"\b([pq] ?val(ue)?s?|p ?adj|adj ?p|fdr|log ?2? ?fc|(log2 ?)?fold ?change|t test|anova|coverage"
    r"|mol(ecular)? weight|(unique|razor) peptides|spectral count|ms ms count|number of|calc pi)\b"
    r"|^(n |num |total |sequence |protein |peptide |precursor )?(peptides|psms|proteins"
    r"|length|score|charge|mass|mw|kda|pi|pep|position|index|row|no|count|fc|ratio|mean|average|median|sd|cv"
    r"|(proteotypic )?sequences|replicate|batch|fraction|age"
    r"|(comment|characteristics|factor value) .+"
    r"|sum|total|diff(erence)?|localization prob|proteotypic)( kda| da)?$"
)


def is_statistic(heading: str) -> bool:
    """Whether a heading names a count, score or test result rather than a sample."""
    return _STATISTIC.search(re.sub(r"[\W_]+", " ", heading.casefold()).strip()) is not None


def holds_numbers(source: Source, position: int) -> bool:
    """Whether a column is meant for numbers. A few words do not change that: they are reported as errors."""
    cells = {cell for cell in source.first_cells(position) if not is_missing(cell)}
    return sum(map(is_number, cells)) >= 0.3 * len(cells)


def _is_key(source: Source, position: int) -> bool:
    """Whether a first column of whole numbers identifies or counts the rows."""
    cells = source.first_cells(position)
    if not all(cell.isdecimal() and len(cell) < 19 for cell in cells) or len(cells) < 2:
        return False
    counts = [int(cell) for cell in cells] in (list(range(len(cells))), list(range(1, len(cells) + 1)))
    if counts and (len(cells) > 3 or source.keys[position] in ("x", "v1")):
        return True
    beside = [cell for row in source.top for cell in row[position + 1 :][:50] if not is_missing(cell)]
    measured = all(map(is_number, beside)) and sum(map(str.isdecimal, beside)) < len(beside) / 2
    return measured and len(set(cells)) == len(cells)


def _sample_positions(source: Source) -> list[int]:
    named = {source.find(name) for name in _NOT_SAMPLES}
    used = [i for i in range(len(source.header)) if i not in source.unnamed or any(source.first_cells(i))]
    return [
        i
        for i in used
        if i not in named
        and not (i == used[0] and (i in source.unnamed or _is_key(source, i)))
        and not source.written[i].startswith("__index_level_")
        and not is_statistic(source.written[i])
        and holds_numbers(source, i)
    ]


def by_family(source: Source, positions: list[int]) -> Quantities:
    """Columns grouped by the search engines' prefixes and suffixes, where they still have them."""
    finders = (maxquant.QUANTITIES, fragpipe.PROTEIN_QUANTITIES, spectronaut.PROTEIN_QUANTITIES)
    wanted = set(positions)
    for find in finders:
        found = {name: [c for c in columns if c.position in wanted] for name, columns in find(source).items()}
        found = {name: columns for name, columns in found.items() if columns}
        if sum(map(len, found.values())) > len(positions) / 2:
            return found
    columns = as_runs([SampleColumn(i, source.written[i] or source.header[i]) for i in positions])
    return {"Intensity": columns} if columns else {}


def default_id(source: Source, samples: set[int]) -> list[int]:
    """The id column where none has a known name: the first text column, else a column of numbers."""
    others = [i for i in range(len(source.header)) if i not in samples and any(source.first_cells(i))]
    texts = [i for i in others if not holds_numbers(source, i)]
    distinct = [i for i in texts if len(set(source.first_cells(i))) > 0.5 * len(source.top)]
    named = [i for i in others if i in {source.find(name) for name in (*_ANY_ID, *_GENE)}]
    return (distinct or named or texts or [i for i in others if not is_statistic(source.written[i])])[:1]


def levels(quantities: Callable[[Source], Quantities] | tuple[str, ...]) -> tuple[Level, ...]:
    """The levels that a table of unknown origin can have. The id "*" stands for `default_id`."""
    return (
        Level("site", ("Protein + Amino acid + Position + Multiplicity?",), quantities, _PEPTIDE_LABELS),
        Level("peptide", _PEPTIDE, quantities, _PEPTIDE_LABELS),
        Level("protein", (*PROTEIN, "*"), quantities, LABELS),
    )


def _is_long(source: Source) -> bool:
    sample = source.find(*SAMPLE, "variable")
    return sample is not None and source.has(*_VALUE) and not source.kind


MATRIX = Format(
    "matrix",
    "Plain matrix",
    levels(lambda source: by_family(source, _sample_positions(source))),
    flags=maxquant.FLAGS,
    hand_made=True,
    linear=False,
    remedy="A table needs a column of ids and a column of numbers for each sample. If this is the sample "
    "sheet, choose the search engine's table first.",
)

LONG = Format(
    "long",
    "Plain long table",
    levels(_VALUE),
    container=_is_long,
    runs=lambda source: source.find(*SAMPLE, "variable"),
    factors={"condition": ("condition", "group"), "batch": ("batch",)},
    flags=maxquant.FLAGS,
    hand_made=True,
    linear=False,
    remedy="Choose the columns that hold the id, the sample and the value.",
)

ANNDATA = Format(
    "anndata",
    "AnnData",
    (
        Level("protein", ("var_names",), lambda source: source.quantities, LABELS),
        Level("peptide", ("var_names",), lambda source: source.quantities, _PEPTIDE_LABELS),
    ),
    container=lambda source: source.kind == "anndata",
    unmistakable=("var_names",),
    flags=maxquant.FLAGS,
    hand_made=True,
    linear=False,
)
