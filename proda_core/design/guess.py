"""Groups and the reference group, guessed from names."""

import re
from collections import Counter
from collections.abc import Sequence


def guess_groups(names: Sequence[str]) -> list[str] | None:
    """The group of each sample, or None where the names carry no grouping with replicates."""
    groups = [re.sub(r"([_. -](IP|rep|r)?)?\d+$", "", name, flags=re.I) for name in names]
    sizes = Counter(groups)
    return groups if len(sizes) > 1 and min(sizes.values()) > 1 else None


def guess_reference(levels: Sequence[str]) -> str:
    """The group that the others are most likely compared with."""
    return min(
        levels, key=lambda level: (not re.search("ctrl|control|wt|mock|dmso", level, re.I), level.lower())
    )
