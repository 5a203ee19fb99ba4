"""MaxQuant: proteinGroups.txt, peptides.txt and the site tables."""

import re

from proda_core.errors import InputError
from proda_core.tables.description import CONTAMINANT, DECOY, Flag, Format, Reading, families, labelled
from proda_core.tables.notes import quoted
from proda_core.tables.source import Source

FLAGS = (
    Flag(DECOY, ("Reverse", "Decoy")),
    Flag(CONTAMINANT, ("Potential contaminant", "Contaminant")),
    Flag("only identified by site", ("Only identified by site",)),
)
# `___2` splits a site by multiplicity, and `iBAQ peptides` is a count.
QUANTITIES = families(
    {"LFQ intensity": "LFQ intensity (.+)", "Intensity": "Intensity (.+)", "iBAQ": "iBAQ (.+)"},
    skip=r"___\d$|^iBAQ peptides$",
)
_LABELS = {"gene": ("Gene names",), "description": ("Protein names", "Fasta headers")}
_REMEDY = "Give each raw file an experiment name in MaxQuant, so that it writes one column for each sample."


def _refuse_labels(source: Source) -> None:
    for heading, name in zip(source.header, source.keys, strict=True):
        if re.match("reporterintensity|ratio(hl|ml|hm)", name):
            raise InputError(labelled(source, f"it has the column {quoted(heading)}"))


PROTEINS = Format(
    "maxquant_proteins",
    "MaxQuant protein groups",
    (Reading("protein", ("Protein IDs", "Majority protein IDs"), QUANTITIES, _LABELS),),
    signature=(("Protein IDs", "Majority protein IDs"),),
    telltale=("Peptide counts (all)", "Sequence lengths", "Reporter intensity corrected 1", "Ratio H/L"),
    flags=FLAGS,
    check=_refuse_labels,
    remedy=_REMEDY,
)

PEPTIDES = Format(
    "maxquant_peptides",
    "MaxQuant peptides",
    (
        Reading(
            "peptide",
            ("Sequence + Modifications?",),
            QUANTITIES,
            {
                **_LABELS,
                "protein": ("Leading razor protein", "Proteins"),
                "proteins": ("Proteins",),
                "peptide": ("Sequence",),
            },
        ),
    ),
    signature=(("Sequence",), ("Leading razor protein", "Proteins")),
    telltale=("Missed cleavages", "Raw file"),
    flags=FLAGS,
    check=_refuse_labels,
    remedy="Choose peptides.txt or proteinGroups.txt. " + _REMEDY,
)

SITES = Format(
    "maxquant_sites",
    "MaxQuant modification sites",
    (
        Reading(
            "site",
            ("id", "Protein + Amino acid + Position", "Proteins + Positions within proteins"),
            QUANTITIES,
            {**_LABELS, "protein": ("Protein", "Leading proteins", "Proteins")},
        ),
    ),
    signature=(("Localization prob",), ("Amino acid", "Positions within proteins")),
    telltale=("Score for localization",),
    flags=FLAGS,
    check=_refuse_labels,
    remedy=_REMEDY,
)
