"""What all features share: the dropout curves and the two priors."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from proda_core.dropout.engine.cells import Block, Cells
from proda_core.dropout.engine.likelihood import Curves, Likelihood, LocationPrior, VariancePrior
from proda_core.dropout.engine.priors import LARGEST_DF
from proda_core.dropout.engine.probit import dropout_probability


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


@dataclass(frozen=True, eq=False)
class RefinedHyperParameters(HyperParameters):
    """The hyper-parameters of the likelihood-ratio test. docs/test.md describes its model.

    Attributes
    ----------
    dropout_floor : ndarray, shape (n_samples,)
        The chance of a gap at any intensity.
    detectability_scale : float
        A variance: how far the curves of single features lie from those of the average feature.
    variance_trend : Polynomial or None
        The log of the variance prior's scale as a function of a feature's mean measurement, within its
        ``domain``. None where the data show no trend.
    """

    dropout_floor: np.ndarray
    detectability_scale: float
    variance_trend: Polynomial | None

    def gap_chance(self, intensity: ArrayLike) -> np.ndarray:
        """The chance that the average feature goes missing at `intensity`, with a last axis of samples."""
        at = np.asarray(intensity)[..., None]
        curve = dropout_probability(at, self.dropout_curve_position, self.dropout_curve_scale)
        return self.dropout_floor + (1 - self.dropout_floor) * curve

    def variance_scale_at(self, intensity: np.ndarray) -> np.ndarray:
        """The scale of the variance prior for features of this mean `intensity`."""
        if self.variance_trend is None:
            return np.full(np.shape(intensity), self.variance_prior_scale)
        return np.exp(self.variance_trend(np.clip(intensity, *self.variance_trend.domain)))


@dataclass(frozen=True)
class FitOptions:
    """The options of `fit_proda` that steer the estimation."""

    moderate_location: bool
    moderate_variance: bool
    location_prior_df: float
    max_iter: int
    epsilon: float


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
