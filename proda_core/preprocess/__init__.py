"""What happens to the intensities between reading and fitting."""

from proda_core.preprocess.normalization import median_normalization

__all__ = ["median_normalization"]
