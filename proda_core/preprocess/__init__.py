"""What happens to the intensities between reading and fitting."""

from proda_core.preprocess.normalization import median_normalization
from proda_core.preprocess.quantiles import quantile_normalization

__all__ = ["median_normalization", "quantile_normalization"]
