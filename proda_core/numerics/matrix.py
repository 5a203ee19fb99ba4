"""The one check that every intensity matrix passes on its way into the library."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.errors import InputError


def as_matrix(data: pd.DataFrame | ArrayLike) -> pd.DataFrame:
    """`data` as a float DataFrame of shape (n_features, n_samples), without copying where possible."""
    if np.ndim(data) != 2:
        raise InputError("The intensities must be a matrix with a row per feature and a column per sample.")
    frame = pd.DataFrame(data, copy=False)
    if frame.empty:
        raise InputError("The matrix of intensities is empty.")
    if not (frame.dtypes == np.float64).all():
        values = np.empty(frame.shape, order="F")
        for position, (name, column) in enumerate(frame.items()):
            try:
                values[:, position] = column.to_numpy(dtype=float, na_value=np.nan)
            except (TypeError, ValueError) as error:
                raise InputError(
                    f"The column {name!r} holds text where intensities should be. "
                    "Make the feature names the index, and drop other labels."
                ) from error
        frame = pd.DataFrame(values, index=frame.index, columns=frame.columns, copy=False)
    infinite = np.isinf(frame.to_numpy())
    if infinite.any():
        row, position = np.argwhere(infinite)[0]
        raise InputError(
            f"The intensity of '{frame.index[row]}' in sample '{frame.columns[position]}' is infinite "
            f"({infinite.sum()} values are). This comes from taking the log of zero: set those to NaN."
        )
    return frame
