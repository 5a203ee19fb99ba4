"""What all features share: the dropout curves and the two priors."""

from dataclasses import dataclass

import numpy as np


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
class FitOptions:
    """The options of `fit_proda` that steer the estimation."""

    moderate_location: bool = True
    moderate_variance: bool = True
    location_prior_df: float = 3.0
    max_iter: int = 20
    epsilon: float = 1e-3
