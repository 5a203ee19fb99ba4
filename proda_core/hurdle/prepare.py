"""From a peptide table to the values that each component sees."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from proda_core.errors import InputError, listing
from proda_core.preprocess.peptides import given_values, protein_of_peptides
from proda_core.preprocess.quantiles import quantile_normalization
from proda_core.tables import Table


@dataclass(frozen=True, eq=False)
class Peptides:
    """The peptides that belong to a protein, and which of them each component uses."""

    values: pd.DataFrame  # (n_peptides, n_samples) normalised log2
    proteins: pd.Index
    protein_of_row: np.ndarray  # (n_peptides,) positions in `proteins`
    in_count_fit: np.ndarray  # seen at all, as is another peptide of the protein
    in_intensity_fit: np.ndarray  # seen in two runs, as is another peptide of the protein
    notices: tuple[str, ...]

    @classmethod
    def of(
        cls, table: Table, normalized: pd.DataFrame | None, group_by: str | None, exclude: Collection[str]
    ) -> "Peptides":
        proteins, values, notices = protein_of_peptides(table, group_by), given_values(table, normalized), []
        if (empty := values.isna().all()).any():
            raise InputError(f"There is no measurement in {listing(values.columns[empty])}. Leave it out.")
        if normalized is None:
            values = _normalized(values, table.dropped_intensities)
            notices.append("The peptide intensities were quantile-normalised.")
        proteins = proteins.loc[values.index]
        if n_orphans := (proteins == "").sum():
            notices.append(f"Left out {n_orphans:,} peptides that name no protein.")
        kept = (proteins != "") & ~proteins.isin([exclude] if isinstance(exclude, str) else list(exclude))
        values, (codes, names) = values[kept], proteins[kept].factorize()
        n_runs = values.notna().to_numpy().sum(axis=1)
        counted, fitted = (rows & (np.bincount(codes, rows)[codes] > 1) for rows in (n_runs > 0, n_runs > 1))
        if not counted.any():
            raise InputError(
                "No protein has two measured peptides, which the hurdle model needs. "
                "Test the peptides themselves with proDA."
            )
        return cls(values, names, codes, counted, fitted, tuple(notices))

    def n_peptides(self, rows: np.ndarray) -> np.ndarray:
        """How many of the masked `rows` each protein has."""
        return np.bincount(self.protein_of_row[rows], minlength=len(self.proteins))

    def totals(self, values: np.ndarray) -> np.ndarray:
        """Sums over each protein's peptides of `values` (n_peptides, ...)."""
        n = len(self.protein_of_row)
        return csr_array((np.ones(n), (self.protein_of_row, np.arange(n)))) @ values

    def counts(self, rows: np.ndarray | bool = True) -> np.ndarray:
        """How many of the masked `rows` each run saw, shape (n_proteins, n_samples)."""
        return self.totals(self.values.notna().to_numpy() & np.reshape(rows, (-1, 1))).astype(int)


def _normalized(values: pd.DataFrame, dropped: pd.DataFrame | None) -> pd.DataFrame:
    """Decoys and contaminants take part in the normalisation, as in the authors' analysis."""
    if dropped is None or not values.columns.isin(dropped.columns).all():
        return quantile_normalization(values)
    everything = quantile_normalization(np.vstack([values, dropped[values.columns]]))
    return pd.DataFrame(everything.to_numpy()[: len(values)], values.index, values.columns)
