"""Making samples comparable."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.errors import InputError, listing
from proda_core.numerics.matrix import as_matrix


def median_normalization(
    intensities: pd.DataFrame | ArrayLike, spike_in_rows: ArrayLike | None = None
) -> pd.DataFrame:
    """Shift each sample so that its median distance from the row means is zero.

    Parameters
    ----------
    intensities : shape (n_features, n_samples)
        Log2 values. Gaps are ignored.
    spike_in_rows : optional
        The rows known not to change: names, positions from 0, or a boolean mask. By default all rows,
        which assumes that most features do not change.

    Returns
    -------
    DataFrame, shape (n_features, n_samples)
    """
    frame = as_matrix(intensities)
    values = frame.to_numpy()
    anchors = values if spike_in_rows is None else values[_positions(spike_in_rows, frame.index)]
    seen = ~np.isnan(anchors)
    unanchored = ~seen.any(axis=0) & ~np.isnan(values).all(axis=0)
    if unanchored.any():
        raise InputError(
            f"No spike-in was measured in {listing(frame.columns[unanchored])}, so there is nothing to "
            "normalise by. Choose more spike-ins, or normalise on all rows."
        )
    row_means = np.sum(anchors, axis=1, where=seen) / np.maximum(seen.sum(axis=1), 1)
    shifts = [
        np.median((column - row_means)[rows]) if rows.any() else 0.0
        for column, rows in zip(anchors.T, seen.T, strict=True)
    ]
    return pd.DataFrame(values - shifts, index=frame.index, columns=frame.columns, copy=False)


def _positions(rows: ArrayLike, index: pd.Index) -> np.ndarray:
    named_mask = isinstance(rows, pd.Series) and rows.dtype == bool and index.is_unique
    if named_mask and set(pd.Series(rows).index) == set(index):
        rows = pd.Series(rows).loc[index]
    chosen = np.atleast_1d(np.asarray(rows))
    if chosen.dtype == bool:
        if chosen.shape != (len(index),):
            raise InputError(f"The spike-in mask has {chosen.size} entries for {len(index)} rows.")
        chosen = np.flatnonzero(chosen)
    if not chosen.size:
        raise InputError("No spike-in rows were chosen. Choose some, or normalise on all rows.")
    if chosen.dtype.kind in "iu":
        if chosen.min() < 0 or chosen.max() >= len(index):
            raise InputError(f"Positions of spike-in rows must lie between 0 and {len(index) - 1}.")
        return np.unique(chosen)
    if unknown := [name for name in chosen.tolist() if name not in index]:
        raise InputError(f"The spike-ins {listing(unknown)} are not rows of the table.")
    return np.flatnonzero(index.isin(chosen))
