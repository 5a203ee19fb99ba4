import pandas as pd
import pytest

import proda_core as pc
from tests.shared_data import DATA


@pytest.fixture(scope="package")
def table():
    return pc.read_table(DATA / "hurdle/peptides.txt")


@pytest.fixture(scope="package")
def samples():
    return pd.read_csv(DATA / "hurdle/samples.tsv", sep="\t", index_col=0)


@pytest.fixture(scope="package")
def fit(table, samples):
    return pc.fit_hurdle(table, "~ condition + batch", samples)
