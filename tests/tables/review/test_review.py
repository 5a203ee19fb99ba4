"""Scales, and what is warned of."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from proda_core import InputError, read_table
from proda_core.tables import table_from_frame
from tests.tables.sentences import said

NAN = np.nan


def test_zero_is_missing_only_on_the_linear_scale(write):
    assert_allclose(read_table(write("id|a|b|c\nP1|0|NA|1024")).intensities, [[NAN, NAN, 10]])
    path = write("id|a|b|c\nP1|0|-Inf|20.5")
    assert_allclose(read_table(path).intensities, [[0, NAN, 20.5]])
    assert said(read_table(path).warnings, "Kept 1 zero")
    assert_allclose(read_table(path, zero_is_missing=True).intensities, [[NAN, NAN, 20.5]])


def test_scales(frame):
    assert table_from_frame(frame).warnings == ()
    assert_allclose(table_from_frame(2**frame).intensities, frame)
    assert_allclose(table_from_frame(frame * np.log10(2), scale="log10").intensities, frame)
    assert said(table_from_frame(frame * np.log10(2)).warnings, "log10")
    assert table_from_frame(2**frame / 2**24).scale == "linear"
    with pytest.raises(InputError, match="too large for a logarithm"):
        table_from_frame(2**frame, scale="log2")


def test_warnings(frame):
    assert said(table_from_frame(frame.fillna(frame - 1).dropna()).warnings, "no gaps")
    assert said(table_from_frame(frame.fillna(15).mask(frame > 27)).warnings, "a constant")
    assert said(table_from_frame(frame.assign(c=frame["a1"] + 0.25)).warnings, "'a1', 'c' are copies")
    assert said(table_from_frame(frame.assign(c=NAN)).warnings, "no value at all in 'c'")
    assert said(
        table_from_frame((2**frame).assign(c=frame["a1"])).warnings, "'c' are over a hundred times off"
    )


def test_a_frame_is_left_alone_and_needs_proteins_for_peptides(frame):
    linear = 2**frame
    table = table_from_frame(
        linear, level="peptide", labels=pd.DataFrame({"protein": "P1"}, frame.index[::-1])
    )
    assert linear.equals(2**frame)
    assert table.labels.index.equals(table.intensities.index)
    with pytest.raises(InputError, match="'protein'"):
        table_from_frame(frame, level="peptide")
