"""A fitted dropout model, and what can be asked of it."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.calibration.adjust import adjust_pvalues
from proda_core.design import Contrast, Design, DesignSpec, build_design
from proda_core.design.hypothesis import Alternative, state_hypothesis
from proda_core.dropout.classic.distances import Distances, uncertain_distances
from proda_core.dropout.classic.failures import fit_reasons, wald_reasons
from proda_core.dropout.classic.model import ClassicFit, DeferredClassicFit
from proda_core.dropout.engine.cells import Data
from proda_core.dropout.engine.hyper import Convergence, HyperParameters, RefinedHyperParameters
from proda_core.dropout.ratio.model import RefinedFit
from proda_core.errors import InputError, listing
from proda_core.numerics.detections import detection_columns
from proda_core.numerics.matrix import as_matrix
from proda_core.progress import Progress, portion

TestMethod = Literal["lr", "classic"]


@dataclass(frozen=True, eq=False, repr=False)
class ProdaFit:
    """The result of `fit_proda`.

    The default test has hyper-parameters of its own, `lr_hyper_parameters`. Everything else gives R's
    numbers, which are computed when first asked for.

    Attributes
    ----------
    abundances : DataFrame, shape (n_features, n_samples)
        The log2 values that were fitted.
    design : Design
    samples : DataFrame or None
        The sample table that was given.
    notices : tuple of str
        What a reader of the results should know.
    """

    abundances: pd.DataFrame
    design: Design
    samples: pd.DataFrame | None
    notices: tuple[str, ...]
    _refined: RefinedFit = field(kw_only=True)
    _deferred: DeferredClassicFit = field(kw_only=True)

    @property
    def _classic(self) -> ClassicFit:
        return self._deferred.get()[0]

    @property
    def convergence(self) -> Convergence:
        """How the iteration behind `hyper_parameters` ended."""
        return self._deferred.get()[1]

    @property
    def lr_hyper_parameters(self) -> RefinedHyperParameters:
        """The dropout curves and the priors of the likelihood-ratio test."""
        return self._refined.hyper

    @property
    def hyper_parameters(self) -> HyperParameters:
        """The dropout curves and the priors, as R's proDA estimates them."""
        return self._classic.hyper

    @property
    def result_names(self) -> list[str]:
        """The coefficients that a contrast can name."""
        return self.design.names

    @property
    def reference_level(self) -> str | None:
        return self.design.reference_level

    @property
    def coefficients(self) -> pd.DataFrame:
        """Shape (n_features, n_coefficients); NaN where the data do not determine one."""
        return pd.DataFrame(self._classic.estimates.coefficients, self.abundances.index, self.result_names)

    @property
    def coefficient_variance_matrices(self) -> np.ndarray:
        """Shape (n_features, n_coefficients, n_coefficients); read-only."""
        view = self._classic.estimates.covariance.view()
        view.flags.writeable = False
        return view

    @property
    def feature_parameters(self) -> pd.DataFrame:
        """Per feature: `n_approx`, `df`, `s2`, `n_obs`, and the `reason` where it has no fit."""
        estimates = self._classic.estimates
        columns = {name: getattr(estimates, name) for name in ("n_approx", "df", "s2")}
        columns |= {
            "n_obs": self._classic.data.gather("n_obs").astype(int),
            "reason": fit_reasons(self._classic),
        }
        return pd.DataFrame(columns, index=self.abundances.index)

    def test(
        self,
        contrast: Contrast | None = None,
        *,
        reduced_model: DesignSpec | None = None,
        method: TestMethod = "lr",
        alternative: Alternative = "two-sided",
        min_fold_change: float = 0.0,
        confidence_level: float = 0.95,
        pval_adjust_method: str = "BH",
        sort_by: str | None = None,
        decreasing: bool = False,
        n_max: int | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Test every feature for a difference.

        Parameters
        ----------
        contrast
            An expression over `result_names`, such as ``"groupB - groupA"``, or its weights. A list of
            them is tested jointly.
        reduced_model
            In place of a contrast: the design without the terms to test. With neither, it is ``"~ 1"``.
        method
            ``"lr"`` is the likelihood-ratio test. ``"classic"`` is R's Wald test or F test.
        alternative, min_fold_change
            For a single contrast: its direction, and the log2 fold change that it must exceed.
        confidence_level
            Of the two-sided interval from `ci_low` to `ci_high`.
        pval_adjust_method
            Any method of R's ``p.adjust``.
        sort_by, decreasing, n_max
            Sort by a column and keep the first rows. By default all features, in their order.

        Returns
        -------
        DataFrame
            One row per feature; docs/python.md describes the columns.
        """
        _check_method(method)
        if not 0 < confidence_level < 1:
            raise InputError("The confidence level must lie between 0 and 1, such as 0.95.")
        adjust_pvalues(np.ones(1), pval_adjust_method)  # a misspelt method should not cost the wait
        hypothesis = state_hypothesis(
            self.design, self.samples, contrast, reduced_model, alternative, min_fold_change
        )
        data = self._refined.data
        if method == "lr":
            columns = self._refined.test(hypothesis, confidence_level, progress)
        else:
            classic, _ = self._deferred.get(portion(progress, 0, 0.8))
            if hypothesis.sides is None:
                columns = classic.f_test(hypothesis, portion(progress, 0.8, 1))
            else:
                columns = classic.wald_test(hypothesis, confidence_level)
            columns["avg_abundance"] = classic.estimates.fitted @ data.cells.sizes / data.cells.sizes.sum()
            columns["n_approx"] = classic.estimates.n_approx
            columns["reason"] = wald_reasons(classic, columns["pval"])
            portion(progress, 0, 1)(1.0, "Testing")
        pval, reason = columns.pop("pval"), columns.pop("reason")
        leading = {"name": self.abundances.index.to_flat_index(), "pval": pval}
        leading["adj_pval"] = adjust_pvalues(pval, pval_adjust_method)
        results = pd.DataFrame(
            leading
            | columns
            | detection_columns(~data.gather("missing").T, hypothesis.sides)
            | {"reason": reason}
        )
        if sort_by is not None:
            if sort_by not in results:
                raise InputError(f"Cannot sort by {sort_by!r}. The columns are {listing(results, most=30)}.")
            results = results.sort_values(sort_by, ascending=not decreasing, kind="stable")
        return results.iloc[:n_max]

    def predict(
        self,
        new_data: pd.DataFrame | ArrayLike | None = None,
        new_design: DesignSpec | None = None,
    ) -> pd.DataFrame:
        """The fitted value of every feature in every sample, gaps included; shape (n_features, n_samples).

        With `new_data` or `new_design`, those of `refit`.
        """
        classic = self._classic
        frame, design = self._new_inputs(new_data, new_design)
        if new_data is not None or new_design is not None:
            classic = ClassicFit.of(Data.of(frame.to_numpy(), design.matrix.to_numpy()), classic.hyper)
        return pd.DataFrame(
            classic.estimates.fitted[:, classic.data.cells.of_sample], frame.index, frame.columns
        )

    def refit(
        self,
        new_data: pd.DataFrame | ArrayLike | None = None,
        new_design: DesignSpec | None = None,
    ) -> "ProdaFit":
        """Fit other features of the same samples, or another design, with the hyper-parameters kept.

        This is R's ``predict(type = "feature_parameters")``. `new_data` is on the log2 scale.
        """
        frame, design = self._new_inputs(new_data, new_design)
        data = Data.of(frame.to_numpy(), design.matrix.to_numpy())
        refined, deferred = RefinedFit.of(data, self._refined.hyper), DeferredClassicFit(data, self._deferred)
        return replace(self, abundances=frame, design=design, _refined=refined, _deferred=deferred)

    def distances(
        self, by_sample: bool = True, blind: bool = True, *, method: TestMethod = "classic"
    ) -> Distances:
        """Euclidean distances between samples, or between features, with the uncertainty due to gaps.

        With `blind`, gaps are described by a fit that ignores the design, so that they cannot pull the
        samples of a group together. `method` says whose dropout curves and priors describe them.
        """
        _check_method(method)
        data, values = self._refined.data, self._refined.data.values
        if blind:
            data = Data.of(values, np.ones((values.shape[1], 1)))
        classic = ClassicFit.of(data, self.lr_hyper_parameters if method == "lr" else self.hyper_parameters)
        cell, gap = classic.data.cells.of_sample, np.isnan(values)
        means = np.where(gap, classic.estimates.fitted[:, cell], values)
        variances = np.where(gap, classic.estimates.fitted_variance[:, cell], 0.0)
        if by_sample:
            return uncertain_distances(means.T, variances.T, self.abundances.columns)
        known = np.isfinite(means + variances).all(axis=1)
        between = uncertain_distances(means[known], variances[known], pd.Index(np.flatnonzero(known)))
        every, names = range(len(known)), self.abundances.index
        parts = (part.reindex(index=every, columns=every) for part in (between.mean, between.sd))
        return Distances(*(part.set_axis(names).set_axis(names, axis=1) for part in parts))

    def _new_inputs(
        self, new_data: pd.DataFrame | ArrayLike | None, new_design: DesignSpec | None
    ) -> tuple[pd.DataFrame, Design]:
        frame, design, names = self.abundances, self.design, self.abundances.columns
        if new_data is not None:
            frame = as_matrix(new_data).copy()
            if isinstance(frame.columns, pd.RangeIndex) or isinstance(names, pd.RangeIndex):
                frame = frame.set_axis(names, axis=1) if frame.shape[1] == len(names) else frame
            if frame.shape[1] != len(names) or set(frame.columns) != set(names):
                raise InputError(
                    f"The new data must have one column for each of the samples {listing(names)}."
                )
            frame = frame[names]
        if new_design is not None:
            samples = design.variables if self.samples is None and design.terms else self.samples
            design = build_design(new_design, samples, sample_names=names)
            if any(self.reference_level in levels for levels in design.factors.values()):
                design = build_design(new_design, samples, self.reference_level, sample_names=names)
        return frame, design

    def __repr__(self) -> str:
        (n_features, n_samples), hyper = self.abundances.shape, self.lr_hyper_parameters
        gaps = self._refined.data.gather("missing").mean()
        lines = [
            f"proDA fit of {n_features} features × {n_samples} samples, {gaps:.0%} gaps",
            f"Coefficients: {listing(self.result_names, quote=False)}",
        ]
        if not np.isnan(hyper.dropout_curve_position).all():
            lines.append(
                f"Half of the values go missing near {np.nanmedian(hyper.dropout_curve_position):.1f}"
            )
        if not np.isnan(hyper.variance_prior_scale):
            lines.append(
                f"Typical standard deviation between replicates: {hyper.variance_prior_scale**0.5:.2f}"
            )
        return "\n".join([*lines, *self.notices])


def _check_method(method: str) -> None:
    if method not in ("lr", "classic"):
        raise InputError(f"The method {method!r} is neither 'lr' nor 'classic'.")
