"""The test that both components apply to their estimates."""

import numpy as np
from scipy import stats


def wald_test(estimates: np.ndarray, covariance: np.ndarray, df: np.ndarray) -> dict[str, np.ndarray]:
    """A t-test of `estimates` (n, 1), or an F test of (n, q). A NaN `df` means no test.

    A direction without variance is one that the ridge penalty has set to zero: it adds no evidence.
    """
    tested, q = df > 0, estimates.shape[1]
    covariance = np.where(tested[:, None, None], covariance, 0)
    precision = np.linalg.pinv(covariance, rtol=1e-12, hermitian=True)
    statistic = np.where(tested, np.maximum(np.vecdot(estimates, np.matvec(precision, estimates)), 0), np.nan)
    columns = {"pval": stats.f.sf(statistic / q, q, np.minimum(df, 1e12)), "df": np.where(tested, df, np.nan)}
    if q > 1:
        return columns | {"f_statistic": statistic / q}
    estimate, variance = np.where(tested, estimates[:, 0], np.nan), covariance[:, 0, 0]
    return columns | {
        "estimate": estimate,
        "se": np.sqrt(np.where(variance > 0, variance, np.nan)),
        "t_statistic": np.sign(estimate) * np.sqrt(statistic),
    }
