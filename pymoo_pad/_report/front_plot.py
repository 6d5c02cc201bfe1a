"""Drawing a front: as points for up to three objectives, and else as parallel coordinates."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from pymoo_pad._archive.thinning import even_subset, normalised
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.names import counted
from pymoo_pad._base.solutions import Objectives
from pymoo_pad._report.figures import new_axes, plain
from pymoo_pad._report.labels import label_points

#: The area that all points share, and the largest area of one, in square typographic points.
_ALL_POINTS_AREA = 4000
_LARGEST_POINT = 25
#: More points than this go into a vector file as one picture, which keeps it small.
_MOST_VECTOR_POINTS = 5000
#: About so many points stand for the front when labels look for a free spot.
_POINTS_TO_AVOID = 300
#: The most lines of parallel coordinates, and the opacity that they share.
_MOST_LINES = 1500
_ALL_LINES_OPACITY = 40


def _title(objectives: Objectives, j: int) -> str:
    title = plain(objectives.title(j))
    return f"{title}, more is better" if objectives.maximised[j] else title


def _scatter(ax: Axes, F: Array, picks: dict[str, int], objectives: Objectives) -> None:
    is_coloured = F.shape[1] == 3
    smallest = 1 if is_coloured else 3
    area = float(np.clip(_ALL_POINTS_AREA / len(F), smallest, _LARGEST_POINT))
    values = objectives.signed(F)
    drawn = values[np.argsort(-F[:, -1])]  # The best in the last objective are drawn on top.
    style: dict[str, Any] = {"c": drawn[:, 2]} if is_coloured else {"color": "C0"}
    style.update(s=area, linewidths=0, rasterized=len(F) > _MOST_VECTOR_POINTS)
    points = ax.scatter(drawn[:, 0], drawn[:, 1], **style)
    if is_coloured:
        ax.figure.colorbar(points, ax=ax, label=_title(objectives, 2))
    ax.set(xlabel=_title(objectives, 0), ylabel=_title(objectives, 1))
    ax.ticklabel_format(useOffset=False)
    if picks:
        marked = values[list(picks.values()), :2]
        ax.scatter(marked[:, 0], marked[:, 1], s=70, color="C3", edgecolors="white", zorder=3)
        stride = 1 + len(F) // _POINTS_TO_AVOID
        label_points(ax, marked, list(picks), size=10, avoid=values[::stride, :2])


def _parallel_coordinates(
    ax: Axes, F: Array, picks: dict[str, int], objectives: Objectives
) -> None:
    heights = normalised(F)
    x = np.arange(F.shape[1])
    shown = heights[even_subset(F, _MOST_LINES, heights.sum(axis=1))]
    lines = [np.column_stack([x, row]) for row in shown]
    opacity = float(np.clip(_ALL_LINES_OPACITY / len(shown), 0.04, 0.6))
    ax.add_collection(LineCollection(lines, color="C0", alpha=opacity, linewidth=0.8))
    handles = []
    for i, row in enumerate(picks.values()):
        handles += ax.plot(x, heights[row], "o-", color=f"C{1 + i % 9}")  # C0 is the front's.

    best = objectives.signed(F.min(axis=0))
    worst = objectives.signed(F.max(axis=0))
    ticks = [
        f"{plain(title)}\n{best[j]:.5g}\nto {worst[j]:.5g}"
        for j, title in enumerate(objectives.titles())
    ]
    ax.set_xticks(x, ticks)
    ax.set_yticks([0, 1], ["best", "worst"])
    ax.set(xlim=(-0.2, x[-1] + 0.2), ylim=(-0.05, 1.05))
    if picks:
        ax.legend(handles, list(picks), loc="upper left", bbox_to_anchor=(1, 1))


def draw_front(F: Array, picks: dict[str, int], objectives: Objectives, ax: Axes | None) -> Axes:
    """Draw the front, and mark the rows of `picks`. Picks of the same row share one label."""
    labels_by_row: dict[int, list[str]] = {}
    for label, row in picks.items():
        labels_by_row.setdefault(int(row), []).append(plain(label))
    marked = {"\n".join(labels): row for row, labels in labels_by_row.items()}
    ax = new_axes(ax)
    ax.set_title(counted(len(F), "non-dominated solution"))
    if F.shape[1] <= 3:
        _scatter(ax, F, marked, objectives)
    else:
        _parallel_coordinates(ax, F, marked, objectives)
    return ax
