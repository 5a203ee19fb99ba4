"""Less work for the browser: one layout for each frame, and parts that are hidden instead of built again."""

from collections.abc import Collection
from typing import Any

import panel as pn
from panel.custom import JSComponent

from proda_app.page import widgets
from proda_app.page.custom import asset


class Pacing(JSComponent):
    """Paces the layout of the page that it is part of. It shows nothing."""

    _esm = asset("pacing.js")


class Deck:
    """Shows one of its cards, and keeps the others ready in the browser."""

    def __init__(self, **layout: Any) -> None:
        self.layout = pn.Column(css_classes=["deck"], margin=0, **layout)

    def show(self, card: Any, keep: Collection[Any]) -> None:
        """Other cards stay if they are among `keep`."""
        cards = [one for one in self.layout if one is card or one in keep]
        for one in (*cards, card):
            one.visible = one is card
        widgets.fill(self.layout, *cards, *([] if card in cards else [card]))
