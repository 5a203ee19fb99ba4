"""Features of a p-value histogram that a uniform background does not explain. Input is ascending."""

import numpy as np
from scipy.special import bdtrc

from proda_core.calibration.adjust import Floats

_LEVEL = 0.01
_BINS = 40
_FIRST_BIN = 10  # below p = 0.25, changed features are expected
_FLANK = 4


def _upper_tail(count: int, total: int, share: float) -> float:
    return float(bdtrc(count - 1, total, share)) if count else 1.0


def heap_at_one(p: Floats) -> int:
    """How many p-values sit at 1, where that is more than chance or rounding to two decimals gives."""
    ones, upper_half = int(np.sum(p > 0.999)), int(np.sum(p > 0.5))
    rounded = np.allclose(p, np.round(p, 2), rtol=0, atol=1e-12)
    return ones if _upper_tail(ones, upper_half, 0.01 if rounded else 0.002) < _LEVEL / 10 else 0


def is_truncated(p: Floats) -> bool:
    """Whether the p-values stop further short of 1 than those of the unchanged features could by chance."""
    return bool(p[-1] < 0.9 and p[-1] ** min(2 * np.sum(p) / p[-1], p.size) < _LEVEL / 10)


def bump_position(p: Floats) -> float | None:
    """The p-value at which the histogram has a narrow peak, if it has one.

    The peak must stand out from the background and from both of its flanks. A slope or a broad swell, as a
    conservative test gives, does only the first.
    """
    counts = np.histogram(p / p[-1], _BINS, (0, 1))[0]
    pairs = counts[_FIRST_BIN:-1] + counts[_FIRST_BIN + 1 :]
    start, peak = _FIRST_BIN + int(np.argmax(pairs)), int(pairs.max())
    background = _upper_tail(peak, int(counts[_FIRST_BIN:].sum()), 2 / (_BINS - _FIRST_BIN))
    if pairs.size * background >= _LEVEL:
        return None
    for flank in counts[start - _FLANK : start], counts[start + 2 : start + 2 + _FLANK]:
        if not flank.size or peak / 2 < 1.5 * flank.mean():
            return None
        if _upper_tail(peak, peak + int(flank.sum()), 2 / (2 + flank.size)) >= _LEVEL:
            return None
    return float(p[-1] * (start + 1) / _BINS)


def is_conservative(p: Floats) -> bool:
    """Whether large p-values are commoner than middling ones, which changed features cannot cause."""
    for low, split in (0.05, 0.35), (0.2, 0.7):
        above, total = int(np.sum(p > split)), int(np.sum(p > low))
        if _upper_tail(above, total, (1 - split) / (1 - low)) < _LEVEL / 2:
            return True
    return False
