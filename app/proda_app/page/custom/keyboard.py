"""What the widgets lack for someone who uses the keyboard alone."""

from panel.custom import JSComponent

from proda_app.page.custom import asset


class Keyboard(JSComponent):
    """Lets keys open a menu, or a cell of the sample table. It shows nothing."""

    _esm = asset("keyboard.js")
