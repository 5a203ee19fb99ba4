"""Every choice that decides the results, in one frozen value that can be written as JSON.

None, or an empty value, means "decide from the data".
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

import msgspec
import pandas as pd

from proda_core.calibration import Correction, check_correction
from proda_core.errors import InputError

OptionValue = bool | int | float | str
Options = Mapping[str, OptionValue]

# Subjects numbered 1 to 6 are six categories. As a quantity they would silently undo the pairing.
_CATEGORY_NAME = re.compile(
    r"(batch|block|plate|run|lab|subject|patient|donor|individual|animal|mouse|pair|(bio|tech)?[\W_]?rep(licate)?)"
    r"[\W_]?(id|no|number)?",
    re.I,
)


@dataclass(frozen=True)
class Reading:
    """The arguments of `read_table`."""

    level: str | None = None
    quantity: str | None = None
    format: str | None = None
    id_column: str | None = None
    scale: str | None = None
    sample_columns: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Normalization:
    method: Literal["median", "none"] = "median"


@dataclass(frozen=True)
class SampleSheet:
    """What is known of each sample, as text. The columns in `numeric` are quantities, not categories."""

    names: tuple[str, ...]
    columns: Mapping[str, tuple[str, ...]]
    numeric: tuple[str, ...] = ()

    @classmethod
    def from_frame(cls, samples: pd.DataFrame) -> Self:
        columns = {
            str(name): tuple("" if pd.isna(cell) else str(cell).strip() for cell in column)
            for name, column in samples.items()
        }
        numeric = tuple(
            name for name in map(str, samples.select_dtypes("number")) if not _CATEGORY_NAME.fullmatch(name)
        )
        return cls(tuple(map(str, samples.index)), columns, numeric)

    def to_frame(self) -> pd.DataFrame:
        """The text of every cell, indexed by sample."""
        return pd.DataFrame(dict(self.columns), index=list(self.names), dtype=str)


@dataclass(frozen=True)
class DesignChoices:
    """The groups, and the columns to allow for: pairing, batch, covariates. A `formula` replaces those."""

    samples: SampleSheet | None = None
    group_column: str | None = None
    reference: str | None = None
    adjust_for: tuple[str, ...] = ()
    formula: str | None = None


@dataclass(frozen=True)
class ModelChoices:
    """A key of `METHODS`, and those of its fit options that were set."""

    method: str = "proda"
    options: Options = field(default_factory=dict)


@dataclass(frozen=True)
class ComparisonChoices:
    """What to compare, and those of the method's test options that were set.

    `contrasts` are expressions over the design's coefficients, and replace the preset.
    """

    preset: Literal["reference", "pairs"] = "reference"
    contrasts: tuple[str, ...] = ()
    options: Options = field(default_factory=dict)


@dataclass(frozen=True)
class Thresholds:
    """What counts as a hit. `cutoff` filters on |log2 fold change|. Changing these never refits."""

    fdr: float = 0.05
    correction: Correction = "BH"
    cutoff: float = 0.0

    def __post_init__(self) -> None:
        check_correction(self.correction)
        if not 0 < self.fdr < 1:
            raise InputError(f"The FDR must lie between 0 and 1, such as 0.05 for 5%, not {self.fdr:g}.")
        if not 0 <= self.cutoff < math.inf:
            raise InputError(f"The log2 fold change cut-off must be 0 or more, not {self.cutoff:g}.")


@dataclass(frozen=True)
class Settings:
    """One section for each stage, in the order in which they run."""

    reading: Reading = Reading()
    normalization: Normalization = Normalization()
    design: DesignChoices = DesignChoices()
    model: ModelChoices = field(default_factory=ModelChoices)
    comparisons: ComparisonChoices = field(default_factory=ComparisonChoices)
    thresholds: Thresholds = field(default_factory=Thresholds)

    def to_json(self) -> str:
        return msgspec.json.format(msgspec.json.encode(self)).decode()

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        try:
            return msgspec.json.decode(text, type=cls)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError(f"The settings cannot be read: {error}") from error
