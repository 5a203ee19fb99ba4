"""Ways to draw that several figures share. They know nothing of an analysis.

A plot is a `Drawing` of `layers`, made with the vocabulary in `style`. `heatmap`, `samples`, `overlap` and
`shelf` are kinds of plot. `outputs` shows a drawing on screen or writes it to a file.
"""
