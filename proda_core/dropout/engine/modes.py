"""The most probable fitted values and variance of each feature."""

import numpy as np

from proda_core.dropout.engine.likelihood import Likelihood
from proda_core.numerics.newton import TOLERANCE, Mode, maximise

EXACT_FIT = 1e-14
"""A residual sum of squares below this is rounding error: the measurements are fitted exactly."""

UNDETERMINED_VARIANCE = 1e6
"""An estimate whose variance is above this is not determined by the data."""

SINKING_TOLERANCE = 1e-9
"""Without a location prior, the fitted value of a cell without measurements falls without end.

This tolerance lets it fall until its variance shows plainly that it is undetermined.
"""

# If the measurements are fitted exactly and there is no variance prior, only the gaps keep the variance above
# zero. Once it falls below this share of the curves' squared width they cannot, and the fit counts as failed.
_COLLAPSE = 0.1


def find_mode(likelihood: Likelihood, previous: Mode | None = None, tolerance: float | None = None) -> Mode:
    """Fit every feature of a block, from its `previous` mode where that converged."""
    block, cells = likelihood.block, likelihood.cells
    fitted, log_variance = cold_start(likelihood)
    if previous is not None:
        fitted = np.where(previous.converged, previous.fitted, fitted)
        log_variance = np.where(previous.converged, previous.log_variance, log_variance)
    sinking = likelihood.location is None and (block.missing & (block.counts == 0)[cells.of_sample]).any()
    tolerance = SINKING_TOLERANCE if sinking else tolerance or TOLERANCE
    if likelihood.variance is not None:
        return maximise(likelihood, cells.basis, fitted, log_variance, tolerance=tolerance)

    widths = likelihood.curves.width[~np.isnan(likelihood.curves.width)]
    lowest = np.where(
        block.residual < EXACT_FIT, np.log(_COLLAPSE * np.min(widths, initial=1.0) ** 2), -np.inf
    )
    fittable = np.flatnonzero((block.n_obs > 0) & ((block.residual >= EXACT_FIT) | block.missing.any(axis=0)))
    mode = Mode.at(fitted, log_variance)
    solved = maximise(
        likelihood.take(fittable),
        cells.basis,
        fitted[:, fittable],
        np.maximum(log_variance, lowest)[fittable],
        lowest_log_variance=lowest[fittable],
        tolerance=tolerance,
    )
    mode.put(fittable, solved)
    return mode._replace(converged=mode.converged & (mode.log_variance > lowest + 1e-3))


def cold_start(likelihood: Likelihood) -> tuple[np.ndarray, np.ndarray]:
    """A first guess at the fitted values (n_cells, n_features) and the log variance (n_features,).

    It is least squares. A cell without measurements gets a small weight, and the intensity at which values
    begin to go missing.
    """
    block, cells, (position, width, _) = likelihood.block, likelihood.cells, likelihood.curves
    has_curve = ~np.isnan(position)
    low = np.mean((position - width)[has_curve]) if has_curve.any() else np.inf
    if likelihood.location is not None:
        low = min(low, likelihood.location.mean)
    low = np.where(block.n_obs > 0, np.minimum(low, block.level), low if np.isfinite(low) else 0.0)
    weights = np.maximum(block.counts, 0.01)
    target = weights * np.where(block.counts > 0, block.means, low)
    fitted = cells.basis.project(cells.basis.factor(weights), target)

    if likelihood.variance is None:
        # A gap beside high measurements can give a second mode at a large variance. R finds that one.
        variance = np.where(block.missing.any(axis=0), 1.0, block.residual / len(block.missing) + EXACT_FIT)
    else:
        scale, df = likelihood.variance
        variance = (block.residual + df * scale) / (block.n_obs + df)
    return fitted, np.log(variance)
