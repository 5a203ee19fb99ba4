"""Imputation and t-tests, for comparison with the methods that model gaps.

`fit` is the front. It fills the gaps by `imputation` if asked to, and tests the least squares of `linear`.
"""

from proda_core.baselines.fit import BASELINES, Baseline, BaselineFit, fit_baseline
from proda_core.baselines.imputation import impute

__all__ = ["BASELINES", "Baseline", "BaselineFit", "fit_baseline", "impute"]
