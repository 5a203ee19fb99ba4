"""DIA-NN: the protein, precursor and site matrices, and the long report as text or parquet."""

from proda_core.tables.files.numbers import is_missing
from proda_core.tables.files.source import Source
from proda_core.tables.formats.description import DECOY, Flag, Format, Level, QValue, first_of
from proda_core.tables.formats.guessing.columns import columns_besides
from proda_core.tables.formats.labelled import refuse_channels

_LABELS = {"gene": ("Genes",), "description": ("First.Protein.Description", "Protein.Names")}
_PRECURSOR_LABELS = {
    **_LABELS,
    "protein": ("Protein.Group", "Protein.Ids"),
    "peptide": ("Stripped.Sequence",),
}
_runs = columns_besides(
    "Protein.Group Protein.Ids Protein.Names Genes First.Protein.Description N.Sequences Proteotypic "
    "N.Proteotypic.Sequences Stripped.Sequence Modified.Sequence Precursor.Charge Precursor.Id Channel "
    "All.Mapped.Proteins All.Mapped.Genes Protein Gene.Names Residue Site Sequence"
)


def _library_is_unscored(source: Source) -> bool:
    """After matching between runs, DIA-NN advises Lib.Q.Value in place of Global.Q.Value. Else it is 0."""
    position = source.find("Lib.Q.Value")
    cells = [] if position is None else source.first_cells(position)
    return all(is_missing(cell) or not cell.strip("0.,") for cell in cells)


def _site_ids(parts: list[list[str]]) -> list[str]:
    """P12345_S15, as FragPipe names sites."""
    return [f"{first}_{''.join(rest)}" if rest else first for first, *rest in zip(*parts, strict=True)]


PROTEINS = Format(
    "diann_proteins",
    "DIA-NN protein matrix",
    (Level("protein", ("Protein.Group",), _runs, _LABELS | {"n_peptides": ("N.Sequences",)}),),
    signature=(("Protein.Group",), ("Protein.Names", "Genes", "Protein.Ids", "First.Protein.Description")),
    absent=("Precursor.Id", "Run", "File.Name", "Majority protein IDs"),
)

PRECURSORS = Format(
    "diann_precursors",
    "DIA-NN precursor matrix",
    (Level("peptide", ("Precursor.Id",), _runs, _PRECURSOR_LABELS),),
    signature=(("Precursor.Id",), ("Protein.Group", "Protein.Ids")),
    absent=("Run", "File.Name"),
    check=refuse_channels,
)

SITES = Format(
    "diann_sites",
    "DIA-NN site matrix",
    (
        Level(
            "site",
            ("Protein + Residue + Site",),
            _runs,
            {
                "gene": ("Gene.Names", "Genes"),
                "description": ("Protein.Names",),
                "protein": ("Protein",),
                "residue": ("Residue",),
                "position": ("Site",),
            },
            join_ids=_site_ids,
        ),
    ),
    signature=(("Protein",), ("Residue",), ("Site",)),
    absent=("Run", "File.Name"),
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
    runs=first_of("Run", "File.Name"),
    flags=(Flag(DECOY, ("Decoy",)),),
    q_values=(
        QValue(("Q.Value",)),
        QValue(("PG.Q.Value",)),
        QValue(("Global.Q.Value",), optional=True, applies=_library_is_unscored),
        QValue(("Global.PG.Q.Value",), optional=True),
        QValue(("Lib.Q.Value",), optional=True),
        QValue(("Lib.PG.Q.Value",), optional=True),
    ),
    check=refuse_channels,
)
