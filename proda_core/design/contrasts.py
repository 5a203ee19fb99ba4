"""Contrast expressions such as ``(A + B) / 2 - ctrl``: parsed, never evaluated."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from proda_core.errors import InputError, listing

Contrast = str | Mapping[str, float] | ArrayLike | Sequence[str | Mapping[str, float] | ArrayLike]

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(
    rf"\s*(?:`(?P<quoted>(?:[^`\\]|\\.)*)`|(?P<number>{_NUMBER})(?![\w.:])|(?P<name>[\w.:]+)|(?P<sign>\S))",
    re.DOTALL,
)
_MAX_DEPTH = 50


def quote_name(name: str) -> str:
    """A coefficient's name as it is written in a contrast, in backticks where it needs them."""
    if re.fullmatch(r"[^\W\d]\w*", name):
        return name
    return "`" + name.replace("\\", "\\\\").replace("`", "\\`") + "`"


def parse_contrast(expression: str, names: Sequence[str]) -> np.ndarray:
    """The weight of each coefficient in a linear expression, shape (n_coefficients,)."""
    return _Parser(expression, list(names)).weights()


def contrast_matrix(contrast: Contrast, names: Sequence[str]) -> np.ndarray:
    """One contrast or several, in any accepted form, as weights of shape (n_contrasts, n_coefficients)."""
    if isinstance(contrast, str):
        return parse_contrast(contrast, names)[None]
    if isinstance(contrast, pd.Series) and not isinstance(contrast.index, pd.RangeIndex):
        contrast = contrast.to_dict()
    if isinstance(contrast, Mapping):
        if unknown := [name for name in contrast if name not in names]:
            raise InputError(f"The contrast names {listing(unknown)}; the coefficients are {listing(names)}.")
        contrast = [contrast.get(name, 0.0) for name in names]
    elif isinstance(contrast, list | tuple) and any(isinstance(c, str) or np.iterable(c) for c in contrast):
        return np.vstack([contrast_matrix(one, names) for one in contrast])
    try:
        weights = np.atleast_2d(np.asarray(contrast, dtype=float))
    except (TypeError, ValueError):
        weights = np.empty((0, 0))
    if weights.ndim != 2 or weights.shape[1] != len(names) or not np.isfinite(weights).all():
        raise InputError(f"A contrast needs one number for each of the coefficients {listing(names)}.")
    if not len(weights) or not weights.any(axis=1).all():
        raise InputError("A contrast whose weights are all zero compares nothing.")
    return weights


class _Parser:
    """Recursive descent. A value is a vector of one weight per coefficient, then a constant."""

    def __init__(self, expression: str, names: list[str]) -> None:
        self._expression = expression
        self._names = names
        self._tokens = [(str(m.lastgroup), m[str(m.lastgroup)]) for m in _TOKEN.finditer(expression)][::-1]

    def weights(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            value = self._sum(0)
        if self._tokens:
            raise self._error(f"has an unexpected {self._tokens[-1][1]!r}")
        if not np.isfinite(value).all():
            raise self._error("divides by zero or has a number that is too large")
        if value[-1]:
            raise self._error("adds a constant, but a contrast is always compared with zero")
        if not value.any():
            raise self._error("cancels out, so it compares nothing")
        return value[:-1]

    def _take(self, *signs: str) -> str:
        if self._tokens and self._tokens[-1][0] == "sign" and self._tokens[-1][1] in signs:
            return self._tokens.pop()[1]
        return ""

    def _sum(self, depth: int) -> np.ndarray:
        value = self._product(depth)
        while sign := self._take("+", "-", "−"):
            value = value + (1 if sign == "+" else -1) * self._product(depth)
        return value

    def _product(self, depth: int) -> np.ndarray:
        value = self._atom(depth)
        while sign := self._take("*", "/"):
            other = self._atom(depth)
            if sign == "*" and not value[:-1].any():
                value, other = other, value
            if other[:-1].any():
                raise self._error("multiplies or divides by a coefficient, where only a number can stand")
            value = value * other[-1] if sign == "*" else value / other[-1]
        return value

    def _atom(self, depth: int) -> np.ndarray:
        if depth > _MAX_DEPTH:
            raise self._error("is nested too deeply")
        if sign := self._take("+", "-", "−"):
            return (1 if sign == "+" else -1) * self._atom(depth + 1)
        if self._take("("):
            value = self._sum(depth + 1)
            if not self._take(")"):
                raise self._error("lacks a closing bracket")
            return value
        if not self._tokens:
            raise self._error("ends too early")
        kind, text = self._tokens.pop()
        value = np.zeros(len(self._names) + 1)
        if kind == "sign":
            raise self._error(f"has an unexpected {text!r}")
        if kind == "number":
            if text in self._names:
                raise self._error(
                    f"is ambiguous: write `{text}` for the coefficient, ({text}e0) for the number"
                )
            value[-1] = float(text)
            return value
        name = re.sub(r"\\(.)", r"\1", text, flags=re.DOTALL)
        if name not in self._names:
            raise self._error(f"names {name!r}, which is not a coefficient")
        value[self._names.index(name)] = 1.0
        return value

    def _error(self, fault: str) -> InputError:
        known = listing([quote_name(name) for name in self._names], quote=False)
        return InputError(f"The contrast {self._expression!r} {fault}. The coefficients are {known}.")
