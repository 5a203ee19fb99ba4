import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from proda_core import InputError
from proda_core.design import contrast_matrix, parse_contrast, quote_name

NAMES = ["A", "6B", "a:b", "c-1 x"]
QUICK = settings(max_examples=200, derandomize=True, database=None, deadline=None)


@pytest.mark.parametrize(
    ("expression", "weights"),
    [
        ("6B - A", [-1, 1, 0, 0]),
        ("(A + 6B) / 2 - `c-1 x`", [0.5, 0.5, 0, -1]),
        ("-2 * a:b + `a:b` * 1e-1", [0, 0, -1.9, 0]),
        ("A − -(1/4) * (6B)", [1, 0.25, 0, 0]),
    ],
)
def test_linear_expressions(expression, weights):
    assert_allclose(parse_contrast(expression, NAMES), weights)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("A - C", "'C', which is not a coefficient. The coefficients are A, `6B`"),
        ("A * 6B", "only a number"),
        ("1 / A", "only a number"),
        ("A / 0", "divides by zero"),
        ("A - 1", "constant"),
        ("A - A", "cancels"),
        ("(A", "closing"),
        ("", "ends too early"),
        ("A 6B", "unexpected"),
        ("__import__('os')", "not a coefficient"),
        ("(" * 5000, "too deeply"),
    ],
)
def test_faults_are_named(expression, message):
    with pytest.raises(InputError, match=message):
        parse_contrast(expression, NAMES)


def test_a_group_named_by_a_number_is_not_taken_for_one():
    with pytest.raises(InputError, match="ambiguous"):
        parse_contrast("2 - 1", ["1", "2"])
    assert_allclose(parse_contrast("`2` - `1`", ["1", "2"]), [-1, 1])


def test_all_forms_of_a_contrast():
    forms = ["A - 6B", [1, -1, 0, 0], {"6B": -1, "A": 1}, np.array([1, -1, 0, 0])]
    assert_allclose(contrast_matrix(forms, NAMES), [[1, -1, 0, 0]] * 4)
    for bad in ([1, -1], [0, 0, 0, 0], {"C": 1}, [], [np.nan, 1, 0, 0]):
        with pytest.raises(InputError):
            contrast_matrix(bad, NAMES)


@pytest.mark.slow
@QUICK
@given(st.lists(st.text(min_size=1), min_size=2, max_size=2, unique=True))
def test_any_name_can_be_quoted(names):
    assert_allclose(parse_contrast(f"{quote_name(names[0])} - {quote_name(names[1])}", names), [1, -1])


@QUICK
@given(st.text("A6B:ab`\\()+-*/.e019 ", max_size=12))
def test_any_text_gives_weights_or_our_error(text):
    with contextlib.suppress(InputError):
        assert np.isfinite(parse_contrast(text, NAMES)).all()
