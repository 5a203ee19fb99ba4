"""The figures of the Fit step: what each method learnt, with a verdict."""

from collections.abc import Callable
from functools import partial

import holoviews as hv
import numpy as np

from proda_app.plots import distances, dropout
from proda_app.plots.drawing import style
from proda_app.plots.drawing.style import Figure
from proda_core.analysis import Results
from proda_core.analysis.followup.clustering import misplaced_samples
from proda_core.errors import listing

Pages = dict[str, Callable[[], list[Figure]]]
"""Figures that are shown together, under a short name. They are made only when asked for."""


def fit_pages(results: Results) -> Pages:
    details = results.fitted.details
    offered = {
        "Gaps": ("curves" in details, _curves),
        "Priors": ("priors" in details, _priors),
        "Sample distances": ("distances" in details, _distances),
        "Peptides and noise": ("peptides" in details, _hurdle),
        "Imputed values": ("imputed" in details, _imputed),
    }
    return {name: partial(make, results) for name, (has, make) in offered.items() if has}


def _curves(results: Results) -> list[Figure]:
    details = results.fitted.details
    position = details["curves"]["position"].dropna()
    if position.empty:
        return []
    behind = position[position > position.median() + 1.5]
    verdict = f"Half of the values go missing near {position.median():.1f}. " + (
        f"Less sensitive than the rest: {listing(behind.index, most=5)}. The model allows for that."
        if len(behind)
        else "The samples are about equally sensitive."
    )
    look_for = (
        "A curve for each sample, which should follow its dots. One far to the right is a less sensitive run."
    )
    plot = dropout.dropout_curves(details["curves"], details["gap_rates"], results.groups)
    return [Figure("How faint is too faint?", look_for, verdict, plot)]


def _priors(results: Results) -> list[Figure]:
    priors, noise, figures = results.fitted.details["priors"].iloc[0], results.fitted.details["noise"], []
    if not np.isnan(priors["location_prior_mean"]):
        look_for = (
            "The curve should cover the bars. It matters only for a group in which nothing was measured."
        )
        verdict = f"Typical log2 intensity: {priors['location_prior_mean']:.1f}."
        figures.append(
            Figure(
                "Which intensities are typical?",
                look_for,
                verdict,
                dropout.location_prior(noise["level"], priors),
            )
        )
    if not np.isnan(df := priors["variance_prior_df"]):
        sd = noise["prior_sd"].median()
        worth = "replaces each one's own" if df > 100 else f"is worth {df:.1f} more replicates"
        verdict = f"Replicates typically differ by {2**sd - 1:.0%}. This shared estimate {worth}."
        look_for = "The line should run through the middle of the cloud."
        figures.append(
            Figure("How noisy are the replicates?", look_for, verdict, dropout.variance_prior(noise))
        )
    return figures


def _distances(results: Results) -> list[Figure]:
    between, groups = results.fitted.details["distances"], results.groups
    misplaced = misplaced_samples(between, groups)
    verdict = "Every sample is nearest to its own group."
    if misplaced:
        verdict = (
            f"Nearer to another group than to their own: {listing(misplaced, most=4)}. That is usual with "
            "few changes, pairs or batches. Otherwise check for a swap."
        )
    return [
        Figure(
            "Distances between samples",
            "Replicates should form dark squares.",
            verdict,
            distances.distance_map(between, groups),
        ),
        Figure(
            "Map of the samples (MDS)",
            "Replicates should lie together, and groups apart.",
            "",
            distances.mds_plot(between, groups),
        ),
    ]


def _hurdle(results: Results) -> list[Figure]:
    noise, figures = results.fitted.details["noise"], []
    for raw, moderated, title, axis in [
        ("s2", "s2_moderated", "Noise of the peptide intensities", "SD"),
        ("dispersion", "dispersion_moderated", "Scatter of the peptide counts", "√dispersion"),
    ]:
        if raw in noise:
            points = style.dots(
                hv.Points(np.sqrt(noise[[raw, moderated]].dropna().to_numpy())), style.BLUE, size=4, alpha=0.4
            )
            look_for = "A dot for each protein. Extreme estimates should be drawn towards the middle."
            if raw == "dispersion":
                look_for = "A dot for each protein. None is taken below 1, which makes the test cautious."
            plot = style.figure(
                [points], f"{axis} of the protein alone", f"{axis} used in the test", padding=0.05
            )
            figures.append(Figure(title, look_for, "", plot))
    return figures


def _imputed(results: Results) -> list[Figure]:
    parts = results.fitted.features.intensities, results.fitted.details["imputed"]
    measured, made_up = (values[np.isfinite(values)] for values in (part.to_numpy() for part in parts))
    edges = np.histogram_bin_edges(np.concatenate([measured, made_up]), 70)
    layers = [
        style.fill(hv.Histogram((edges, np.histogram(values, edges)[0]), label=label), color, alpha=0.65)
        for values, label, color in [(measured, "Measured", style.BLUE), (made_up, "Made up", style.RED)]
    ]
    verdict = f"{len(made_up) / (len(made_up) + len(measured)):.0%} of the tested values are made up."
    plot = style.figure(layers, "log2 intensity", "Values", legend="top_right")
    return [
        Figure(
            "Measured and imputed values",
            "The more is orange, the more the hits rest on the imputation.",
            verdict,
            plot,
        )
    ]
