"""The intensity component, MSqRob: a robust ridge mixed model for each protein."""

from dataclasses import dataclass

import numpy as np

from proda_core.hurdle.moderation import Moderated, moderate
from proda_core.hurdle.prepare import Peptides
from proda_core.hurdle.reml import Layout, Solution
from proda_core.hurdle.significance import wald_test
from proda_core.hurdle.solver import RidgeFits, fit_ridge
from proda_core.hurdle.terms import RidgeTerms
from proda_core.numerics.blocks import map_blocks
from proda_core.preprocess.peptides import Stack, stack_proteins
from proda_core.progress import Progress

FEW_PEPTIDES = "fewer than two peptides were seen in more than one sample"
ONE_LEVEL = "measured in only one group or batch"
NO_OVERLAP = "no sample has two of its peptides"
FEW_SAMPLES = "seen in fewer than two samples of a compared group"
NO_REPLICATES = "too few measurements to estimate the noise"
UNDETERMINED = "the measurements do not determine this estimate"

_COLLAPSED_RATIO = 1e3


@dataclass(frozen=True, eq=False)
class IntensityFit:
    """log2 intensity = intercept + design effects + run effect + peptide effect + noise, for each protein.

    The effects of factors, runs and peptides are random, each kind with its own variance. Arrays have a row
    for every protein, NaN where `reasons` says why there is no fit.
    """

    peptides: Peptides
    terms: RidgeTerms
    stacks: list[Stack]
    fits: RidgeFits
    moderated: Moderated
    measured: np.ndarray  # (n_proteins, n_samples) runs with a value in the fit
    df: np.ndarray
    reasons: np.ndarray

    @classmethod
    def of(
        cls, peptides: Peptides, terms: RidgeTerms, huber_rounds: int, progress: Progress
    ) -> "IntensityFit":
        counts = peptides.counts(peptides.in_intensity_fit)
        reasons, df = _reasons_and_df(counts, terms)
        n, (n_runs, n_columns) = len(counts), terms.columns.shape
        fitted = peptides.in_intensity_fit & (reasons == "")[peptides.protein_of_row]
        stacks = stack_proteins(
            np.where(fitted, peptides.protein_of_row, -1),
            lambda size: max(size, n_runs) * (min(size, n_runs) + n_columns) // 2,
        )
        values = peptides.values.to_numpy()
        parts = map_blocks(
            lambda stack: fit_ridge(stack.take(values), terms, huber_rounds),
            stacks,
            progress,
            "Fitting peptide intensities",
        )
        shapes = [(n, len(terms.names) + 2), (n, n_columns), (n,), (n,)]
        gamma, effects, variance, variance_df = (np.full(shape, np.nan) for shape in shapes)
        fits = RidgeFits(gamma, effects, variance, variance_df, np.zeros(n, bool))
        for stack, part in zip(stacks, parts, strict=True):
            for whole, piece in zip(fits, part, strict=True):
                whole[stack.proteins] = piece
        return cls(peptides, terms, stacks, fits, moderate(variance, variance_df), counts > 0, df, reasons)

    @property
    def unstable(self) -> np.ndarray:
        """Fits whose residual variance collapsed, or that did not converge: their se is arbitrary."""
        return (self.reasons == "") & (
            (self.fits.gamma[:, self.terms.penalised] > _COLLAPSED_RATIO).any(axis=1) | ~self.fits.converged
        )

    def test(self, constraints: np.ndarray, progress: Progress) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """The columns of `wald_test`, and the reason wherever there is no result."""
        weights = self.terms.column_weights(constraints)
        reasons = np.where(self.reasons == "", self._contrast_reasons(constraints, weights), self.reasons)
        covariance = np.zeros((len(reasons), len(weights), len(weights)))
        parts = map_blocks(lambda stack: self._covariance(stack, weights), self.stacks, progress, "Testing")
        for stack, part in zip(self.stacks, parts, strict=True):
            covariance[stack.proteins] = part * self.moderated.variances[stack.proteins, None, None]
        df = np.where(reasons == "", self.df, np.nan)
        return wald_test(self.fits.effects @ weights.T, covariance, df), reasons

    def _covariance(self, stack: Stack, weights: np.ndarray) -> np.ndarray:
        """The covariance of the contrasts `weights` (q, n_columns) for a stack; shape (n, q, q).

        It is in units of σ², and without the Huber weights, as the authors compute it.
        """
        layout = Layout.of(self.terms, stack.rows.shape[1])
        seen = layout.orient(~np.isnan(stack.take(self.peptides.values.to_numpy()))).astype(float)
        whole = Solution(layout, seen, seen, layout.reorder(self.fits.gamma[stack.proteins])).covariance
        design = slice(1, 1 + weights.shape[1])
        return weights @ whole[:, design, design] @ weights.T

    def _contrast_reasons(self, constraints: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Why each fitted protein cannot be tested for this contrast, or an empty text."""
        compared = self.terms.columns[:, self.terms.is_level & weights.any(axis=0)]
        detected = (self.peptides.counts(self.peptides.in_count_fit) > 0) @ compared
        sparse = (detected < np.minimum(compared.sum(axis=0), 2)) | (self.measured @ compared == 0)
        undetermined = np.zeros(len(sparse), bool)
        if not self.terms.additive:
            targets = constraints @ self.terms.to_samples.T @ self.terms.basis
            targets /= np.linalg.norm(targets, axis=1, keepdims=True)
            for protein in np.flatnonzero((self.reasons == "") & ~self.measured.all(axis=1)):
                spanned = _row_space(self.terms.basis[self.measured[protein]])
                undetermined[protein] = np.abs(targets - targets @ spanned.T @ spanned).max() > 1e-6
        noiseless = (self.df <= 0) | ~(self.moderated.variances > 1e-20)
        return np.select(
            [sparse.any(axis=1), undetermined, noiseless], [FEW_SAMPLES, UNDETERMINED, NO_REPLICATES], ""
        )


def _row_space(matrix: np.ndarray) -> np.ndarray:
    _, singular, axes = np.linalg.svd(matrix, full_matrices=False)
    return axes[singular > 1e-9]


def _reasons_and_df(counts: np.ndarray, terms: RidgeTerms) -> tuple[np.ndarray, np.ndarray]:
    """Why each protein cannot be fitted, and its degrees of freedom between runs."""
    measured, factors = counts > 0, terms.penalised[:-2]
    n_levels = ((measured @ terms.columns > 0) @ terms.membership)[:, factors]
    reasons = np.select(
        [~measured.any(axis=1), (n_levels < 2).any(axis=1), counts.max(axis=1) < 2],
        [FEW_PEPTIDES, ONE_LEVEL, NO_OVERLAP],
        "",
    )
    if terms.additive:
        rank = 1 + (n_levels - 1).sum(axis=1)
    else:
        patterns, pattern_of_protein = np.unique(measured, axis=0, return_inverse=True)
        rank = np.array([len(_row_space(terms.basis[runs])) for runs in patterns])[pattern_of_protein.ravel()]
    return reasons, measured.sum(axis=1) - rank
