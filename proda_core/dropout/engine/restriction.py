"""Confining a fit to a null hypothesis, by holding combinations of its coefficients at given values."""

from dataclasses import dataclass

import numpy as np

from proda_core.dropout.engine.cells import Cells
from proda_core.numerics.linear import Basis


@dataclass(frozen=True, eq=False)
class Restriction:
    """q linear combinations of the coefficients, in terms of the rows that the solver moves."""

    cells: Cells
    weights: np.ndarray  # (q, n_parameters)
    basis: Basis  # the moves that leave the combinations unchanged
    shift: np.ndarray  # (n_rows, q) a move that raises one combination by 1

    @classmethod
    def of(cls, cells: Cells, basis: Basis, constraints: np.ndarray) -> "Restriction":
        """Restrict `basis`, which is that of `cells` with perhaps more rows and parameters after its own."""
        weights = constraints @ cells.to_coefficients
        weights[np.abs(weights) < 1e-12 * np.abs(weights).max(axis=1, keepdims=True)] = 0
        weights = np.pad(weights, [(0, 0), (0, basis.matrix.shape[1] - weights.shape[1])])
        return cls(cells, weights, *basis.restrict(weights))

    def values(self, fitted: np.ndarray) -> np.ndarray:
        """The combinations at `fitted` (n_rows, n_features); shape (q, n_features)."""
        return self.weights[:, : len(self.cells.spanning)] @ fitted[self.cells.spanning]

    def nearest(self, fitted: np.ndarray, stiffness: np.ndarray, target: np.ndarray | float) -> np.ndarray:
        """The values nearest to `fitted` whose combinations equal `target`: a start for the null fit.

        They minimise Σ stiffness · move². `fitted`, `stiffness` and the result are (n_rows, n_features).
        """
        move = self.shift @ (target - self.values(fitted))
        return fitted + move - self.basis.project(self.basis.factor(stiffness), stiffness * move)
