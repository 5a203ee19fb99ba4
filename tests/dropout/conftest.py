import numpy as np
import pandas as pd
import pytest

import proda_core as pc


@pytest.fixture(scope="session")
def three_groups():
    """Simulated data with a sample table that has a group, a batch and a covariate."""
    data = pc.simulate(400, 3, 4, frac_changed=0.2, variance_prior_df=4, rng=1)
    samples = pd.DataFrame(
        {
            "group": np.repeat(["A", "B", "C"], 4),
            "batch": np.tile(["x", "y"], 6),
            "age": np.random.default_rng(2).uniform(20, 70, 12),
        },
        index=data.intensities.columns,
    )
    return data.intensities, samples


@pytest.fixture(scope="session")
def fit(three_groups):
    intensities, samples = three_groups
    return pc.fit_proda(intensities, "~ group + batch", samples)
