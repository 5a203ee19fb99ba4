"""The statistical methods on offer. One joins by adding a `Method` to `METHODS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from proda_core.analysis.comparisons import Comparison
from proda_core.analysis.experiment import Experiment
from proda_core.analysis.preparation import Prepared
from proda_core.analysis.settings import Options, OptionValue
from proda_core.dropout import ProdaFit, fit_proda
from proda_core.errors import InputError, listing
from proda_core.progress import Progress
from proda_core.tables import Table


@dataclass(frozen=True)
class Option:
    """A method's own setting, described well enough to check it and to draw its control.

    `choices` maps each allowed value to its words. A number must be `least` or more.
    """

    key: str
    label: str
    default: OptionValue
    help: str = ""
    choices: Mapping[str, str] | None = None
    least: float = 0

    def check(self, value: OptionValue) -> None:
        if self.choices is not None:
            valid, expected = value in self.choices, f"one of {listing(self.choices)}"
        elif isinstance(self.default, bool):
            valid, expected = isinstance(value, bool), "true or false"
        else:
            whole = isinstance(self.default, int)
            valid = isinstance(value, int if whole else int | float) and self.least <= float(value) < np.inf
            expected = f"a {'whole ' * whole}number from {self.least:g} up"
        if not valid:
            raise InputError(f"The option {self.label!r} must be {expected}, not {value!r}.")


def resolve_options(offered: tuple[Option, ...], given: Options) -> dict[str, Any]:
    """The value of every option: the given one, checked, or else its default."""
    known = {option.key: option for option in offered}
    for key, value in given.items():
        if key not in known:
            raise InputError(f"This method has no option {key!r}. It has {listing(known) or 'none'}.")
        known[key].check(value)
    return {key: given.get(key, option.default) for key, option in known.items()}


@dataclass(frozen=True, eq=False)
class Fitted:
    """A method's own fit object, a sentence on how the fit went, and what the user should be warned of."""

    model: Any
    features: Table  # one row for each row of the tests
    summary: str
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method:
    """A way to find changed features.

    Attributes
    ----------
    fit : (prepared, experiment, fit options, progress) -> Fitted
    test : (model, comparison, test options, progress) -> DataFrame
        One row per feature, with at least `name`, `pval`, `adj_pval`, `diff`, `ci_low`, `ci_high`,
        `n_obs_first`, `n_first`, `n_obs_second`, `n_second`, `one_group_only` and `reason`.
    """

    name: str
    summary: str
    fit: Callable[[Prepared, Experiment, dict[str, Any], Progress], Fitted]
    test: Callable[[Any, Comparison, dict[str, Any], Progress], pd.DataFrame]
    fit_options: tuple[Option, ...] = ()
    test_options: tuple[Option, ...] = ()


def _fit_proda(
    prepared: Prepared, experiment: Experiment, options: dict[str, Any], progress: Progress
) -> Fitted:
    fit = fit_proda(
        prepared.features.intensities, experiment.design, experiment.samples, **options, progress=progress
    )
    ending = "settled after" if fit.convergence.converged else "had not settled after"
    return Fitted(
        fit, prepared.features, f"The model {ending} {fit.convergence.iterations} rounds.", fit.notices
    )


def _test_proda(
    fit: ProdaFit, comparison: Comparison, options: dict[str, Any], progress: Progress
) -> pd.DataFrame:
    return fit.test(np.array(comparison.weights), **options, progress=progress)


METHODS = {
    "proda": Method(
        "proDA",
        "Learns how faint a protein must be to go missing in each sample, and uses every gap as evidence. "
        "Nothing is imputed.",
        _fit_proda,
        _test_proda,
        fit_options=(
            Option("moderate_variance", "Share noise levels between proteins", True),
            Option("moderate_location", "Expect typical intensities", True),
            Option("max_iter", "Most rounds", 20, "Raise it if the model does not settle.", least=1),
        ),
        test_options=(
            Option(
                "method",
                "Test",
                "lr",
                "Classic reproduces the R package.",
                {"lr": "Likelihood ratio (recommended)", "classic": "Classic Wald test"},
            ),
            Option(
                "alternative",
                "Direction",
                "two-sided",
                choices={"two-sided": "Higher or lower", "greater": "Only higher", "less": "Only lower"},
            ),
            Option(
                "min_fold_change", "Minimum log2 fold change", 0.0, "Tests for a change larger than this."
            ),
        ),
    ),
}


def find_method(key: str) -> Method:
    if key not in METHODS:
        raise InputError(f"There is no method called {key!r}. Choose from {listing(METHODS)}.")
    return METHODS[key]
