"""Fitting and testing groups in one call."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.design.hypothesis import Alternative
from proda_core.dropout.fit import ProdaFit, TestMethod, fit_proda
from proda_core.errors import InputError
from proda_core.numerics.matrix import as_matrix


def pd_row_t_test(
    first: pd.DataFrame | ArrayLike,
    second: pd.DataFrame | ArrayLike,
    *,
    method: TestMethod = "lr",
    alternative: Alternative = "two-sided",
    pval_adjust_method: str = "BH",
    return_fit: bool = False,
    **fit_options: Any,
) -> pd.DataFrame | tuple[pd.DataFrame, ProdaFit]:
    """Test `first` minus `second` in every row. Each has shape (n_features, its n_samples).

    `fit_options` go to `fit_proda`. Returns the table of `ProdaFit.test`, then the fit if `return_fit`.
    """
    fit = fit_proda(*_side_by_side([first, second]), **fit_options)
    results = fit.test(
        "Condition_1 - Condition_2",
        method=method,
        alternative=alternative,
        pval_adjust_method=pval_adjust_method,
    )
    return (results, fit) if return_fit else results


def pd_row_f_test(
    *matrices: pd.DataFrame | ArrayLike,
    groups: ArrayLike | None = None,
    method: TestMethod = "lr",
    pval_adjust_method: str = "BH",
    return_fit: bool = False,
    **fit_options: Any,
) -> pd.DataFrame | tuple[pd.DataFrame, ProdaFit]:
    """Test every row for any difference between groups: one matrix each, or one matrix and its `groups`.

    `fit_options` go to `fit_proda`. Returns the table of `ProdaFit.test`, then the fit if `return_fit`.
    """
    if not matrices or (len(matrices) == 1) == (groups is None):
        raise InputError("Give one matrix per group, or a single matrix together with `groups`.")
    data, labels = _side_by_side(list(matrices)) if groups is None else (matrices[0], groups)
    fit = fit_proda(data, labels, **fit_options)
    results = fit.test(reduced_model="~ 1", method=method, pval_adjust_method=pval_adjust_method)
    return (results, fit) if return_fit else results


def _side_by_side(matrices: list[pd.DataFrame | ArrayLike]) -> tuple[pd.DataFrame, list[str]]:
    frames = [as_matrix(matrix) for matrix in matrices]
    named = [frame.index for frame in frames if not isinstance(frame.index, pd.RangeIndex)]
    if len({len(frame) for frame in frames}) > 1 or not all(index.equals(named[0]) for index in named):
        raise InputError("All matrices must have the same rows, in the same order.")
    joined = pd.DataFrame(np.hstack(frames), index=named[0] if named else frames[0].index)
    columns = pd.Index([name for frame in frames for name in frame.columns])
    labels = [f"Condition_{k + 1}" for k, frame in enumerate(frames) for _ in frame.columns]
    return joined.set_axis(columns, axis=1) if columns.is_unique else joined, labels
