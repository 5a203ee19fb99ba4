"""Adjustment of p-values for multiple testing, as R's ``p.adjust`` defines it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from proda_core.errors import InputError

Floats = NDArray[np.float64]


def as_pvalues(pvalues: ArrayLike) -> Floats:
    """Return the p-values as a float vector, refusing anything outside [0, 1]. NaN may stay."""
    try:
        p = np.asarray(pvalues, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            "Some p-values are not numbers. Leave a missing p-value empty, and remove any text."
        ) from error
    if p.ndim != 1:
        raise InputError("The p-values must be a single column. Pass one comparison at a time.")
    outside = p[(p < 0) | (p > 1)]
    if outside.size:
        raise InputError(
            f"P-values lie between 0 and 1, but {outside.size:,} of these do not "
            f"(the first is {outside[0]:g}). If they are -log10 p-values, convert them back."
        )
    return p


def _step_up(scaled: Floats) -> Floats:
    return np.minimum.accumulate(scaled[::-1])[::-1]


def _ranks(p: Floats) -> Floats:
    return np.arange(1.0, p.size + 1)


def _benjamini_hochberg(p: Floats) -> Floats:
    return _step_up(p.size / _ranks(p) * p)


def _hommel(p: Floats) -> Floats:
    adjusted = p.copy()
    ranks = _ranks(p)
    for j in range(2, p.size + 1):
        simes = j * np.min(p[-j:] / ranks[:j])
        np.maximum(adjusted, np.minimum(j * p, simes), out=adjusted)
    return adjusted


# Each takes the p-values in ascending order.
_METHODS: dict[str, Callable[[Floats], Floats]] = {
    "BH": _benjamini_hochberg,
    "fdr": _benjamini_hochberg,
    "BY": lambda p: _benjamini_hochberg(p) * np.sum(1 / _ranks(p)),
    "bonferroni": lambda p: p.size * p,
    "holm": lambda p: np.maximum.accumulate(_ranks(p)[::-1] * p),
    "hochberg": lambda p: _step_up(_ranks(p)[::-1] * p),
    "hommel": _hommel,
    "none": lambda p: p,
}
ADJUST_METHODS = tuple(_METHODS)


def adjust_pvalues(pvalues: ArrayLike, method: str = "BH") -> Floats:
    """Adjust p-values for multiple testing, keeping their order.

    `method` is "BH" (or "fdr"), "BY", "bonferroni", "holm", "hochberg", "hommel" or "none".
    A missing p-value stays missing and does not count as a test.
    """
    if method not in _METHODS:
        raise InputError(
            f"There is no p-value adjustment called {method!r}. Choose one of: {', '.join(ADJUST_METHODS)}."
        )
    p = as_pvalues(pvalues)
    present = np.flatnonzero(~np.isnan(p))
    ascending = present[np.argsort(p[present], kind="stable")]
    adjusted = np.full(p.shape, np.nan)
    adjusted[ascending] = np.minimum(_METHODS[method](p[ascending]), 1.0)
    return adjusted
