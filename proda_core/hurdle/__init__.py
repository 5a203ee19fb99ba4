"""The MSqRob hurdle model: peptide intensities and peptide counts, tested together."""

from proda_core.hurdle.combination import stagewise
from proda_core.hurdle.fit import HurdleFit, PeptideProfile
from proda_core.hurdle.fitting import fit_hurdle

__all__ = ["HurdleFit", "PeptideProfile", "fit_hurdle", "stagewise"]
