"""Of the p-values: the `background`, the `calibration`, and the `trial` of the methods."""
