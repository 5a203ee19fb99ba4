"""One visitor's work, without any widget. The page calls the `Workbench` and redraws when it changes.

`state` holds the `Workbench`. It reads files through `attempts`, changes the samples through `edits`, and
runs long work as `jobs`. `visits` keeps it through a reload of the page, and `autosave` through a crash.
"""
