"""Imputation and t-tests, for comparison with the methods that model gaps."""

from proda_core.baselines.fit import BASELINES, Baseline, BaselineFit, fit_baseline
from proda_core.baselines.imputation import impute

__all__ = ["BASELINES", "Baseline", "BaselineFit", "fit_baseline", "impute"]
