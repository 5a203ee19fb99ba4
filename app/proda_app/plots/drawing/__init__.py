"""Ways to draw that several figures share. They know nothing of an analysis.

`style` holds the colours and the `Figure`. `heatmap`, `samples` and `overlap` are kinds of plot.
`printing` turns any plot into a file, with `point_names` to keep its labels apart.
"""
