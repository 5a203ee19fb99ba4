"""Differential abundance for label-free proteomics, without imputation.

Matrices are features × samples on the log2 scale, with NaN for a gap.
"""

from proda_core.errors import InputError

__all__ = ["InputError"]
