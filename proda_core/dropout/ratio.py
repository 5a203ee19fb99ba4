"""The likelihood-ratio test, with the confidence interval that inverts it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from proda_core.dropout.hypothesis import Hypothesis
from proda_core.dropout.likelihood import Likelihood
from proda_core.dropout.newton import Mode, definite_system
from proda_core.dropout.profile import Restriction
from proda_core.dropout.tails import f_tail, t_pvalue

_MAX_INTERVAL_STEPS = 40
_UNBOUNDED = 100.0  # log2 units; a limit further than this from the estimate is reported as infinite


@dataclass(frozen=True, eq=False)
class RatioTest:
    """Tests of one block of features, all of which have a `full` mode.

    Notes
    -----
    With L twice the loss in log posterior under q constraints, n the measurements plus the prior df, and r
    the rank of the measured design rows, F = (n − r) / q · (exp(L / n) − 1) on (q, n − r) df.
    """

    likelihood: Likelihood
    full: Mode
    restriction: Restriction

    @property
    def size(self) -> np.ndarray:
        prior = self.likelihood.variance
        return self.likelihood.block.n_obs + (prior.df if prior else 0.0)

    @property
    def df(self) -> np.ndarray:
        return self.size - self.likelihood.block.rank

    def take(self, features: np.ndarray) -> "RatioTest":
        return RatioTest(self.likelihood.take(features), self.full.take(features), self.restriction)

    def joint_columns(self) -> dict[str, np.ndarray]:
        q = len(self.restriction.weights)
        statistic = self._squared(self.restriction.refit(self.likelihood, self.full)) / q
        return {"pval": f_tail(statistic, q, self.df), "f_statistic": statistic, "df2": self.df}

    def contrast_columns(self, hypothesis: Hypothesis, confidence_level: float) -> dict[str, np.ndarray]:
        diff, threshold = self.restriction.values(self.full.fitted)[0], hypothesis.min_fold_change

        def t_against(value: float) -> np.ndarray:
            null = self.restriction.refit(self.likelihood, self.full, value)
            return np.sign(diff - value) * np.sqrt(self._squared(null))

        statistic = t_against(0.0)
        above, below = (t_against(threshold), t_against(-threshold)) if threshold else (statistic, statistic)
        curvature = self.likelihood.derivatives(self.full.fitted, self.full.log_variance).curvature
        variance = definite_system(self.likelihood.cells.basis, curvature).quadratic(
            self.restriction.weights
        )[0]
        se = np.sqrt(variance * self.size / self.df)
        distinct, position = np.unique(self.df, return_inverse=True)
        critical = special.stdtrit(distinct, (1 + confidence_level) / 2)[position]
        low, high = self._interval(diff, se, critical)
        return {
            "pval": t_pvalue(above, below, self.df, hypothesis.alternative),
            "diff": diff,
            "t_statistic": statistic,
            "se": se,
            "df": self.df,
            "ci_low": low,
            "ci_high": high,
        }

    def _squared(self, null: Mode) -> np.ndarray:
        """q times the F statistic against `null`; NaN where that fit failed."""
        loss = np.where(null.converged, np.maximum(2 * (self.full.value - null.value), 0), np.nan)
        return self.df * np.expm1(np.minimum(loss / self.size, 600))

    def _interval(self, diff: np.ndarray, se: np.ndarray, critical: np.ndarray) -> np.ndarray:
        """Where the t statistic reaches `critical` on either side of `diff`; shape (2, n_features).

        t is exactly linear in the distance for complete data, and nearly so otherwise, which suits Newton's
        method. A bracket keeps that safe.
        """
        n = len(diff)
        open_ = np.arange(2 * n)
        test, side = self.take(open_ % n), np.repeat([-1.0, 1.0], n)
        diff, critical = np.tile(diff, 2), np.tile(critical, 2)
        distance = np.minimum(critical * np.tile(se, 2), 8.0)
        inside, outside = np.zeros(2 * n), np.full(2 * n, np.inf)
        limits, null = np.full(2 * n, np.nan), test.full
        with np.errstate(all="ignore"):
            for _ in range(_MAX_INTERVAL_STEPS):
                null = self.restriction.refit(test.likelihood, null, (diff + side * distance)[None])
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
                done = (safe & (np.abs(t - critical) < 0.01)) | (outside - inside < 1e-4) | np.isinf(distance)
                limits[open_[done]] = (diff + side * distance)[done]
                keep = np.flatnonzero(~done & null.converged)
                if not len(keep):
                    break
                test, null = test.take(keep), null.take(keep)
                open_, side, diff, critical, distance, inside, outside = (
                    array[keep] for array in (open_, side, diff, critical, distance, inside, outside)
                )
        return limits.reshape(2, n)
