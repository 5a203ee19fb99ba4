"""P-value calibration: the share of unchanged features (pi0), corrections and a verdict."""
