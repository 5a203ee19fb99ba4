"""How much each protein value counts in the test."""

import numpy as np
from scipy.optimize import minimize_scalar

from proda_core.dropout.engine.cells import Data, Precision
from proda_core.dropout.engine.modes import EXACT_FIT
from proda_core.dropout.engine.priors import estimate_variance_prior

_MOST_PROTEINS = 3000  # to learn one number from


def protein_precision(values: np.ndarray, errors: np.ndarray, design_matrix: np.ndarray) -> Precision:
    """From the proteins' values and standard errors, both of shape (n_proteins, n_samples).

    Notes
    -----
    A value's variance around its group is τ² + error². τ² is the typical protein's own variation between
    replicates, which no number of peptides reduces. It is the value with which τ² + mean(error²) best
    predicts the proteins' residual variances. The test then estimates a factor on this for each protein.
    """
    seen, own = ~np.isnan(values), errors**2
    step = -(-len(values) // _MOST_PROTEINS)
    data, measured = Data.of(values[::step], design_matrix), np.nanmean(own[::step], axis=1)
    squares, df = data.gather("residual"), data.gather("n_obs") - data.gather("rank")
    usable, between = (df > 0) & (squares > EXACT_FIT), float(np.median(measured))

    def misfit(log_ratio: float) -> float:
        expected = between * np.exp(log_ratio) + measured[usable]
        return -estimate_variance_prior(squares[usable] / df[usable] / expected, df[usable])[2]

    if usable.sum() > 10:
        between *= np.exp(minimize_scalar(misfit, bounds=(-4, 6), options={"xatol": 0.2}).x)
    weights = np.where(seen, 1 / (between + own), 0.0)
    mean = weights.sum(axis=1) / seen.sum(axis=1)
    return Precision(weights / mean[:, None], np.median(mean) / mean)
