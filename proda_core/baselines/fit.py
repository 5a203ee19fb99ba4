"""The t-test and the moderated t-test, with or without imputation."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from proda_core.baselines.imputation import impute
from proda_core.baselines.linear import LeastSquares
from proda_core.calibration.adjust import adjust_pvalues
from proda_core.design import Contrast, Design, DesignSpec, build_design
from proda_core.design.hypothesis import Alternative, state_hypothesis
from proda_core.errors import InputError, listing
from proda_core.numerics.detections import detection_columns, observed_means
from proda_core.numerics.matrix import as_matrix
from proda_core.numerics.moderation import posterior_variances, variance_prior
from proda_core.numerics.tails import t_test_columns
from proda_core.progress import Progress, portion
from proda_core.reasons import NEVER_SEEN, UNDETERMINED

Baseline = Literal["moderated_t", "mindet", "minprob", "perseus", "knn", "t_test"]

BASELINES: dict[Baseline, str] = {
    "moderated_t": "Moderated t-test without imputation",
    "mindet": "Moderated t-test after MinDet imputation",
    "minprob": "Moderated t-test after MinProb imputation",
    "perseus": "Moderated t-test after Perseus-style imputation",
    "knn": "Moderated t-test after kNN imputation",
    "t_test": "Plain t-test without imputation",
}

NO_NOISE = "no replicates that vary, so the noise is unknown"


@dataclass(frozen=True, eq=False, repr=False)
class BaselineFit:
    """The result of `fit_baseline`. `abundances` are the values as given, `imputed` those fitted."""

    abundances: pd.DataFrame
    imputed: pd.DataFrame
    design: Design
    samples: pd.DataFrame | None
    method: Baseline
    notices: tuple[str, ...]
    _squares: LeastSquares = field(kw_only=True)

    @property
    def result_names(self) -> list[str]:
        """The coefficients that a contrast can name."""
        return self.design.names

    def test(
        self,
        contrast: Contrast | None = None,
        *,
        reduced_model: DesignSpec | None = None,
        alternative: Alternative = "two-sided",
        min_fold_change: float = 0.0,
        confidence_level: float = 0.95,
        pval_adjust_method: str = "BH",
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Test every feature, with the arguments and columns of `ProdaFit.test`.

        Detections and `avg_abundance` count measured values only.
        """
        if not 0 < confidence_level < 1:
            raise InputError("The confidence level must lie between 0 and 1, such as 0.95.")
        hypothesis = state_hypothesis(
            self.design, self.samples, contrast, reduced_model, alternative, min_fold_change
        )
        estimates, unscaled = self._squares.contrasts(hypothesis.constraints, portion(progress, 0, 1))
        variance, df = self._variances()
        if hypothesis.sides is None:
            q = estimates.shape[1]
            statistic = np.vecdot(estimates, np.matvec(np.linalg.inv(unscaled), estimates)) / (q * variance)
            columns = {"pval": scipy.stats.f.sf(statistic, q, df), "f_statistic": statistic, "df": df}
        else:
            se = np.sqrt(variance * unscaled[:, 0, 0]) + 0 * estimates[:, 0]
            columns = t_test_columns(estimates[:, 0], se, df, hypothesis, confidence_level)
        pval, values = columns.pop("pval"), self.abundances.to_numpy()
        seen = ~np.isnan(values)
        reason = np.select(
            [~np.isnan(pval), ~seen.any(axis=1), np.isnan(estimates[:, 0])],
            ["", NEVER_SEEN, UNDETERMINED],
            NO_NOISE,
        )
        return pd.DataFrame(
            {
                "name": self.abundances.index.to_flat_index(),
                "pval": pval,
                "adj_pval": adjust_pvalues(pval, pval_adjust_method),
                **columns,
                "avg_abundance": observed_means(values),
                **detection_columns(seen, hypothesis.sides),
                "reason": reason,
            }
        )

    def _variances(self) -> tuple[np.ndarray, np.ndarray]:
        """Each feature's variance and df, moderated unless the method is the plain t-test."""
        variance, df = self._squares.variance, self._squares.df
        if self.method != "t_test":
            prior_df, scale = variance_prior(variance[df > 0], df[df > 0])
            variance, df = (
                posterior_variances(variance, df, prior_df, scale),
                np.minimum(df + prior_df, df.sum()),
            )
        return np.where(variance > 0, variance, np.nan), np.where(df > 0, df, np.nan)

    def __repr__(self) -> str:
        return "\n".join(
            ["Baseline fit of {} features × {} samples".format(*self.abundances.shape), *self.notices]
        )


def fit_baseline(
    data: pd.DataFrame | ArrayLike,
    design: DesignSpec,
    samples: pd.DataFrame | None = None,
    *,
    method: Baseline = "moderated_t",
    reference_level: str | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> BaselineFit:
    """Fit a linear model that ignores gaps or fills them in, for comparison with `fit_proda`.

    Parameters
    ----------
    data, design, samples, reference_level, progress
        As in `fit_proda`; `data` is on the log2 scale.
    method
        ``"moderated_t"`` (Smyth 2004) and ``"t_test"`` use the measured values alone. ``"mindet"``,
        ``"minprob"``, ``"perseus"`` and ``"knn"`` impute, and then use the moderated t-test.
    seed : int
        Of the random imputations.
    """
    if method not in BASELINES:
        raise InputError(f"There is no baseline {method!r}. Choose one of {listing(BASELINES)}.")
    frame = as_matrix(data).copy()
    if (frame.to_numpy() > 100).any():
        raise InputError("The intensities exceed 100, so they are not log2 values. Take logs first.")
    built = build_design(design, samples, reference_level, sample_names=frame.columns)
    notices, filled = [f"{BASELINES[method]}, for comparison only."], frame
    if method != "moderated_t" and method != "t_test":
        filled = impute(frame, method, seed=seed, progress=portion(progress, 0, 0.5))
        n_filled = filled.count().sum() - frame.count().sum()
        notices.append(f"{n_filled:,} values were made up, and are tested as if they had been measured.")
        if method in ("minprob", "perseus"):
            notices.append(f"They are random, from the seed {seed}. Another seed gives other hits.")
    squares = LeastSquares.of(filled.to_numpy(), built.matrix.to_numpy(), portion(progress, 0.5, 1))
    kept = None if samples is None else samples.copy()
    return BaselineFit(frame, filled, built, kept, method, tuple(notices), _squares=squares)
