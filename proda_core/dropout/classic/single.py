"""Fitting one feature with given hyper-parameters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.design import DesignSpec, build_design
from proda_core.dropout.classic.model import ClassicFit
from proda_core.dropout.engine.cells import Data
from proda_core.dropout.engine.hyper import HyperParameters
from proda_core.errors import InputError
from proda_core.numerics.matrix import as_matrix


@dataclass(frozen=True, eq=False)
class FeatureFit:
    """The result of `pd_lm`.

    Attributes
    ----------
    coefficients : Series, shape (n_coefficients,)
    coef_variance_matrix : DataFrame, shape (n_coefficients, n_coefficients)
    n_approx : float
        The information in the data, as a number of measurements.
    df, s2 : float
        The degrees of freedom and the unbiased variance.
    n_obs : int
    reason : str
        Why the numbers are NaN, or empty.
    """

    coefficients: pd.Series
    coef_variance_matrix: pd.DataFrame
    n_approx: float
    df: float
    s2: float
    n_obs: int
    reason: str


def pd_lm(
    values: pd.Series | ArrayLike,
    design: DesignSpec = "~ 1",
    samples: pd.DataFrame | None = None,
    *,
    dropout_curve_position: ArrayLike,
    dropout_curve_scale: ArrayLike,
    location_prior_mean: float | None = None,
    location_prior_scale: float | None = None,
    variance_prior_scale: float | None = None,
    variance_prior_df: float | None = None,
    location_prior_df: float = 3,
    reference_level: str | None = None,
    subset: ArrayLike | None = None,
) -> FeatureFit:
    """Fit a linear model to one feature's log2 `values`, of shape (n_samples,), with NaN for a gap.

    The design is given as in `fit_proda`, and the hyper-parameters as in `HyperParameters`: the curves as
    one number or one per sample, and a prior left out to switch it off. `subset` selects samples by a
    boolean mask or by positions.
    """
    if np.ndim(values) != 1:
        raise InputError("pd_lm takes the values of one feature. Use fit_proda for a matrix.")
    row = as_matrix(pd.Series(values).to_frame().T)
    n_samples = row.shape[1]
    if {np.size(dropout_curve_position), np.size(dropout_curve_scale)} - {1, n_samples}:
        raise InputError(f"Give one dropout curve, or one for each of the {n_samples} samples.")
    chosen = np.arange(n_samples)[slice(None) if subset is None else np.asarray(subset)]
    position, scale = (
        np.broadcast_to(np.asarray(part, dtype=float), n_samples)[chosen]
        for part in (dropout_curve_position, dropout_curve_scale)
    )
    measured = row.to_numpy()[:, chosen]
    if not (np.isfinite(position) & (scale < 0))[np.isnan(measured[0])].all():
        raise InputError("Every sample with a gap needs a dropout curve, and its scale must be negative.")
    mean, spread, variance, df = np.array(
        [location_prior_mean, location_prior_scale, variance_prior_scale, variance_prior_df], dtype=float
    )
    if np.isnan(mean) != np.isnan(spread) or np.isnan(variance) != np.isnan(df):
        raise InputError("Give both parameters of a prior, or neither.")
    if (np.array([spread, variance, df, location_prior_df]) <= 0).any():
        raise InputError("The scales and the degrees of freedom of the priors must be positive.")

    built = build_design(design, samples, reference_level, sample_names=row.columns, need_replicates=False)
    if subset is not None:
        kept = built.matrix.iloc[chosen].reset_index(drop=True)
        built = build_design(kept.loc[:, kept.any()], need_replicates=False)
    hyper = HyperParameters(mean, spread, location_prior_df, variance, df, position + 0 * scale, scale)
    fit = ClassicFit.of(Data.of(measured, built.matrix.to_numpy()), hyper)
    found = fit.estimates
    return FeatureFit(
        coefficients=pd.Series(found.coefficients[0], index=built.names),
        coef_variance_matrix=pd.DataFrame(found.covariance[0], index=built.names, columns=built.names),
        n_approx=float(found.n_approx[0]),
        df=float(found.df[0]),
        s2=float(found.s2[0]),
        n_obs=int(np.isfinite(measured).sum()),
        reason=str(fit.reasons[0]),
    )
