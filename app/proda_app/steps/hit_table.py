"""The searchable table of one comparison."""

from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as mui
from bokeh.models.widgets.tables import NumberFormatter, ScientificFormatter

from proda_app import widgets
from proda_app.plots.volcano import display_names
from proda_core.analysis import Hits

_VIEWS = {"all": "All", "hits": "Hits", "one_group": "Seen in one group only", "untested": "Not tested"}


def readable_rows(hits: Hits) -> pd.DataFrame:
    """The results in words, with the smallest p-values first."""
    table, comparison = hits.table.sort_values("pval", kind="stable"), hits.comparison
    result = np.where(table["significant"], np.where(table["diff"] > 0, comparison.up, comparison.down), "")
    estimated = np.where(
        table["one_group_only"], "Seen in one group only: the fold change is an estimate", ""
    )
    rows = {
        "label": display_names(table),
        "result": np.where(table["pval"].isna(), "not tested", result),
        "diff": table["diff"],
        "adj_pval": table["adj_pval"],
        "seen_first": table["n_obs_first"].astype(str) + " of " + table["n_first"].astype(str),
        "seen_second": table["n_obs_second"].astype(str) + " of " + table["n_second"].astype(str),
        "note": table["reason"].where(table["reason"] != "", estimated),
        **{
            column: table[column]
            for column in ("pval", "ci_low", "ci_high", "description")
            if column in table
        },
        "id": table["name"].astype(str),
    }
    frame = pd.DataFrame(rows)
    for side in "first", "second":
        frame.loc[table["one_group_only"] & (table[f"n_obs_{side}"] == 0), f"seen_{side}"] += " ▲"
    return frame


def matching_rows(hits: Hits, view: str, search: str) -> pd.Series:
    """Which features belong to the view and have the search text in an id or a label."""
    table = hits.table
    views = {
        "hits": table["significant"],
        "one_group": table["one_group_only"],
        "untested": table["pval"].isna(),
    }
    chosen = views.get(view, pd.Series(True, index=table.index))
    if search := search.strip():
        columns = [
            table[name].astype(str) for name in ("name", "gene", "description", "protein") if name in table
        ]
        chosen = chosen & np.any(
            [column.str.contains(search, case=False, regex=False) for column in columns], axis=0
        )
    return chosen


class HitTable:
    """Only the page on show is sent to the browser; sorting and searching happen here."""

    def __init__(self, hits: Hits, noun: str) -> None:
        self._hits, self._rows = hits, readable_rows(hits)
        self._search = mui.TextInput(
            label="Search",
            placeholder="Gene, name or id",
            size="small",
            sizing_mode="stretch_width",
            margin=0,
            sx={"& input": {"padding": "6px 12px"}},
        )
        self._view = mui.Select(
            label="Show", options=widgets.by_words(_VIEWS), value="all", size="small", width=210, margin=0
        )
        self._search.param.watch(self._filter, "value_input")
        self._view.param.watch(self._filter, "value")
        comparison = hits.comparison
        titles = {
            "label": noun.capitalize(),
            "diff": "log2 fold change",
            "adj_pval": "Adjusted p-value",
            "seen_first": f"Seen in {comparison.first or 'plus side'}",
            "seen_second": f"Seen in {comparison.second or 'minus side'}",
            "result": "Result",
            "note": "Note",
            "pval": "p-value",
            "ci_low": "95% interval from",
            "ci_high": "95% interval to",
            "description": "Description",
            "id": "Id",
        }
        formatters: dict[str, Any] = {
            name: NumberFormatter(format="+0.00", nan_format="–") for name in ("diff", "ci_low", "ci_high")
        }
        # The precision counts decimals, so anything below 0.01 needs an exponent, or it would show as 0.
        formatters |= {
            name: ScientificFormatter(precision=3, power_limit_low=-2, nan_format="–")
            for name in ("adj_pval", "pval")
        }
        widths = {
            "label": 92,
            "diff": 76,
            "adj_pval": 78,
            "seen_first": 72,
            "seen_second": 72,
            "result": 126,
            "note": 340,
            "description": 300,
            "id": 200,
        }
        self._table = widgets.table(
            self._rows,
            titles,
            formatters=formatters,
            widths=widths,
            pagination="remote",
            page_size=50,
            configuration={"columnDefaults": {"headerWordWrap": True}, "paginationButtonCount": 3},
        )
        filters = pn.Row(
            self._search, self._view, sizing_mode="stretch_width", margin=(4, 0, 0, 0), styles={"gap": "10px"}
        )
        self.card = widgets.card(filters, self._table, grow=1.15)

    def update(self, hits: Hits) -> None:
        self._hits, self._rows = hits, readable_rows(hits)
        self._filter()

    def _filter(self, *_: Any) -> None:
        chosen = matching_rows(self._hits, self._view.value, self._search.value_input or "")
        self._table.param.update(value=self._rows[chosen[self._rows.index]], page=1)
