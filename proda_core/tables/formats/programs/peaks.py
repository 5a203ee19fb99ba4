"""PEAKS: the protein, peptide and feature tables of a search or a label-free quantification."""

import re

from proda_core.tables.files.source import Quantities, Source
from proda_core.tables.formats.description import (
    Flag,
    Format,
    Level,
    families,
)
from proda_core.tables.formats.guessing.columns import named_columns
from proda_core.tables.notes import labelled_error, quoted

_MARKED = families(
    {
        "Normalized Area": "(.+) Normali[sz]ed Area",
        "Area": "(.+) Area",
        "Area of sample": "Area (.+)",
        "Intensity": "(.+) Intensity",
        "Intensity of sample": "Intensity (.+)",
    },
    skip=r"^Avg\W* |^Group \d+ (Normali[sz]ed )?(Area|Intensity)$",
)
_ACCESSION = ("Accession", "Protein Accession")
_SCORE = ("-10lgP", "X.10lgP", "Significance (-10lgP)")


def _quantities(source: Source) -> Quantities:
    """The samples stand before the column of their ratios, and the groups' means after it."""
    end, groups = source.find("Sample Profile (Ratio)"), source.find("Group Profile (Ratio)")
    means = range(0) if end is None else range(end, len(source.header))
    if end is not None and groups is not None and groups < end:
        means = range(end)  # the columns were reversed
    found: Quantities = {}
    for name, columns in _MARKED(source).items():
        if samples := [column for column in columns if column.position not in means]:
            found.setdefault(name.removesuffix(" of sample"), samples)
    start = source.find("Avg. Area", "Avg. Intensity")
    if not found and start is not None and end is not None and start + 1 < end:
        found["Area"] = named_columns(source, list(range(start + 1, end)))
    return found


def _refuse_labels(source: Source) -> None:
    for heading in source.header:
        if re.search(r"(?i)(tmt|itraq)\w*\W+1[123]\d", heading):
            raise labelled_error(source.name, f"it has the column {quoted(heading)}")


TABLE = Format(
    "peaks",
    "PEAKS table",
    (
        Level(
            "protein",
            _ACCESSION,
            _quantities,
            {"gene": ("Gene",), "description": ("Description",)},
            absent=("Peptide",),
            group=("Protein Group",),
        ),
        Level("peptide", ("Peptide + z?",), _quantities, {"gene": ("Gene",), "protein": _ACCESSION}),
    ),
    signature=(_ACCESSION, (*_SCORE, "Sample Profile (Ratio)", "Group Profile (Ratio)", "Avg. Mass")),
    unmistakable=(*_SCORE, "Sample Profile (Ratio)"),
    cautions=(Flag("that PEAKS did not use for its protein quantities", ("Used",), "^(n|no|false)$"),),
    check=_refuse_labels,
    remedy="Export the proteins or peptides of a label-free quantification, with the area of each sample.",
)
