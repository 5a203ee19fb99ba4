"""The long input format of MSstats."""

import re

from proda_core.tables.files.source import Source
from proda_core.tables.formats.description import Flag, Format, Level, QValue
from proda_core.tables.notes import labelled_error


def _runs(source: Source) -> int | None:
    """`Reference` names the file of each run, except where it names single spectra."""
    run, reference = source.find("Run"), source.find("Reference")
    if run is None or reference is None:
        return reference if run is None else run
    pairs = {(row[run], row[reference]) for row in source.top}
    one_to_one = len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
    return reference if one_to_one and all(b and not re.search("scan=", b) for _, b in pairs) else run


def _check(source: Source) -> None:
    if source.has("Channel") and source.has("Mixture"):
        raise labelled_error(source.name, "it has the columns of MSstatsTMT")


HEAVY = Flag("heavy-labelled standard", ("IsotopeLabelType",), "^(h|heavy)$", foreign=True)
# Skyline gives none to standards, to peaks picked by hand, or without a scoring model.
SKYLINE_Q_VALUE = QValue(("Detection Q Value", "annotation_QValue"), optional=True)
_PEPTIDE = ("PeptideSequence", "PeptideModifiedSequence")
_REST = " + PrecursorCharge? + FragmentIon? + ProductCharge? + ProteinName"

LONG = Format(
    "msstats",
    "MSstats long table",
    (
        Level(
            "peptide",
            tuple(name + _REST for name in _PEPTIDE),
            ("Intensity", "Area"),
            {"protein": ("ProteinName",), "peptide": _PEPTIDE},
        ),
    ),
    signature=(("ProteinName",), _PEPTIDE, ("Run", "Reference")),
    unmistakable=("BioReplicate",),
    runs=_runs,
    factors={"condition": ("Condition",), "bio_replicate": ("BioReplicate",), "fraction": ("Fraction",)},
    flags=(HEAVY,),
    marked_by_all=True,
    q_values=(SKYLINE_Q_VALUE,),
    several_values="highest",
    check=_check,
)
