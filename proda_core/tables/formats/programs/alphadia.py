"""AlphaDIA: its matrices and its long table of precursors, under the names of versions 1 and 2."""

from proda_core.tables.formats.description import DECOY, Flag, Format, Level, QValue, first_of
from proda_core.tables.formats.guessing.columns import columns_besides
from proda_core.tables.formats.labelled import refuse_channels

_PROTEIN = ("pg.name", "pg")
_HASH = ("precursor.mod_seq_charge_hash", "mod_seq_charge_hash", "precursor.mod_seq_hash", "mod_seq_hash")
_PRECURSOR = (
    "precursor.sequence + precursor.mods? + precursor.mod_sites? + precursor.charge?",
    "sequence + mods? + mod_sites? + charge?",
    *_HASH,
)
_SEQUENCE = ("precursor.sequence", "sequence")
_LABELS = {"gene": ("pg.genes", "genes")}
_PRECURSOR_LABELS = {
    **_LABELS,
    "protein": (*_PROTEIN, "pg.proteins", "proteins", "pg.genes", "genes"),
    "peptide": _SEQUENCE,
}
_FLAGS = (Flag(DECOY, ("precursor.decoy", "decoy")),)
_RUN = ("raw.name", "run")
_runs = columns_besides(
    "pg pg.name pg.proteins pg.genes pg_master proteins genes decoy "
    + " ".join(
        f"{name} precursor.{name}"
        for name in ("sequence", "mods", "mod_sites", "charge", "mod_seq_hash", "mod_seq_charge_hash")
    )
)

MATRIX = Format(
    "alphadia_matrix",
    "AlphaDIA matrix",
    (
        Level("protein", _PROTEIN, _runs, _LABELS, absent=(*_HASH, *_SEQUENCE)),
        Level("peptide", _PRECURSOR, _runs, _PRECURSOR_LABELS),
    ),
    signature=((*_PROTEIN, *_HASH),),
    absent=_RUN,
    flags=_FLAGS,
)

LONG = Format(
    "alphadia_precursors",
    "AlphaDIA precursors",
    (
        # In version 1, `intensity` is the protein group's.
        Level("protein", _PROTEIN, ("pg.intensity", "intensity"), _LABELS),
        Level("peptide", _PRECURSOR, ("precursor.intensity",), _PRECURSOR_LABELS),
    ),
    signature=(_RUN, _PROTEIN, (*_HASH, *_SEQUENCE)),
    unmistakable=_HASH,
    runs=first_of(*_RUN),
    flags=_FLAGS,
    q_values=(QValue(("precursor.qval", "qval")), QValue(("pg.qval",))),
    check=refuse_channels,
    remedy="Run AlphaDIA with label-free quantification, or choose pg.matrix.",
)
