"""Fitting the probabilistic dropout model to a matrix."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.design import DesignSpec, build_design
from proda_core.dropout.classic.model import DeferredClassicFit
from proda_core.dropout.engine.cells import Data
from proda_core.dropout.engine.hyper import FitOptions
from proda_core.dropout.fit import ProdaFit
from proda_core.dropout.notices import data_notices
from proda_core.dropout.ratio.hyper import estimate_refined
from proda_core.dropout.ratio.model import RefinedFit
from proda_core.errors import InputError, listing
from proda_core.numerics.matrix import as_matrix
from proda_core.progress import Progress, portion

_LARGEST_LOG = 100


def fit_proda(
    data: pd.DataFrame | ArrayLike,
    design: DesignSpec = "~ 1",
    samples: pd.DataFrame | None = None,
    *,
    reference_level: str | None = None,
    data_is_log_transformed: bool = True,
    moderate_location: bool = True,
    moderate_variance: bool = True,
    location_prior_df: float = 3,
    n_subsample: int | None = None,
    max_iter: int = 20,
    epsilon: float = 1e-3,
    progress: Progress | None = None,
) -> ProdaFit:
    """Fit a linear model to every feature, treating a gap as evidence of a low intensity.

    Parameters
    ----------
    data : shape (n_features, n_samples)
        Normalised log2 intensities, NaN for a gap.
    design
        A formula over the columns of `samples`, a matrix (n_samples, n_coefficients), or a label per sample.
    samples : DataFrame, optional
        One row per sample, indexed by the column names of `data`.
    reference_level : str, optional
        The group that the others are expressed against.
    data_is_log_transformed : bool
        False takes log2 first, with zero as a gap.
    moderate_location, moderate_variance : bool
        Whether intensities and variances are drawn towards priors learnt from all features.
    location_prior_df : float
        Of the Student t location prior. Above 30 it is nearly normal.
    n_subsample : int, optional
        Estimate the hyper-parameters from this many features, spread evenly over the range of intensities.
    max_iter, epsilon
        R's iteration stops after this many rounds, or once its squared changes sum to less than `epsilon`.
    progress : callable, optional
        Called with the share done and a few words. An exception raised in it cancels the fit.

    References
    ----------
    Ahlmann-Eltze and Anders (2020), bioRxiv 661496.
    """
    if not 0 < location_prior_df < np.inf:
        raise InputError("location_prior_df must be a positive number.")
    if not (max_iter >= 1 and epsilon >= 0):
        raise InputError("max_iter must be at least 1, and epsilon cannot be negative.")
    if n_subsample is not None and not n_subsample >= 2:
        raise InputError("n_subsample must be at least 2; a few thousand features are enough.")
    frame, notices = _log_intensities(as_matrix(data), data_is_log_transformed)
    built = build_design(design, samples, reference_level, sample_names=frame.columns)
    options = FitOptions(moderate_location, moderate_variance, float(location_prior_df), max_iter, epsilon)

    everything = training = Data.of(frame.to_numpy(), built.matrix.to_numpy())
    if n_subsample is not None and n_subsample < len(frame):
        training = Data.of(
            everything.values[_spread_sample(everything, int(n_subsample))], built.matrix.to_numpy()
        )
    _check_measured(training, frame.columns)
    hyper = estimate_refined(training, options, portion(progress, 0, 0.5))
    return ProdaFit(
        abundances=frame,
        design=built,
        samples=None if samples is None else samples.copy(),
        notices=(*notices, *data_notices(everything, hyper, frame.columns)),
        _refined=RefinedFit.of(everything, hyper, portion(progress, 0.5, 1)),
        _deferred=DeferredClassicFit(everything, (training, options)),
    )


def _log_intensities(frame: pd.DataFrame, is_log: bool) -> tuple[pd.DataFrame, list[str]]:
    """A private copy on the log2 scale, and what was done to it."""
    if not frame.columns.is_unique:
        raise InputError(f"The samples {listing(frame.columns[frame.columns.duplicated()])} occur twice.")
    values, notices = frame.to_numpy(copy=True), []
    zeros = values == 0
    if not is_log:
        if (values < 0).any():
            raise InputError(
                "Some intensities are negative, which linear ones cannot be. Are they logs already?"
            )
        values[zeros] = np.nan
        np.log2(values, out=values)
    elif np.mean(values > _LARGEST_LOG) > 0.001 or (values > 100 * _LARGEST_LOG).any():
        raise InputError(
            f"Intensities reach {np.nanmax(values):.3g}, so they are not on the log2 scale. "
            "Take logs first, or pass data_is_log_transformed=False."
        )
    elif zeros.any() and not np.isnan(values).any():
        values[zeros] = np.nan
        notices.append(f"The data have no gaps but {zeros.sum()} zeros, so the zeros were taken to be gaps.")
    return pd.DataFrame(values, index=frame.index, columns=frame.columns, copy=False), notices


def _check_measured(data: Data, names: pd.Index) -> None:
    empty = data.gather("missing").all(axis=1)
    if empty.any():
        raise InputError(
            f"There is no measurement at all in {listing(names[empty])}, so no dropout curve can be "
            "estimated. Leave empty samples out."
        )


def _spread_sample(data: Data, size: int) -> np.ndarray:
    """Features evenly spaced by detections and intensity, so the choice does not depend on their order.

    Every sample keeps a gap and a measurement if it has any, as its curve needs both.
    """
    order = np.lexsort((np.round(data.gather("level"), 8), data.gather("n_obs")))
    chosen = order[(2 * np.arange(size) + 1) * len(order) // (2 * size)]
    missing = data.gather("missing")
    extra = [
        order[np.argmax(row[order] != row[chosen[0]])]
        for row in missing
        if (row[chosen] == row[chosen[0]]).all() and (row != row[chosen[0]]).any()
    ]
    return np.union1d(chosen, np.array(extra, dtype=int))
