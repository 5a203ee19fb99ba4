"""The searchable table of one comparison."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import panel_material_ui as mui
from bokeh.models.widgets.tables import NumberFormatter, ScientificFormatter

from proda_app import wording
from proda_app.page import widgets
from proda_app.plots.volcano import display_names
from proda_core.analysis import Hits

_VIEWS = {
    "all": "All",
    "hits": "Hits",
    "second": "Second tier",
    "one_group": "Seen in one group only",
    "one_peptide": "Resting on one peptide",
    "untested": "Not tested",
}
_BESIDE = {"site_diff": "Site, log2", "protein_diff": "Protein, log2"}
_METHOD_TITLES = {
    "directions": "Direction in each set",
    "log_odds_ratio": "log odds ratio",
    "intensity_pval": "Abundance p-value",
    "count_pval": "Detection p-value",
    "n_peptides": "Peptides",
}


def readable_rows(hits: Hits) -> pd.DataFrame:
    """The results in words, with the smallest p-values first."""
    table = hits.table.sort_values("rank" if "rank" in hits.table else "pval", kind="stable")
    words = {1: hits.comparison.up, -1: hits.comparison.down, 0: "differs"}
    result = table["direction"].map(words).where(table["significant"], "")
    if hits.is_calibrated:
        result = result.mask(hits.second_tier, "second tier")
    estimated = np.where(
        table["one_group_only"], "Seen in one group only: the fold change is an estimate", ""
    )
    if "intensity_unstable" in table:
        estimated = np.where(table["intensity_unstable"], "Unstable fit: check its peptides", estimated)
    if "one_peptide" in table:
        estimated = wording.peptide_notes(table).str.cat(estimated, sep=" ").str.strip().to_numpy()
        result = result.mask((result != "") & table["one_peptide"], result + " (1 peptide)")
    rows = {
        "label": display_names(table),
        **{column: table[column] for column in ("rank",) if column in table},
        "result": result.where(table["pval"].notna(), "no FDR" if "rank" in table else "not tested"),
        **({"verdict": table["verdict"].str.removeprefix("differs in ")} if "verdict" in table else {}),
        **{column: table[column] for column in _BESIDE if column in table},
        "diff": table["diff"],
        "adj_pval": table["adj_pval"],
        "seen_first": table["n_obs_first"].astype(str) + " of " + table["n_first"].astype(str),
        "seen_second": table["n_obs_second"].astype(str) + " of " + table["n_second"].astype(str),
        "note": table["reason"].where(table["reason"] != "", estimated),
        **{
            column: table[column]
            for column in ("pval", "plain_adj_pval", "ci_low", "ci_high", *_METHOD_TITLES, "description")
            if column in table
        },
        "id": table["name"].astype(str),
    }
    frame = pd.DataFrame(rows)
    for side in "first", "second":
        frame.loc[table["one_group_only"] & (table[f"n_obs_{side}"] == 0), f"seen_{side}"] += " ▲"
    if not table["n_first"].any():
        frame = frame.drop(columns=["seen_first", "seen_second"])
    return frame.drop(columns=[name for name in ("diff", "ci_low", "ci_high") if frame[name].isna().all()])


def matching_rows(hits: Hits, view: str, search: str) -> pd.Series:
    """Which features belong to the view and have the search text in an id or a label."""
    table = hits.table
    views = {
        "hits": table["significant"],
        "second": hits.second_tier,
        "one_group": table["one_group_only"],
        "one_peptide": table.get("one_peptide"),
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
    """Only the page on show is sent to the browser; sorting and searching happen here.

    `chosen` is told the rows of the results that were clicked or searched for.
    """

    def __init__(self, hits: Hits, noun: str, chosen: Callable[[list[int]], None]) -> None:
        self._chosen, self._quiet = chosen, False
        self._hits, self._rows = hits, readable_rows(hits)
        self._search = mui.TextInput(
            label="Search",
            placeholder="Gene, name or id",
            size="small",
            **widgets.FIELD,
            sx={"& input": {"padding": "6px 12px"}},
        )
        applies = {"second": hits.background, "one_peptide": "one_peptide" in hits.table}
        views = {key: words for key, words in _VIEWS.items() if applies.get(key, True)}
        self._view = mui.Select(
            label="Show", options=widgets.by_words(views), value="all", size="small", **widgets.FIELD
        )
        self._search.param.watch(self._filter, "value_input")
        self._view.param.watch(self._filter, "value")
        comparison = hits.comparison
        titles = (
            {
                "label": noun.capitalize(),
                "diff": "Difference" if comparison.against_protein else "log2 fold change",
                "adj_pval": "Adjusted p-value",
                "seen_first": f"Seen in {comparison.first or 'plus side'}",
                "seen_second": f"Seen in {comparison.second or 'minus side'}",
                "result": "Result",
                "note": "Note",
                "pval": "p-value",
                "plain_adj_pval": "Plain test: adjusted",
                "ci_low": "95% interval from",
                "ci_high": "95% interval to",
                "description": "Description",
                "id": "Id",
                "rank": "Rank",
                "verdict": "Differs in",
            }
            | _METHOD_TITLES
            | _BESIDE
        )
        formatters: dict[str, Any] = {
            name: NumberFormatter(format="+0.00", nan_format="–")
            for name in ("diff", "ci_low", "ci_high", "log_odds_ratio", *_BESIDE)
        }
        # The precision counts decimals, so anything below 0.01 needs an exponent, or it would show as 0.
        formatters |= {
            name: ScientificFormatter(precision=3, power_limit_low=-2, nan_format="–")
            for name in ("adj_pval", "pval", "plain_adj_pval", "intensity_pval", "count_pval")
        }
        widths = {
            "label": 96 if noun == "site" else 84,
            "diff": 80 if comparison.against_protein else 70,
            "site_diff": 52,
            "protein_diff": 64,
            "adj_pval": 76,
            "seen_first": 20 + 7 * min(max(len(comparison.first or ""), 7), 24),
            "seen_second": 20 + 7 * min(max(len(comparison.second or ""), 7), 24),
            # A cut-off group name could be taken for the other one.
            "result": 8
            + 7 * max(len(comparison.up), len(comparison.down), 11 if comparison.against_protein else 16)
            + 70 * ("one_peptide" in hits.table),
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
            page_size=30,
            selectable=1,
            configuration={"columnDefaults": {"headerWordWrap": True}, "paginationButtonCount": 3},
        )
        self._table.param.watch(self._selected, "selection")
        self.filters = [self._search, self._view]
        self.card = widgets.card(self._table, grow=1.0)

    @property
    def first(self) -> int:
        return int(self._rows.index[0])

    def update(self, hits: Hits) -> None:
        self._hits, self._rows = hits, readable_rows(hits)
        self._show()

    def show_view(self, view: str) -> None:
        self._view.value = view

    def reveal(self, row: int) -> None:
        """Select `row`, at the top of the table whatever the filters and the sorting."""
        self._quiet = True
        try:
            others = self._matching().index.drop(row, errors="ignore")
            self._table.param.update(value=self._rows.loc[[row, *others]], sorters=[], page=1)
            self._table.selection = [0]  # a new value clears it
        finally:
            self._quiet = False

    def _selected(self, event: Any) -> None:
        if event.new and not self._quiet:
            self._chosen([self._table.value.index[event.new[-1]]])

    def _filter(self, *_: Any) -> None:
        self._show()
        self._chosen(list(self._table.value.index) if (self._search.value_input or "").strip() else [])

    def _matching(self) -> pd.DataFrame:
        matching = matching_rows(self._hits, self._view.value, self._search.value_input or "")
        return self._rows[matching[self._rows.index]]

    def _show(self) -> None:
        self._table.param.update(value=self._matching(), page=1, selection=[])
