"""Least squares on the measured values of each feature."""

from dataclasses import dataclass

import numpy as np

from proda_core.numerics.blocks import map_blocks, split_rows
from proda_core.progress import Progress


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """For each feature, the b that minimises Σ (y − basis · b)² over the samples in which it was seen.

    `variance` is that minimum over `df`, the measurements less the rank of their design rows.
    """

    basis: np.ndarray  # (n_samples, p) orthonormal, so that one tolerance suits any design
    triangle: np.ndarray  # (p, p); the design matrix is basis @ triangle
    seen: np.ndarray  # (n_features, n_samples)
    coefficients: np.ndarray  # (n_features, p) over `basis`
    variance: np.ndarray  # (n_features,), 0 where df is 0
    df: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, matrix: np.ndarray, progress: Progress) -> "LeastSquares":
        (basis, triangle), seen = np.linalg.qr(matrix), ~np.isnan(values)

        def solve(rows: slice) -> tuple[np.ndarray, ...]:
            axes, inverse = _eigen_decompositions(seen[rows], basis)
            known = np.nan_to_num(values[rows])
            coefficients = np.matvec(axes, inverse * np.vecmat(known @ basis, axes))
            squares = np.sum((known - coefficients @ basis.T) ** 2, axis=1, where=seen[rows])
            return coefficients, squares, seen[rows].sum(axis=1) - (inverse > 0).sum(axis=1)

        parts = map_blocks(solve, split_rows(len(values), basis.size // 4 + 1), progress, "Fitting")
        coefficients, squares, df = map(np.concatenate, zip(*parts, strict=True))
        variance = np.where((df > 0) & (squares > 1e-20), squares / np.maximum(df, 1), 0)
        return cls(basis, triangle, seen, coefficients, variance, df.astype(float))

    def contrasts(self, constraints: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """The estimates of `constraints` (q, p), and their covariances in units of the variance.

        The shapes are (n_features, q) and (n_features, q, q). A feature's estimates are NaN unless its
        measurements determine all q.
        """
        weights = np.linalg.solve(self.triangle.T, constraints.T).T
        tolerance = 1e-6 * np.linalg.norm(weights, axis=1, keepdims=True)

        def evaluate(rows: slice) -> tuple[np.ndarray, ...]:
            axes, inverse = _eigen_decompositions(self.seen[rows], self.basis)
            along = weights @ axes
            unknown = ((np.abs(along) > tolerance) & (inverse == 0)[:, None]).any(axis=(1, 2))
            estimates = np.where(unknown[:, None], np.nan, self.coefficients[rows] @ weights.T)
            return estimates, np.where(
                unknown[:, None, None], np.eye(len(weights)), along * inverse[:, None] @ along.mT
            )

        parts = map_blocks(evaluate, split_rows(len(self.df), self.basis.size // 4 + 1), progress, "Testing")
        estimates, covariance = map(np.concatenate, zip(*parts, strict=True))
        return estimates, covariance


def _eigen_decompositions(seen: np.ndarray, basis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvectors and inverse eigenvalues of each feature's normal equations; 0 for what is undetermined."""
    patterns, pattern_of_row = np.unique(seen, axis=0, return_inverse=True)
    eigenvalues, axes = np.linalg.eigh((basis.T * patterns[:, None]) @ basis)
    inverse = np.divide(1, eigenvalues, out=np.zeros_like(eigenvalues), where=eigenvalues > 1e-10)
    return axes[pattern_of_row.ravel()], inverse[pattern_of_row.ravel()]
