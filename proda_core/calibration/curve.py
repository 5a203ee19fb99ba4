"""The calibration curve: how far the p-values stray from what a given π0 predicts."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from proda_core.calibration.adjust import Floats
from proda_core.calibration.pi0 import ascending_pvalues
from proda_core.errors import InputError

_STEP = 0.001


@dataclass(frozen=True, eq=False)
class CalibrationCurve:
    """The cumulative distribution of 1 − p beside the line that unchanged features would follow.

    Attributes
    ----------
    x, observed, expected : shape (n_points,)
        The grid of 1 − p, the curve and the line.
    corner : int
        The grid index from which the curve stays above the line. The area beyond is the changed features'.
    concentration : float
        Near 1 where the p-values of changed features crowd at 0.
    underestimation : float
        100 times the area by which the curve exceeds the line before the corner. Near 0 is good.
    """

    x: Floats = field(repr=False)
    observed: Floats = field(repr=False)
    expected: Floats = field(repr=False)
    corner: int
    pi0: float
    p_max: float
    concentration: float
    underestimation: float


def check_pi0(pi0: float) -> None:
    if not 0 < pi0 <= 1:
        raise InputError(f"π0 is a share: it must be above 0 and at most 1, not {pi0:g}.")


def null_line(x: Floats, pi0: float, p_max: float) -> Floats:
    """The curve of a share `pi0` of p-values spread evenly from 0 to `p_max`."""
    return pi0 * np.maximum(0, x - 1 + p_max) / p_max


def calibration_curve(pvalues: ArrayLike, pi0: float) -> CalibrationCurve:
    """The calibration plot's curve, areas and two statistics for one value of π0."""
    check_pi0(pi0)
    p = ascending_pvalues(pvalues)
    p_max = float(p[-1])
    x = max(0.0, 1 - p_max - 0.05) + _STEP * np.arange(1001)
    x = np.append(x[x < 1 - 1e-10], 1.0)
    observed = np.searchsorted(1 - p[::-1], x, side="right") / p.size
    expected = null_line(x, pi0, p_max)
    excess = observed - expected
    not_above = np.flatnonzero(excess <= 0)
    corner = min(int(not_above[-1]) + 1, x.size - 1) if not_above.size else 0
    changed_area = float(np.trapezoid(excess[corner:], x[corner:]))
    triangle = p_max * (1 - pi0) / 2
    concentration = 1 - changed_area / triangle if changed_area < triangle else 0.0
    underestimation = 100 * float(np.trapezoid(np.maximum(excess[:corner], 0), x[:corner]))
    return CalibrationCurve(x, observed, expected, corner, pi0, p_max, concentration, underestimation)
