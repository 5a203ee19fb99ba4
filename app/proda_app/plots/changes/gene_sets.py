"""The gene sets that stand out in a comparison."""

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app import wording
from proda_app.plots.drawing import style
from proda_app.plots.drawing.heatmap import ticks
from proda_app.plots.drawing.layers import Drawing
from proda_app.plots.drawing.style import Figure

_MOST_SETS = 12


def enrichment_figure(enriched: pd.DataFrame, fdr: float) -> Figure:
    """The best of the gene sets in a table from `enrich`."""
    captions = [
        f" {row.n_hits} of {row.n_tested}, {row.among}" for row in enriched.head(_MOST_SETS).itertuples()
    ]
    look_for = "Coloured sets have more hits than chance would draw from the tested proteins."
    return Figure(
        "Gene sets among the hits", look_for, _verdict(enriched, fdr), _bars(enriched, captions, fdr)
    )


def ranking_figure(ranked: pd.DataFrame, fdr: float) -> Figure:
    """The best of the gene sets in a table from `rank_gene_sets`."""
    captions = [f" {row.n_tested} proteins, {row.leans}" for row in ranked.head(_MOST_SETS).itertuples()]
    look_for = "The proteins of a coloured set lean one way together, whether or not any is a hit."
    return Figure(
        "Gene sets along the whole ranking", look_for, _verdict(ranked, fdr), _bars(ranked, captions, fdr)
    )


def _verdict(tests: pd.DataFrame, fdr: float) -> str:
    significant = int((tests["adj_pval"] <= fdr).sum())
    return f"{significant:,} of {len(tests):,} tests are significant at {wording.percent(fdr)} FDR."


def _bars(tests: pd.DataFrame, captions: list[str], fdr: float) -> Drawing:
    best = tests.head(_MOST_SETS).iloc[::-1]
    x, y = -np.log10(best["adj_pval"].clip(lower=1e-300)).to_numpy(), np.arange(len(best))
    shade = np.where(
        best["adj_pval"] > fdr, style.GREY, np.where(best["direction"] < 0, style.BLUE, style.RED)
    )
    bars = pd.DataFrame(
        {"x": 0.0, "y": y - 0.4, "x1": x, "y1": y + 0.4, "shade": shade, "set": best["set"].to_numpy()}
    )
    width = 1.9 * max(x.max(initial=0), 1.5 * -np.log10(fdr))
    words = style.names(hv.Labels((x, y, captions[::-1]), ["x", "y"], "label"))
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
    return style.styled(plot, matplotlib={"yticks": ticks(best["set"], longest=70)})
