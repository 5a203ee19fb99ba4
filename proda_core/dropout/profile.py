"""Refitting features while combinations of their coefficients are held at given values."""

from dataclasses import dataclass

import numpy as np

from proda_core.dropout.cells import Cells
from proda_core.dropout.likelihood import Likelihood
from proda_core.dropout.linear import Basis
from proda_core.dropout.newton import Mode, maximise


@dataclass(frozen=True, eq=False)
class Restriction:
    """q linear combinations of the coefficients, in terms of the cells' fitted values."""

    cells: Cells
    weights: np.ndarray  # (q, n_parameters)
    basis: Basis  # the moves that leave the combinations unchanged
    shift: np.ndarray  # (n_cells, q) a move that raises one combination by 1

    @classmethod
    def of(cls, cells: Cells, constraints: np.ndarray) -> "Restriction":
        weights = constraints @ cells.to_coefficients
        weights[np.abs(weights) < 1e-12 * np.abs(weights).max(axis=1, keepdims=True)] = 0
        return cls(cells, weights, *cells.basis.restrict(weights))

    def values(self, fitted: np.ndarray) -> np.ndarray:
        """The combinations at `fitted` (n_cells, n_features); shape (q, n_features)."""
        return self.weights @ fitted[self.cells.spanning]

    def nearest(self, fitted: np.ndarray, stiffness: np.ndarray, target: np.ndarray | float) -> np.ndarray:
        """The fitted values that meet `target` with the least move, cells weighted by `stiffness`."""
        move = self.shift @ (target - self.values(fitted))
        return fitted + move - self.basis.project(self.basis.factor(stiffness), stiffness * move)

    def refit(
        self,
        likelihood: Likelihood,
        start: Mode,
        target: np.ndarray | float = 0.0,
        *,
        fixed_variance: bool = False,
    ) -> Mode:
        """The mode at which the combinations equal `target`, searched near `start`."""
        block = likelihood.block
        fitted = self.nearest(start.fitted, block.counts + 0.01 * self.cells.sizes[:, None], target)
        log_variance = start.log_variance
        if not fixed_variance:
            added = (block.counts * ((block.means - fitted) ** 2 - (block.means - start.fitted) ** 2)).sum(
                axis=0
            )
            size = block.n_obs + (likelihood.variance.df if likelihood.variance else 0.0)
            log_variance = np.log(np.exp(log_variance) + np.maximum(added, 0) / np.maximum(size, 1))
        return maximise(likelihood, self.basis, fitted, log_variance, fixed_variance=fixed_variance)
