"""ProtRank's pairs, for editing, beside its account of their gaps."""

from functools import partial
from typing import Any

import panel as pn

from proda_app.page import text, widgets
from proda_app.steps import shared_controls
from proda_app.workbench.state import Workbench
from proda_core.analysis.methods.protrank import (
    Pair,
    as_groups,
    linear_values,
    pairs_for,
    read_pairs,
    sides_of,
    write_pairs,
)
from proda_core.errors import listing
from proda_core.ranks import zero_statistics

_LEFT_OUT = ""


class PairEditor:
    """A row for each treated sample: its partner, and the set of pairs that it belongs to."""

    def __init__(self, state: Workbench) -> None:
        self._state = state
        self._rows = pn.Column(
            sizing_mode="stretch_both", margin=0, styles={"overflow": "hidden auto", "padding-top": "4px"}
        )
        self._zeros = text.pane()
        look_for = (
            "A protein must move the same way in all pairs of a set. Use a second set for pairs that may "
            "respond the other way, such as another cell line."
        )
        heading = text.pane(
            text.heading("Which sample is compared with which?"), text.hint(look_for), margin=(0, 0, 6, 0)
        )
        menu = shared_controls.comparison_menu(state)
        menu.param.watch(lambda event: self._show(event.new), "value")
        self.cards = [widgets.card(heading, menu, self._rows, grow=1.3), widgets.card(self._zeros)]
        self._show(state.comparison)

    def _show(self, index: int) -> None:
        results = self._state.results
        assert results is not None
        comparison, self._edited = (
            results.comparisons[index],
            str(results.settings.model.options.get("pairs", "")),
        )
        sides = sides_of(comparison, results.experiment)
        self._pairs = pairs_for(comparison, results.experiment, self._edited)
        partners = {_LEFT_OUT: "Leave out"} | {name: name for name in sides.index[sides < 0]}
        by_treated = {pair.treated: pair for pair in self._pairs}
        self._rows[:] = [
            self._row(by_treated.get(name, Pair(_LEFT_OUT, name)), partners)
            for name in sides.index[sides > 0]
        ]
        used = [name for pair in self._pairs for name in pair[:2]]
        notes = []
        if reused := [name for name in dict.fromkeys(used) if used.count(name) > 1]:
            notes.append(
                text.banner(
                    "warning",
                    f"{listing(reused)} is in more than one pair. Pairs then agree by chance, so you get a "
                    "ranking but no FDR.",
                )
            )
        if unused := [name for name in sides.index[sides != 0] if name not in used]:
            notes.append(text.banner("info", f"Left out for want of a partner: {listing(unused)}."))
        zeros = zero_statistics(linear_values(results.fitted.features.intensities)[0], as_groups(self._pairs))
        figures = {
            "of the values are gaps": f"{zeros.zero_share:.1%}",
            "of the pairs have one gap": f"{zeros.one_zero_share:.1%}",
            "have an irregular gap": f"{zeros.irregular_share:.1%}",
        }
        self._zeros.object = "".join(
            [
                text.heading("Gaps in the pairs"),
                text.hint(
                    "A gap is irregular when its partner is above the median intensity, so faintness "
                    "cannot explain it. ProtRank was made for data with many of those; its article had 11%."
                ),
                text.figures(figures),
                text.hint(
                    f"The highest value is {zeros.max_min_ratio:,.0f} times the lowest, and the 90th "
                    f"percentile {zeros.percentile_ratio:,.0f} times the 10th."
                ),
                *notes,
            ]
        )

    def _row(self, pair: Pair, partners: dict[str, str]) -> pn.Row:
        sets = {name: f"Set {name}" for name in dict.fromkeys([*"1234", pair.set])}
        return pn.Row(
            text.pane(text.hint(pair.treated), align="center"),
            widgets.select(
                "Compared with", partners, pair.reference, partial(self._change, pair, "reference")
            ),
            widgets.select("Set", sets, pair.set, partial(self._change, pair, "set")),
            sizing_mode="stretch_width",
            margin=0,
            styles={"gap": "10px", "flex": "none"},
        )

    async def _change(self, pair: Pair, field: str, value: Any) -> None:
        assert self._state.results is not None
        changed = pair._replace(**{field: value})
        own = [changed if old == pair else old for old in self._pairs] + [changed] * (pair not in self._pairs)
        own = [one for one in own if one.reference != _LEFT_OUT]
        if not own:
            self._state.error = "ProtRank needs at least one pair, so the last one was kept."
            return
        others = [old for old in read_pairs(self._edited) if old not in self._pairs]
        options = {**self._state.results.settings.model.options, "pairs": write_pairs(others + own)}
        await self._state.change("model", options=options)
