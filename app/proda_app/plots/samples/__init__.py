"""Before the fit: the samples' `quality`, their `normalisation` and their `design`."""
