"""One visitor's work, without any widget. The page calls the `Workbench` and redraws when it changes.

`state` holds the `Workbench`. Its `files` are read as `attempts`, its samples are changed by `edits`, and
its long work runs as `jobs` or `ahead` of the visitor. `focus` is what they are looking at. `visits` keeps
it all through a reload of the page, and `autosave` the analysis through a crash.
"""
