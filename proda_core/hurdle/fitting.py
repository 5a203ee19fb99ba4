"""Fitting the hurdle model."""

from collections.abc import Collection

import pandas as pd

from proda_core.design import DesignSpec, build_design
from proda_core.errors import InputError
from proda_core.hurdle.counts import CountFit
from proda_core.hurdle.depth import group_depth_notices
from proda_core.hurdle.fit import Component, HurdleFit
from proda_core.hurdle.intensities import IntensityFit
from proda_core.hurdle.prepare import Peptides
from proda_core.hurdle.terms import RidgeTerms
from proda_core.preprocess.peptides import protein_labels
from proda_core.progress import Progress, portion
from proda_core.tables import Table


def fit_hurdle(
    table: Table,
    design: DesignSpec,
    samples: pd.DataFrame | None = None,
    *,
    reference_level: str | None = None,
    normalized: pd.DataFrame | None = None,
    component: Component = "both",
    group_by: str | None = None,
    exclude: Collection[str] = (),
    huber_rounds: int = 20,
    progress: Progress | None = None,
) -> HurdleFit:
    """Model, for every protein, the intensities of its peptides and how many of them were seen.

    Parameters
    ----------
    table : Table
        Peptides or precursors, from `read_table`.
    design, samples, reference_level, progress
        As in `fit_proda`.
    normalized : DataFrame, shape (n_peptides, n_samples), optional
        Log2 values to use as they are, for any of the table's peptides. By default the table's own values
        are quantile-normalised.
    component
        Fit both parts, or only ``"intensity"`` (MSqRob) or ``"count"``.
    group_by : str, optional
        The column of ``table.labels`` that says which peptides form a protein.
    exclude
        Proteins to leave out, such as those only identified by a modification site.
    huber_rounds : int
        The most rounds of down-weighting outlying values. 0 is a plain mixed model.

    References
    ----------
    Goeminne, Sticker, Martens, Gevaert and Clement, bioRxiv 782466.
    """
    if component not in ("both", "intensity", "count"):
        raise InputError(f"The component {component!r} is not 'both', 'intensity' or 'count'.")
    if not 0 <= huber_rounds <= 1000:
        raise InputError("huber_rounds must lie between 0 and 1000.")
    portion(progress, 0, 1)(0, "Preparing the peptides")
    peptides = Peptides.of(table, normalized, group_by, exclude)
    built = build_design(design, samples, reference_level, sample_names=peptides.values.columns)
    terms, notices = RidgeTerms.of(built), list(peptides.notices)
    count = intensity = None
    if component != "intensity":
        count = CountFit.of(peptides, terms, portion(progress, 0, 0.05 if component == "both" else 1))
        notices += group_depth_notices(count, built, peptides.values.count())
    if component != "count":
        intensity = IntensityFit.of(peptides, terms, huber_rounds, portion(progress, 0.05, 1))
        if n_unstable := intensity.unstable.sum():
            notices.append(
                f"The intensity fit is unstable for {n_unstable:,} of the proteins, usually for want of "
                "measurements. They are marked in the results: look at their peptides before trusting them."
            )
    return HurdleFit(
        built,
        None if samples is None else samples.copy(),
        component,
        tuple(notices),
        protein_labels(table.labels.loc[peptides.values.index], peptides.protein_of_row, peptides.proteins),
        _peptides=peptides,
        _terms=terms,
        _intensity=intensity,
        _count=count,
    )
