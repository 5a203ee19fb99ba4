"""Why a feature has no result, in the words that users see."""

NEVER_SEEN = "not seen in any sample"
NO_SCATTER = "too few measurements to estimate the noise without the variance prior"
NOT_CONVERGED = "the fit did not converge"
UNDETERMINED = "the measurements do not determine this estimate"
