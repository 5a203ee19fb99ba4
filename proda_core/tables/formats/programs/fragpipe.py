"""FragPipe: combined_protein.tsv in its old and new layouts, and its peptide, ion and site tables."""

from collections.abc import Callable

from proda_core.tables.files.source import Quantities, Source
from proda_core.tables.formats.description import Format, Level, families


def _suffixes(*names: str) -> Callable[[Source], Quantities]:
    patterns = {name: "(.+) " + name.replace("MaxLFQ", "Max ?LFQ") for name in names}
    return families(
        patterns,
        skip="^((Combined|Summarized) )?(MaxLFQ )?(Total |Unique |Razor )?Intensity$",
    )


_OTHERS: tuple[str, ...] = ("Razor Intensity", "Unique Intensity", "Total Intensity")
_OTHERS += ("MaxLFQ Razor Intensity", "MaxLFQ Unique Intensity", "MaxLFQ Total Intensity")
PROTEIN_QUANTITIES = _suffixes("MaxLFQ Intensity", "Intensity", *_OTHERS)
_LABELS = {"gene": ("Gene", "Gene Names"), "description": ("Description", "Protein Description")}
_COUNTS = {"n_peptides": ("Combined Total Peptides", "Total Peptides")}
_REMEDY = "FragPipe writes them to its combined tables, if MS1 quantification (IonQuant) is on."

PROTEINS = Format(
    "fragpipe_proteins",
    "FragPipe proteins",
    (Level("protein", ("Protein", "Protein ID"), PROTEIN_QUANTITIES, _LABELS | _COUNTS),),
    signature=(("Protein", "Entry Name"), ("Protein ID", "Entry Name", "Protein Probability")),
    unmistakable=("Protein Probability",),
    remedy=_REMEDY,
)

PEPTIDES = Format(
    "fragpipe_peptides",
    "FragPipe peptides",
    (
        Level(
            "peptide",
            ("Modified Sequence + Charge?", "Peptide Sequence", "Sequence"),
            _suffixes("Intensity", "MaxLFQ Intensity", *_OTHERS),
            {**_LABELS, "protein": ("Protein", "Protein ID"), "peptide": ("Peptide Sequence", "Sequence")},
        ),
    ),
    signature=(
        ("Peptide Sequence", "Sequence"),
        ("Protein",),
        ("Protein ID", "Mapped Proteins", "Entry Name"),
    ),
    unmistakable=("Mapped Proteins",),
    remedy=_REMEDY,
)

SITES = Format(
    "fragpipe_sites",
    "FragPipe modification sites",
    (
        Level(
            "site",
            ("Index",),
            _suffixes("Intensity", "MaxLFQ Intensity"),
            {**_LABELS, "protein": ("Protein", "Protein ID"), "peptide": ("Peptide",), "site": ("Index",)},
        ),
    ),
    signature=(("Index",), ("Protein", "Protein ID"), ("Best Localization Probability", "Peptide")),
    unmistakable=("Best Localization Probability",),
    localization=("Best Localization Probability",),
    remedy="Run FragPipe with MS1 quantification (IonQuant).",
)
