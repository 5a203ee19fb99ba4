"""How far the samples lie from each other."""

import holoviews as hv
import numpy as np
import pandas as pd

from proda_app.plots.drawing import style
from proda_app.plots.drawing.heatmap import SEQUENTIAL, heat_map
from proda_core.analysis.followup.clustering import cluster, scale_to_plane


def distance_map(distances: pd.DataFrame, groups: pd.Series) -> hv.Overlay:
    order, tree = cluster(distances.to_numpy())
    apart = distances.to_numpy()[~np.eye(len(distances), dtype=bool)]
    plot = heat_map(
        distances.iloc[order, order],
        "Distance",
        limits=(apart.min(), apart.max()),
        colors=SEQUENTIAL[::-1],
        column_colors=groups.map(style.group_colors(groups)).to_dict(),
        column_tree=tree,
    )
    return style.styled(plot, bokeh={"xaxis": None})  # on screen the room is better spent on the rows


def mds_plot(distances: pd.DataFrame, groups: pd.Series) -> hv.Overlay:
    points, shares = scale_to_plane(distances.to_numpy())
    frame = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "sample": distances.index.map(str)})
    colors, layers = style.group_colors(groups), []
    for group, members in frame.groupby(groups[distances.index].to_numpy(), sort=False):
        layer = style.dots(hv.Points(members, ["x", "y"], "sample", label=group), colors[group], size=11)
        layers.append(style.hover(layer, ("Sample", "@sample")))
    labels = (f"Dimension {k + 1} ({share:.0%} of the spread)" for k, share in enumerate(shares))
    return style.figure(layers, *labels, legend="right", padding=0.1)
