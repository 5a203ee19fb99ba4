"""The likelihood-ratio statistic, and the confidence interval that inverts it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from proda_core.dropout.detectability import OffsetLikelihood
from proda_core.dropout.newton import TOLERANCE, Mode, maximise
from proda_core.dropout.profile import Restriction

_MAX_INTERVAL_STEPS = 40
_UNBOUNDED = 100.0  # log2 units; a limit further than this from the estimate is reported as infinite


class _Search(NamedTuple):
    """The limits still looked for, each as a distance from the estimate."""

    slot: np.ndarray
    side: np.ndarray
    critical: np.ndarray
    distance: np.ndarray
    inside: np.ndarray  # the largest distance known not to be rejected
    outside: np.ndarray  # the smallest known to be rejected
    stiffness: np.ndarray


@dataclass(frozen=True, eq=False)
class RatioTest:
    """Tests of some features, all of which have a `full` mode.

    Notes
    -----
    With L twice the loss in log posterior under q constraints, n the measurements plus the prior df, and r
    the rank of the measured design rows, F = (n − r) / q · (exp(L / n) − 1) on (q, n − r) df.
    """

    likelihood: OffsetLikelihood
    full: Mode
    restriction: Restriction

    @property
    def size(self) -> np.ndarray:
        base = self.likelihood.base
        return base.block.n_obs + (base.variance.df if base.variance else 0.0)

    @property
    def df(self) -> np.ndarray:
        return self.size - self.likelihood.base.block.rank

    def take(self, features: np.ndarray) -> "RatioTest":
        return RatioTest(self.likelihood.take(features), self.full.take(features), self.restriction)

    def squared_statistic(self, target: float = 0.0) -> np.ndarray:
        """q times F for the hypothesis that the combinations equal `target`; NaN where that fit fails."""
        counts, sizes = self.likelihood.base.block.counts, self.restriction.cells.sizes
        # Cells with measurements stay where they are, and those without come to them.
        stiffness = np.vstack(
            [counts + 0.01 * sizes[:, None], np.zeros_like(counts), np.ones(counts.shape[1])]
        )
        return self._squared(self._refit(self.full, stiffness, target))

    def interval(self, se: np.ndarray, curvature: np.ndarray, critical: np.ndarray) -> np.ndarray:
        """Where the t statistic of a single contrast reaches ∓`critical`; shape (2, n_features).

        t is exactly linear in the distance from the estimate for complete data, and nearly so otherwise,
        which suits Newton's method. A bracket keeps that safe. `se` and `curvature` give the first guess.
        """
        n = len(se)
        both = np.tile(np.arange(n), 2)
        test, limits = self.take(both), np.full(2 * n, np.nan)
        guess, stiffness = np.minimum(critical * se, 8.0)[both], np.abs(curvature)[:, both] + 1e-6
        sides, bracket = np.repeat([-1.0, 1.0], n), (np.zeros(2 * n), np.full(2 * n, np.inf))
        search, null = _Search(np.arange(2 * n), sides, critical[both], guess, *bracket, stiffness), test.full
        with np.errstate(all="ignore"):
            for _ in range(_MAX_INTERVAL_STEPS):
                slot, side, critical, distance, inside, outside, stiffness = search
                estimate = self.restriction.values(test.full.fitted)[0]
                null = test._refit(null, stiffness, estimate + side * distance, tolerance=1e-3)
                squared = test._squared(null)
                t = np.sqrt(squared)
                slope = (
                    -side
                    * (self.restriction.shift[:, 0] @ null.score)
                    * (squared + test.df)
                    / (test.size * t)
                )
                inside, outside = (
                    np.where(t < critical, distance, inside),
                    np.where(t > critical, distance, outside),
                )
                newton = distance + (critical - t) / slope
                safe = (newton >= inside) & (newton <= np.minimum(outside, 4 * distance))
                distance = np.where(safe, newton, np.minimum((inside + outside) / 2, 4 * distance))
                distance[inside > _UNBOUNDED] = np.inf
                done = (safe & (np.abs(t - critical) < 0.03)) | (outside - inside < 1e-3) | np.isinf(distance)
                limits[slot[done]] = (estimate + side * distance)[done]
                keep = np.flatnonzero(~done & null.converged)
                if not len(keep):
                    break
                test, null = test.take(keep), null.take(keep)
                remaining = slot, side, critical, distance, inside, outside, stiffness
                search = _Search(*(array.take(keep, axis=-1) for array in remaining))
        return limits.reshape(2, n)

    def _refit(
        self, start: Mode, stiffness: np.ndarray, target: np.ndarray | float, tolerance: float = TOLERANCE
    ) -> Mode:
        block, fitted = self.likelihood.base.block, self.restriction.nearest(start.fitted, stiffness, target)
        before, after = (block.means - rows[: len(block.means)] for rows in (start.fitted, fitted))
        variance = np.exp(start.log_variance)
        # The variance has to take up what the move adds to the residuals.
        added = np.maximum((block.counts * (after**2 - before**2)).sum(axis=0) / self.size, -variance / 2)
        return maximise(
            self.likelihood, self.restriction.basis, fitted, np.log(variance + added), tolerance=tolerance
        )

    def _squared(self, null: Mode) -> np.ndarray:
        loss = np.where(null.converged, np.maximum(2 * (self.full.value - null.value), 0), np.nan)
        return self.df * np.expm1(np.minimum(loss / self.size, 600))
