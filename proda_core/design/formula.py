"""Formulas such as ``~ condition + batch``: parsed, never evaluated."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from formulaic import model_matrix
from formulaic.parser import DefaultFormulaParser

from proda_core.errors import InputError, listing

Term = tuple[str, ...]
"""The columns that are multiplied in one term; the intercept is the empty term."""

INTERCEPT = "Intercept"

# Each * doubles the number of terms and ^ multiplies it, so a short formula can take minutes to expand.
_MAX_CROSSINGS = 8
_PARSER = DefaultFormulaParser(feature_flags=DefaultFormulaParser.FeatureFlags.NONE)
_CODED_FACTOR = re.compile(r"x(\d+)(?:\[(?:T\.)?(\d+)\])?")


def parse_formula(formula: str, columns: Sequence[str]) -> tuple[Term, ...]:
    """The terms of a formula, lowest order first as in R. Only `columns` may be named in it."""
    operators = re.sub(r"`[^`]*`", "", formula)
    if operators.count("*") > _MAX_CROSSINGS or re.search(r"(\^|\*\*)\W*(\d\d|[5-9])", operators):
        raise InputError(f"The formula {formula!r} has too many interactions. Keep those you will test.")
    try:
        parsed = _PARSER.get_terms(formula)
        factors_by_term = [list(term.factors) for term in getattr(parsed, "root", parsed)]
    # Besides its own errors, formulaic lets those of Python's parser through for calls like f(1 2).
    except Exception as error:
        raise InputError(
            f"The formula {formula!r} cannot be read. Write it like ~ condition + batch, with nothing "
            "before the ~ and with backticks around a name that has spaces: ~ `cell line`."
        ) from error
    terms = []
    for factors in factors_by_term:
        named = [f for f in factors if (f.eval_method.value, f.expr) != ("literal", "1")]
        for factor in named:
            if factor.eval_method.value != "lookup":
                raise InputError(
                    f"The formula contains {factor.expr!r}, but it may only name columns of the sample "
                    "table. Put computed values into a column of their own."
                )
            if factor.expr not in columns:
                raise InputError(
                    f"The formula names {factor.expr!r}, which is not a column of the sample table. "
                    + (f"The columns are {listing(columns)}." if len(columns) else "Give a sample table.")
                )
        terms.append(tuple(str(factor.expr) for factor in named))
    if not terms:
        raise InputError(f"The formula {formula!r} has no terms. Write it like ~ condition.")
    return tuple(sorted(terms, key=len))


def encode_terms(
    terms: Sequence[Term], variables: pd.DataFrame, factors: Mapping[str, Sequence[str]]
) -> tuple[pd.DataFrame, list[Term]]:
    """The design matrix under R's column names, and the term behind each of its columns.

    `factors` gives the levels of each categorical variable, the reference first.
    """
    # formulaic sees only stand-ins (x0, x1 and level numbers), so no user's text can reach its evaluator.
    names = list(variables.columns)
    coded = pd.DataFrame(index=range(len(variables)))
    for position, name in enumerate(names):
        values = variables[name].to_numpy()
        if name in factors:
            codes = pd.Index(factors[name]).get_indexer(values)
            coded[f"x{position}"] = pd.Categorical(codes, categories=range(len(factors[name])))
        else:
            coded[f"x{position}"] = values.astype(float)
    stand_in = ["1" if () in terms else "0"]
    stand_in += [":".join(f"x{names.index(name)}" for name in term) for term in terms if term]
    matrix = model_matrix(" + ".join(stand_in), coded, context={}, na_action="raise")

    labels, sources = [], []
    for column in matrix.columns:
        parts = [(names[int(position)], level) for position, level in _CODED_FACTOR.findall(column)]
        label = ":".join(name + (factors[name][int(level)] if level else "") for name, level in parts)
        labels.append(label or INTERCEPT)
        sources.append(tuple(name for name, _ in parts))
    return pd.DataFrame(np.asarray(matrix, dtype=float), index=variables.index, columns=labels), sources
