import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from proda_core.preprocess import quality
from proda_core.preprocess.suspects import find_suspects, pull_down_sign
from tests.experiments import intensities, names_of

NAMES = names_of("ctrl", "drug", n=4)
GROUPS = pd.Series([name[:-2] for name in NAMES], NAMES)


def suspects(values):
    found = find_suspects(values, quality.sample_correlations(values), GROUPS)
    return {suspect.sample: suspect.kind for suspect in found}


def test_correlations_are_those_of_pandas():
    values = intensities(NAMES).assign(ctrl_1=np.nan)
    assert_allclose(quality.sample_correlations(values), values.corr(min_periods=10), atol=1e-12)


def test_variation_is_on_the_linear_scale():
    values = pd.DataFrame(np.log2([[90, 100, 110], [5, np.nan, np.nan]]))
    assert_allclose(quality.variation_by_group(values, pd.Series(["a"] * 3))["a"], [0.1])


def test_gaps_fall_on_faint_features():
    values = intensities(names_of("a", "b", n=20))
    classes = quality.intensity_by_gaps(values)
    assert len(classes) <= 12
    assert sum(map(len, classes.values())) == values.notna().any(axis=1).sum()
    assert quality.gap_deficit(values) > 2
    bands = quality.gap_map(values, 10).mean(axis=1)
    assert bands.iloc[0] < 0.01 < 0.5 < bands.iloc[-1]


@pytest.mark.parametrize("seed", range(10))
def test_sound_samples_raise_no_alarm(seed):
    values = intensities(NAMES, seed=seed, changed=0.1 * (seed % 2))
    subjects = np.tile(np.random.default_rng(seed + 99).normal(0, 0.5, (600, 4)), 2)
    assert suspects(values) == suspects(values + subjects) == {}
    assert pull_down_sign(values, GROUPS, "ctrl") == ""


def test_each_fault_is_named():
    values, rng = intensities(NAMES), np.random.default_rng(1)
    swapped = values.assign(ctrl_1=values["drug_1"], drug_1=values["ctrl_1"])
    assert suspects(swapped) == {"ctrl_1": "swap", "drug_1": "swap"}
    assert suspects(values.assign(drug_2=values["drug_2"] + rng.normal(0, 0.9, 600))) == {"drug_2": "outlier"}
    assert suspects(values.assign(drug_2=values["drug_2"].where(values["drug_2"] > 25))) == {
        "drug_2": "outlier"
    }
    assert suspects(values.assign(drug_2=values["drug_1"] + 1)) == {"drug_2": "copy"}
    assert suspects(values.assign(drug_2=np.nan)) == {"drug_2": "empty"}


def test_pull_downs_are_recognised():
    clean, dirty = intensities(NAMES, changed=0), intensities(NAMES, changed=0)
    clean.iloc[:300, :4] = np.nan
    dirty.iloc[:60, 4:] += 4
    assert "times as many values" in pull_down_sign(clean, GROUPS, "ctrl")
    assert "higher in drug" in pull_down_sign(dirty, GROUPS, "ctrl")
