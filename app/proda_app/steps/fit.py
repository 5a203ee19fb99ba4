"""Fit: run the method, and show what it learnt."""

from collections.abc import Callable
from typing import Any

from proda_app import text, widgets
from proda_app.plots.dropout import dropout_curves
from proda_app.steps.base import Step
from proda_core.analysis import METHODS, Results


def _proda_cards(results: Results) -> list[Any]:
    return [
        widgets.plot_card(
            "How faint is too faint?",
            "One curve for each sample that has gaps. They should fall from left to right and lie "
            "close together. A curve far to the right is a less sensitive run.",
            dropout_curves(results.fitted.model, results.groups),
        )
    ]


METHOD_CARDS: dict[str, Callable[[Results], list[Any]]] = {"proda": _proda_cards}
"""The plots of each method that has its own."""


class FitStep(Step):
    title = "Fit the model"
    purpose = "The model learns the noise and the gaps of your experiment from all the proteins together."

    def refresh_controls(self) -> None:
        method = self.results.method
        if not self.changed("controls", method):
            return
        names = {key: offered.name for key, offered in METHODS.items()}
        self.controls[:] = [
            widgets.select("Method", names, self.results.settings.model.method, self.state.choose_method),
            text.pane(text.hint(method.summary)),
        ]
        if method.fit_options:
            self.controls.append(
                widgets.folded(
                    "Expert options", *widgets.option_controls(self.state, "model", method.fit_options)
                )
            )

    def refresh(self) -> None:
        fitted = self.results.fitted
        if self.changed("content", fitted):
            tone: text.Tone = "warning" if fitted.warnings else "good"
            cards = METHOD_CARDS.get(self.results.settings.model.method, lambda _: [])(self.results)
            self.content[:] = [
                text.pane(text.banner(tone, fitted.summary, *fitted.warnings, lead="Fitted.")),
                *cards,
            ]
