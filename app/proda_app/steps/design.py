"""Design: which sample belongs to which group, and what to compare."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as mui

from proda_app import text, widgets, wording
from proda_app.plots.style import group_colors
from proda_app.state import DESIGN
from proda_app.steps.base import Step
from proda_core.errors import listing
from proda_core.tables import similar_spellings

_PRESETS = {"reference": "Each group with the reference", "pairs": "All pairs of groups"}
_MOST_QUESTIONS = 45


class DesignStep(Step):
    title = "Check the groups"
    purpose = "Samples in one group are replicates. The groups start as a guess, so check each one."
    needs_result = False

    def build(self) -> None:
        self._needs_rebuild = False
        state, design = self.state, self.results.settings.design
        sheet = design.samples
        assert sheet is not None
        self._reference = widgets.select(
            "Reference group",
            {"": ""},
            "",
            lambda group: state.change("design", reference=group),
            "Usually the control.",
        )
        controls = [
            self._reference,
            widgets.select(
                "Compare",
                _PRESETS,
                self.results.settings.comparisons.preset,
                lambda preset: state.change("comparisons", preset=preset),
            ),
        ]
        if others := [name for name in sheet.columns if name != design.group_column]:
            adjust = mui.MultiChoice(
                label="Allow for",
                options=others,
                value=list(design.adjust_for),
                helper_text="A batch, or the subject in a paired design.",
                **widgets.FIELD,
            )
            controls += [
                widgets.select(
                    "Groups are in the column",
                    {name: name for name in sheet.columns},
                    design.group_column,
                    self._regroup,
                ),
                widgets.on_change(adjust, lambda names: state.change("design", adjust_for=tuple(names))),
            ]
        self.controls[:] = [
            *controls,
            widgets.upload(state, "Load a sample sheet", self._load_sheet),
            self._expert_options(),
        ]
        self._check = text.pane()
        self._plan = text.pane()
        editor = widgets.card(
            text.pane(text.heading("Samples"), text.hint("Click a group to change it.")), self._editor()
        )
        self.content[:] = [
            self._check,
            widgets.side_by_side(editor, widgets.card(self._plan, scroll="y-auto")),
        ]

    def _expert_options(self) -> Any:
        state, settings = self.state, self.results.settings
        formula = mui.TextInput(
            label="Formula",
            value=settings.design.formula or "",
            placeholder="~ condition + batch",
            size="small",
            **widgets.FIELD,
        )
        self._contrasts = mui.TextInput(
            label="Contrasts, separated by ;",
            value="; ".join(settings.comparisons.contrasts),
            size="small",
            **widgets.FIELD,
        )
        sheet = settings.design.samples
        assert sheet is not None
        others = [name for name in sheet.columns if name != settings.design.group_column]
        quantities = mui.MultiChoice(
            label="Quantities",
            options=others,
            value=[name for name in sheet.numeric if name in others],
            helper_text="Such as age. Other columns are categories.",
            visible=bool(others),
            **widgets.FIELD,
        )
        return widgets.folded(
            "Expert options",
            widgets.on_change(quantities, self._set_quantities),
            widgets.on_change(formula, lambda words: state.change("design", formula=words.strip() or None)),
            widgets.on_change(
                self._contrasts,
                lambda words: state.change(
                    "comparisons", contrasts=tuple(filter(None, map(str.strip, words.split(";"))))
                ),
            ),
        )

    def _editor(self) -> pn.widgets.Tabulator:
        design = self.results.settings.design
        assert design.samples is not None
        # Tabulator gives dots and other signs in a column's name a meaning, so it gets stand-ins.
        columns = {f"column{index}": name for index, name in enumerate(design.samples.columns)}
        frame = design.samples.to_frame().set_axis(list(columns), axis=1).reset_index(names="sample")
        titles = {key: "Group" if len(columns) == 1 else name for key, name in columns.items()}
        editors = {"sample": None} | {key: {"type": "input", "selectContents": True} for key in columns}
        editor = widgets.table(
            frame,
            {"sample": "Sample", **titles},
            disabled=False,
            editors=editors,
            sortable=False,
            layout="fit_columns",
        )

        async def edited(event: Any) -> None:
            await self.state.edit_sample(event.row, columns[event.column], str(event.value or ""))

        editor.on_edit(edited)  # type: ignore[arg-type]  # Panel awaits coroutines
        return editor

    async def _set_quantities(self, names: list[str]) -> None:
        sheet = self.results.settings.design.samples
        assert sheet is not None
        await self.state.change("design", samples=replace(sheet, numeric=tuple(names)))

    async def _load_sheet(self, path: Path) -> None:
        self._needs_rebuild = True
        await self.state.open_sample_sheet(path)

    async def _regroup(self, column: str) -> None:
        self._needs_rebuild = True
        await self.state.change("design", group_column=column, reference=None, adjust_for=())

    def refresh_controls(self) -> None:
        if self._needs_rebuild:
            self.build()

    def refresh(self) -> None:
        results, valid = self.results, self.state.is_done(DESIGN)
        sizes = results.groups[results.groups != ""].value_counts(sort=False)
        widgets.show(
            self._reference,
            options=list(sizes.index) or [""],
            value=results.settings.design.reference or "",
            disabled=sizes.empty,
        )
        colors = group_colors(results.groups)
        plan = [
            text.heading("Groups"),
            text.chips({f"{name}: {wording.count(n, 'sample')}": colors[name] for name, n in sizes.items()}),
        ]
        if valid:
            questions = [comparison.question for comparison in results.comparisons]
            if len(questions) > _MOST_QUESTIONS:
                questions[_MOST_QUESTIONS:] = [f"and {len(questions) - _MOST_QUESTIONS} more"]
            plan += ["<br><br>", text.heading("Questions to be answered"), text.bullets(questions)]
            self._contrasts.helper_text = f"Names: {listing(results.experiment.design.names, quote=False)}"
            self._check.object = self._verdict(sizes.to_dict())
        self._check.visible = valid and not self.state.error
        self._plan.object = "".join(plan)

    def _verdict(self, sizes: dict[str, int]) -> str:
        design = self.results.experiment.design
        concerns = [
            f"{listing(names)} look like one group, spelt in different ways."
            for names in similar_spellings(sizes)
        ]
        if single := [name for name, size in sizes.items() if size == 1]:
            concerns.append(
                f"There is only one sample in {listing(single)}, so the other groups set the noise."
            )
        if numeric := [name for name in design.variables if name not in design.factors]:
            concerns.append(
                f"{listing(numeric)} is treated as a quantity. "
                "If it names batches or subjects, change that under Expert options."
            )
        if concerns:
            return text.banner("warning", *concerns, lead="Check this.")
        summary = f"{len(design.matrix):,} samples in {wording.count(len(sizes), 'group')}."
        if allowed := list(
            design.variables.columns.drop(self.results.experiment.group_column, errors="ignore")
        ):
            summary += f" The model allows for {listing(allowed)}."
        return text.banner("good", summary, lead="Ready to fit.")
