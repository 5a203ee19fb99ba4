"""What in the data a reader of the results should know about."""

import numpy as np
import pandas as pd

from proda_core.dropout.engine.cells import Data
from proda_core.dropout.engine.hyper import RefinedHyperParameters
from proda_core.errors import listing

_FEW_FEATURES = 50
_FEW_DETECTIONS = 0.1  # of the median sample's
_FLAT_CURVE = 0.3  # the chance of a gap among the most intense features


def data_notices(data: Data, hyper: RefinedHyperParameters, names: pd.Index) -> list[str]:
    """Sentences on copied samples, nearly empty samples, gaps at random, and too few features."""
    notices = []
    detections = (~data.gather("missing")).sum(axis=1)
    for copies in _identical_samples(data.values, detections):
        notices.append(
            f"The samples {listing(names[copies])} have identical values. Copies are not replicates: they "
            "make the p-values too small. Keep one of them."
        )
    if (sparse := detections < _FEW_DETECTIONS * np.median(detections)).any():
        notices.append(
            f"There are very few measurements in {listing(names[sparse])}, so gaps there say little about "
            "a feature. If the run failed, leave it out."
        )
    intense = np.quantile(data.gather("level")[data.gather("n_obs") > 0], 0.99)
    if (flat := ~sparse & (hyper.gap_chance(intense) > _FLAT_CURVE)).any():
        notices.append(
            f"In {listing(names[flat])} many gaps fall on intense features too. The default test allows for "
            "that; the classic test does not. It can mean that batches were searched separately."
        )
    if (n_features := int((data.gather("n_obs") > 1).sum())) < _FEW_FEATURES:
        notices.append(
            f"Only {n_features} features have two or more measurements. The dropout curves and the priors "
            "are learnt from all features together, so the p-values are approximate."
        )
    return notices


def _identical_samples(values: np.ndarray, detections: np.ndarray) -> list[list[int]]:
    alike: dict[tuple[int, float], list[int]] = {}
    for sample in np.flatnonzero(detections >= 10).tolist():
        alike.setdefault((detections[sample], float(np.nansum(values[:, sample]))), []).append(sample)
    groups = (
        [sample for sample in group if np.array_equal(values[:, sample], values[:, group[0]], equal_nan=True)]
        for group in alike.values()
        if len(group) > 1
    )
    return [group for group in groups if len(group) > 1]
