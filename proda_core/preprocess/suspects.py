"""Samples that do not belong, and experiments in which most proteins may change.

These are rules of thumb that point things out. They change nothing.
"""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from proda_core.numerics.detections import observed_means

_FEW_DETECTIONS = 0.6
_FAR = 2.5  # in 1 − r, which grows with the variance: a sample with twice the noise of its replicates
_CLOSER = 0.85
_PULL_DOWN_CONTROL = re.compile(r"(?<![a-z])(igg|beads?|no[\W_]?bait)(?![a-z])", re.I)


@dataclass(frozen=True)
class Suspect:
    """`reason` continues a sentence that starts with the sample's name."""

    sample: str
    kind: Literal["empty", "copy", "swap", "outlier"]
    reason: str


def find_suspects(intensities: pd.DataFrame, correlation: pd.DataFrame, groups: pd.Series) -> list[Suspect]:
    """At most one finding for each sample. Samples without a group are taken as one group."""
    names, labels, counts = list(intensities), groups.to_numpy(dtype=str), intensities.count().to_numpy()
    distance, positions = 1 - correlation.to_numpy(), np.arange(len(names))
    found = []
    for i, name in enumerate(names):
        mates = positions[(labels == labels[i]) & (positions != i)]
        peers = f"the other {labels[i]} samples" if labels[i] else "the other samples"
        copied = positions[(distance[i] < 1e-8) & (counts == counts[i]) & (positions < i)]
        own = _median(distance[i, mates])
        among = _median(distance[np.ix_(mates, mates)][np.triu_indices(len(mates), 1)])
        other, nearest = _nearest_group(distance[i], labels, labels[i])
        if not counts[i]:
            found.append(Suspect(name, "empty", "has no value at all."))
        elif len(copied):
            found.append(
                Suspect(name, "copy", f"is a copy of {names[copied[0]]}. Copies are not replicates.")
            )
        elif labels[i] and nearest < _CLOSER * own and among < _CLOSER * own:
            reason = f"resembles {other} (r = {1 - nearest:.3f}) more than {peers} (r = {1 - own:.3f})."
            found.append(Suspect(name, "swap", f"{reason} It may be swapped, or share a batch with those."))
        elif len(mates) and counts[i] < _FEW_DETECTIONS * (usual := np.median(counts[mates])):
            found.append(
                Suspect(name, "outlier", f"has {counts[i]:,} values; {peers} have about {usual:,.0f}.")
            )
        # With a close neighbour it is more likely part of a batch, or of a group that is not yet known.
        elif own > _FAR * among > 1e-6 and np.nanmin(distance[i, mates]) > 2 * among:
            reason = f"agrees poorly with {peers}: r = {1 - own:.3f}, against {1 - among:.3f} among them."
            found.append(Suspect(name, "outlier", reason))
    return found


def _median(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def _nearest_group(distances: np.ndarray, labels: np.ndarray, own: str) -> tuple[str, float]:
    """By the upper median, so that the one partner of a paired sample does not stand for its group."""
    best = "", np.inf
    for label in np.unique(labels):
        known = np.sort(distances[(labels == label) & ~np.isnan(distances)])
        if label not in ("", own) and len(known) > 1 and known[len(known) // 2] < best[1]:
            best = str(label), float(known[len(known) // 2])
    return best


def pull_down_sign(intensities: pd.DataFrame, groups: pd.Series, reference: str | None) -> str:
    """Why the data look like an enrichment against `reference`, as a clause; "" if they do not."""
    values, levels = intensities.to_numpy(), list(filter(None, groups.unique()))
    if reference not in levels:
        return ""
    control = values[:, (groups == reference).to_numpy()]
    control_means, control_count = observed_means(control), np.median((~np.isnan(control)).sum(axis=0))
    for level in levels:
        own = values[:, (groups == level).to_numpy()]
        if own.shape[1] < 2:
            continue
        if (count := np.median((~np.isnan(own)).sum(axis=0))) > 1.5 * control_count > 0:
            return f"{level} has {count / control_count:.1f} times as many values as {reference}"
        change = observed_means(own) - control_means
        change -= _median(change)
        up, down = (change > 2).sum(), (change < -2).sum()
        if up > max(0.015 * count, 10 * down, 25):
            return f"{up:,} rows are over four times higher in {level} than in {reference}, {down:,} lower"
    named = next(filter(_PULL_DOWN_CONTROL.search, levels), None)
    return f"one group is called {named}" if named else ""
