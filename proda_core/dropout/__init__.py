"""proDA: linear models that take a gap as evidence of a low intensity.

`fit` is the front: `fit_proda` checks its `inputs` and returns a `ProdaFit`, which passes each question to
one of two models. `ratio` is our own, and the default. `classic` reproduces R. Both are built from `engine`,
and neither knows of the other.

`repeated` extends the ratio model to subjects that were sampled several times.

Beside the front stand `shortcuts` that fit and test in one call, `views` of a fit for the plots, and the
`simulation` of data.
"""

from proda_core.dropout.classic.distances import Distances
from proda_core.dropout.classic.iteration import Convergence
from proda_core.dropout.classic.single import FeatureFit, pd_lm
from proda_core.dropout.engine.hyper import HyperParameters
from proda_core.dropout.engine.probit import dropout_probability
from proda_core.dropout.fit import ProdaFit, fit_proda
from proda_core.dropout.ratio.hyper import RatioHyperParameters
from proda_core.dropout.shortcuts import pd_row_f_test, pd_row_t_test
from proda_core.dropout.simulation import Simulation, simulate

RefinedHyperParameters = RatioHyperParameters  # its public name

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
