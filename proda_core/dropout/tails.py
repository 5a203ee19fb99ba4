"""From test statistics to p-values."""

import numpy as np
from scipy import special

from proda_core.dropout.hypothesis import Alternative


def f_tail(statistic: np.ndarray, df1: int, df2: np.ndarray) -> np.ndarray:
    """The upper tail of the F distribution, where `df2` may be infinite."""
    infinite = np.isinf(df2)
    tail = special.fdtrc(df1, np.where(infinite, 1.0, df2), statistic)
    tail[infinite] = special.chdtrc(df1, df1 * statistic[infinite])
    return tail


def t_pvalue(above: np.ndarray, below: np.ndarray, df: np.ndarray, alternative: Alternative) -> np.ndarray:
    """The p-value against the null hypothesis that a difference lies between −t and +t, where t may be 0.

    `above` and `below` are the t statistics for "difference = +t" and "difference = −t".

    References
    ----------
    McCarthy and Smyth (2009), Bioinformatics 25, 765: testing relative to a threshold.
    """
    if alternative == "greater":
        return special.stdtr(df, -above)
    if alternative == "less":
        return special.stdtr(df, below)
    # The chance, at the nearer threshold, of an estimate as far from zero in either direction.
    near, far = np.maximum(above, -below), np.maximum(below, -above)
    return np.minimum(special.stdtr(df, -near) + special.stdtr(df, -far), 1.0)
