"""FlashLFQ, alone or within MetaMorpheus: the quantified proteins, peptides and peaks."""

from proda_core.tables.formats.description import (
    CONTAMINANT,
    DECOY,
    Flag,
    Format,
    Level,
    QValue,
    families,
    first_of,
)

_QUANTITIES = families({"Intensity": "Intensity (.+)"})
_PROTEIN = ("Protein Groups", "Protein Group", "Protein Accession")
_KIND = ("Protein Decoy/Contaminant/Target",)
_LABELS = {"gene": ("Gene Name", "Gene Names", "Gene"), "description": ("Protein Full Name",)}
_PEPTIDE_LABELS = {**_LABELS, "protein": _PROTEIN, "peptide": ("Base Sequence",)}

WIDE = Format(
    "flashlfq",
    "FlashLFQ proteins or peptides",
    (
        Level("protein", _PROTEIN, _QUANTITIES, _LABELS, absent=("Sequence", "Base Sequence")),
        Level("peptide", ("Sequence", "Base Sequence"), _QUANTITIES, _PEPTIDE_LABELS),
    ),
    signature=(("Protein Groups", *_KIND), ("Organism", "Base Sequence", *_KIND)),
    unmistakable=_KIND,
    flags=(Flag(DECOY, _KIND, "^e?d$"), Flag(CONTAMINANT, _KIND, "^c$")),
    q_values=(QValue(("Protein QValue",)),),
    remedy="Choose AllQuantifiedProteinGroups.tsv, from a search with quantification.",
)

PEAKS = Format(
    "flashlfq_peaks",
    "FlashLFQ peaks",
    # A peak covers all charge states of a peptide.
    (Level("peptide", ("Full Sequence",), ("Peak intensity",), _PEPTIDE_LABELS),),
    signature=(("File Name",), ("Full Sequence",), ("Peak intensity",)),
    runs=first_of("File Name"),
    flags=(
        Flag(DECOY, ("Decoy Peptide",)),
        Flag("decoy of matching between runs", ("Random RT",)),
        Flag("peak of several peptides", ("Full Sequences Mapped",), r"^([2-9]|\d\d+)$"),
    ),
    q_values=(QValue(("PIP Q-Value", "MBR Q-Value"), optional=True),),  # only matched peaks have one
    several_values="highest",
)
