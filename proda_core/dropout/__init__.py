"""proDA: the probabilistic dropout model."""

from proda_core.dropout.classic.distances import Distances
from proda_core.dropout.classic.single import FeatureFit, pd_lm
from proda_core.dropout.engine.hyper import Convergence, HyperParameters, RefinedHyperParameters
from proda_core.dropout.engine.probit import dropout_probability
from proda_core.dropout.fit import ProdaFit
from proda_core.dropout.fitting import fit_proda
from proda_core.dropout.shortcuts import pd_row_f_test, pd_row_t_test
from proda_core.dropout.simulation import Simulation, simulate

__all__ = [
    "Convergence",
    "Distances",
    "FeatureFit",
    "HyperParameters",
    "ProdaFit",
    "RefinedHyperParameters",
    "Simulation",
    "dropout_probability",
    "fit_proda",
    "pd_lm",
    "pd_row_f_test",
    "pd_row_t_test",
    "simulate",
]
