"""Differential abundance for label-free proteomics, without imputation.

Matrices are features × samples on the log2 scale, with NaN for a gap.
"""

from proda_core.errors import InputError
from proda_core.tables import Table, read_samples, read_table

__all__ = ["InputError", "Table", "read_samples", "read_table"]
