"""The checks of what `fit_proda` is given, and notices of what a reader of the results should know."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.dropout.engine.cells import Data
from proda_core.dropout.ratio.hyper import RatioHyperParameters
from proda_core.errors import InputError, listing
from proda_core.numerics.matrix import as_matrix

_LARGEST_LOG = 100
_FEW_FEATURES = 50
_FEW_DETECTIONS = 0.1  # of the median sample's
_FLAT_CURVE = 0.3  # the chance of a gap among the most intense features


def log_intensities(frame: pd.DataFrame, is_log: bool) -> tuple[pd.DataFrame, list[str]]:
    """A private copy on the log2 scale, and what was done to it."""
    if not frame.columns.is_unique:
        raise InputError(f"The samples {listing(frame.columns[frame.columns.duplicated()])} occur twice.")
    values, notices = frame.to_numpy(copy=True), []
    zeros = values == 0
    if not is_log:
        if (values < 0).any():
            raise InputError(
                "Some intensities are negative, which linear ones cannot be. Are they logs already?"
            )
        values[zeros] = np.nan
        np.log2(values, out=values)
    elif np.mean(values > _LARGEST_LOG) > 0.001 or (values > 100 * _LARGEST_LOG).any():
        raise InputError(
            f"Intensities reach {np.nanmax(values):.3g}, so they are not on the log2 scale. "
            "Take logs first, or pass data_is_log_transformed=False."
        )
    elif zeros.any() and not np.isnan(values).any():
        values[zeros] = np.nan
        notices.append(f"The data have no gaps but {zeros.sum()} zeros, so the zeros were taken to be gaps.")
    return pd.DataFrame(values, index=frame.index, columns=frame.columns, copy=False), notices


def check_measured(data: Data, names: pd.Index) -> None:
    empty = data.gather("missing").all(axis=1)
    if empty.any():
        raise InputError(
            f"There is no measurement at all in {listing(names[empty])}, so no dropout curve can be "
            "estimated. Leave empty samples out."
        )


def spread_sample(data: Data, size: int) -> np.ndarray:
    """Features evenly spaced by detections and intensity, so the choice does not depend on their order.

    Every sample keeps a gap and a measurement if it has any, as its curve needs both.
    """
    order = np.lexsort((np.round(data.gather("level"), 8), data.gather("n_obs")))
    chosen = order[(2 * np.arange(size) + 1) * len(order) // (2 * size)]
    missing = data.gather("missing")
    extra = [
        order[np.argmax(row[order] != row[chosen[0]])]
        for row in missing
        if (row[chosen] == row[chosen[0]]).all() and (row != row[chosen[0]]).any()
    ]
    return np.union1d(chosen, np.array(extra, dtype=int))


def in_sample_order(data: pd.DataFrame | ArrayLike, names: pd.Index) -> pd.DataFrame:
    """A copy of `data` with the samples `names` as columns: matched by name, or by position without names."""
    frame = as_matrix(data).copy()
    if isinstance(frame.columns, pd.RangeIndex) or isinstance(names, pd.RangeIndex):
        frame = frame.set_axis(names, axis=1) if frame.shape[1] == len(names) else frame
    if frame.shape[1] != len(names) or set(frame.columns) != set(names):
        raise InputError(f"The new data must have one column for each of the samples {listing(names)}.")
    return frame[names]


def data_notices(data: Data, hyper: RatioHyperParameters, names: pd.Index) -> list[str]:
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
