"""Skyline: reports with a row for each replicate, its MSstats export among them, and pivoted ones."""

from dataclasses import replace

from proda_core.tables.files.source import Source
from proda_core.tables.formats.description import (
    DECOY,
    Flag,
    Format,
    Level,
    Names,
    families,
    first_of,
)
from proda_core.tables.formats.programs.msstats import HEAVY, SKYLINE_Q_VALUE

_PROTEIN = ("Protein Name", "Protein", "Protein Accession")
_PEPTIDE: Names = (
    "Peptide Modified Sequence",
    "Modified Sequence",
    "Peptide Modified Sequence Unimod Ids",
    "Peptide Modified Sequence Monoisotopic Masses",
    "Peptide Sequence",
    "Peptide",
)
_RUN = ("File Name", "Replicate Name", "Replicate")
_AREAS = ("Total Area", "Total Area Fragment", "Total Area MS1")
_PER_PRECURSOR = (*(f"light {name}" for name in _AREAS), *_AREAS)  # "light" if pivoted by isotope label
_ONLY_SKYLINE: Names = ("Peptide Modified Sequence", "Fragment Ion", "Isotope Label Type", "Product Mz")
_LABELS = {"gene": ("Protein Gene",), "description": ("Protein Description",)}


def _peptides(rest: str, quantities: Names) -> Level:
    ids = tuple(f"{peptide}{rest} + {protein}" for peptide in _PEPTIDE for protein in _PROTEIN)
    return Level(
        "peptide", ids, quantities, {**_LABELS, "protein": _PROTEIN, "peptide": ("Peptide Sequence",)}
    )


_TRANSITION = " + Precursor Charge? + Precursor Mz? + Fragment Ion? + Product Charge? + Product Mz?"
_LEVELS = (
    Level("protein", _PROTEIN, ("Protein Abundance",), _LABELS),
    _peptides(" + Precursor Charge? + Precursor Mz?", _PER_PRECURSOR),
    _peptides(_TRANSITION, ("Area",)),
    _peptides("", ("Normalized Area",)),
)
_FLAGS = (HEAVY, Flag(DECOY, ("Is Decoy", *_PROTEIN), "^(true|decoys)$"))
_REMEDY = "Add Area, Total Area or Protein Abundance to the report."

LONG = Format(
    "skyline",
    "Skyline report",
    _LEVELS,
    signature=(_PROTEIN, _RUN, (*_ONLY_SKYLINE, "Replicate Name", "Protein Abundance", *_PER_PRECURSOR)),
    absent=("Run", "Sample"),
    unmistakable=_ONLY_SKYLINE,
    runs=first_of(*_RUN),
    factors={"condition": ("Condition",), "bio_replicate": ("BioReplicate",)},
    flags=_FLAGS,
    cautions=(Flag("whose peak is cut off, so that its area is too low", ("Truncated",)),),
    q_values=(SKYLINE_Q_VALUE,),
    several_values="highest",
    remedy=_REMEDY,
)

_PIVOTED = families(
    {name: f"(.+) {name}" for name in ("Protein Abundance", *_PER_PRECURSOR, "Area", "Normalized Area")},
    skip=r"^(Total|Normalized|Mean|Stdev|Cv|Max|Min) (Total )?Area|Total Ion Current Area$",
)


def _pivoted(level: Level) -> Level:
    names = level.quantities
    assert isinstance(names, tuple)
    return replace(level, quantities=lambda source: {n: c for n, c in _PIVOTED(source).items() if n in names})


def _is_pivoted(source: Source) -> bool:
    """A bare "a Area" could be any program's."""
    own = source.has(*_ONLY_SKYLINE) or bool(_PIVOTED(source).keys() & {"Protein Abundance", *_PER_PRECURSOR})
    return own and source.has(*_PROTEIN) and not source.has(*_RUN, "Run")


PIVOT = Format(
    "skyline_pivot",
    "Skyline pivoted report",
    tuple(map(_pivoted, _LEVELS)),
    container=_is_pivoted,
    flags=_FLAGS,
    run_q_values=families({"q": "(.+) (?:Detection Q Value|annotation QValue)"}),
    remedy=_REMEDY,
)
