"""The Fit step: `step`, with the `pair_editor` for ProtRank."""
