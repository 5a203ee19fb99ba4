"""Peptides grouped by protein, and stacked so that many proteins are worked on at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from proda_core.errors import InputError, listing
from proda_core.numerics.blocks import split_rows
from proda_core.numerics.matrix import as_matrix
from proda_core.tables import Table


def protein_of_peptides(table: Table, group_by: str | None = None) -> pd.Series:
    """Each peptide's protein, or "" where it has none.

    MaxQuant's peptides go by their whole list of matches, so that shared peptides form a group of their
    own and cannot carry one protein's change into another. Other formats go by the protein group they name.
    """
    if not isinstance(table, Table) or table.level == "protein":
        raise InputError(
            "This method needs a table of peptides or precursors. Read one with "
            "read_table(path, level='peptide'), such as MaxQuant's peptides.txt or a DIA-NN report."
        )
    if group_by is None:
        whole_list = table.format == "maxquant_peptides" and "proteins" in table.labels
        group_by = "proteins" if whole_list else "protein"
    if group_by not in table.labels:
        raise InputError(
            f"The peptides have no label {group_by!r} to group by, only {listing(table.labels)}."
        )
    proteins = table.labels[group_by].fillna("").astype(str)
    if (proteins == "").all():
        raise InputError(
            f"No peptide of {table.source} names its protein. Export the table with that column."
        )
    return proteins


def given_values(table: Table, normalized: pd.DataFrame | None) -> pd.DataFrame:
    """`normalized`, checked to be log2 values of the table's peptides; the table's own values for None."""
    if normalized is not None and not isinstance(normalized, pd.DataFrame):
        raise InputError("The normalised values must be a DataFrame with the table's peptides as its index.")
    values = as_matrix(table.intensities if normalized is None else normalized)
    if len(unknown := values.index[~values.index.isin(table.labels.index)]):
        raise InputError(f"{listing(unknown, most=3)} are not peptides of {table.source}. Keep its index.")
    if not (values.index.is_unique and values.columns.is_unique):
        raise InputError("A peptide or a sample occurs twice in the intensities. Keep one of each.")
    if (values.to_numpy() > 100).any():
        raise InputError("The peptide intensities exceed 100, so they are not log2 values. Take logs first.")
    return values


def protein_labels(labels: pd.DataFrame, protein_of_row: np.ndarray, proteins: pd.Index) -> pd.DataFrame:
    """Each protein's gene and description, from the first of its peptides that has one."""
    shared = labels[[name for name in ("gene", "description") if name in labels]]
    first = shared.mask(shared == "").groupby(protein_of_row).first()
    return first.reindex(range(len(proteins))).fillna("").set_axis(proteins)


@dataclass(frozen=True, eq=False)
class GroupedPeptides:
    """The measured peptides of the proteins that have enough of them."""

    table: Table
    values: pd.DataFrame  # (n_peptides, n_samples), normalised
    codes: np.ndarray  # (n_peptides,) each peptide's place in `names`
    names: pd.Index  # of the proteins, under the name of the label that they come from
    normalised: tuple[str, ...]  # notices on what was done to the values
    left_out: tuple[str, ...]  # notices on the rest of the table

    def as_proteins(self, intensities: np.ndarray, method: str) -> Table:
        """The table of proteins with these `intensities` (n_proteins, n_samples), made by `method`."""
        table, samples, names = self.table, self.values.columns, self.names.rename(None)
        done = f"Summarised {len(self.codes):,} peptides into {len(names):,} proteins by {method}."
        labels = protein_labels(table.labels.loc[self.values.index], self.codes, names)
        return replace(
            table,
            intensities=pd.DataFrame(intensities, names, samples),
            labels=labels.assign(n_peptides=np.bincount(self.codes).astype(str)),
            level="protein",
            quantity=f"{method} of {table.quantity}",
            dropped_intensities=None,
            notices=(*table.notices, *self.normalised, done, *self.left_out),
            id_column=str(self.names.name),
            sample_info=None if table.sample_info is None else table.sample_info.reindex(samples),
            sample_columns=table.sample_columns if samples.equals(table.intensities.columns) else (),
        )


def group_peptides(
    table: Table,
    normalized: pd.DataFrame | None,
    group_by: str | None,
    min_peptides: int,
    by_default: tuple[Callable[[pd.DataFrame], pd.DataFrame], str] | None = None,
) -> GroupedPeptides:
    """`by_default` is the normalisation to use without `normalized`, and the words for it."""
    proteins, frame, normalised = protein_of_peptides(table, group_by), given_values(table, normalized), []
    if normalized is None and by_default is not None:
        frame = by_default[0](frame)
        normalised.append(f"The peptide intensities were {by_default[1]}.")
    proteins, measured = proteins.loc[frame.index], frame.notna().any(axis=1)
    used = measured & (proteins != "") & (measured.groupby(proteins).transform("sum") >= min_peptides)
    if not used.any():
        raise InputError(f"No protein has {max(min_peptides, 1)} measured peptides. Lower min_peptides.")
    codes, names = proteins[used].factorize()
    left_out = []
    if n_orphans := (proteins == "").sum():
        left_out.append(f"Left out {n_orphans:,} peptides that name no protein.")
    if n_sparse := proteins[proteins != ""].nunique() - len(names):
        fault = f"fewer than {min_peptides} measured peptides" if min_peptides > 1 else "no measurement"
        left_out.append(f"Left out {n_sparse:,} proteins with {fault}.")
    values = frame if used.all() else frame[used]
    return GroupedPeptides(table, values, codes, names.rename(proteins.name), (*normalised,), (*left_out,))


@dataclass(frozen=True, eq=False)
class Stack:
    """Proteins with similar numbers of peptides."""

    proteins: np.ndarray  # (n_proteins,) their codes
    rows: np.ndarray  # (n_proteins, n_peptides) rows of the peptide matrix, -1 for padding

    def take(self, values: np.ndarray) -> np.ndarray:
        """Shape (n_proteins, n_peptides, n_samples), padded with NaN."""
        return np.where(self.rows[..., None] >= 0, values[self.rows], np.nan)


def stack_proteins(protein_of_row: np.ndarray, cost: Callable[[int], int]) -> list[Stack]:
    """Stacks of all rows whose protein code is not negative.

    `cost` gives the working values for one protein of so many peptides, which sets the size of a stack.
    """
    rows = np.flatnonzero(protein_of_row >= 0)
    rows = rows[np.argsort(protein_of_row[rows], kind="stable")]
    codes, starts, sizes = np.unique(protein_of_row[rows], return_index=True, return_counts=True)
    size_class, stacks = np.ceil(np.log(sizes) / np.log(1.45)), []
    for members in (np.flatnonzero(size_class == one) for one in np.unique(size_class)[::-1]):
        members = members[np.argsort(sizes[members], kind="stable")]
        for block in split_rows(len(members), cost(int(sizes[members].max()))):
            chosen = members[block]
            place = np.arange(sizes[chosen].max())
            taken = rows.take(starts[chosen, None] + place, mode="clip")
            stacks.append(Stack(codes[chosen], np.where(place < sizes[chosen, None], taken, -1)))
    return stacks


def median_of_seen(values: np.ndarray, axis: int) -> np.ndarray:
    """`np.nanmedian`, several times as fast on short axes, and silent where all are NaN."""
    ordered, n_seen = np.sort(values, axis), (~np.isnan(values)).sum(axis, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, middle // 2, axis) for middle in (n_seen - 1, n_seen))
    return ((lower + upper) / 2).squeeze(axis)
