"""What the dropout model learnt: its curves and its priors."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app.plots.drawing import style
from proda_app.plots.drawing.layers import Drawing
from proda_app.plots.drawing.style import Figure
from proda_app.plots.groups import Colors, colors_of, in_order, shapes_of
from proda_core import dropout_probability
from proda_core.analysis import Results
from proda_core.errors import listing
from proda_core.numerics.tails import t_density

_MOST_CURVES = 100
_MOST_POINTS = 4000


def gap_figures(results: Results) -> list[Figure]:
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
    plot = _dropout_curves(details["curves"], details["gap_rates"], results.groups, colors_of(results))
    return [Figure("How faint is too faint?", look_for, verdict, plot)]


def _dropout_curves(
    curves: pd.DataFrame, gap_rates: pd.DataFrame, groups: pd.Series, colors: Colors
) -> Drawing:
    """Each sample's chance of a gap against the intensity, over the shares of gaps that it really has."""
    curves = curves.dropna()
    curves = curves.iloc[:: -(-len(curves) // _MOST_CURVES) or 1]
    span = pd.concat([gap_rates["intensity"], curves["position"]])
    x, shapes, layers = np.linspace(span.min() - 2, span.max() + 1, 80), shapes_of(colors), []
    for group in in_order(groups[curves.index], colors):
        members = curves[groups[curves.index] == group]
        paths = [
            {
                "x": x,
                "y": 100 * (floor + (1 - floor) * dropout_probability(x, position, scale)),
                "sample": name,
            }
            for name, position, scale, floor in members[["position", "scale", "floor"]].itertuples()
        ]
        rates = gap_rates[gap_rates["sample"].isin(members.index)]
        places = (rates["intensity"], 100 * rates["share"]) if len(rates) else [(np.nan, np.nan)]
        points = hv.Points(places, label=group)  # without any, its key in the legend would be blank
        lines = style.line(hv.Contours(paths, vdims="sample"), colors[group], width=1.5, alpha=0.7)
        layers += [
            style.dots(points, colors[group], size=5, alpha=0.8, shape=shapes[group]),
            style.hover(lines, ("Sample", "@sample")),
        ]
    axes: dict[str, Any] = {"xlim": (x[0], x[-1]), "ylim": (-2, 102)}
    return style.figure(
        layers, "log2 intensity in the replicates", "Chance of a gap (%)", legend="top_right", **axes
    )


def prior_figures(results: Results) -> list[Figure]:
    priors, noise, figures = results.fitted.details["priors"].iloc[0], results.fitted.details["noise"], []
    from_peptides = "standard_errors" in results.fitted.details
    if from_peptides or "relative_variance" in results.fitted.details:  # each protein has a prior of its own
        noise = noise.sort_values("level")
        typical = noise["prior_sd"].rolling(len(noise) // 8 + 1, center=True, min_periods=1).median()
        noise = noise.assign(prior_sd=typical)
    if not np.isnan(priors["location_prior_mean"]) and not from_peptides:
        look_for = (
            "The curve should cover the bars. It matters only for a group in which nothing was measured."
        )
        verdict = f"Typical log2 intensity: {priors['location_prior_mean']:.1f}."
        figures.append(
            Figure(
                "Which intensities are typical?",
                look_for,
                verdict,
                _location_prior(noise["level"], priors),
            )
        )
    if not np.isnan(df := priors["variance_prior_df"]):
        sd = noise["prior_sd"].median()
        worth = "replaces each one's own" if df > 100 else f"is worth {df:.1f} more replicates"
        verdict = f"Replicates typically differ by {2**sd - 1:.0%}. This shared estimate {worth}."
        look_for = "The line should run through the middle of the cloud."
        figures.append(Figure("How noisy are the replicates?", look_for, verdict, _variance_prior(noise)))
    return figures


def _location_prior(levels: pd.Series, priors: pd.Series) -> Drawing:
    """The Student t prior over the histogram of the features' mean measurements."""
    density, edges = np.histogram(levels, 40, density=True)
    x = np.linspace(edges[0] - 2, edges[-1] + 1, 150)
    df, mean, variance = (priors[f"location_prior_{name}"] for name in ("df", "mean", "scale"))
    layers = [
        style.fill(hv.Histogram((edges, density), label="Measured"), style.GREY, alpha=0.6),
        style.line(hv.Curve((x, t_density(x, df, mean, variance**0.5)), label="Prior"), style.BLUE),
    ]
    return style.figure(layers, "Mean log2 intensity", "Density", legend="top_right")


def _variance_prior(noise: pd.DataFrame) -> Drawing:
    """Each feature's standard deviation against its intensity, with the one that the prior expects."""
    noise = noise[noise["sd"] > 0].sort_values("level")
    noise = noise.iloc[:: -(-len(noise) // _MOST_POINTS) or 1]
    layers = [
        style.dots(hv.Points((noise["level"], noise["sd"]), label="Measured"), style.GREY, size=3, alpha=0.4),
        style.line(hv.Curve((noise["level"], noise["prior_sd"]), label="Prior"), style.BLUE),
    ]
    top = 1.1 * max(noise["sd"].quantile(0.99), noise["prior_sd"].max())
    return style.figure(
        layers, "Mean log2 intensity", "SD between replicates", legend="top_right", ylim=(0, top)
    )
