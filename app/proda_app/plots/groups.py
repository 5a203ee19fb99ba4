"""The colour and the place of each group, which are the same in every plot."""

from collections.abc import Iterable, Mapping
from itertools import cycle

import pandas as pd

from proda_app.plots.drawing.style import N_PLAIN_COLORS, SHAPES, group_colors
from proda_core.analysis import Results

Colors = Mapping[str, str]  # by group, in the order in which to draw them


def colors_of(results: Results) -> dict[str, str]:
    """With the user's own colours and order. A group keeps its colour when it is moved."""
    usual, chosen = group_colors(results.run_groups), results.settings.presentation
    if chosen is None:
        return usual
    order = [group for group in (*chosen.order, *usual) if group in usual]
    return {group: chosen.colors.get(group, usual[group]) for group in order}


def shapes_of(colors: Colors) -> dict[str, str]:
    """Circles, unless there are too many groups to tell apart by colour alone."""
    many = len(set(colors) - {""}) > N_PLAIN_COLORS
    return dict(zip(colors, cycle(SHAPES if many else ["circle"])))


def in_order(groups: Iterable[str], colors: Colors) -> list[str]:
    """Each of `groups` once."""
    present = set(groups)
    return [group for group in colors if group in present]


def side_by_side(groups: pd.Series, colors: Colors) -> pd.Series:
    """The samples' `groups`, sorted so that replicates stand together."""
    return groups.iloc[groups.map(list(colors).index).to_numpy().argsort(kind="stable")]
