"""Labels beside points, placed so that they do not cover each other.

Each label tries a ring of directions at growing distances, and takes the nearest free spot. Lengths
are in typographic points, and a box is a row of left, bottom, right and top.
"""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from pymoo_pad._base.arrays import Array

#: How far a label may stand from its mark, and in which directions. The best come first.
_RINGS = (7, 18, 32, 50, 72, 100, 135, 175, 220)
_ANGLES = np.radians([45, 0, 90, -45, 135, 225, 180, 270, 22, 68, -22, 112, 158, 202, 248, 292])
#: The distance and the direction of every spot.
_DISTANCES = np.repeat(_RINGS, len(_ANGLES))
_DIRECTIONS = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_RINGS), 1))

#: The room that is kept free around a label, and around a mark.
_LABEL_MARGIN = 2.0
_MARK_MARGIN = 3
#: A label goes this much farther rather than cover a point that has no label.
_COVERING_PENALTY = 30
_POINTS_PER_INCH = 72


def _meet_any(boxes: Array, others: Array) -> Array:
    """For each box, whether it overlaps one of the others."""
    meet = (boxes[:, None, :2] < others[:, 2:]) & (boxes[:, None, 2:] > others[:, :2])
    return np.any(meet[..., 0] & meet[..., 1], axis=1)


def _best_spot(boxes: Array, frame: Array, taken: Array, avoided: Array) -> int | None:
    """Which of a label's possible boxes to take, or None if none is free."""
    is_inside = (boxes[:, :2] >= frame[:2]).all(axis=1) & (boxes[:, 2:] <= frame[2:]).all(axis=1)
    is_free = is_inside & ~_meet_any(boxes, taken)
    if not is_free.any():
        return None
    badness = _DISTANCES + np.where(_meet_any(boxes, avoided), _COVERING_PENALTY, 0)
    return int(np.where(is_free, badness, np.inf).argmin())


def _draw_leader(ax: Axes, point: Array, offset: Array) -> None:
    """A thin line from a point to its label."""
    line = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.6, "shrinkA": 0}
    ax.annotate(
        "",
        tuple(point),
        tuple(offset),
        textcoords="offset points",
        arrowprops=line,
        in_layout=False,
    )


def label_points(
    ax: Axes, points: Array, labels: Sequence[str], size: float, avoid: Array | None = None
) -> None:
    """Label some points, off those of `avoid` if it can. A label without room is left out.

    It measures the finished axes, so call it last.
    """
    figure = ax.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    per_pixel = _POINTS_PER_INCH / figure.dpi
    frame = np.array(ax.bbox.extents) * per_pixel
    marks = ax.transData.transform(points) * per_pixel
    dots = marks if avoid is None else ax.transData.transform(avoid) * per_pixel
    avoided = np.hstack([dots, dots])
    taken = np.hstack([marks - _MARK_MARGIN, marks + _MARK_MARGIN])
    for point, mark, label in zip(points, marks, labels, strict=True):
        text = ax.annotate(
            label,
            tuple(point),
            (0, 0),
            textcoords="offset points",
            fontsize=size,
            ha="center",
            va="center",
            in_layout=False,
        )
        half_size = np.array(text.get_window_extent().size) * per_pixel / 2 + _LABEL_MARGIN
        # It is the label's near edge or corner that stands at the distance, not its centre.
        to_centre = np.clip(2 * _DIRECTIONS, -1, 1) * half_size
        offsets = _DIRECTIONS * _DISTANCES[:, None] + to_centre
        boxes = np.hstack([mark + offsets - half_size, mark + offsets + half_size])
        spot = _best_spot(boxes, frame, taken, avoided)
        if spot is None:
            text.remove()
            continue
        text.set_position(tuple(offsets[spot]))
        taken = np.vstack([taken, boxes[spot]])
        if _DISTANCES[spot] > _RINGS[0]:
            _draw_leader(ax, point, _DIRECTIONS[spot] * _DISTANCES[spot])
