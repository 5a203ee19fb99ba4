"""What the steps are built from, and what surrounds them. Nothing here knows of a particular step.

- Around the steps: the `header` with its `downloads`, and the `work_panel` that shows progress.
- Within them: `widgets`, escaped `text`, and the `pager` for several pages of figures.
- `delivery` sees to it that every change reaches the browser.
"""
