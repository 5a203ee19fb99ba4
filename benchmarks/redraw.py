"""From moving a threshold to the redrawn volcano plot, table and summary, with 10,000 proteins in Chromium.

python -m benchmarks.redraw
"""

import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import proda_core as pc

# Measured inside the page: from the click until the new hits are in the plot and the next frame is painted.
_TIME_A_CLICK = """async (item) => {
    const plot = [...Bokeh.index.all_views()].find(
        (view) => view.model.type == "Figure" && view.model.left[0]?.axis_label.includes("p-value"))
    const drawn = () => plot.model.renderers.reduce((n, one) => n + (one.data_source?.data.x?.length ?? 0), 0)
    const frame = () => new Promise(requestAnimationFrame)
    const before = drawn(), start = performance.now()
    item.click()
    while (drawn() == before && performance.now() - start < 30000) await frame()
    await plot.ready
    await frame()
    await frame()
    return (performance.now() - start) / 1000
}"""


def _times(page: Page, table: Path) -> list[float]:
    page.get_by_text("Drop your file here").wait_for()
    page.locator("input[type=file]").last.set_input_files(table)
    for step in "Normalise", "Design", "Fit", "Test":
        page.get_by_role("button", name=f"Next: {step}").click()
    page.get_by_text("tested with").wait_for()
    seconds = []
    for level in ["1%", "10%", "5%"] * 4:
        page.wait_for_timeout(2000)
        page.get_by_role("combobox").filter(has_text="%").click()
        page.wait_for_timeout(500)
        seconds.append(
            page.locator(".MuiMenuItem-root").get_by_text(level, exact=True).evaluate(_TIME_A_CLICK)
        )
        page.get_by_text(f"at {level} FDR").wait_for()
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "table.tsv"
        pc.simulate(10_000, 2, 4, dropout_curve_position=16.0, rng=0).intensities.to_csv(table, sep="\t")
        command = [sys.executable, "-m", "proda_app", "--no-browser"]
        environment = os.environ | {"PRODA_AUTOSAVE_DIR": folder}
        with (
            subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server,
            sync_playwright() as playwright,
        ):
            try:
                assert server.stdout is not None
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(re.findall(r"http://\S+", server.stdout.readline())[0])
                seconds = _times(page, table)
            finally:
                server.terminate()
    print(
        f"Median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s, of {len(seconds)} changes."
    )


if __name__ == "__main__":
    main()
