"""Which samples a contrast sets against which."""

import numpy as np

from proda_core.design.model import Design


def contrast_sides(design: Design, weights: np.ndarray) -> np.ndarray:
    """+1 for the samples on the plus side of a contrast, -1 for the minus side, else 0; shape (n_samples,).

    The answer does not depend on how the design is coded. It is all zeros for a contrast that does not
    compare groups, such as the slope of a covariate.
    """
    matrix = design.matrix.to_numpy()
    used, quantities = weights != 0, np.array([len(np.unique(np.abs(column))) > 2 for column in matrix.T])
    if quantities[used].all() and (used.sum() == 1 or design.terms):
        return np.zeros(len(matrix), dtype=int)
    kept = used | ~quantities  # a covariate that is only adjusted for has no say in who is compared
    rows, row_of_sample, repeats = np.unique(matrix[:, kept], axis=0, return_inverse=True, return_counts=True)
    if len(rows) == kept.sum():
        return _signs(np.linalg.solve(rows.T, weights[kept]), 1e-6)[row_of_sample.ravel()]
    for factor, levels in design.factors.items():
        means = design.level_means(factor).to_numpy()
        shares = np.linalg.lstsq(means.T, weights, rcond=None)[0]
        if np.allclose(shares @ means, weights, rtol=0, atol=1e-9 * np.abs(weights).max()):
            signs = dict(zip(levels, _signs(shares, 1e-6), strict=True))
            return np.array([signs[level] for level in design.variables[factor]])
    return _signs(_direct_shares(rows, repeats, weights[kept]), 1e-4)[row_of_sample.ravel()]


def _direct_shares(rows: np.ndarray, repeats: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The shares s (n_rows,) with the least Σ|s| for which sᵀ `rows` equals the contrast `weights`.

    Least squares would also put a little weight on other groups, since they help to estimate blocks and
    covariates. Reweighting it by its own result drives those to zero.
    """
    orthonormal, triangle = np.linalg.qr(rows)
    target, emphasis = np.linalg.solve(triangle.T, weights), repeats.astype(float)
    for _ in range(100):
        shares = emphasis * (orthonormal @ np.linalg.solve(orthonormal.T * emphasis @ orthonormal, target))
        previous, emphasis = emphasis, np.abs(shares) / np.abs(shares).max() + 1e-9
        if np.abs(emphasis - previous).max() < 1e-7:
            break
    return shares


def _signs(shares: np.ndarray, negligible: float) -> np.ndarray:
    """The sign of each share, or 0 if it is negligible. All are 0 unless the shares sum to zero."""
    if abs(shares.sum()) > 1e-5 * np.abs(shares).sum():
        return np.zeros(len(shares), dtype=int)
    return (shares > negligible * shares.max()).astype(int) - (shares < negligible * shares.min())
