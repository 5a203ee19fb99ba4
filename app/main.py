"""The entry point of ``panel serve app``."""

from proda_app.wizard import create_page

create_page().servable()
