"""Noticing when one group's runs saw fewer peptides of every protein, which the counts mistake for change."""

import numpy as np
import pandas as pd

from proda_core.design import Design
from proda_core.hurdle.counts import CountFit

# The mean t statistic of the counts at which, in simulations, false calls begin to exceed the FDR.
_LARGEST_DRIFT = 0.5


def depth_notices(t_statistics: np.ndarray, plus: str, minus: str) -> tuple[str, ...]:
    """A warning if the count tests of `plus` against `minus` lean one way as a whole."""
    known = t_statistics[~np.isnan(t_statistics)]
    if len(known) < 20 or abs(known.mean()) <= max(_LARGEST_DRIFT, 3 * known.std() / np.sqrt(len(known))):
        return ()
    fewer, more = (minus, plus) if known.mean() > 0 else (plus, minus)
    return (
        f"Across the proteins, fewer peptides were seen in {fewer} than in {more}. The hurdle model does not "
        "allow for the depth of a run, and takes this for less protein. Unless most proteins really differ, "
        "many of its hits in this comparison are false: use proDA, which allows for each sample's depth.",
    )


def group_depth_notices(count: CountFit, design: Design, depth: pd.Series) -> tuple[str, ...]:
    """The same for the deepest and the shallowest group of the factor that is presumably under test."""
    if not design.factors:
        return ()
    factor = max(design.factors, key=lambda name: design.reference_level in design.factors[name])
    ranked = depth.groupby(design.variables[factor].to_numpy()).mean().sort_values().index
    weights = design.level_contrast(factor, ranked[-1], ranked[0])
    if not weights.any():
        return ()
    return depth_notices(count.test(weights[None])["t_statistic"], f"'{ranked[-1]}'", f"'{ranked[0]}'")
