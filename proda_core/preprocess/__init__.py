"""What happens to the intensities between reading and fitting."""

from proda_core.preprocess.normalization import median_normalization
from proda_core.preprocess.quantiles import quantile_normalization
from proda_core.preprocess.summaries import summarize_peptides

__all__ = ["median_normalization", "quantile_normalization", "summarize_peptides"]
