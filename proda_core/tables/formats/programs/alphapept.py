"""AlphaPept: results_proteins.csv and results_peptides.csv."""

from proda_core.tables.files.source import Quantities, Source
from proda_core.tables.formats.description import DECOY, Flag, Format, Level, QValue, families, first_of
from proda_core.tables.formats.guessing.columns import named_columns

_LFQ = families({"LFQ": "(.+) LFQ"})


def _quantities(source: Source) -> Quantities:
    """Each run has a column `<run>_LFQ`, and one under its bare name."""
    lfq = _LFQ(source).get("LFQ", [])
    bare = [source.written[column.position][:-4] for column in lfq]
    if not lfq or not set(bare) <= set(source.written):
        return {}
    return {"LFQ": lfq, "Intensity": named_columns(source, [source.written.index(name) for name in bare])}


def _is_protein_table(source: Source) -> bool:
    """It has nothing but these columns and the ids."""
    n_runs = len(_quantities(source).get("LFQ", ()))
    return n_runs > 0 and sum(map(bool, source.written)) <= 2 * n_runs + 1


PROTEINS = Format(
    "alphapept_proteins",
    "AlphaPept proteins",
    (Level("protein", ("*",), _quantities),),
    container=_is_protein_table,
)

_INTENSITIES = (
    "ms1_int_sum_apex_dn",
    "ms1_int_sum_dn",
    "int_sum_dn",
    "ms1_int_sum_apex",
    "ms1_int_sum_area",
    "ms1_int_sum",
    "int_sum",
)

PEPTIDES = Format(
    "alphapept_peptides",
    "AlphaPept peptides",
    (
        Level(
            "peptide",
            ("sequence + charge?", "precursor"),
            _INTENSITIES,
            {"protein": ("protein_group", "protein"), "peptide": ("sequence_naked", "naked_sequence")},
        ),
    ),
    signature=(("shortname", "filename"), ("sequence", "precursor"), _INTENSITIES),
    runs=first_of("shortname", "filename"),
    flags=(Flag(DECOY, ("decoy",)),),
    q_values=(QValue(("q_value",), optional=True),),  # matches between runs have none
    several_values="highest",
)
