"""Files to tables: search-engine output, plain matrices and sample sheets."""

from proda_core.tables.inspection import FormatOffer, Inspection, inspect_file
from proda_core.tables.options import FORMAT_NAMES
from proda_core.tables.read import read_table, table_from_frame
from proda_core.tables.samples.match import SampleMatch, group_column, match_samples, read_samples
from proda_core.tables.samples.spelling import similar_spellings
from proda_core.tables.table import Table

__all__ = [
    "FORMAT_NAMES",
    "FormatOffer",
    "Inspection",
    "SampleMatch",
    "Table",
    "group_column",
    "inspect_file",
    "match_samples",
    "read_samples",
    "read_table",
    "similar_spellings",
    "table_from_frame",
]
