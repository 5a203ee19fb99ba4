"""The Calibrate step: `step`, with the `trial` of the methods."""
