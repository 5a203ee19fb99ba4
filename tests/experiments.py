"""Small made-up experiments whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd

from proda_core import analysis as an
from proda_core.tables import table_from_frame


def names_of(*groups, n=3):
    return [f"{group}_{replicate + 1}" for group in groups for replicate in range(n)]


def intensities(names, n=600, changed=0.1, seed=0):
    """Log2 values whose faint ones are missing. Names that differ only after the last _ are replicates."""
    rng = np.random.default_rng(seed)
    base, groups = rng.normal(24, 2, n), [name.rsplit("_", 1)[0] for name in names]
    effects = {group: rng.normal(0, 1.2, n) * (rng.random(n) < changed) for group in dict.fromkeys(groups)}
    values = np.column_stack([base + effects[group] + rng.normal(0, 0.3, n) for group in groups])
    values[values + rng.normal(0, 1, values.shape) < 22] = np.nan
    return pd.DataFrame(values, [f"P{i}" for i in range(n)], names)


def results_of(values, normalization=None, comparisons=None, columns=None, **design):
    """Unadvanced results. `columns` are added to the guessed sample table."""
    table = table_from_frame(values, scale="log2") if isinstance(values, pd.DataFrame) else values
    guessed = an.Results(table, an.Settings()).run_table
    sheet = an.SampleSheet.from_frame(guessed.assign(**(columns or {})))
    settings = an.Settings(design=an.DesignChoices(sheet, **design))
    given = {"normalization": normalization, "comparisons": comparisons}
    return an.Results(table, replace(settings, **{key: value for key, value in given.items() if value}))
