"""Names beside the points of a printed plot, clear of each other and of the coloured points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from proda_app.plots.drawing import style

_DISTANCES = (6, 10, 16, 24, 34, 48)  # typographic points
_DIRECTIONS = ((0, 1), (1, 0), (-1, 0), (0.8, 0.8), (-0.8, 0.8), (0, -1), (0.8, -0.8), (-0.8, -0.8))


def dots_of(axes: Axes) -> list[tuple[Any, np.ndarray]]:
    """Each artist of dots, with their places (n, 2)."""
    markers = [(line, np.asarray(line.get_xydata())) for line in axes.lines if line.get_linestyle() == "None"]
    return [*markers, *((dots, np.asarray(dots.get_offsets())) for dots in axes.collections)]


def spread_names(axes: Axes) -> None:
    """Move each name to the best free place near its point, with a line to it."""
    # By position, since a top hit may also be marked by the user.
    names = {text.get_position(): text for text in axes.texts if text.get_gid() == style.POINT_NAME}
    if not names:
        return
    room, to_data = _Room(axes), axes.transData.inverted()
    for position, name in names.items():
        at = axes.transData.transform(position)
        centre = room.take(at, np.divide(name.get_window_extent().size, 2))
        half = np.divide(name.get_window_extent().size, 2) + 0.5 * room.unit
        way = centre - at
        length = np.hypot(*way)
        # From just outside the dot to the edge of the name.
        ends = at + np.outer([2 * room.unit / length, 1 - np.min(half / (np.abs(way) + 1e-9))], way)
        (x, y), (line_x, line_y) = to_data.transform(centre), to_data.transform(ends).T
        axes.add_artist(Line2D(line_x, line_y, linewidth=0.4, color=style.INK))
        axes.text(x, y, name.get_text(), ha="center", va="center", size=name.get_fontsize(), color=style.INK)
    for text in [text for text in axes.texts if text.get_gid() == style.POINT_NAME]:
        text.remove()


class _Room:
    """The space inside a plot, in pixels."""

    def __init__(self, axes: Axes) -> None:
        self.unit = axes.figure.dpi / 72
        self._frame = axes.bbox.padded(-2 * self.unit)
        strong = [places for one, places in dots_of(axes) if (one.get_alpha() or 1) > 0.6]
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
        least, centre = np.inf, at
        for distance, place in places:  # nearest first, so a clear place ends the search
            if distance < least and (cost := distance + self._clutter(at, place, half)) < least:
                least, centre = cost, place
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
