"""The Fit step: `step`, with the `pair_editor` for ProtRank, and the `planner` of the next experiment."""
