"""The numbers behind ProtRank's account of zeros and its heat map."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.errors import InputError, listing
from proda_core.ranks.pairs import Groups, PairedValues


@dataclass(frozen=True)
class ZeroStatistics:
    """Gaps in the unscaled paired samples, over the features seen in at least one of them.

    A zero is irregular when its partner is above the median intensity, so that faintness cannot explain it.
    """

    n_features: int
    zero_share: float
    median: float  # this and the two ratios describe the positive values
    max_min_ratio: float
    percentile_ratio: float  # the 90th over the 10th
    n_value_pairs: int  # features × pairs
    n_one_zero: int
    n_irregular: int

    @property
    def one_zero_share(self) -> float:
        return self.n_one_zero / self.n_value_pairs

    @property
    def irregular_share(self) -> float:
        return self.n_irregular / self.n_value_pairs


def zero_statistics(intensities: pd.DataFrame | ArrayLike, groups: Groups) -> ZeroStatistics:
    """Count the zeros of linear `intensities`. The arguments are those of `protrank`."""
    values = PairedValues.of(intensities, groups)
    everything = values.by_sample.to_numpy()
    lowest, low, median, high, highest = np.percentile(everything[everything > 0], [0, 10, 50, 90, 100])
    one_zero = values.appears != 0
    return ZeroStatistics(
        n_features=len(everything),
        zero_share=float((everything == 0).mean()),
        median=float(median),
        max_min_ratio=float(highest / lowest),
        percentile_ratio=float(high / low),
        n_value_pairs=one_zero.size,
        n_one_zero=int(one_zero.sum()),
        n_irregular=int((one_zero & (values.reference + values.treated > median)).sum()),
    )


@dataclass(frozen=True, eq=False)
class FoldChangeMap:
    """A heat map. Columns are indexed by `group` (from 1), `reference` and `treated`.

    Attributes
    ----------
    fold_changes : DataFrame, shape (n_shown, n_pairs)
        log2 of treated over reference. Beside a zero only its sign means anything.
    has_zero : DataFrame of bool, the same shape
    limit : float
        Clip the colours at ± this: the 90th percentile of the absolute values without a zero.
    """

    fold_changes: pd.DataFrame
    has_zero: pd.DataFrame
    limit: float


def fold_change_map(
    intensities: pd.DataFrame | ArrayLike,
    groups: Groups,
    features: Sequence[Hashable] | pd.Series | pd.Index,
    *,
    normalize: bool = True,
) -> FoldChangeMap:
    """The fold change of `features`, in their order, in every pair. Other arguments are as in `protrank`."""
    values = PairedValues.of(intensities, groups)
    names, wanted = values.names[values.kept], pd.Index(features)
    if not wanted.isin(names).all():
        raise InputError(f"The paired samples have no value for {listing(wanted[~wanted.isin(names)])}.")
    rows = names.get_indexer_for(wanted)
    columns = pd.MultiIndex.from_tuples(
        [(group + 1, *pair) for group, pair in zip(values.group_of_pair.tolist(), values.pairs, strict=True)],
        names=["group", "reference", "treated"],
    )
    changes, both = values.fold_changes(normalize)[rows], values.both_seen[rows]
    limit = float(np.percentile(np.abs(changes[both]), 90)) if both.any() else 0.0
    shown, has_zero = (pd.DataFrame(cells, names[rows], columns) for cells in (changes, ~both))
    return FoldChangeMap(shown, has_zero, limit or 1.0)
