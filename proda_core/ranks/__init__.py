"""ProtRank: features that are consistently among the most changed in pairs of samples."""

from proda_core.ranks.pairs import Groups, Pairing, default_pairs
from proda_core.ranks.ranking import protrank
from proda_core.ranks.views import FoldChangeMap, ZeroStatistics, fold_change_map, zero_statistics

__all__ = [
    "FoldChangeMap",
    "Groups",
    "Pairing",
    "ZeroStatistics",
    "default_pairs",
    "fold_change_map",
    "protrank",
    "zero_statistics",
]
