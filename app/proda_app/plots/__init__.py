"""The figures, by subject. Each module holds its figures' drawings with their titles and advice.

- Before the fit: `quality` and `design`.
- Of the fit: `fit` lists its pages, among them those of `dropout` and `distances`.
- Of the results: `volcano`, `hits`, one `feature`, `courses`, `sites` and `gene_sets`.
- Of the next experiment: `planner`.
- Of the p-values: `calibration`, and the `trial` of the methods.

They are HoloViews objects, made with the tools in `drawing` and the colours in `groups`.
They are styled for Bokeh, and also for
matplotlib if that backend is loaded before the call.
"""
