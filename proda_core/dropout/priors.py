"""Estimating the location prior and the variance prior from all features."""

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import betaln, digamma

LARGEST_DF = 1e6
"""Stands for infinite degrees of freedom: every feature has the same variance."""


def trimmed_mean(values: np.ndarray, repeats: np.ndarray) -> float:
    """The mean without the lowest and highest fifth; column j of `values` counts `repeats[j]` times."""
    known = np.isfinite(values)
    if (repeats == repeats[0]).all():
        ordered = np.sort(values[known])
        counts = np.full(len(ordered), repeats[0])
    else:
        order = np.argsort(values[known])
        ordered, counts = values[known][order], np.broadcast_to(repeats, values.shape)[known][order]
    total = counts.sum()
    kept = np.diff(np.clip(np.cumsum(counts), total // 5, total - total // 5), prepend=total // 5)
    return float(ordered @ kept / kept.sum())


def estimate_location_scale(distance: np.ndarray, variance: np.ndarray, repeats: np.ndarray) -> float:
    """The variance of true values, from estimates at `distance` from their mean with errors of `variance`."""
    excess = repeats * (distance**2 - variance)

    def imbalance(scale: float) -> float:
        weights = 1 / (scale + variance) ** 2
        return float(excess @ weights / (repeats @ weights) - scale)

    low, high = 1e-8, 1000.0
    if imbalance(low) * imbalance(high) < 0:
        return float(brentq(imbalance, low, high, xtol=1e-10))
    return float(np.average(distance**2, weights=repeats))


def estimate_variance_prior(
    s2: np.ndarray, df: np.ndarray, predictors: np.ndarray | None = None, start: np.ndarray | None = None
) -> tuple[np.ndarray, float, float]:
    """Maximise the likelihood of s2 / scale ~ F(df, prior df).

    The log of the scale is linear in `predictors` (n_features, k), by default one constant. Returns its k
    coefficients, the prior df and the log likelihood.
    """
    predictors = np.ones((len(s2), 1)) if predictors is None else predictors
    half = df / 2
    log_squares = np.log(s2 * df)

    # In 1 / √(prior df) the limit of equal variances is an edge that can be reached, not a plateau.
    def loss(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        prior_half = 0.5 / parameters[-1] ** 2
        log_ratio = log_squares - predictors @ parameters[:-1] - np.log(2 * prior_half)
        ratio = np.exp(np.minimum(log_ratio, 500.0))
        spread = np.log1p(ratio)
        value = half * log_ratio - (half + prior_half) * spread - betaln(half, prior_half)
        by_ratio = half - (half + prior_half) * ratio / (1 + ratio)
        by_half = digamma(half + prior_half) - digamma(prior_half) - spread - by_ratio / prior_half
        gradient = np.append(-by_ratio @ predictors, -by_half.sum() / parameters[-1] ** 3)
        return -float(value.mean()), -gradient / len(s2)

    if start is None:
        typical = np.log(np.median(s2[df >= min(0.5, df.max())]))
        start = np.append(np.linalg.lstsq(predictors, np.full(len(s2), typical), rcond=None)[0], 4.0)
    edge = LARGEST_DF**-0.5
    best = minimize(
        loss,
        np.append(start[:-1], min(start[-1], 100.0) ** -0.5),
        jac=True,
        method="L-BFGS-B",
        bounds=[(-60, 60)] * predictors.shape[1] + [(edge, 3.0)],
        options={"ftol": 1e-13, "gtol": 1e-7},
    )
    prior_df = best.x[-1] ** -2 if best.x[-1] > 3 * edge else np.inf
    return best.x[:-1], float(prior_df), -float(best.fun) * len(s2)
