"""Which sample is compared with which, and the values of those pairs."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.errors import InputError, listing
from proda_core.numerics.matrix import as_matrix

Pair: TypeAlias = tuple[Hashable, Hashable]
Groups: TypeAlias = Sequence[Sequence[Pair]]

PSEUDOCOUNT = 1.0


@dataclass(frozen=True)
class Pairing:
    """Pairs of (reference, treated) samples, the samples without a partner, and both in words."""

    pairs: tuple[Pair, ...]
    left_out: tuple[Hashable, ...]
    notices: tuple[str, ...]


def default_pairs(
    samples: pd.DataFrame, column: str, level: str, reference: str, *, paired_by: str | None = None
) -> Pairing:
    """Pair the samples of `level` with those of `reference`, using none twice.

    Samples that share a value of the column `paired_by` are partners. Without it, or where several share
    one value, they are matched one to one in the order of `samples`.
    """
    if unknown := [name for name in (column, paired_by) if name is not None and name not in samples]:
        raise InputError(f"The sample table has no column {listing(unknown)}, only {listing(samples)}.")
    groups = samples[column].map(str)
    level, reference = str(level), str(reference)
    if level == reference or not {level, reference} <= set(groups):
        raise InputError(f"Choose two different groups of {column!r}: it has {listing(groups.unique())}.")
    keys = pd.Series("all", samples.index) if paired_by is None else samples[paired_by]
    known = keys.notna() & keys.map(str).str.strip().ne("")
    pairs: list[Pair] = []
    for _, members in groups[known].groupby(keys[known].map(str), sort=False):
        pairs += zip(members.index[members == reference], members.index[members == level], strict=False)
    if not pairs:
        raise InputError(
            f"No sample of {level!r} shares its {paired_by!r} with one of {reference!r}. "
            "Choose another pairing column, or none."
        )
    used = {name for pair in pairs for name in pair}
    left_out = tuple(name for name in groups.index[groups.isin([level, reference])] if name not in used)
    notices = []
    if paired_by is None:
        notices.append(f"The samples of {level!r} and {reference!r} were paired one to one, in their order.")
    if left_out:
        notices.append(f"Left out for want of a partner: {listing(left_out)}.")
    return Pairing(tuple(pairs), left_out, tuple(notices))


@dataclass(frozen=True, eq=False)
class PairedValues:
    """Linear intensities, 0 for a gap, of the features that were seen in some paired sample."""

    names: pd.Index  # every feature of the input
    kept: np.ndarray  # (n_kept,) positions in `names`
    pairs: tuple[Pair, ...]
    group_of_pair: np.ndarray  # (n_pairs,)
    by_sample: pd.DataFrame  # (n_kept, n_samples), each paired sample once
    reference: np.ndarray  # (n_kept, n_pairs), unscaled
    treated: np.ndarray

    @classmethod
    def of(cls, intensities: pd.DataFrame | ArrayLike, groups: Groups) -> "PairedValues":
        pairs, sizes = _checked_pairs(groups)
        used = list(dict.fromkeys(name for pair in pairs for name in pair))
        table = intensities if isinstance(intensities, pd.DataFrame) else as_matrix(intensities)
        if unknown := [name for name in used if name not in table.columns]:
            raise InputError(f"The pairs name {listing(unknown)}, but the samples are {listing(table)}.")
        frame = as_matrix(table[used]).fillna(0.0)
        if not frame.columns.is_unique:
            raise InputError(f"The samples {listing(frame.columns[frame.columns.duplicated()])} occur twice.")
        if (negative := (frame < 0).any()).any():
            raise InputError(
                f"There are negative intensities in {listing(frame.columns[negative])}. ProtRank takes "
                "linear intensities: if these are log2 values, pass 2 ** intensities."
            )
        if (empty := (frame == 0).all()).any():
            raise InputError(
                f"There is no measurement in {listing(frame.columns[empty])}. Leave its pair out."
            )
        kept = np.flatnonzero(frame.to_numpy().any(axis=1))
        values = frame.iloc[kept]
        reference, treated = (values[list(side)].to_numpy() for side in zip(*pairs, strict=True))
        group_of_pair = np.repeat(np.arange(len(sizes)), sizes)
        return cls(frame.index.to_flat_index(), kept, pairs, group_of_pair, values, reference, treated)

    @property
    def reused(self) -> list[Hashable]:
        """The samples that are in more than one pair."""
        return [name for name, n in Counter(name for pair in self.pairs for name in pair).items() if n > 1]

    @property
    def both_seen(self) -> np.ndarray:
        return (self.reference > 0) & (self.treated > 0)

    @property
    def appears(self) -> np.ndarray:
        """+1 where only the treated sample has a value, -1 where only the reference has, else 0."""
        return np.sign(self.treated) - np.sign(self.reference)

    def fold_changes(self, normalize: bool) -> np.ndarray:
        """log2 of treated over reference, zeros included; shape (n_kept, n_pairs)."""
        reference, treated = self.reference, self.treated
        if normalize:
            target = (reference.sum() + treated.sum()) / (2 * len(self.pairs))
            reference, treated = (side * (target / side.sum(axis=0)) for side in (reference, treated))
        return np.log2((treated + PSEUDOCOUNT) / (reference + PSEUDOCOUNT))


def _checked_pairs(groups: Groups) -> tuple[tuple[Pair, ...], list[int]]:
    def listed(item: object) -> bool:
        return isinstance(item, list | tuple) and len(item) > 0

    if not (
        listed(groups)
        and all(listed(group) and all(listed(pair) and len(pair) == 2 for pair in group) for group in groups)
    ):
        raise InputError(
            "The groups must be a list of lists of (reference, treated) pairs, none of them empty, "
            "such as [[('A1', 'B1'), ('A2', 'B2')]]."
        )
    pairs = tuple((first, second) for group in groups for first, second in group)
    if same := [first for first, second in pairs if first == second]:
        raise InputError(f"{listing(same)} cannot be paired with itself. Choose another partner.")
    return pairs, [len(group) for group in groups]
