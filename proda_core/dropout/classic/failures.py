"""Why the classic fit or test has no result for a feature."""

import numpy as np

from proda_core.dropout.classic.model import ClassicFit
from proda_core.dropout.engine.modes import EXACT_FIT
from proda_core.reasons import NEVER_SEEN, NO_SCATTER, NOT_CONVERGED, UNDETERMINED


def fit_reasons(fit: ClassicFit) -> np.ndarray:
    """Why each feature has no fit, or an empty text."""
    no_scatter = (fit.data.gather("residual") < EXACT_FIT) & np.isnan(fit.hyper.variance_prior_scale)
    converged = np.concatenate([mode.converged for mode in fit.modes])
    return np.select(
        [np.isfinite(fit.estimates.s2), fit.data.gather("n_obs") == 0, no_scatter, converged],
        np.array(["", NEVER_SEEN, NO_SCATTER, UNDETERMINED], dtype=object),
        NOT_CONVERGED,
    )


def wald_reasons(fit: ClassicFit, pvalues: np.ndarray) -> np.ndarray:
    """Why each feature has no p-value in a classic test, or an empty text."""
    reasons = fit_reasons(fit)
    complete = np.isfinite(fit.estimates.coefficients).all(axis=1)
    return np.where(
        np.isnan(pvalues) & (reasons == ""), np.where(complete, NOT_CONVERGED, UNDETERMINED), reasons
    )
