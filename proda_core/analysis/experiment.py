"""From the choices about samples to a checked design."""

from dataclasses import dataclass, replace

import pandas as pd

from proda_core.analysis.settings import DesignChoices, SampleSheet
from proda_core.design import Design, build_design
from proda_core.design.formula import parse_formula
from proda_core.design.guess import guess_groups, guess_reference
from proda_core.errors import InputError, listing
from proda_core.tables import Table, group_column

GUESSED_COLUMN = "condition"


@dataclass(frozen=True, eq=False)
class Experiment:
    """The sample table with its columns typed, the design, and the column whose groups are compared."""

    samples: pd.DataFrame
    design: Design
    group_column: str
    paired_by: str | None = None

    @property
    def levels(self) -> tuple[str, ...]:
        """The groups, the reference first. Empty if the formula has no column of groups."""
        return self.design.factors.get(self.group_column, ())


def with_defaults(choices: DesignChoices, table: Table) -> DesignChoices:
    """Fill in what was left open. Groups that cannot be guessed stay blank, for the user to enter."""
    sheet = choices.samples or SampleSheet.from_frame(_guess_samples(table))
    column = choices.group_column or _likely_group_column(sheet, choices)
    levels = [level for level in dict.fromkeys(sheet.columns.get(column, ())) if level]
    reference = choices.reference or (guess_reference(levels) if levels else None)
    return replace(choices, samples=sheet, group_column=column, reference=reference)


def sample_groups(choices: DesignChoices) -> pd.Series:
    """The group of each sample under choices that have their defaults; "" where it has none."""
    assert choices.samples is not None
    samples = choices.samples.to_frame()
    return samples.get(choices.group_column, pd.Series("", index=samples.index))


def _guess_samples(table: Table) -> pd.DataFrame:
    if table.sample_info is not None and table.sample_info.shape[1]:
        return table.sample_info
    names = list(table.intensities.columns)
    return pd.DataFrame({GUESSED_COLUMN: guess_groups(names) or ""}, index=names)


def _likely_group_column(sheet: SampleSheet, choices: DesignChoices) -> str:
    samples = sheet.to_frame()
    if choices.formula:
        named = {name for term in parse_formula(choices.formula, list(samples)) for name in term}
        samples = samples[[name for name in samples if name in named and name not in sheet.numeric]]
    with_reference = [name for name in samples if choices.reference in sheet.columns[name]]
    samples = samples[with_reference] if with_reference else samples
    return (group_column(samples) or samples.columns[0]) if samples.shape[1] else ""


def plan_experiment(choices: DesignChoices, table: Table) -> Experiment:
    """Build the design from choices that have their defaults, or say why it cannot be fitted."""
    assert choices.samples is not None
    samples, column = choices.samples.to_frame(), choices.group_column or ""
    if not choices.formula and (sample_groups(choices) == "").all():
        raise InputError(
            "The sample names do not show which samples are replicates. Give each sample its group, "
            "or supply a sample sheet."
        )
    for name in choices.samples.numeric:
        if name != column:
            samples[name] = _numbers(samples[name])
    formula = choices.formula or "~ " + " + ".join(map(_term, dict.fromkeys([column, *choices.adjust_for])))
    design = build_design(formula, samples, choices.reference, sample_names=table.intensities.columns)
    return Experiment(samples.loc[list(table.intensities.columns)], design, column)


def _numbers(cells: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(cells, errors="coerce")
    if len(faulty := cells[numbers.isna() & (cells != "")]):
        raise InputError(f"The column {cells.name!r} holds numbers, but not for {listing(faulty.index)}.")
    return numbers


def _term(column: str) -> str:
    if "`" in column:
        raise InputError(f"The column name {column!r} contains a backtick. Rename it in the sample sheet.")
    return column if column.isidentifier() else f"`{column}`"
