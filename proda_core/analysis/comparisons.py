"""The questions put to a fitted model, each with its words."""

import itertools
from dataclasses import dataclass

from proda_core.analysis.experiment import Experiment
from proda_core.analysis.settings import ComparisonChoices
from proda_core.design import parse_contrast
from proda_core.errors import InputError


@dataclass(frozen=True)
class Comparison:
    """Weights on the design's coefficients. A positive fold change means more in `first` than in `second`.

    Both are None for a contrast that is not one group against another.
    """

    name: str
    weights: tuple[float, ...]
    first: str | None = None
    second: str | None = None
    joint: tuple[tuple[float, ...], ...] = ()  # further contrasts, tested together with `weights`

    @property
    def question(self) -> str:
        if self.first is None:
            return f"Where does {self.name} differ from zero?"
        return f"What is higher or lower in {self.first} than in {self.second}?"

    @property
    def up(self) -> str:
        """What a positive fold change means."""
        return "positive" if self.first is None else f"higher in {self.first}"

    @property
    def down(self) -> str:
        return "negative" if self.second is None else f"higher in {self.second}"


def list_comparisons(choices: ComparisonChoices, experiment: Experiment) -> tuple[Comparison, ...]:
    if choices.contrasts:
        return tuple(_from_expression(text, experiment) for text in dict.fromkeys(choices.contrasts))
    levels = experiment.levels
    if not levels:
        raise InputError("The formula has no column of groups to compare. Add one, or give a contrast.")
    pairs = [
        pair
        for pair in itertools.combinations(levels, 2)
        if choices.preset == "pairs" or pair[0] == levels[0]
    ]
    means = experiment.design.level_means(experiment.group_column)
    return tuple(
        Comparison(f"{first} vs {second}", tuple(means.loc[first] - means.loc[second]), first, second)
        for second, first in pairs
    )


def _from_expression(expression: str, experiment: Experiment) -> Comparison:
    weights = parse_contrast(expression, experiment.design.names)
    if experiment.levels:
        means = experiment.design.level_means(experiment.group_column)
        for (first, plus), (second, minus) in itertools.permutations(
            zip(means.index, means.to_numpy(), strict=True), 2
        ):
            if abs(plus - minus - weights).max() < 1e-12:
                return Comparison(expression, tuple(weights), first, second)
    return Comparison(expression, tuple(weights))
