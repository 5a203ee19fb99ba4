"""The Calibrate step: `step`, with its pages of plots and the `trial` of the methods."""
