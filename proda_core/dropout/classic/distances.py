"""Euclidean distances that carry the uncertainty of the gaps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Distances:
    """The expected distance of each pair and its standard deviation, as square DataFrames."""

    mean: pd.DataFrame
    sd: pd.DataFrame


def uncertain_distances(values: np.ndarray, variances: np.ndarray, names: pd.Index) -> Distances:
    """Distances between the rows of `values`, whose entries are independent normals with `variances`.

    Both have shape (n_points, n_dimensions). A dimension with an unknown entry is left out for all points.

    Notes
    -----
    With differences d and summed variances e, the squared distance has mean M = Σd² + Σe and variance
    V = 4Σd²e + 2Σe². The distance is reported as √M ± √(V / 4M).
    """
    known = np.isfinite(values + variances).all(axis=0)
    x, e = values[:, known], variances[:, known]
    x = x - x.mean(axis=0)  # keeps the expanded squares below from cancelling
    own = (x**2 + e).sum(axis=1)
    mean = np.maximum(own[:, None] + own - 2 * x @ x.T, 0)
    one_way = (4 * x**2 * e + 2 * e**2).sum(axis=1)[:, None] + e @ (4 * x**2 + 2 * e).T - 8 * (x * e) @ x.T
    variance = np.maximum(one_way + one_way.T, 0)
    np.fill_diagonal(mean, 0)
    sd = np.sqrt(np.divide(variance, 4 * mean, out=np.zeros_like(mean), where=mean > 0))
    return Distances(*(pd.DataFrame(part, index=names, columns=names) for part in (np.sqrt(mean), sd)))
