"""Where a `Drawing` goes.

`screen` makes a Bokeh chart of it, and `restyling` a HoloViews overlay. `printing` writes files: `paper`
draws on matplotlib's axes, `point_names` moves the labels apart, and `freezing` fixes the layout for all
formats. The modules that import matplotlib are loaded only when a file is asked for.
"""
