"""Which samples a contrast sets against which."""

import numpy as np

from proda_core.design.model import Design


def contrast_sides(design: Design, weights: np.ndarray) -> np.ndarray:
    """+1 for the samples on the plus side of a contrast, -1 for the minus side, else 0; shape (n_samples,).

    The answer does not depend on how the design is coded. It is all zeros for a contrast that does not
    compare groups, such as the slope of a covariate.
    """
    matrix = design.matrix.to_numpy()
    if len(np.unique(matrix, axis=0)) > matrix.shape[1]:
        for factor, levels in design.factors.items():
            means = design.level_means(factor).to_numpy()
            shares = np.linalg.lstsq(means.T, weights, rcond=None)[0]
            if np.allclose(shares @ means, weights, rtol=0, atol=1e-9 * np.abs(weights).max()):
                signs = dict(zip(levels, _signs(shares, 1e-8), strict=True))
                return np.array([signs[level] for level in design.variables[factor]])
    covariates = np.array([len(np.unique(column)) > 3 for column in matrix.T])
    if weights[covariates].any():
        return np.zeros(len(matrix), dtype=int)
    # The weight that least squares gives each sample. In an unbalanced design with blocks, samples of
    # other groups get a little weight too, as they help to estimate the blocks.
    groups = matrix[:, ~covariates]
    shares = np.linalg.lstsq(groups.T, weights[~covariates], rcond=None)[0]
    return _signs(shares, 0.3 if len(np.unique(groups, axis=0)) > groups.shape[1] else 1e-8)


def _signs(shares: np.ndarray, negligible: float) -> np.ndarray:
    if abs(shares.sum()) > 1e-6 * np.abs(shares).sum():
        return np.zeros(len(shares), dtype=int)
    return (shares > negligible * shares.max()).astype(int) - (shares < negligible * shares.min())
