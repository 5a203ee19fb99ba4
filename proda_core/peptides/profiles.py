"""Each protein's profile across the samples, from its peptides' measurements and gaps.

Peptide p in sample j has the log2 intensity  level[p] + profile[j] + noise.  The noise follows Student's t,
and is wider for faint values and for peptides that follow their protein badly. The value goes missing by the
sample's dropout curve, moved by an offset of the peptide's own.

Arrays have the shape (n_proteins, n_peptides, n_samples), with length 1 on an axis that they do not vary on.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from proda_core.dropout.engine.likelihood import Curves
from proda_core.dropout.engine.probit import log_probit
from proda_core.dropout.ratio.detectability import OFFSET_DF
from proda_core.numerics.lazy import lazy

LEVEL_VARIANCE = 1.5**2
"""Of the levels of one protein's peptides. It matters only between samples that share no peptide."""

ROUNDS = tuple(done >= 2 for done in range(8))
"""For each round of `improved`, whether the gaps count. The measurements alone give the start."""

_NOISE_DF = 5.0
_LONGEST_STEP = 2.0  # log2 units; the curvature of a gap is a poor guide further than that


@dataclass(frozen=True, eq=False)
class Shared:
    """What all peptides of an experiment have in common.

    Attributes
    ----------
    curves : Curves
        Each sample's dropout curve for a single peptide. The position is NaN where a sample has no gap.
    offset_variance : float
        How far the peptides' own curves lie from those.
    noise, noise_df : Polynomial, float
        The log of the typical noise variance at an intensity, and how closely single peptides keep to it.
    loss : float
        The chance that a peptide is missed in a whole group for a reason other than its intensity, as when
        runs are matched only within their group.
    groups : ndarray, shape (n_samples, n_groups)
        1 where a sample belongs to a group.
    """

    curves: Curves
    offset_variance: float
    noise: Polynomial
    noise_df: float
    loss: float
    groups: np.ndarray

    def noise_at(self, intensity: np.ndarray) -> np.ndarray:
        return np.exp(self.noise(np.clip(intensity, *self.noise.domain)))


class Evidence(NamedTuple):
    """The slope and the curvature of each value's or gap's log likelihood, by its expected intensity."""

    score: np.ndarray
    information: np.ndarray


@dataclass(frozen=True, eq=False)
class Profiles:
    """A stack of proteins, on the way to their most probable parameters. `improved` goes one round on."""

    values: np.ndarray  # 0 where not `seen`
    seen: np.ndarray
    level: np.ndarray  # (n_proteins, n_peptides, 1)
    profile: np.ndarray  # (n_proteins, 1, n_samples)
    offset: np.ndarray  # (n_proteins, n_peptides, 1), of the peptide's dropout curves
    noisiness: np.ndarray  # (n_proteins, n_peptides, 1), a factor on the typical noise variance
    trust: np.ndarray  # each measurement's weight under the t distribution; small for an outlier
    # Left by the last round:
    evidence: Evidence
    squares: np.ndarray  # (n_proteins, n_peptides), of the residuals, in typical noise variances
    df: np.ndarray  # (n_proteins, n_peptides), of those squares
    lost: np.ndarray  # (n_proteins, n_peptides, n_groups), the chance that it was missed as a whole

    @classmethod
    def start(cls, values: np.ndarray) -> "Profiles":
        """`values` has NaN for gaps, and in the rows that pad the stack."""
        seen = ~np.isnan(values)
        values = np.where(seen, values, 0.0)
        level = values.sum(axis=2, keepdims=True) / np.maximum(seen.sum(axis=2, keepdims=True), 1)
        zeros, ones, nothing = np.zeros_like(level), np.ones_like(level), np.empty(0)
        profile, evidence = np.zeros_like(values[:, :1]), Evidence(nothing, nothing)
        return cls(values, seen, level, profile, zeros, ones, ones, evidence, nothing, nothing, nothing)

    @lazy
    def is_peptide(self) -> np.ndarray:
        return np.asarray(self.seen.any(axis=2, keepdims=True))

    @lazy
    def is_present(self) -> np.ndarray:
        """The samples with any of the protein's peptides. The others are gaps of the protein itself."""
        return np.asarray(self.seen.any(axis=1, keepdims=True))

    def improved(self, shared: Shared, *, with_gaps: bool = True) -> "Profiles":
        """One Newton step for the levels and the profile together, and an EM step for all else."""
        expected = self.level + self.profile
        typical = shared.noise_at(expected)
        variance = self.noisiness * typical
        weight = self.seen * self.trust / variance
        gaps, offset, lost = Evidence(np.zeros(1), np.zeros(1)), self.offset, self.lost
        if with_gaps and not np.isnan(shared.curves.position).all():
            gaps, offset, lost = self._gaps(shared, expected, variance)
        score, information = weight * (self.values - expected) + gaps.score, weight + gaps.information

        by_level, by_profile = self._newton_step(Evidence(score, information))
        moved = by_level + by_profile
        residual = self.seen * (self.values - expected - moved)
        # The share of a measurement that neither its sample's nor its peptide's parameter has used up.
        free = self.seen * (1 - _share(weight, information, 1)) * (1 - _share(weight, weight, 2))
        squares, df = (self.trust * residual**2 / typical).sum(axis=2), free.sum(axis=2)
        noisiness = ((squares + shared.noise_df) / (df + shared.noise_df))[..., None]
        return replace(
            self,
            level=self.level + by_level,
            profile=self.profile + by_profile,
            offset=offset,
            noisiness=noisiness,
            trust=(_NOISE_DF + 1) / (_NOISE_DF + residual**2 / (noisiness * typical) + 1 - free),
            evidence=Evidence(score - information * moved, information),
            squares=squares,
            df=df,
            lost=lost,
        )

    def _gaps(
        self, shared: Shared, expected: np.ndarray, variance: np.ndarray
    ) -> tuple[Evidence, np.ndarray, np.ndarray]:
        """The gaps' evidence, the peptides' next offsets, and `lost`.

        A gap has the chance floor + (1 − floor) Φ((position + offset − expected) / √(width² + variance)), and
        a measurement y was detected with the chance Φ((y − position − offset) / width).
        """
        has_curve = ~np.isnan(shared.curves.position)
        position, width, floor = (np.where(has_curve, part, 0.5) for part in np.array(shared.curves))
        seen, gap = self.seen & has_curve, ~self.seen & self.is_peptide & self.is_present & has_curve
        steepness = np.where(gap, -1 / np.sqrt(width**2 + variance), seen / width)
        u = (np.where(gap, expected, self.values) - position - self.offset) * steepness
        value, slope = log_probit(u, gap * (floor / (1 - floor)))

        by_intensity = np.exp((gap * (value + np.log1p(-floor))) @ shared.groups)
        is_empty = (self.seen @ shared.groups == 0) & (gap @ shared.groups > 0)
        lost = is_empty * shared.loss / (shared.loss + (1 - shared.loss) * by_intensity)
        counted = 1 - lost @ shared.groups.T
        score = counted * slope * steepness
        information = counted * np.maximum(slope * (u + slope), 0) * steepness**2

        pull = (OFFSET_DF + 1) / (OFFSET_DF * shared.offset_variance + self.offset**2)
        step = (score.sum(2, keepdims=True) + pull * self.offset) / (information.sum(2, keepdims=True) + pull)
        offset = self.offset - np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        return Evidence(gap * score, gap * information), offset, lost

    def _newton_step(self, evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
        """The prior of the levels enters as one more sample, in which all peptides are equally intense."""
        prior = self.is_peptide / LEVEL_VARIANCE
        centre = (prior * self.level).sum(axis=1, keepdims=True) / prior.sum(axis=1, keepdims=True)
        score = np.concatenate([evidence.score, prior * (centre - self.level)], axis=2)
        information = np.concatenate([evidence.information, prior], axis=2)
        if score.shape[1] <= score.shape[2]:
            by_level, by_profile = _two_way_fit(score, information)
        else:
            by_profile, by_level = (part.mT for part in _two_way_fit(score.mT, information.mT))
        # Only the sum is determined. Keep the profile's mean at 0, so that a level is an intensity.
        present = self.is_present
        mean = (by_profile[..., :-1] * present).sum(2, keepdims=True) / present.sum(2, keepdims=True)
        by_level, by_profile = (by_level + mean) * self.is_peptide, (by_profile[..., :-1] - mean) * present
        longest = np.abs(by_profile).max(axis=2, keepdims=True)
        shrink = 1 if not self.df.size else _LONGEST_STEP / np.maximum(longest, _LONGEST_STEP)
        return by_level * shrink, by_profile * shrink


def _share(part: np.ndarray, whole: np.ndarray, axis: int) -> np.ndarray:
    return part / (whole.sum(axis=axis, keepdims=True) + 1e-12)


def _two_way_fit(score: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The row and column effects that solve weighted least squares, shapes (n, rows, 1) and (n, 1, columns).

    The columns are eliminated, so the time grows only linearly with their number.
    """
    of_row, of_column = weight.sum(axis=2), weight.sum(axis=1, keepdims=True) + 1e-12
    shares, rows = weight / of_column, np.arange(weight.shape[1])
    system = -shares @ weight.mT
    system[:, rows, rows] += of_row * (1 + 1e-9) + 1e-6  # the ridge settles the one free constant
    column_score = score.sum(axis=1, keepdims=True)
    by_row = np.linalg.solve(system, score.sum(axis=2, keepdims=True) - shares @ column_score.mT)
    return by_row, column_score / of_column - by_row.mT @ shares
