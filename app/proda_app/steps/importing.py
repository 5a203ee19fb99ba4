"""Import: a file in, and an account of what was read."""

from typing import Any

import pandas as pd
import panel as pn

from proda_app import text, widgets, wording
from proda_app.assets_folder import EXAMPLE
from proda_app.plots.volcano import display_names
from proda_app.state import CALIBRATE
from proda_app.steps.base import Step
from proda_core import Table

_SCALES = {"linear": "Linear", "log2": "Already log2", "log10": "Already log10"}
_PREVIEW_ROWS, _PREVIEW_SAMPLES = 100, 40
_DROP_ZONE = {
    "height": "200px",
    "fontSize": "18px",
    "border": "2px dashed #8fb0c9",
    "borderRadius": "12px",
    "background": "#f6fafd",
}


class ImportStep(Step):
    title = "Import your data"
    purpose = "Start from your search engine's table, just as it was saved."
    needs_result = False

    def build(self) -> None:
        self._attempts = 0

    async def _reread(self, **choices: Any) -> None:
        self._attempts += 1
        await self.state.reread(**choices)

    def refresh(self) -> None:
        table = self.state.results and self.state.results.table
        if self.changed("content", table):
            self.content[:] = self._account(table) if table else [self._welcome()]
        # After a refused or cancelled choice, the menus go back to what is really loaded.
        if self.changed("controls", table, self._attempts):
            self.controls[:] = self._choices(table) if table else [self._outline()]

    def _example_button(self, **look: Any) -> Any:
        return widgets.button(
            "Try the example", lambda: self.state.open_table(EXAMPLE), icon="science", **look
        )

    def _outline(self) -> pn.pane.HTML:
        return text.pane(
            text.heading("How it works"),
            text.hint(
                "Faint proteins often go unmeasured. Instead of filling those gaps with made-up numbers, "
                "this program treats each gap as a sign that the protein was probably low."
            ),
            "<br>",
            text.hint("Every step arrives filled in. Check it, and press Next."),
            margin=(12, 0),
        )

    def _welcome(self) -> pn.Column:
        drop = widgets.upload(
            self.state, "Drop your file here, or click to choose it", self.state.open_table, sx=_DROP_ZONE
        )
        formats = "MaxQuant, DIA-NN, FragPipe, Spectronaut and more, or any table with a column per sample."
        centered = {"styles": {"text-align": "center"}}
        column = pn.Column(
            drop,
            text.pane(text.hint(formats), **centered),
            self._example_button(align="center", margin=(36, 0, 8, 0)),
            text.pane(
                text.hint("Simulated data: a control and two drugs, four replicates each."), **centered
            ),
            widgets.button(
                "I only have p-values from another tool",
                lambda: self.state.go(CALIBRATE),
                variant="text",
                align="center",
                margin=(28, 0, 0, 0),
            ),
            width=620,
            align="center",
        )
        return widgets.card(pn.VSpacer(), column, pn.VSpacer())

    def _choices(self, table: Table) -> list[Any]:
        state = self.state
        offers = state.inspection.formats if state.inspection else ()
        offered = next((o.quantities.get(table.level, ()) for o in offers if o.key == table.format), ())
        quantities = {name: name for name in (*offered, table.quantity)}
        return [
            widgets.select(
                "Quantity",
                quantities,
                table.quantity,
                lambda quantity: self._reread(quantity=quantity, scale=None),
                "Keep the default unless you have a reason. iBAQ suits the model of the gaps less well."
                if any("ibaq" in name.lower() for name in quantities)
                else "The columns that are analysed.",
            ),
            widgets.select(
                "Values in the file are",
                _SCALES,
                table.scale,
                lambda scale: self._reread(scale=scale),
                "Detected from the size of the numbers.",
            ),
            widgets.upload(state, "Choose another file", state.open_table, margin=(16, 0, 4, 0)),
            self._example_button(variant="text", sizing_mode="stretch_width"),
        ]

    def _account(self, table: Table) -> list[Any]:
        n_features, n_samples = table.intensities.shape
        figures = {
            f"{table.level}s": f"{n_features:,}",
            "samples": f"{n_samples:,}",
            "gaps": f"{table.intensities.isna().to_numpy().mean():.0%}",
            f"of {table.n_rows:,} rows dropped": f"{table.n_rows - table.n_rows_kept:,}",
        }
        summary = pn.Row(
            text.pane(
                text.heading(table.source),
                text.hint(f"{table.format_name}, {table.quantity}"),
                text.bullets([*wording.dropped_rows(table), *table.notices]),
            ),
            text.pane(text.figures(figures), sizing_mode="fixed", width=440, margin=(0, 0, 0, 24)),
            sizing_mode="stretch_width",
        )
        parts: list[Any] = [widgets.card(summary, fill=False), self._preview(table)]
        if table.warnings:
            parts.insert(1, text.pane(text.banner("warning", *table.warnings)))
        if self.state.source == EXAMPLE:
            parts.insert(
                0,
                text.pane(
                    text.banner(
                        "info", "No protein or number in it is real.", lead="This example is simulated."
                    )
                ),
            )
        return parts

    def _preview(self, table: Table) -> pn.Column:
        values = table.intensities.iloc[:_PREVIEW_ROWS, :_PREVIEW_SAMPLES]
        names = display_names(table.labels.iloc[:_PREVIEW_ROWS].assign(name=values.index))
        cells = values.map(lambda value: "–" if pd.isna(value) else f"{value:.2f}")
        titles = {f"sample{index}": name for index, name in enumerate(values.columns)}
        frame = cells.set_axis(list(titles), axis=1).reset_index(drop=True)
        frame.insert(0, "label", names.to_numpy())
        shown = f"The first {len(values)} rows" + (
            f" and {_PREVIEW_SAMPLES} samples" if len(titles) < table.intensities.shape[1] else ""
        )
        return widgets.card(
            text.pane(text.heading("Preview"), text.hint(f"{shown}, as log2 intensities. A dash is a gap.")),
            widgets.table(
                frame, {"label": table.level.capitalize(), **titles}, sortable=False, widths={"label": 130}
            ),
        )
