"""How far a hit list can be trusted: the shape of its p-values, and the experiment's background."""

from collections.abc import Iterator

import numpy as np

from proda_core.analysis.hits import Hits
from proda_core.analysis.tiers import measured_estimates, why_no_background
from proda_core.calibration import Finding, Grade, Pi0Estimate, Verdict, diagnose
from proda_core.calibration.background import Background

# With this many times the promised number of chance findings, a nominal 5% FDR is over 6%, and over 15%.
_NOTICEABLE_EXCESS, _GRAVE_EXCESS = 1.25, 3.0
_NOTICEABLE_SHIFT = 0.25  # of the typical standard error


def judge_hits(hits: Hits, estimates: dict[str, Pi0Estimate] | None = None) -> Verdict:
    """The verdict on one comparison. `estimates` saves computing `estimate_all` again."""
    verdict = diagnose(hits.informative["pval"], pi0=hits.pi0, estimates=estimates)
    own = list(_background_findings(hits))
    if any(finding.grade > Grade.GOOD for finding in own):
        # Stray background looks like real change to the calibration plot, so its praise counts for nothing.
        findings = own + [finding for finding in verdict.findings if finding.grade > Grade.GOOD]
    else:
        findings = [*verdict.findings, *own]
    return Verdict(tuple(sorted(findings, key=lambda finding: -finding.grade)))


def background_in_words(hits: Hits) -> str:
    """How the unchanged features differ from what the plain test expects; "" if they hardly do."""
    background = hits.background
    if background is None or not background.is_found:
        return ""
    _, se, df = measured_estimates(hits.plain).to_numpy().T
    typical, excess = float(np.median(se)), background.excess(se, df)
    shifted = abs(background.centre) > max(_NOTICEABLE_SHIFT, 4 / np.sqrt(len(se))) * typical
    if excess < _NOTICEABLE_EXCESS and not shifted:
        return ""
    width, faults = float(background.scale(np.array(typical))) / typical, []
    if width >= 1.05:
        faults.append(f"scatter {width:.1f} times as much as their replicates predict")
    if shifted or not faults:
        side = hits.comparison.up if background.centre > 0 else hits.comparison.down
        faults.append(f"are off centre, {2 ** abs(background.centre) - 1:.0%} {side}")
    return f"The unchanged features {' and '.join(faults)}."


def _background_findings(hits: Hits) -> Iterator[Finding]:
    background = hits.background
    if background is None:
        if hits.comparison.weights and (cause := why_no_background(hits.comparison, hits.plain)):
            reason = (
                f"{cause}, so the hits were not checked against the experiment's background. In real "
                "data, more of them may be false than the FDR says, above all those with small changes."
            )
            yield Finding("unchecked", Grade.CARE, reason, "BH")
        return
    _, se, df = measured_estimates(hits.plain).to_numpy().T
    if _lies_elsewhere(background, float(np.median(se))):
        side = hits.comparison.up if background.peak > 0 else hits.comparison.down
        reason = (
            f"The typical feature is {2 ** abs(background.peak):.2f}-fold {side}. That is kept, as you chose "
            "spike-ins or no normalisation. If most should be unchanged, normalise on the background."
        )
        yield Finding("elsewhere", Grade.CARE, reason, "BH")
    if not background.is_found:
        reason = "Hardly any features look unchanged, so there is no background to check the hits against."
        yield Finding("no background", Grade.CARE, reason, "BH")
    elif not (faults := background_in_words(hits)):
        reason = "The unchanged features scatter about as their replicates predict."
        yield Finding("background", Grade.GOOD, reason, "BH")
    elif hits.is_calibrated:
        outcome = f"Another {hits.n_second_tier:,} pass only the plain test, and are the second tier."
        reason = f"{faults} The {hits.n_hits:,} hits allow for that. {outcome * bool(hits.n_second_tier)}"
        yield Finding("background", Grade.CARE, reason.strip(), "BH")
    else:
        reason = (
            f"{faults} The plain test takes that for change: {hits.n_second_tier:,} of its {hits.n_hits:,} "
            "hits do not stand out from the background. Allow for the background to set them apart."
        )
        grave = background.excess(se, df) > _GRAVE_EXCESS
        yield Finding("background", Grade.UNTRUSTED if grave else Grade.CARE, reason, "BH")


def _lies_elsewhere(background: Background, typical_se: float) -> bool:
    return abs(background.peak - background.centre) > max(_NOTICEABLE_SHIFT * typical_se, 0.05)
