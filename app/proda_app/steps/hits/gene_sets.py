"""Gene set enrichment of the hits, from a GMT file that the user brings."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn

from proda_app.page import widgets
from proda_app.page.pager import figure_card, message_card
from proda_app.plots.gene_sets import enrichment_figure
from proda_app.workbench.state import Workbench
from proda_core import InputError
from proda_core.analysis import to_tsv
from proda_core.analysis.followup.enrichment import enrich, read_gene_sets


def gene_set_card(state: Workbench, redraw: Callable[[], None]) -> Any:
    async def received(path: Path) -> None:
        state.gene_sets = await state.run_job(lambda _: read_gene_sets(path))
        redraw()

    hits, gene_sets = state.hits, state.gene_sets
    assert hits is not None
    choose = widgets.upload(state, "Choose another GMT file" if gene_sets else "Choose a GMT file", received)
    if not gene_sets:
        words = (
            "Bring gene sets as a GMT file, such as those from MSigDB, Reactome or g:Profiler. The hits are "
            "compared with the proteins that were tested, not with the whole genome."
        )
        return message_card("Which pathways are among the hits?", words, choose)
    if not hits.n_hits:
        return message_card("No hits", "There is nothing to look up at this FDR.")
    try:
        enriched = enrich(hits, gene_sets)
    except InputError as error:
        return message_card("These gene sets do not fit", str(error), choose)
    card = figure_card(enrichment_figure(enriched, hits.thresholds.fdr))
    download = widgets.download(
        "Download all sets", "gene_sets.tsv", lambda: to_tsv(enriched), **widgets.FIELD
    )
    card.append(
        pn.Row(
            download, choose, sizing_mode="stretch_width", margin=0, styles={"gap": "10px", "flex": "none"}
        )
    )
    return card
