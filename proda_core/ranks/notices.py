"""When ProtRank's FDR cannot be taken at face value."""

import numpy as np
from scipy.special import polygamma

from proda_core.errors import listing
from proda_core.numerics.moderation import variance_prior
from proda_core.preprocess.peptides import median_of_seen
from proda_core.ranks.null import group_sums
from proda_core.ranks.pairs import PSEUDOCOUNT, PairedValues

_EQUAL_ENOUGH_DF = 30
_LARGEST_OFFSET = 0.5


def ranking_notices(values: PairedValues, fold_changes: np.ndarray) -> tuple[str, ...]:
    typical = np.nan_to_num(median_of_seen(np.where(values.both_seen, fold_changes, np.nan), 0))
    if values.reused:
        notices = [
            f"No FDR is given, because more than one pair uses {listing(values.reused)}. A reused sample "
            "makes pairs agree by chance, which would pass for hundreds of changes. The ranking stands. "
            "For an FDR, use each sample once."
        ]
    elif len(values.pairs) == 1:
        notices = ["One pair cannot tell a change from noise: the ranking only orders its fold changes."]
    elif ratio := _noise_ratio(values, fold_changes - typical):
        notices = [
            f"The FDR is too optimistic for these data. The noisiest tenth of features scatter at least "
            f"{ratio:.1f} times as much as the quietest tenth, but ProtRank assumes that all scatter alike. "
            "Noisy features reach extreme ranks by chance, so more hits are false than the FDR says. "
            "Use the ranking, and confirm hits with a method that estimates each feature's noise."
        ]
    else:
        notices = ["The FDR assumes that all features are equally noisy. If they are not, it is optimistic."]
    measured = values.by_sample.to_numpy()
    if np.median(measured[measured > 0]) < 50 * PSEUDOCOUNT:
        notices.append(
            "Most intensities are below 50. ProtRank takes linear values and adds 1 to each, which flattens "
            "the fold changes of small ones. Check that these are not logs or ratios."
        )
    if np.abs(typical).max() > _LARGEST_OFFSET:
        worst = np.abs(typical).argmax()
        notices.append(
            f"Between {listing(values.pairs[worst])} the typical feature has a log2 fold change of "
            f"{typical[worst]:.1f}, not 0. Scaling to equal sums fails when a few features dominate them. "
            "This leaves the ranks alone, but shifts the reported fold changes."
        )
    return tuple(notices)


def _noise_ratio(values: PairedValues, fold_changes: np.ndarray) -> float | None:
    """The 90th over the 10th percentile of the true standard deviations, if they clearly differ."""
    measured = np.where(values.both_seen, fold_changes, 0)
    counts, sums, squares = (
        group_sums(terms, values.group_of_pair) for terms in (values.both_seen * 1.0, measured, measured**2)
    )
    df = np.maximum(counts - 1, 0).sum(axis=1)
    scatter = (squares - sums**2 / np.maximum(counts, 1)).sum(axis=1)[df > 0]
    df = df[df > 0]
    prior_df, _ = variance_prior(scatter / df, df)
    if not 0 < prior_df < _EQUAL_ENOUGH_DF:
        return None
    excess = polygamma(1, prior_df / 2)  # the variance of the true log variances
    error = np.sqrt(np.mean(polygamma(3, df / 2) + 2 * polygamma(1, df / 2) ** 2) / len(df))
    return float(np.exp(1.2816 * np.sqrt(excess))) if excess > 2.5 * error else None
