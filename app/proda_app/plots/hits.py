"""The figures of the Test step."""

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app import wording
from proda_app.plots.drawing import style
from proda_app.plots.drawing.heatmap import DIVERGING, heat_map, ticks
from proda_app.plots.drawing.overlap import upset_plot
from proda_app.plots.drawing.style import Figure
from proda_app.plots.feature import feature_plot
from proda_app.plots.volcano import display_names, scatters
from proda_core.analysis import Hits, Results
from proda_core.analysis.followup.clustering import clustered_hits
from proda_core.analysis.methods.protrank import as_groups, linear_values, pairs_for
from proda_core.design import contrast_sides
from proda_core.ranks import fold_change_map

NAMED_ROWS = 25
_MOST_ROWS = 1000
_MOST_SETS = 12


def result_figures(results: Results, comparison: int) -> list[Figure]:
    """Every figure of one comparison that needs no choice from the user."""
    hits, colors = results.hits(comparison), style.group_colors(results.groups)
    figures = [Figure(one.title, one.look_for, "", one.plot(hits, colors)) for one in scatters(hits).values()]
    maps = hit_map(results, hits, NAMED_ROWS), pair_map(results, hits)
    return figures + [found[0] for found in maps if found]


def hit_map(results: Results, hits: Hits, most: int = _MOST_ROWS) -> tuple[Figure, pd.Index] | None:
    """The clustered heat map and the names of its rows; None without hits."""
    values, tree = clustered_hits(hits, results.fitted.features.intensities, most)
    if values.empty:
        return None
    limit, groups = max(float(np.nanpercentile(np.abs(values), 95)), 0.1), results.groups
    plot = heat_map(
        values.set_axis(_labels(hits, values.index)),
        "log2 from the row's mean",
        limits=(-limit, limit),
        colors=DIVERGING,
        column_colors=groups.map(style.group_colors(groups)).to_dict(),
        column_tree=tree,
    )
    title = (
        f"All {wording.count(len(values), 'hit')}"
        if len(values) == hits.n_hits
        else f"The {len(values):,} strongest of {hits.n_hits:,} hits"
    )
    return Figure(
        f"{title}, clustered", "Replicates should cluster together. Grey is a gap.", "", plot
    ), values.index


def pair_map(results: Results, hits: Hits) -> tuple[Figure, pd.Index] | None:
    """ProtRank's heat map and the names of its rows; None for other methods."""
    if "rank" not in hits.table:
        return None
    pairs = pairs_for(
        hits.comparison, results.experiment, str(results.settings.model.options.get("pairs", ""))
    )
    best = hits.table.dropna(subset="rank").nsmallest(NAMED_ROWS, "rank")["name"]
    found = fold_change_map(
        linear_values(results.fitted.features.intensities)[0], as_groups(pairs), best, normalize=False
    )
    changes, zero = found.fold_changes, found.has_zero.to_numpy()
    names = [f"{treated} / {reference}" for _, reference, treated in changes.columns]
    sets = {
        name: style.PALETTE[(column[0] - 1) % len(style.PALETTE)]
        for name, column in zip(names, changes.columns, strict=True)
    }
    plot = heat_map(
        changes.mask(zero & (changes == 0)).set_axis(_labels(hits, changes.index)).set_axis(names, axis=1),
        "log2 fold change",
        limits=(-found.limit, found.limit),
        colors=DIVERGING,
        column_colors=sets if len(set(sets.values())) > 1 else None,
        marked=zero & (changes != 0).to_numpy(),
    )
    look_for = "The best are on top, and should have one colour across a set. A dot marks one gap, grey two."
    return Figure("Fold changes in every pair", look_for, "", plot), changes.index


def overlap_figure(results: Results) -> Figure | None:
    """The UpSet plot across comparisons; None with only one."""
    if len(results.comparisons) < 2:
        return None
    lists = {one.name: results.hits(k).table["significant"] for k, one in enumerate(results.comparisons)}
    membership = pd.DataFrame(lists)
    shared, total = int((membership.sum(axis=1) > 1).sum()), int(membership.any(axis=1).sum())
    look_for = (
        "A bar counts the hits of exactly the dotted comparisons. Missing one list does not prove a "
        "difference between them."
    )
    return Figure(
        "Hits shared between comparisons",
        look_for,
        f"{shared:,} of {total:,} hits are in more than one.",
        upset_plot(membership),
    )


def feature_figure(results: Results, hits: Hits, index: int) -> Figure:
    """The feature in the row `index` of the results."""
    row, comparison = hits.table.loc[index], hits.comparison
    values = results.fitted.features.intensities.loc[row["name"]]
    sides = contrast_sides(results.experiment.design, np.array(comparison.weights))
    words = []
    if np.isfinite(row["diff"]):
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
    if values.isna().any():
        words.append("× is a gap.")
    label = display_names(hits.table.loc[[index]]).iloc[0]
    plot = feature_plot(values, results.groups, sides, row).relabel(label, depth=0)
    return Figure(label, " ".join(words), "", plot)


def enrichment_figure(enriched: pd.DataFrame, fdr: float) -> Figure:
    """The best of the gene sets in a table from `enrich`."""
    best = enriched.head(_MOST_SETS).iloc[::-1]
    x, y = -np.log10(best["adj_pval"].clip(lower=1e-300)).to_numpy(), np.arange(len(best))
    shade = np.where(
        best["adj_pval"] > fdr, style.GREY, np.where(best["direction"] < 0, style.BLUE, style.RED)
    )
    bars = pd.DataFrame(
        {"x": 0.0, "y": y - 0.4, "x1": x, "y1": y + 0.4, "shade": shade, "set": best["set"].to_numpy()}
    )
    width = 1.9 * max(x.max(initial=0), 1.5 * -np.log10(fdr))
    counts = [f" {row.n_hits} of {row.n_tested}, {row.among}" for row in best.itertuples()]
    words = style.names(hv.Labels((x, y, counts), ["x", "y"], "label"))
    beside = {
        "bokeh": {"text_align": "left", "text_baseline": "middle"},
        "matplotlib": {"horizontalalignment": "left", "verticalalignment": "center"},
    }
    layers = [
        style.hover(
            style.fill(hv.Rectangles(bars, ["x", "y", "x1", "y1"], ["shade", "set"]), "shade"),
            ("Set", "@set"),
        ),
        style.styled(words, **beside),
    ]
    plot = style.figure(
        layers,
        "−log10 adjusted p-value",
        "",
        yticks=ticks(best["set"]),
        xlim=(0, width),
        ylim=(-0.6, max(len(best), 6) - 0.4),
    )
    plot = style.styled(plot, matplotlib={"yticks": ticks(best["set"], longest=70)})
    verdict = (
        f"{int((enriched['adj_pval'] <= fdr).sum()):,} of {len(enriched):,} tests are significant at "
        f"{wording.percent(fdr)} FDR."
    )
    return Figure(
        "Gene sets among the hits",
        "Coloured sets have more hits than chance would draw from the tested proteins.",
        verdict,
        plot,
    )


def _labels(hits: Hits, names: pd.Index) -> pd.Index:
    table = hits.table.set_index("name", drop=False).loc[names]
    return pd.Index(display_names(table))
