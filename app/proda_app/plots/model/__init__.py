"""Of the fit: `fit` lists its pages, among them those of `dropout`, `distances` and the `planner`."""
