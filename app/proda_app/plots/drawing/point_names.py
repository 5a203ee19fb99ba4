"""Names beside the points of a printed plot, clear of each other and of the coloured points."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from proda_app.plots.drawing import style

_POINT_NAME = "point-name"
_DISTANCES = (6, 10, 16, 24, 34, 48)  # typographic points
_DIRECTIONS = ((0, 1), (1, 0), (-1, 0), (0.8, 0.8), (-0.8, 0.8), (0, -1), (0.8, -0.8), (-0.8, -0.8))


def name_points(points: pd.DataFrame, plot: Any, _: Any) -> None:
    """A hook for Labels, which puts the names of `points` (x, y, label) in the place of their own."""
    for text in plot.handles["artist"]:
        text.set_visible(False)
    for x, y, label in points.itertuples(index=False):
        plot.handles["axis"].text(
            x, y, style.shortened(label, 24), size=6.5, color=style.INK, gid=_POINT_NAME
        )


def spread_names(axes: Axes) -> None:
    """Move each name to the best free place near its point, with a line to it."""
    # By position, since a top hit may also be marked by the user.
    names = {text.get_position(): text for text in axes.texts if text.get_gid() == _POINT_NAME}
    room = _Room(axes)
    for position, name in names.items():
        at = axes.transData.transform(position)
        centre = room.take(at, np.divide(name.get_window_extent().size, 2))
        leader = {"arrowstyle": "-", "linewidth": 0.4, "color": style.INK, "shrinkA": 0, "shrinkB": 2}
        axes.annotate(
            name.get_text(),
            position,
            tuple((centre - at) / room.unit),
            textcoords="offset points",
            arrowprops=leader,
            bbox={"pad": 0.5, "facecolor": "none", "edgecolor": "none"},
            ha="center",
            va="center",
            size=name.get_fontsize(),
            color=name.get_color(),
        )
    for text in [text for text in axes.texts if text.get_gid() == _POINT_NAME]:
        text.remove()


class _Room:
    """The space inside a plot, in pixels."""

    def __init__(self, axes: Axes) -> None:
        self.unit = axes.figure.dpi / 72
        self._frame = axes.bbox.padded(-2 * self.unit)
        strong = [np.asarray(one.get_offsets()) for one in axes.collections if (one.get_alpha() or 1) > 0.6]
        self._dots = axes.transData.transform(np.concatenate([np.empty((0, 2)), *strong]))
        self._boxes: list[Bbox] = []
        self._lines: list[Path] = []

    def take(self, at: np.ndarray, half: np.ndarray) -> np.ndarray:
        """The centre of the best place for a name of size 2 × `half` near `at`."""
        places = [
            (distance, at + np.multiply(way, distance * self.unit) + np.sign(way) * half)
            for distance in _DISTANCES
            for way in _DIRECTIONS
        ]
        _, centre = min(places, key=lambda place: place[0] + self._clutter(at, place[1], half))
        self._boxes.append(Bbox([centre - half, centre + half]).padded(1.5 * self.unit))
        self._lines.append(Path([at, centre]))
        return centre

    def _clutter(self, at: np.ndarray, centre: np.ndarray, half: np.ndarray) -> float:
        box, line = Bbox([centre - half, centre + half]), Path([at, centre])
        outside = self._frame.count_contains(box.get_points()) < 2
        crossed = sum(other.intersects_bbox(box, filled=False) for other in self._lines)
        crossed += sum(line.intersects_bbox(other, filled=False) for other in self._boxes)
        covered = min(box.padded(2 * self.unit).count_contains(self._dots), 10)
        return 10_000 * box.count_overlaps(self._boxes) + 300 * outside + 100 * crossed + 12 * covered
