"""The columns of a results table that need no statistics: detections, and why a result is missing."""

import numpy as np

from proda_core.dropout.cells import Data
from proda_core.dropout.classic import ClassicFit
from proda_core.dropout.hypothesis import Hypothesis
from proda_core.dropout.modes import EXACT_FIT
from proda_core.dropout.reasons import NEVER_SEEN, NO_SCATTER, NOT_CONVERGED, UNDETERMINED


def detections(data: Data, hypothesis: Hypothesis) -> dict[str, np.ndarray]:
    """How often each feature was seen: in all samples, and on either side of a single contrast."""
    n_obs = data.gather("n_obs").astype(int)
    if hypothesis.sides is None:
        return {"n_obs": n_obs}
    counts = data.gather("counts")
    on_first, on_second = (data.cells.total(hypothesis.sides == side) > 0 for side in (1, -1))
    first, second = counts[on_first].sum(axis=0).astype(int), counts[on_second].sum(axis=0).astype(int)
    return {
        "n_obs": n_obs,
        "n_obs_first": first,
        "n_first": np.full(len(n_obs), data.cells.sizes[on_first].sum()),
        "n_obs_second": second,
        "n_second": np.full(len(n_obs), data.cells.sizes[on_second].sum()),
        "one_group_only": (first > 0) != (second > 0),
    }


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
