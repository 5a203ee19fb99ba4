import asyncio
import gc
import weakref

import panel as pn
import pytest
from bokeh.document import Document

from proda_app.wizard import Wizard
from proda_app.workbench.state import CALIBRATE, NORMALISE, Workbench


@pytest.mark.slow
def test_nothing_holds_a_visitors_data_after_they_have_seen_every_step(small_file):
    async def visit():
        state, document = Workbench(), Document()
        wizard = Wizard(state)
        await state.files.open_table(small_file)
        for step in range(NORMALISE, CALIBRATE + 1):
            await state.go(step)
            root = wizard.page.get_root(document)
            # What the server does when a tab has gone.
            wizard.page._cleanup(root)
            pn.state._views.pop(root.ref["id"])
        assert (state.step, state.error) == (CALIBRATE, "")
        wizard.release()
        return weakref.ref(state), weakref.ref(state.results.table)

    left = asyncio.run(visit())
    gc.collect()
    assert [reference() for reference in left] == [None, None]
