"""The Import step: `step`, with a `file_browser`, the `reading_controls` and the `recovery` of autosaves."""
