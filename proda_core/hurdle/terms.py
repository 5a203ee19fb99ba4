"""A design as penalised terms: one column for every level, and none left out as the reference.

Shrinking a covariate or an interaction would pass part of its effect on to the groups under test. So
covariates are not penalised, and crossed factors become one factor of their combinations.
"""

from dataclasses import dataclass

import numpy as np

from proda_core.design import Design
from proda_core.errors import InputError


@dataclass(frozen=True, eq=False)
class RidgeTerms:
    """The design's columns, grouped into terms. With an intercept they span the design matrix."""

    names: tuple[str, ...]
    columns: np.ndarray  # (n_samples, n_columns)
    term_of_column: np.ndarray  # (n_columns,)
    is_level: np.ndarray  # (n_columns,) an indicator, as opposed to a covariate
    basis: np.ndarray  # (n_samples, n_coefficients) orthonormal, spans the design
    to_samples: np.ndarray  # (n_samples, n_coefficients) turns a contrast into weights on fitted values
    additive: bool  # nothing but main effects of factors

    @classmethod
    def of(cls, design: Design) -> "RidgeTerms":
        matrix = design.matrix.to_numpy()
        basis, triangle = np.linalg.qr(matrix)
        if not _in_span(basis, np.ones((len(matrix), 1))):
            raise InputError(
                "The hurdle model needs a design with an intercept. Take the 0 out of the formula."
            )
        if matrix.shape[1] == 1:
            raise InputError("The design has nothing to compare. Name a column of groups, as in ~ condition.")
        blocks = _formula_blocks(design) if design.terms else _matrix_blocks(design)
        levels = [block.dtype == bool for block in blocks.values()]
        parts = [
            block if level else _standardised(block, basis)
            for block, level in zip(blocks.values(), levels, strict=True)
        ]
        columns = np.hstack(parts, dtype=float)
        if not _in_span(basis, columns):
            raise InputError(
                "The hurdle model needs the main effects of every interaction. Write it as a * b."
            )
        term_of_column = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
        additive = all(levels) and all(len(term) < 2 for term in design.terms)
        to_samples = np.linalg.solve(triangle, basis.T).T
        is_level = np.array(levels)[term_of_column]
        return cls(tuple(blocks), columns, term_of_column, is_level, basis, to_samples, additive)

    @property
    def membership(self) -> np.ndarray:
        """1 where a column belongs to a term, else 0; shape (n_columns, n_terms)."""
        return np.eye(len(self.names))[self.term_of_column]

    @property
    def penalised(self) -> np.ndarray:
        """Which of the terms, then the run and the peptide, have a variance to estimate."""
        return np.append(self.is_level @ self.membership > 0, [True, True])

    def column_weights(self, constraints: np.ndarray) -> np.ndarray:
        """Contrasts over the design's coefficients as weights on `columns`, shape (q, n_columns)."""
        on_samples = constraints @ self.to_samples.T
        negligible = 1e-9 * np.abs(on_samples).sum(axis=1, keepdims=True)
        if (np.abs(on_samples.sum(axis=1, keepdims=True)) > negligible).any():
            raise InputError(
                "This contrast asks for a protein's level, not for a difference, and the hurdle model tests "
                "only differences. Subtract one group from another."
            )
        weights = on_samples @ self.columns
        return np.where(np.abs(weights) > negligible, weights, 0)


def _in_span(basis: np.ndarray, columns: np.ndarray) -> bool:
    """Whether all `columns` are combinations of those of the orthonormal `basis`."""
    return bool(np.abs(columns - basis @ (basis.T @ columns)).max() <= 1e-7 * np.abs(columns).max())


def _indicators(values: np.ndarray) -> np.ndarray:
    """A boolean column for each distinct row of `values`; shape (n_samples, n_distinct)."""
    cell = np.unique(values, axis=0, return_inverse=True)[1].ravel()
    return cell[:, None] == np.arange(cell.max() + 1)


def _formula_blocks(design: Design) -> dict[str, np.ndarray]:
    """The columns of each term of a formula, except terms that an interaction with factors covers."""
    blocks = {}
    for term in filter(None, design.terms):
        if any(set(term) < set(other) <= {*term, *design.factors} for other in design.terms):
            continue
        codes = [design.variables[name].factorize()[0] for name in term if name in design.factors]
        block = _indicators(np.column_stack([np.zeros(len(design.matrix)), *codes]))
        if numbers := [name for name in term if name not in design.factors]:
            block = block * design.variables[numbers].prod(axis=1).to_numpy()[:, None]
        blocks[":".join(term)] = block
    return blocks


def _matrix_blocks(design: Design) -> dict[str, np.ndarray]:
    """A bare matrix names no terms: it is one factor if it can be, and else a term for each column."""
    cells = _indicators(design.matrix.to_numpy())
    if cells.shape[1] == len(design.names):
        return {"group": cells}
    varying = design.matrix.loc[:, design.matrix.nunique() > 1]
    return {str(name): column.to_numpy()[:, None] for name, column in varying.items()}


def _standardised(block: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Centred where that leaves the model the same, so that a covariate's origin and unit do not matter."""
    members = (block != 0) if block.shape[1] > 1 else np.ones_like(block)
    if _in_span(basis, members * 1.0):
        block = block - members * block.sum(axis=0) / members.sum(axis=0)
    return block / np.sqrt((block**2).sum(axis=1).mean())
