"""What all features share: the dropout curves and the two priors."""

from dataclasses import dataclass

import numpy as np

from proda_core.dropout.cells import Block, Cells
from proda_core.dropout.likelihood import Curves, Likelihood, LocationPrior, VariancePrior
from proda_core.dropout.priors import LARGEST_DF


@dataclass(frozen=True, eq=False)
class HyperParameters:
    """The hyper-parameters under R's names. Those of a prior that is switched off are NaN.

    Attributes
    ----------
    location_prior_mean, location_prior_scale, location_prior_df : float
        The Student t distribution of true intensities. Its scale is a variance.
    variance_prior_scale, variance_prior_df : float
        The scaled inverse χ² distribution of the features' variances. Infinite df: they are all equal.
    dropout_curve_position, dropout_curve_scale : ndarray, shape (n_samples,)
        The arguments of `dropout_probability`. The scale is negative. NaN for a sample without gaps.
    """

    location_prior_mean: float
    location_prior_scale: float
    location_prior_df: float
    variance_prior_scale: float
    variance_prior_df: float
    dropout_curve_position: np.ndarray
    dropout_curve_scale: np.ndarray


@dataclass(frozen=True)
class Convergence:
    """How the estimation of the hyper-parameters ended. `error` is the last round's squared change."""

    converged: bool
    iterations: int
    error: float


def classic_likelihood(hyper: HyperParameters, block: Block, cells: Cells) -> Likelihood:
    """The model as published, in which the location prior counts once for every sample."""
    location = variance = None
    if not np.isnan(hyper.location_prior_mean):
        location = LocationPrior(
            hyper.location_prior_mean, hyper.location_prior_scale, hyper.location_prior_df, cells.sizes
        )
    if not np.isnan(hyper.variance_prior_scale):
        scale = np.full(len(block.n_obs), hyper.variance_prior_scale)
        variance = VariancePrior(scale, min(hyper.variance_prior_df, LARGEST_DF))
    curves = Curves(hyper.dropout_curve_position, -hyper.dropout_curve_scale)
    return Likelihood(block, cells, curves, location, variance)
