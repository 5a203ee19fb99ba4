"""DIA-NN: the protein and precursor matrices, and the long report as text or parquet."""

from proda_core.tables.files.source import Quantities, SampleColumn, Source, as_runs
from proda_core.tables.formats.description import DECOY, Flag, Format, Level
from proda_core.tables.formats.plain import holds_numbers, is_statistic
from proda_core.tables.names import name_key, run_name
from proda_core.tables.notes import labelled_error

_LABELS = {"gene": ("Genes",), "description": ("First.Protein.Description", "Protein.Names")}
_PRECURSOR_LABELS = {
    **_LABELS,
    "protein": ("Protein.Group", "Protein.Ids"),
    "peptide": ("Stripped.Sequence",),
}
_ANNOTATION = (
    "Protein.Group Protein.Ids Protein.Names Genes First.Protein.Description N.Sequences Proteotypic "
    "N.Proteotypic.Sequences Stripped.Sequence Modified.Sequence Precursor.Charge Precursor.Id Channel"
)
_NOT_RUNS = {name_key(name) for name in _ANNOTATION.split()}


def _runs(source: Source) -> Quantities:
    # Paths are runs whatever they are called. Of other columns, later versions and users add more.
    first = source.find("Protein.Group") or 0
    columns = [
        SampleColumn(i, heading)
        for i, heading in enumerate(source.written)
        if source.keys[i] not in _NOT_RUNS
        and i not in source.unnamed
        and not (i < first and heading in ("X", "x"))
        and (run_name(heading) != heading or (holds_numbers(source, i) and not is_statistic(heading)))
    ]
    return {"Intensity": as_runs(columns)} if columns else {}


def _refuse_channels(source: Source) -> None:
    if (channel := source.find("Channel")) is not None and len(set(source.first_cells(channel))) > 1:
        raise labelled_error(source.name, "it has several channels")


PROTEINS = Format(
    "diann_proteins",
    "DIA-NN protein matrix",
    (Level("protein", ("Protein.Group",), _runs, _LABELS),),
    signature=(("Protein.Group",), ("Protein.Names", "Genes", "Protein.Ids", "First.Protein.Description")),
    absent=("Precursor.Id", "Run", "File.Name", "Majority protein IDs"),
)

PRECURSORS = Format(
    "diann_precursors",
    "DIA-NN precursor matrix",
    (Level("peptide", ("Precursor.Id",), _runs, _PRECURSOR_LABELS),),
    signature=(("Precursor.Id",), ("Protein.Group", "Protein.Ids")),
    absent=("Run", "File.Name"),
    check=_refuse_channels,
)

REPORT = Format(
    "diann_report",
    "DIA-NN report",
    (
        Level(
            "protein", ("Protein.Group",), ("PG.MaxLFQ", "PG.Normalised", "PG.Quantity", "PG.TopN"), _LABELS
        ),
        Level(
            "peptide",
            ("Precursor.Id", "Modified.Sequence + Precursor.Charge"),
            ("Precursor.Normalised", "Precursor.Quantity", "Ms1.Normalised", "Ms1.Area"),
            _PRECURSOR_LABELS,
        ),
    ),
    signature=(("Run", "File.Name"), ("Protein.Group",)),
    unmistakable=("Precursor.Id",),
    runs=lambda source: source.find("Run", "File.Name"),
    flags=(Flag(DECOY, ("Decoy",)),),
    q_values=("Q.Value", "PG.Q.Value"),
    check=_refuse_channels,
)
