"""From peptides to one intensity for each protein and sample."""

from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd

from proda_core.errors import InputError, listing
from proda_core.numerics.blocks import map_blocks
from proda_core.preprocess.normalization import median_normalization
from proda_core.preprocess.peptides import (
    group_peptides,
    median_of_seen,
    stack_proteins,
)
from proda_core.progress import Progress
from proda_core.tables import Table

SummaryMethod = Literal["median_polish", "maxlfq"]

_BY_MEDIAN = median_normalization, "median-normalised"
_POLISH_ROUNDS = 10
_RATIOS_AT_ONCE = 2_000_000


def summarize_peptides(
    table: Table,
    method: SummaryMethod = "maxlfq",
    *,
    normalized: pd.DataFrame | None = None,
    group_by: str | None = None,
    min_peptides: int = 2,
    progress: Progress | None = None,
) -> Table:
    """Turn a table of peptides or precursors into one of proteins. Nothing is imputed.

    Parameters
    ----------
    method
        ``"median_polish"`` is Tukey's fit of sample and peptide effects. ``"maxlfq"`` finds the profile that
        best fits the median peptide ratio of every pair of samples (Cox et al. 2014).
    normalized : DataFrame, shape (n_peptides, n_samples), optional
        Log2 values to use as they are. By default the table's own values are median-normalised.
    group_by : str, optional
        The column of ``table.labels`` that says which peptides form a protein.
    min_peptides : int
        Proteins with fewer measured peptides are left out. A lone peptide has nothing to check it against.

    Returns
    -------
    Table
        With a gap wherever a sample has none of the protein's peptides, and the label `n_peptides`.
    """
    if method not in _METHODS:
        raise InputError(f"There is no summary called {method!r}. Choose one of {listing(_METHODS)}.")
    words, summarize = _METHODS[method]
    grouped = group_peptides(table, normalized, group_by, min_peptides, by_default=_BY_MEDIAN)
    values = grouped.values.to_numpy()
    stacks = stack_proteins(grouped.codes, lambda size: size * values.shape[1])
    parts = map_blocks(lambda stack: summarize(stack.take(values)), stacks, progress, "Summarising peptides")
    summary = np.empty((len(grouped.names), values.shape[1]))
    summary[np.concatenate([stack.proteins for stack in stacks])] = np.vstack(parts)
    return grouped.as_proteins(summary, words)


def _median_polish(grids: np.ndarray) -> np.ndarray:
    """R's ``medpolish`` with samples as rows: from (n, n_peptides, n_samples) to overall + sample effect."""
    summary = np.zeros((len(grids), grids.shape[2]))
    active, residuals = np.arange(len(grids)), grids.copy()
    by_peptide, previous = np.zeros(grids.shape[:2]), np.zeros(len(grids))
    for _ in range(_POLISH_ROUNDS):
        shift = median_of_seen(residuals, 1)
        residuals -= shift[:, None]
        common = np.nan_to_num(median_of_seen(by_peptide, 1))[:, None]
        summary[active] += shift + common
        shift = median_of_seen(residuals, 2)
        residuals -= shift[..., None]
        by_peptide += shift - common
        total = np.nansum(np.abs(residuals), axis=(1, 2))
        goes_on = (total > 0) & (np.abs(total - previous) >= 0.01 * total)
        active, residuals, by_peptide, previous = (a[goes_on] for a in (active, residuals, by_peptide, total))
    return summary


def _maxlfq(grids: np.ndarray) -> np.ndarray:
    _, n_peptides, n_samples = grids.shape
    size = max(_RATIOS_AT_ONCE // (n_samples**2 * n_peptides), 1)
    return np.vstack([_profiles(grids[start : start + size]) for start in range(0, len(grids), size)])


def _profiles(grids: np.ndarray) -> np.ndarray:
    """Least squares on the pairwise median log ratios.

    Ratios fix a profile only within a set of samples linked by shared peptides. Each such set is placed
    where the mean of its summed intensities, in logs, is.
    """
    n, n_peptides, n_samples = grids.shape
    by_sample, ratios = np.ascontiguousarray(grids.mT), np.full((n, n_samples, n_samples), np.nan)
    first, second = np.triu_indices(n_samples, 1)
    size = max(_RATIOS_AT_ONCE // (n * n_peptides), 1)
    for start in range(0, len(first), size):
        a, b = first[start : start + size], second[start : start + size]
        ratios[:, a, b] = median_of_seen(by_sample[:, a] - by_sample[:, b], 2)
        ratios[:, b, a] = -ratios[:, a, b]
    linked, diagonal = ~np.isnan(ratios), np.arange(n_samples)
    laplacian = -linked.astype(float)
    laplacian[:, diagonal, diagonal] = linked.sum(axis=2)

    component = np.tile(diagonal, (n, 1))
    while (component > (lowest := np.where(linked, component[:, None], n_samples).min(axis=2))).any():
        component = np.minimum(component, lowest)
    together = component[:, :, None] == component[:, None]
    seen = ~np.isnan(grids).all(axis=1)
    totals = np.log2(np.where(seen, np.nansum(np.exp2(grids), axis=1), 1))
    right = np.nansum(ratios, axis=2) + np.matvec(together, totals)
    return np.where(seen, np.linalg.solve(laplacian + together, right[..., None])[..., 0], np.nan)


_METHODS: dict[str, tuple[str, Callable[[np.ndarray], np.ndarray]]] = {
    "median_polish": ("median polish", _median_polish),
    "maxlfq": ("MaxLFQ", _maxlfq),
}
