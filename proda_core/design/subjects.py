"""Subjects that were sampled several times: what can be compared within them, and what between them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import orth


def subject_members(subjects: ArrayLike) -> np.ndarray:
    """1 where a sample is a subject's, shape (n_samples, n_subjects)."""
    codes, names = pd.factorize(np.asarray(subjects))
    return np.eye(len(names))[codes]


def within_weights(matrix: np.ndarray, members: np.ndarray, contrasts: np.ndarray) -> np.ndarray | None:
    """Weights on the samples (q, n_samples) that give `contrasts` (q, p), and add up to 0 in each subject.

    None if there are none: the contrasts then set different subjects against each other.
    """
    lengths = np.linalg.norm(matrix, axis=0)
    centred = without_subjects(matrix / lengths, members)
    wanted = contrasts / lengths
    weights = (
        wanted @ np.linalg.pinv(centred, rcond=1e-9)
        if centred.any()
        else np.zeros((len(wanted), len(matrix)))
    )
    return (
        weights if np.allclose(weights @ centred, wanted, rtol=0, atol=1e-7 * np.abs(wanted).max()) else None
    )


def without_subjects(matrix: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Each column of `matrix` (n_samples, k) less the mean of each subject."""
    centred = matrix - members @ (members.T @ matrix / members.sum(axis=0)[:, None])
    return np.where(np.abs(centred) < 1e-12, 0.0, centred)


def spare_df(matrix: np.ndarray, members: np.ndarray) -> tuple[int, int]:
    """The degrees of freedom left to measure the noise with: within subjects, and between them."""
    rank = orth(np.hstack([matrix / np.linalg.norm(matrix, axis=0), members]), rcond=1e-9).shape[1]
    return len(matrix) - rank, rank - matrix.shape[1]


def independent_columns(matrix: pd.DataFrame) -> pd.DataFrame:
    """`matrix` without the columns that those before them add up to."""
    spanned, kept = np.zeros((len(matrix), 0)), []
    for position, column in enumerate(matrix.to_numpy(dtype=float).T):
        rest = column - spanned @ (spanned.T @ column)
        if np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column):
            spanned = np.column_stack([spanned, rest / np.linalg.norm(rest)])
            kept.append(position)
    return matrix.iloc[:, kept]
