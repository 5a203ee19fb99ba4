"""Variances that borrow strength from one another (Smyth 2004)."""

import numpy as np
import scipy
from scipy.special import digamma, polygamma


def variance_prior(variances: np.ndarray, df: np.ndarray) -> tuple[float, float]:
    """The degrees of freedom and the scale of a scaled inverse χ² prior, from the moments of the logs.

    Both arguments have shape (n,), with `df` positive. Fewer than two variances give no prior: (0, 0).
    """
    if len(variances) < 2 or not (variances > 0).any():
        return 0.0, 0.0
    typical = np.median(variances) or np.median(variances[variances > 0])
    raised = np.maximum(variances, 1e-5 * typical)
    logs = np.log(raised) - digamma(df / 2) + np.log(df / 2)
    excess = logs.var(ddof=1) - polygamma(1, df / 2).mean()
    if excess <= 1e-9:
        return np.inf, float(raised.mean())
    half = np.exp(scipy.optimize.brentq(lambda log_half: polygamma(1, np.exp(log_half)) - excess, -20, 25))
    return float(2 * half), float(np.exp(logs.mean() + digamma(half) - np.log(half)))


def posterior_variances(
    variances: np.ndarray, df: np.ndarray, prior_df: float | np.ndarray, prior_scale: float
) -> np.ndarray:
    """Each variance s² drawn towards the prior: (df · s² + prior_df · prior_scale) / (df + prior_df).

    `variances`, `df` and the result have shape (n,). `prior_df` is one number or one for each.
    """
    total = df + prior_df
    own_share = np.divide(df, total, out=np.full(len(variances), np.nan), where=total > 0)
    return own_share * variances + (1 - own_share) * prior_scale
