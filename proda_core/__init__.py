"""Differential abundance for label-free proteomics, without imputation.

Data go from `tables` through `preprocess` and `design` to a method (`dropout`, `peptides`, `hurdle`, `ranks`
or `baselines`), and its p-values on to `calibration`. `analysis` runs all of that from one `Settings`.

Matrices are features × samples on the log2 scale, with NaN for a gap.
"""

from proda_core.baselines import BaselineFit, fit_baseline
from proda_core.calibration import adjust_pvalues, estimate_pi0
from proda_core.dropout import (
    ProdaFit,
    dropout_probability,
    fit_proda,
    pd_lm,
    pd_row_f_test,
    pd_row_t_test,
    simulate,
)
from proda_core.errors import InputError
from proda_core.hurdle import HurdleFit, fit_hurdle
from proda_core.peptides import PeptideFit, fit_peptides
from proda_core.preprocess import (
    background_normalization,
    median_normalization,
    quantile_normalization,
    summarize_peptides,
)
from proda_core.ranks import protrank
from proda_core.tables import Table, read_samples, read_table

__all__ = [
    "BaselineFit",
    "HurdleFit",
    "InputError",
    "PeptideFit",
    "ProdaFit",
    "Table",
    "adjust_pvalues",
    "background_normalization",
    "dropout_probability",
    "estimate_pi0",
    "fit_baseline",
    "fit_hurdle",
    "fit_peptides",
    "fit_proda",
    "median_normalization",
    "pd_lm",
    "pd_row_f_test",
    "pd_row_t_test",
    "protrank",
    "quantile_normalization",
    "read_samples",
    "read_table",
    "simulate",
    "summarize_peptides",
]
