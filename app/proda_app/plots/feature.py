"""One feature: its measurements, its gaps, and the estimate."""

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app.plots.courses import course_plot
from proda_app.plots.drawing import style
from proda_app.plots.drawing.heatmap import heat_map, ticks
from proda_app.plots.drawing.shelf import Shelf
from proda_app.plots.drawing.style import Figure
from proda_app.plots.sites import site_plot, site_words
from proda_app.plots.volcano import display_names
from proda_core.analysis import Hits, Results
from proda_core.analysis.comparisons.courses import find_course
from proda_core.design import contrast_sides
from proda_core.design.amounts import in_order_of_amount
from proda_core.preprocess.peptides import protein_of_peptides


def feature_figure(results: Results, hits: Hits, index: int) -> Figure:
    """The feature in the row `index` of the results."""
    row, comparison = hits.table.loc[index], hits.comparison
    values = results.fitted.features.intensities.loc[row["name"]]
    sides = contrast_sides(results.experiment.design, np.array(comparison.weights))
    words = []
    if comparison.against_protein:
        words.append(site_words(row))
    elif np.isfinite(row["diff"]):
        interval = (
            f" (95% interval {row['ci_low']:+.2f} to {row['ci_high']:+.2f})"
            if pd.notna(row["ci_low"])
            else ""
        )
        words.append(
            f"{'Estimated ' if row['one_group_only'] else ''}log2 fold change {row['diff']:+.2f}{interval}."
        )
    if row["reason"]:
        words.append(f"Not tested: {row['reason']}.")
    if values.isna().any() and not comparison.against_protein:
        words.append("× is a gap.")
    label = display_names(hits.table.loc[[index]]).iloc[0]
    if comparison.against_protein:
        plot = site_plot(row)
    elif comparison.first is None and (course := find_course(results.experiment)):
        plot = course_plot(results, course, row["name"])
    else:
        plot = feature_plot(values, results.groups, sides, row)
    return Figure(label, " ".join(words).strip(), "", plot.relabel(label, depth=0))


def feature_plot(values: pd.Series, groups: pd.Series, sides: np.ndarray, row: pd.Series) -> hv.Overlay:
    """`values` by group, with gaps on a shelf below, and to the right the fold change in the results' `row`.

    The estimate starts from the mean measurement on the minus side of the comparison, or on the plus side
    if the other was never seen.
    """
    groups, colors = groups[values.index], style.group_colors(groups)
    levels = in_order_of_amount(dict.fromkeys(groups))
    within, size = groups.groupby(groups).cumcount(), groups.map(groups.value_counts())
    x = groups.map(levels.index).astype(float) + (within - (size - 1) / 2) * np.minimum(0.13, 0.6 / size)
    frame = pd.DataFrame({"x": x, "y": values, "sample": values.index.map(str), "shade": groups.map(colors)})

    baseline, sign = values[sides < 0].mean(), 1
    if np.isnan(baseline):
        baseline, sign = values[sides > 0].mean(), -1
    estimate, *interval = baseline + sign * row[["diff", "ci_low", "ci_high"]].to_numpy(dtype=float)
    shelf = Shelf.below(np.array([*values, estimate, *interval]))
    right = len(levels) - 0.4 + np.isfinite(estimate)
    layers = shelf.layers(frame, -0.6, right)
    if np.isfinite(estimate):
        at, ends = len(levels), np.clip(interval, shelf.level + shelf.half, shelf.top)
        layers += [
            style.line(hv.Curve([(-0.6, baseline), (right, baseline)]), style.GREY, width=1, dashed=True),
            style.line(hv.Curve([(at, ends[0]), (at, ends[1])]), style.INK),
            style.dots(
                hv.Points([(at, estimate)]), style.INK, size=9, alpha=1, triangle=bool(row["one_group_only"])
            ),
        ]
        levels.append("estimate")
    rotation = 45 if len(levels) > 6 else 0
    return style.figure(
        layers,
        "",
        "log2 intensity",
        xticks=ticks(levels),
        xlim=(-0.6, right),
        xrotation=rotation,
        **shelf.axes,
    )


def has_peptides(results: Results) -> bool:
    return results.fitted.features.level == "protein" and results.table.level != "protein"


def peptide_plot(results: Results, protein: str) -> hv.Overlay:
    """The protein's peptides across the samples, the brightest on top."""
    values = results.fitted.details.get("peptides", results.prepared.normalized.intensities)
    proteins = protein_of_peptides(results.table).reindex(values.index)
    groups = results.groups[values.columns]
    values = values[proteins == protein][
        groups.map(in_order_of_amount(groups.unique()).index).sort_values(kind="stable").index
    ]
    if values.notna().any(axis=None):
        values = values.loc[values.mean(axis=1).dropna().sort_values(ascending=False).index]
    colors = groups.map(style.group_colors(results.groups)).to_dict()
    return heat_map(values, "log2 intensity", column_colors=colors).relabel(protein[:40], depth=0)
