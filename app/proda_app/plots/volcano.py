"""Plots with one point for each feature: the volcano plot and its relatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app.plots import style
from proda_app.plots.point_names import name_points
from proda_core.analysis import Hits

_MOST_NAMES, _MOST_PRINTED_NAMES = 10, 30
_TRIANGLE = "For a triangle, the fold change is an estimate, not a measurement."


def display_names(table: pd.DataFrame) -> pd.Series:
    """The first gene name of each feature, or else its first id; for a site, with its position."""
    names = table["name"].astype(str)
    if "gene" in table:
        genes = table["gene"].fillna("")
        names = genes.where(genes != "", names)
    names = names.str.replace(r";.*", "", regex=True)
    for part in ("site", "peptide"):
        if part in table:
            return names.where(names == table[part], names + " " + table[part])
    return names


@dataclass(frozen=True, eq=False)
class Scatter:
    """What does not change with the thresholds: the points, indexed like the results, and the words."""

    title: str
    look_for: str
    xlabel: str
    ylabel: str
    points: pd.DataFrame  # x, y, label, triangle
    effect_axis: str | None  # the axis of the fold change
    evidence_up: bool = False  # whether y is −log10 p

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        limits = {}
        for axis in "xy":
            values = self.points[axis].to_numpy()
            low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
            margin = 0.07 * (high - low) or 1.0
            limits[f"{axis}lim"] = low - margin, high + margin
            if axis == self.effect_axis:
                limits[f"{axis}lim"] = -1.15 * max(-low, high, 1), 1.15 * max(-low, high, 1)
        if self.evidence_up:
            limits["ylim"] = 0, max(limits["ylim"][1], 2.2)
        return limits

    def nearest(self, x: float, y: float) -> Any:
        """The index of the point at a click, or None if there is none near."""
        (left, right), (bottom, top) = self.limits.values()
        distance = np.hypot((self.points["x"] - x) / (right - left), (self.points["y"] - y) / (top - bottom))
        return distance.idxmin() if distance.min() < 0.04 else None

    def background(self) -> list[Any]:
        """Every point, in grey."""
        layers = []
        for triangle in False, True:
            layer = style.dots(
                self._layer(self.points["triangle"] == triangle),
                style.GREY,
                size=4.5 + 2 * triangle,
                alpha=0.5,
                triangle=triangle,
            )
            layers.append(
                style.hover(layer, ("Name", "@label"), (self.xlabel, "@x{0.00}"), (self.ylabel, "@y{0.00}"))
            )
        return layers

    def foreground(self, hits: Hits, colors: Mapping[str, str]) -> list[Any]:
        """The hits, in the colour of the group where they are higher. Any hits give the same layers."""
        comparison, table = hits.comparison, hits.table.loc[self.points.index]
        pair = [colors.get(group or "?") for group in (comparison.first, comparison.second)]
        up, down = pair if all(pair) and pair[0] != pair[1] else (style.RED, style.BLUE)
        kinds = {-1: (down, comparison.down), 1: (up, comparison.up), 0: (style.GREEN, "differs")}
        layers, keys = [], []
        for direction, (color, label) in kinds.items():
            for triangle in False, True:
                rows = table["significant"] & (table["direction"] == direction)
                layer = hv.Points(self.points.loc[rows & (self.points["triangle"] == triangle), ["x", "y"]])
                layers.append(
                    style.dots(layer, str(color), size=6.5 + 2 * triangle, alpha=0.9, triangle=triangle)
                )
            # A feature without a direction is rarely a hit, unless the test gives none at all.
            if (table["direction"] == direction).any() and (direction or table["diff"].isna().all()):
                keys.append(style.dots(hv.Points([(np.nan, np.nan)], label=label), str(color), size=7))
        if self.points["triangle"].any():
            key = hv.Points([(np.nan, np.nan)], label="seen in one group only")
            keys.append(style.dots(key, style.INK, size=8, triangle=True))
        strongest = table[table["significant"]].nsmallest(4 * _MOST_NAMES, "pval").index
        borders = style.line(
            self._borders(table["significant"], hits.thresholds.cutoff), style.GREY, width=1, dashed=True
        )
        return [*layers, *keys, borders, self._labels(strongest, strongest[:_MOST_NAMES])]

    def marks(self, chosen: Sequence[Any]) -> list[Any]:
        """Rings and names for the `chosen` rows."""
        rows = self.points.index.intersection(list(chosen), sort=False)
        ring = {"size": 13, "fill_color": None, "line_color": "black", "line_width": 2}
        printed = {"s": 36, "facecolors": "none", "edgecolors": "black", "linewidth": 0.8}
        rings = style.styled(hv.Points(self.points.loc[rows, ["x", "y"]]), bokeh=ring, matplotlib=printed)
        shown = rows[: _MOST_NAMES if len(rows) <= _MOST_NAMES else 1]
        return [rings, self._labels(shown, rows[:_MOST_PRINTED_NAMES], lift=-0.055)]

    def framed(self, layers: Any) -> Any:
        return style.figure(layers, self.xlabel, self.ylabel, legend="top", columns=2, **self.limits)

    def plot(self, hits: Hits, colors: Mapping[str, str], chosen: Sequence[Any] = ()) -> hv.Overlay:
        return self.framed([*self.background(), *self.foreground(hits, colors), *self.marks(chosen)])

    def _layer(self, rows: pd.Series) -> hv.Points:
        return hv.Points(self.points[rows], ["x", "y"], "label")

    def _borders(self, hit: pd.Series, cutoff: float) -> hv.Segments:
        """The line is drawn through the weakest hit, so that it cannot disagree with the colours."""
        (left, right), (bottom, top) = self.limits.values()
        segments = []
        if cutoff and self.effect_axis:
            for at in -cutoff, cutoff:
                segments.append((at, bottom, at, top) if self.effect_axis == "x" else (left, at, right, at))
        if self.evidence_up and hit.any():
            segments.append((left, self.points["y"][hit].min(), right, self.points["y"][hit].min()))
        return hv.Segments(np.reshape(segments, (-1, 4)), ["x", "y", "x1", "y1"])

    def _labels(self, rows: pd.Index, printed: pd.Index, lift: float = 0.01) -> hv.Labels:
        """Names for the first of `rows`, leaving out those that would overlap.

        A file names all of `printed` instead, since there the names are moved apart.
        """
        width, height = (high - low for low, high in self.limits.values())
        placed: list[tuple[float, float, str]] = []
        for x, y, label in self.points.loc[rows, ["x", "y", "label"]].itertuples(index=False):
            y, label = y + lift * height, label[:16]
            if all(
                abs(x - a) > 0.011 * width * (len(label) + len(other)) or abs(y - b) > 0.04 * height
                for a, b, other in placed
            ):
                placed.append((x, y, label))
        labels = hv.Labels(
            pd.DataFrame(placed[:_MOST_NAMES], columns=["x", "y", "label"]), ["x", "y"], "label"
        )
        hook = partial(name_points, self.points.loc[printed, ["x", "y", "label"]])
        return style.styled(style.names(labels), matplotlib={"hooks": [hook]})


def scatters(hits: Hits) -> dict[str, Scatter]:
    """The plots that suit these results, the main one first, under short names."""
    comparison, table = hits.comparison, hits.table
    labels = pd.DataFrame({"label": display_names(table), "triangle": table["one_group_only"].astype(bool)})

    def points(x: pd.Series, y: pd.Series) -> pd.DataFrame:
        return labels.assign(x=x.astype("float32"), y=y.astype("float32")).dropna(subset=["x", "y"])

    fold = "log2 fold change" + (
        f" ({comparison.first} over {comparison.second})" if comparison.first else ""
    )
    abundance, ranked = "Mean log2 intensity", "score_root" in table and table["pval"].isna().all()
    evidence = table["score_root"] if ranked else -np.log10(table["pval"].clip(lower=1e-300))
    height = "ProtRank score" if ranked else "−log10 p-value"
    if table["diff"].isna().all() and "log_odds_ratio" not in table:
        look_for = (
            "This test has no single fold change. The best evidence is high up: click a point to see the "
            "groups."
        )
        return {
            "Evidence": Scatter(
                comparison.question,
                look_for,
                abundance,
                height,
                points(table["avg_abundance"], evidence),
                None,
                True,
            )
        }
    offered = {}
    if table["diff"].notna().any():
        look_for = f"The best evidence is high up and far out. {_TRIANGLE}"
        if "log_odds_ratio" in table:
            look_for = "The best evidence is high up. Proteins without a fold change are under Detection."
        offered["Volcano"] = Scatter(
            comparison.question, look_for, fold, height, points(table["diff"], evidence), "x", True
        )
        look_for = f"The cloud should be level and centred on 0. {_TRIANGLE}"
        offered["MA"] = Scatter(
            "Fold change against intensity",
            look_for,
            abundance,
            fold,
            points(table["avg_abundance"], table["diff"]),
            "y",
        )
    if "log_odds_ratio" in table:
        look_for = "Real changes lie along the diagonal. Proteins without a fold change are drawn at 0."
        both = points(table["diff"].fillna(0), table["log_odds_ratio"])
        offered["Detection"] = Scatter(
            "Abundance and detection", look_for, fold, "log odds ratio of seeing a peptide", both, "x"
        )
    return offered
