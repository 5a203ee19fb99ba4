"""From the table as it was read to the values that a method is given."""

from dataclasses import dataclass, replace

from proda_core.analysis.settings import Normalization
from proda_core.preprocess import median_normalization
from proda_core.tables import Table


@dataclass(frozen=True, eq=False)
class Prepared:
    """The table at three points of its preparation, each with the samples of the design.

    Attributes
    ----------
    raw : Table
        Not normalised.
    normalized : Table
        Normalised and filtered, at the level at which it was read.
    features : Table
        What is tested: `normalized`, or the proteins summarised from its peptides.
    """

    raw: Table
    normalized: Table
    features: Table


def prepare(table: Table, choices: Normalization) -> Prepared:
    if choices.method == "none":
        return Prepared(table, table, table)
    normalized = replace(table, intensities=median_normalization(table.intensities))
    return Prepared(table, normalized, normalized)
