"""The two cards of the Design step that take input: the sample table, and comparisons built by hand."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as mui

from proda_app.page import text, widgets
from proda_app.workbench.state import Workbench
from proda_core.analysis import GroupComparison, Results, to_tsv
from proda_core.design.amounts import in_order_of_amount

_ROLES = {"merge_by": "merges", "paired_by": "pairs", "group_column": "groups"}


class SampleEditor:
    """The sample table. It is redrawn only if it differs from the state, so typing is not disturbed."""

    def __init__(self, state: Workbench) -> None:
        self._state = state
        self._shown: object = None
        self._table: Any = None
        self._name = mui.TextInput(label="New column, such as age", size="small", **widgets.FIELD)
        self._tools = widgets.toolbar(
            self._name,
            widgets.small_button("Add", self._add),
            widgets.download(
                "Save table", "samples.tsv", self._file, size="small", margin=0, align="center", width=130
            ),
            margin=(8, 0, 0, 0),
        )
        self._words = text.pane(text.heading("Samples"), text.hint("Click a cell to change it."))
        self.card = widgets.card(grow=1.5)

    @property
    def _results(self) -> Results:
        assert self._state.results is not None
        return self._state.results

    def _file(self) -> bytes:
        rows = self._results.run_table
        return to_tsv(rows.reset_index(names="sample", allow_duplicates=True))

    async def _add(self) -> None:
        name = (self._name.value_input or self._name.value or "").strip()
        await self._state.add_column(name)
        if name in self._results.run_table:
            self._name.param.update(value="", value_input="")

    def refresh(self) -> None:
        design, rows = self._results.settings.design, self._results.run_table
        # Tabulator gives dots and other signs in a column's name a meaning, so it gets stand-ins.
        columns = {f"column{index}": name for index, name in enumerate(rows)}
        frame = rows.set_axis(list(columns), axis=1).reset_index(names="sample")
        roles = {getattr(design, role): words for role, words in _ROLES.items()}
        titles = {key: f"{name} ({roles[name]})" if name in roles else name for key, name in columns.items()}
        if self._shown == titles and self._table.value.to_numpy().tolist() == frame.to_numpy().tolist():
            return
        assert design.samples is not None
        positions = [design.samples.names.index(name) for name in rows.index]
        self._shown = titles
        self._table = widgets.table(
            frame,
            {"sample": "Sample", **titles},
            disabled=False,
            editors={"sample": None} | {key: {"type": "input", "selectContents": True} for key in columns},
            sortable=False,
            layout="fit_columns" if len(columns) < 5 else "fit_data_stretch",
            pagination=None,
            configuration={"editTriggerEvent": "click"},  # and not the focus, which could then never leave
        )

        async def edited(event: Any) -> None:
            await self._state.edit_sample(positions[event.row], columns[event.column], str(event.value or ""))

        self._table.on_edit(edited)
        self.card[:] = [self._words, self._table, self._tools]


def comparison_builder(state: Workbench) -> pn.Column:
    """Menus for one more comparison, and those that were added."""
    results = state.results
    assert results is not None
    levels = in_order_of_amount(filter(None, results.run_groups.unique()))
    first = widgets.multi_select("These groups", levels, [])
    second = widgets.multi_select("against these", levels, [], help="Several groups are averaged.")
    scopes = results.experiment.second_levels if results.has("experiment") else ()
    options = {"All levels, averaged": "", **{f"Only in {level}": level for level in scopes}}
    within = mui.Select(label="Second factor", options=options, value="", size="small", **widgets.FIELD)

    def added() -> tuple[GroupComparison, ...]:
        assert state.results is not None
        return state.results.settings.comparisons.by_hand

    async def add() -> None:
        with state.reporting():
            new = GroupComparison(tuple(first.value or ()), tuple(second.value or ()), within.value or None)
            await state.change("comparisons", by_hand=tuple(dict.fromkeys((*added(), new))))

    async def remove(gone: GroupComparison) -> None:
        await state.change("comparisons", by_hand=tuple(one for one in added() if one != gone))

    rows = [
        widgets.toolbar(
            text.pane(
                text.hint(
                    f"{' + '.join(one.first)} vs {' + '.join(one.second)}"
                    + f" in {one.within}" * bool(one.within)
                ),
                align="center",
            ),
            widgets.small_button("Remove", partial(remove, one)),
            margin=(8, 0, 0, 0),
        )
        for one in added()
    ]
    return widgets.card(
        text.pane(text.heading("Build a comparison"), text.hint("It is added to those chosen on the left.")),
        first,
        second,
        *([within] if scopes else []),
        widgets.button("Add this comparison", add, variant="outlined", margin=(4, 0, 8, 0)),
        *rows,
        grow=1.5,
        scroll="y-auto",
    )
