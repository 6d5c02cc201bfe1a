"""Drawing a solution on its map."""

import textwrap
from itertools import groupby

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Form, Step, points_along
from pymoo_pad._costs.table import Map
from pymoo_pad._report.figures import new_axes, plain
from pymoo_pad._report.labels import label_points
from pymoo_pad._report.view import View

#: With more places or groups than these, their names would hide the route.
_MOST_NAMES = 60
_MOST_IN_LEGEND = 12
#: The characters in a line of the title.
_TITLE_WIDTH = 60


def _draw_legs(ax: Axes, points: Array, steps: list[Step], form: Form, marker_size: float) -> None:
    """Draw each group in its own colour, with a marker at each stop."""
    groups = list(dict.fromkeys(step.group for step in steps))
    if not form.group_heading:
        groups.sort()  # So a mode's colour does not depend on where the route first takes it.
    palette = colormaps["tab10" if len(groups) <= 10 else "tab20"]
    lines = {}
    for group, run in groupby(steps, lambda step: step.group):
        legs = list(run)
        x, y = points[points_along(legs)].T
        at_stops = np.cumsum([0, *(len(leg.path) - 1 for leg in legs)]).tolist()
        colour = palette(groups.index(group) % palette.N)
        (lines[group],) = ax.plot(
            x, y, "o-", linewidth=1, markersize=marker_size, markevery=at_stops, color=colour
        )
    if any(groups) and len(groups) <= _MOST_IN_LEGEND:
        handles = [lines[group] for group in groups]
        labels = [plain(form.group_label(group)) for group in groups]
        ax.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_start(ax: Axes, points: Array, first: Step) -> None:
    """A square at the start, with an arrow along the first leg."""
    start, following = points[list(first.path[:2])]
    ax.plot(*start, "s", color="black", markersize=8)
    arrow = {"arrowstyle": "->", "color": "black", "linewidth": 1.5}
    ax.annotate("", tuple((start + following) / 2), tuple(start), arrowprops=arrow)


def _set_axes(ax: Axes, drawn: Map) -> None:
    if drawn.geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
    else:
        ax.set(xlabel="x", ylabel="y")
    ax.ticklabel_format(useOffset=False)
    # At a pole, a degree of longitude has no length at all.
    ax.set_aspect(1 / max(drawn.stretch(), 0.01), adjustable="datalim")


def draw_route(view: View, row: int, ax: Axes | None) -> Axes:
    """Each mode or vehicle has its colour. Stops that are left out are hollow."""
    assert view.map is not None
    ax = new_axes(ax)
    points = view.map.points
    steps = view.steps(row)
    n_places = len(view.names)
    marker_size = min(4, 60 / np.sqrt(n_places))  # It shrinks with the room that each place has.

    _draw_legs(ax, points, steps, view.form, marker_size)
    passed = {point for step in steps for point in step.path}
    if left_out := sorted(set(range(n_places)) - passed):
        x, y = points[left_out].T
        ax.plot(x, y, "o", markersize=marker_size, markerfacecolor="none", color="0.5")
    if steps:
        _draw_start(ax, points, steps[0])
    ax.set_title(plain(textwrap.fill(view.totals(row), _TITLE_WIDTH)))
    _set_axes(ax, view.map)

    are_numbered = view.names == [str(i) for i in range(n_places)]
    if n_places <= _MOST_NAMES and not are_numbered:
        ax.margins(0.1)
        label_points(ax, points[:n_places], [plain(name) for name in view.names], size=8)
    return ax
