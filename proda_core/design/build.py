"""From a formula, a matrix or labels to a checked `Design`."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.design.checks import check_estimable
from proda_core.design.formula import INTERCEPT, Term, encode_terms, parse_formula
from proda_core.design.model import Design
from proda_core.errors import InputError, listing
from proda_core.tables.files.numbers import are_mostly_numbers, is_number

DesignSpec: TypeAlias = str | Design | pd.DataFrame | pd.Series | Sequence[str] | ArrayLike

_LABEL_FACTOR = "group"
_PLACEHOLDER = re.compile(r"(?i)unk(nown)?|missing|not .+|n[./]?[adk]\.?|nan|null|tbd|[?.–—-]+|[<>≤≥~].+")


def build_design(
    design: DesignSpec,
    samples: pd.DataFrame | None = None,
    reference_level: str | None = None,
    *,
    sample_names: Sequence[Hashable] | pd.Index | None = None,
    need_replicates: bool = True,
) -> Design:
    """Build a design, and refuse one that is confounded or has no replicates.

    Parameters
    ----------
    design
        A formula over the columns of `samples`, a matrix (n_samples, n_coefficients), or a label per sample.
    samples : DataFrame, optional
        One row per sample. Text, boolean and categorical columns are factors; numeric ones are covariates.
    reference_level : str, optional
        Becomes the baseline of every factor that has it.
    sample_names : sequence, optional
        The samples in the order of the data. Tables indexed by name are matched to it, others go by position.
    """
    if sample_names is None:
        sample_names = samples.index if samples is not None else _own_names(design)
    names = pd.Index(sample_names)
    reference = None if reference_level is None else str(reference_level)
    if isinstance(design, Design):
        variables = _in_sample_order(design.variables, names, "design") if design.terms else design.variables
        return replace(design, matrix=_in_sample_order(design.matrix, names, "design"), variables=variables)
    if isinstance(design, str):
        table = (
            pd.DataFrame(index=names) if samples is None else _in_sample_order(samples, names, "sample table")
        )
        table = table.rename(columns=str)
        terms = parse_formula(design, list(table.columns))
        for name, column in table.items():
            if any(name in term for term in terms):
                _refuse_placeholders(column)
        built, sources = _from_terms(terms, table, reference)
        built = replace(built, formula=design)
    elif np.ndim(design) == 1:
        built, sources = _from_labels(pd.Series(design), names, reference)
    else:
        built, sources = _from_matrix(design, names, reference)
    check_estimable(built, sources, need_replicates=need_replicates)
    return built


def build_unchecked(formula: str, samples: pd.DataFrame, reference_level: str | None = None) -> Design:
    """The design of a formula, even if some of its coefficients depend on the others."""
    design = _from_terms(parse_formula(formula, list(samples)), samples, reference_level)[0]
    return replace(design, formula=formula)


def _refuse_placeholders(column: pd.Series) -> None:
    """One "unknown" among ages would make a group of each age."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return
    cells = [str(cell).strip() for cell in column.dropna()]
    words = [cell for cell in cells if cell and not is_number(cell)]
    if words and are_mostly_numbers(cells) and all(map(_PLACEHOLDER.fullmatch, words)):
        samples = column.index[column.map(lambda cell: str(cell).strip() in words)]
        raise InputError(
            f"The column {column.name!r} holds numbers, but {listing(dict.fromkeys(words))} for "
            f"{listing(samples)}. Enter a number, leave the sample out, or make the column categorical."
        )


def _own_names(design: DesignSpec) -> pd.Index:
    if isinstance(design, str):
        raise InputError("A formula needs a sample table.")
    if isinstance(design, Design):
        return design.matrix.index
    return pd.DataFrame(design).index


def _in_sample_order(table: pd.DataFrame, names: pd.Index, what: str) -> pd.DataFrame:
    """`table` with one row for each of `names`. Named rows are never matched by position."""
    wanted = names.map(str)
    if isinstance(table.index, pd.RangeIndex) and not isinstance(names, pd.RangeIndex):
        for _, column in table.items():
            if set(column.map(str)) >= set(wanted):
                table = table.set_axis(pd.Index(column.to_numpy()))
                break
    given = table.index.map(str)
    if given.equals(wanted):
        return table.set_axis(names)
    if given.is_unique and wanted.isin(given).all():
        return table.set_axis(given).loc[wanted].set_axis(names)
    numbered = pd.api.types.is_integer_dtype(table.index) and not wanted.isin(given).any()
    if numbered or isinstance(table.index, pd.RangeIndex) or isinstance(names, pd.RangeIndex):
        if len(table) != len(names):
            raise InputError(
                f"The {what} describes {len(table)} samples, but the data have {len(names)}. "
                "The data must have one column per sample."
            )
        return table.set_axis(names)
    if not given.is_unique:
        raise InputError(f"The {what} lists {listing(given[given.duplicated()].unique())} more than once.")
    extra = given.difference(wanted)
    raise InputError(
        f"The {what} has no row for {listing(wanted.difference(given))}."
        + (f" Its rows {listing(extra)} match no sample." if len(extra) else "")
    )


def _from_terms(
    terms: tuple[Term, ...], table: pd.DataFrame, reference: str | None
) -> tuple[Design, list[Term]]:
    """The design of a formula's `terms`, and the term that each coefficient comes from."""
    variables = pd.DataFrame(index=table.index)
    factors = {}
    for name in dict.fromkeys(name for term in terms for name in term):
        column = table[name]
        if column.ndim > 1:
            raise InputError(f"The sample table has more than one column named {name!r}. Rename one.")
        numeric = pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
        blank = column.isna() | column.map(str).astype(str).str.strip().eq("")
        if numeric:
            blank |= column.isin([np.inf, -np.inf])
        if blank.any():
            raise InputError(
                f"The column {name!r} has no value for {listing(table.index[blank])}. "
                "Fill it in, or leave those samples out."
            )
        if numeric:
            variables[name] = column.to_numpy(dtype=float)
        else:
            variables[name] = [_level_name(value) for value in column]
            factors[name] = _levels(column, reference)
            if len(factors[name]) < 2:
                raise InputError(
                    f"Every sample has {factors[name][0]!r} in the column {name!r}, so there is nothing "
                    "to compare. Assign at least two groups, or take the column out of the design."
                )
    if reference is not None and not any(reference in levels for levels in factors.values()):
        known = [level for levels in factors.values() for level in levels]
        raise InputError(
            f"The reference level {reference!r} is not a group of the design. "
            + (f"The groups are {listing(known)}." if known else "The design has no column of groups.")
        )
    matrix, sources = encode_terms(terms, variables, factors)
    return Design(matrix, None, reference, factors, variables, terms), sources


def _level_name(value: object) -> str:
    return str(value).upper() if isinstance(value, bool | np.bool_) else str(value)


def _levels(column: pd.Series, reference: str | None) -> tuple[str, ...]:
    """The groups of a column: the reference first, then in the column's own order or by the alphabet."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = [_level_name(value) for value in column.cat.remove_unused_categories().cat.categories]
    else:
        levels = sorted(set(map(_level_name, column)), key=lambda level: (level.casefold(), level.swapcase()))
    return tuple(sorted(levels, key=lambda level: level != reference))


def _from_labels(labels: pd.Series, names: pd.Index, reference: str | None) -> tuple[Design, list[Term]]:
    if pd.api.types.is_numeric_dtype(labels):
        labels = labels.astype("category")
    table = _in_sample_order(labels.to_frame(_LABEL_FACTOR), names, "list of groups")
    if labels.nunique(dropna=False) == 1 and labels.notna().all():
        return _from_matrix(pd.DataFrame({str(labels.iloc[0]): np.ones(len(names))}), names, None)
    terms: tuple[Term, ...] = ((_LABEL_FACTOR,),) if reference is None else ((), (_LABEL_FACTOR,))
    design, sources = _from_terms(terms, table, reference)
    columns = list(design.factors[_LABEL_FACTOR])
    if reference is not None:
        columns = [INTERCEPT] + [f"{level}_vs_{reference}" for level in columns[1:]]
    return replace(design, matrix=design.matrix.set_axis(columns, axis=1)), sources


def _from_matrix(values: object, names: pd.Index, reference: str | None) -> tuple[Design, list[Term]]:
    if reference is not None:
        raise InputError("A design matrix has no levels, so it cannot take a reference level.")
    try:
        matrix = pd.DataFrame(values).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError("A design is a formula, a matrix of numbers, or one label per sample.") from error
    if matrix.empty or not np.isfinite(matrix.to_numpy()).all():
        raise InputError("The design matrix needs at least one column, and a number in every cell.")
    if isinstance(matrix.columns, pd.RangeIndex):
        columns = [f"x{position + 1}" for position in matrix.columns]
    else:
        columns = [INTERCEPT if name == "(Intercept)" else str(name) for name in matrix.columns]
    matrix = _in_sample_order(matrix.set_axis(columns, axis=1), names, "design matrix")
    return Design(matrix), [(name,) for name in columns]
