"""One small weighted least-squares system for each feature, all solved at once.

The features share a matrix Z, the `Basis`, and differ in their weights w. So each has its own p × p matrix
A = Zᵀ diag(w) Z, and a `Factor` holds the factorisations of them all.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import qr

from proda_core.numerics.lazy import lazy

_DENSE_TABLE_LIMIT = 20_000


@dataclass(frozen=True, eq=False)
class Factor:
    """A = L D Lᵀ for every feature: `lower` is L, or None if all A are diagonal, and `pivots` is D."""

    lower: np.ndarray | None  # (p, p, n_features), unit diagonal
    pivots: np.ndarray  # (p, n_features)
    definite: np.ndarray  # (n_features,); elsewhere the factor is finite but meaningless

    def solve(self, right: np.ndarray) -> np.ndarray:
        """A⁻¹ `right`, both of shape (p, n_features)."""
        if self.lower is None:
            return right / self.pivots
        x = right.copy()
        for k in range(1, len(x)):
            x[k] -= np.einsum("jn,jn->n", self.lower[k, :k], x[:k])
        x /= self.pivots
        for k in range(len(x) - 2, -1, -1):
            x[k] -= np.einsum("jn,jn->n", self.lower[k + 1 :, k], x[k + 1 :])
        return x

    def quadratic(self, rows: np.ndarray) -> np.ndarray:
        """rᵀ A⁻¹ r for each of `rows` (m, p); shape (m, n_features)."""
        if self.lower is None:
            return rows**2 @ (1 / self.pivots)
        return ((rows @ self._inverse_root) ** 2).sum(axis=0)

    def sandwich(self, rows: np.ndarray) -> np.ndarray:
        """R A⁻¹ Rᵀ for `rows` R (m, p); shape (n_features, m, m)."""
        if self.lower is None:
            products = (rows[:, None] * rows).reshape(-1, rows.shape[1])
            return ((1 / self.pivots).T @ products.T).reshape(-1, len(rows), len(rows))
        half = np.ascontiguousarray((rows @ self._inverse_root).transpose(2, 1, 0))
        return half @ half.transpose(0, 2, 1)

    @lazy
    def _inverse_root(self) -> np.ndarray:
        """D^(−1/2) L⁻¹, of shape (p, p, n_features). Its transpose times itself is A⁻¹."""
        assert self.lower is not None
        inverse = np.zeros_like(self.lower)
        for k in range(len(inverse)):
            inverse[k, :k] = -np.einsum("jn,jin->in", self.lower[k, :k], inverse[:k, :k])
            inverse[k, k] = 1.0
        return inverse / np.sqrt(self.pivots)[:, None]


class Basis:
    """A matrix Z of shape (n_cells, p), for systems Zᵀ diag(weights) Z."""

    def __init__(self, matrix: np.ndarray) -> None:
        self.matrix = np.where(np.abs(matrix - np.rint(matrix)) < 1e-11, np.rint(matrix), matrix)
        self.diagonal = bool(((self.matrix != 0).sum(axis=1) <= 1).all())

    def factor(self, weights: np.ndarray) -> Factor:
        """Factorise the system of each feature; `weights` has shape (n_cells, n_features)."""
        if self.diagonal:
            pivots = self._products @ weights
            positive = pivots > 0
            return Factor(None, np.where(positive, pivots, 1.0), positive.all(axis=0))
        p, n = self.matrix.shape[1], weights.shape[1]
        lower = (self._products @ weights).reshape(p, p, n)
        pivots = np.empty((p, n))
        definite = np.ones(n, dtype=bool)
        for k in range(p):
            column = lower[k:, k] - np.einsum("ijn,jn->in", lower[k:, :k], lower[k, :k] * pivots[:k])
            definite &= column[0] > 1e-15 * np.abs(lower[k, k])
            pivots[k] = np.where(definite, column[0], 1.0)
            lower[k:, k] = column * (definite / pivots[k])
        return Factor(lower, pivots, definite)

    def project(self, system: Factor, per_cell: np.ndarray) -> np.ndarray:
        """Z A⁻¹ Zᵀ `per_cell`, both of shape (n_cells, n_features)."""
        return self.matrix @ system.solve(self.matrix.T @ per_cell)

    def restrict(self, constraints: np.ndarray) -> tuple["Basis", np.ndarray]:
        """Impose `constraints` (q, p) of full rank on the parameters, by eliminating q of them.

        Returns the basis of those that stay free, and how the fitted values shift per
        unit of each constraint's value, of shape (n_cells, q).
        """
        order = qr(constraints, mode="r", pivoting=True)[1]
        bound, free = order[: len(constraints)], np.sort(order[len(constraints) :])
        shift = self.matrix[:, bound] @ np.linalg.inv(constraints[:, bound])
        return Basis(self.matrix[:, free] - shift @ constraints[:, free]), shift

    @lazy
    def _products(self) -> np.ndarray | sparse.csr_array:
        """The outer product of each row with itself, so that all Hessians are one matrix product."""
        if self.diagonal:
            return np.ascontiguousarray(self.matrix.T**2)
        if self.matrix.size * self.matrix.shape[1] <= _DENSE_TABLE_LIMIT or np.mean(self.matrix != 0) > 0.3:
            return np.einsum("gi,gj->ijg", self.matrix, self.matrix).reshape(-1, len(self.matrix))
        rows = [sparse.csr_array(row[None]) for row in self.matrix]
        return sparse.csr_array(sparse.vstack([sparse.kron(row, row) for row in rows]).T)
