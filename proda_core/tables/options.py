"""What the user may decide about reading a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from proda_core.errors import InputError
from proda_core.tables.formats import FORMATS
from proda_core.tables.notes import listed, quoted

FORMAT_NAMES = {description.key: description.name for description in FORMATS}
LEVELS = ("protein", "peptide", "site")
SCALES = ("linear", "log2", "log10")
ORIENTATIONS = ("features_in_rows", "samples_in_rows")


@dataclass(frozen=True)
class Options:
    """The options of `read_table`, checked."""

    level: str | None = None
    quantity: str | None = None
    format: str | None = None
    id_column: str | None = None
    scale: str | None = None
    sample_columns: Sequence[str] | None = None
    orientation: str | None = None
    decimal: str | None = None
    keep_flagged: bool | Sequence[str] = False
    drop_marked_ids: bool = False
    run_column: str | None = None
    protein_column: str | None = None
    max_q_value: float = 0.01
    min_localization: float = 0.0
    zero_is_missing: bool = False

    def __post_init__(self) -> None:
        for what, value, allowed in (
            ("level", self.level, LEVELS),
            ("format", self.format, tuple(FORMAT_NAMES)),
            ("scale", self.scale, SCALES),
            ("orientation", self.orientation, ORIENTATIONS),
            ("decimal mark", self.decimal, (".", ",")),
        ):
            if value is not None and value not in allowed:
                raise InputError(f"{quoted(value)} is not a known {what}. Choose from {listed(allowed, 30)}.")
        for what, limit in (("q-value", self.max_q_value), ("localisation", self.min_localization)):
            if not isinstance(limit, int | float) or not 0 <= limit <= 1:
                raise InputError(f"The {what} cut must be a number from 0 to 1, not {quoted(limit)}.")
        if self.sample_columns is not None and (
            isinstance(self.sample_columns, str) or not len(self.sample_columns)
        ):
            raise InputError("No samples are chosen. Give a list of at least one.")

    def keeps(self, reason: str) -> bool:
        """Whether rows flagged for this reason stay in."""
        return self.keep_flagged if isinstance(self.keep_flagged, bool) else reason in self.keep_flagged
