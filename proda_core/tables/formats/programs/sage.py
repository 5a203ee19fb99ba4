"""Sage: lfq.tsv, and its long twin lfq.parquet. Sage quantifies no proteins."""

from proda_core.tables.formats.description import DECOY, Flag, Format, Level, QValue, first_of
from proda_core.tables.formats.guessing.columns import columns_besides

_IDS = ("peptide + charge?",)
_LABELS = {"protein": ("proteins",), "peptide": ("stripped_peptide",)}
_Q_VALUES = (QValue(("q_value",)),)

WIDE = Format(
    "sage",
    "Sage LFQ table",
    (
        Level(
            "peptide", _IDS, columns_besides("peptide charge proteins q_value score spectral_angle"), _LABELS
        ),
    ),
    signature=(("peptide",), ("proteins",), ("spectral_angle",)),
    absent=("filename",),
    q_values=_Q_VALUES,
)

LONG = Format(
    "sage_long",
    "Sage long table",
    (Level("peptide", _IDS, ("intensity",), _LABELS),),
    signature=(("peptide",), ("proteins",), ("filename",), ("stripped_peptide", "sage_discriminant_score")),
    unmistakable=("sage_discriminant_score",),
    runs=first_of("filename"),
    flags=(Flag(DECOY, ("is_decoy",)),),
    q_values=_Q_VALUES,
    remedy="It lists spectra. Choose lfq.tsv, which Sage writes if label-free quantification is on.",
)
