"""Giving every sample the same distribution."""

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from proda_core.numerics.matrix import as_matrix


def quantile_normalization(intensities: pd.DataFrame | ArrayLike) -> pd.DataFrame:
    """Replace each value by the samples' mean value at the same quantile, as R's preprocessCore does.

    Gaps stay gaps, and each sample's quantiles are those of its measured values. So this assumes that the
    samples have similar shares of gaps, and that few features change.

    Parameters
    ----------
    intensities : shape (n_features, n_samples)
        Log2 values.

    Returns
    -------
    DataFrame, shape (n_features, n_samples)
    """
    frame = as_matrix(intensities)
    values = frame.to_numpy(copy=True)
    measured = [(column, ~np.isnan(column)) for column in values.T if not np.isnan(column).all()]
    grid, target = np.linspace(0, 1, len(values)), np.zeros(len(values))
    for column, seen in measured:
        target += np.interp(grid, np.linspace(0, 1, seen.sum()), np.sort(column[seen])) / len(measured)
    for column, seen in measured:
        quantiles = (scipy.stats.rankdata(column[seen]) - 1) / (seen.sum() - 1) if seen.sum() > 1 else 0.5
        column[seen] = np.interp(quantiles, grid, target)
    return pd.DataFrame(values, index=frame.index, columns=frame.columns, copy=False)
