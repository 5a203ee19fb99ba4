"""What a test asks: which combinations of the coefficients are zero."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.linalg import null_space, orth

from proda_core.design.build import DesignSpec, build_design
from proda_core.design.contrasts import Contrast, contrast_matrix
from proda_core.design.model import Design
from proda_core.design.sides import contrast_sides
from proda_core.errors import InputError, listing

Alternative = Literal["two-sided", "greater", "less"]


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """The null hypothesis ``constraints @ coefficients = 0``."""

    constraints: np.ndarray  # (q, n_coefficients), of full rank
    sides: np.ndarray | None  # (n_samples,) +1, -1 or 0 for a single contrast; None for a joint test
    alternative: Alternative = "two-sided"
    min_fold_change: float = 0.0


def state_hypothesis(
    design: Design,
    samples: pd.DataFrame | None,
    contrast: Contrast | None,
    reduced_model: DesignSpec | None,
    alternative: str,
    min_fold_change: float,
) -> Hypothesis:
    """Check the arguments of a fit's `test`, and put them into one form."""
    known: dict[str, Alternative] = {"two-sided": "two-sided", "greater": "greater", "less": "less"}
    side = known.get(str(alternative).replace(".", "-"))
    if side is None:
        raise InputError(f"The alternative {alternative!r} is not one of {listing(known)}.")
    if not 0 <= min_fold_change < np.inf:
        raise InputError("The minimum fold change is on the log2 scale, and must be zero or more.")
    if contrast is not None and reduced_model is not None:
        raise InputError("Give either a contrast or a reduced model, not both.")
    matrix = design.matrix.to_numpy()
    lengths = np.linalg.norm(matrix, axis=0)
    if contrast is not None:
        weights = contrast_matrix(contrast, design.names)
        if len(weights) == 1:
            return Hypothesis(weights, contrast_sides(design, weights[0]), side, float(min_fold_change))
        scaled = weights / lengths
        constraints = orth((scaled / np.linalg.norm(scaled, axis=1)[:, None]).T, rcond=1e-10).T
    else:
        reduced = build_design(
            "~ 1" if reduced_model is None else reduced_model,
            design.variables if samples is None and design.terms else samples,
            sample_names=design.matrix.index,
        ).matrix
        constraints = _dropped_combinations(matrix / lengths, reduced)
    if side != "two-sided" or min_fold_change:
        raise InputError("A one-sided test or a minimum fold change needs a single contrast.")
    return Hypothesis(constraints * lengths, None)


def _dropped_combinations(matrix: np.ndarray, reduced: pd.DataFrame) -> np.ndarray:
    """The combinations of the columns of `matrix` that the reduced design sets to zero."""
    columns = reduced.to_numpy() / np.linalg.norm(reduced, axis=0)
    kept = np.linalg.lstsq(matrix, columns, rcond=None)[0]
    outside = np.linalg.norm(matrix @ kept - columns, axis=0) > 1e-7
    if outside.any():
        raise InputError(
            f"The reduced model has {listing(reduced.columns[outside])}, which the fitted design lacks. "
            "It must be the fitted design with something taken out."
        )
    if columns.shape[1] == matrix.shape[1]:
        raise InputError("The reduced model equals the fitted design. Take out the term you want to test.")
    return null_space(kept.T).T
