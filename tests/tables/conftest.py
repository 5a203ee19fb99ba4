import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def write(tmp_path):
    """Write a file. In text, `|` stands for a tab and each line's indentation is dropped."""

    def write(content, name="table.txt"):
        if isinstance(content, str):
            lines = [line.lstrip(" ") for line in content.strip().split("\n")]
            content = ("\n".join(lines).replace("|", "\t") + "\n").encode()
        path = tmp_path / name
        path.write_bytes(content)
        return path

    return write


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    values = rng.normal(22, 2, (300, 1)) + rng.normal(0, 0.4, (300, 6))
    values[values < 20] = np.nan
    return pd.DataFrame(values, [f"f{i}" for i in range(300)], ["a1", "a2", "a3", "b1", "b2", "b3"])
