"""The MSqRob hurdle model: peptide intensities and peptide counts, tested together."""

from proda_core.hurdle.fit import HurdleFit, PeptideProfile, fit_hurdle
from proda_core.hurdle.significance import stagewise

__all__ = ["HurdleFit", "PeptideProfile", "fit_hurdle", "stagewise"]
