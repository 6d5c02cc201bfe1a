"""A comparison's plots: fronts, gap over time, and differences in attainment."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import matplotlib.pyplot as plt
import moocore
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from pymoo_pad._archive.thinning import even_subset
from pymoo_pad._base.arrays import Array
from pymoo_pad._compare.scores import Curve, Scores
from pymoo_pad._report.figures import new_axes, plain

#: The most points of a front that are drawn. A longer front is thinned.
_MOST_POINTS = 5000
#: The most objectives whose pairs get a panel.
_MOST_OBJECTIVES = 4
#: The most runs of an algorithm that attainment is computed from. Raising it costs time.
_MOST_RUNS = 20
#: The most panels side by side.
_MOST_COLUMNS = 3
#: The width and height of a panel, in inches.
_PANEL_WIDTH, _PANEL_HEIGHT = 4.5, 3.8
#: The least width and height of a figure, in inches.
_LEAST_WIDTH, _LEAST_HEIGHT = 7, 5
#: The marker areas of the first algorithms' fronts, in square points. All others take the last.
_MARKER_AREAS = (3, 9, 15, 21, 27, 33, 39)
#: The algorithms' colours, which are matplotlib's ten and black.
_COLOURS = (*(f"C{i}" for i in range(10)), "black")
#: The top of the gap's axis in parts per million, which is above the gap of an empty front.
_TOP_GAP = 2e6


def figures(scores: Scores) -> Iterator[tuple[str, Axes]]:
    """Draw each of a problem's figures in turn, and yield its kind and its first panel."""
    yield "fronts", plot_fronts(scores)
    yield "gap", plot_gaps(scores)
    rivals = list(scores.outcomes)[1:]
    if scores.n_obj == 2 and rivals:
        yield "attainment", plot_attainment(scores, rivals)


def _colour(i: int) -> str:
    return _COLOURS[i % len(_COLOURS)]


def _panels(count: int) -> list[Axes]:
    """The panels of a new figure."""
    n_columns = min(count, _MOST_COLUMNS)
    n_rows = math.ceil(count / n_columns)
    size = (max(_LEAST_WIDTH, _PANEL_WIDTH * n_columns), max(_LEAST_HEIGHT, _PANEL_HEIGHT * n_rows))
    _, grid = plt.subplots(n_rows, n_columns, figsize=size, layout="constrained", squeeze=False)
    axes = grid.ravel()
    for unused in axes[count:]:
        unused.remove()
    return [new_axes(ax) for ax in axes[:count]]


def _add_legend(ax: Axes, handles: Sequence[Artist], scores: Scores) -> None:
    labels = [plain(name) for name in scores.outcomes]
    ax.figure.legend(handles, labels, loc="outside right upper")


def _median_front(scores: Scores, algorithm: str) -> Array:
    """The final front of the algorithm's run with the median gap, thinned for drawing."""
    runs = list(scores.outcomes[algorithm].values())
    best_first = np.argsort(scores.column(algorithm, "gap_ppm"))
    front = runs[best_first[len(runs) // 2]].final_front
    return front[even_subset(front, _MOST_POINTS, np.zeros(len(front)))]


def plot_fronts(scores: Scores) -> Axes:
    """Draw each algorithm's median run, in a panel for each pair of the first few objectives."""
    pairs = list(combinations(range(min(scores.n_obj, _MOST_OBJECTIVES)), 2))
    panels = _panels(len(pairs))
    handles = []
    for i, algorithm in enumerate(scores.outcomes):
        front = _median_front(scores, algorithm)
        # Earlier algorithms are drawn smaller and on top, so that equal fronts all show.
        area = _MARKER_AREAS[min(i, len(_MARKER_AREAS) - 1)]
        layer = 2 - i / 100
        for ax, (a, b) in zip(panels, pairs, strict=True):
            drawn = ax.scatter(front[:, a], front[:, b], s=area, c=_colour(i), lw=0, zorder=layer)
            ax.set(xlabel=f"f{a + 1}", ylabel=f"f{b + 1}")
        handles.append(drawn)
    _add_legend(panels[0], handles, scores)
    panels[0].set_title(plain(f"{scores.name}: median runs"))
    return panels[0]


def median_curve(curves: list[Curve]) -> Curve:
    """The runs' median gap, at every time at which one of them was recorded.

    A run keeps its gap until its next record, and its gap is infinite before the first.
    """
    times = np.unique(np.concatenate([curve.times for curve in curves]))
    gaps = []
    for curve in curves:
        n_records_so_far = np.searchsorted(curve.times, times, "right")
        gaps.append(np.append(np.inf, curve.gaps)[n_records_so_far])
    return Curve(times, np.median(gaps, axis=0))


def plot_gaps(scores: Scores) -> Axes:
    """Draw each algorithm's median gap over time."""
    (ax,) = _panels(1)
    handles = []
    for i, curves in enumerate(scores.curves.values()):
        times, gaps = median_curve(curves)
        handles += ax.step(times, gaps, "o-", where="post", markevery=[-1], color=_colour(i))
    ax.set_xscale("log")
    ax.xaxis.set_minor_formatter(NullFormatter())
    # A gap can be zero, or negative where a run beats a given reference set.
    ax.set_yscale("symlog", linthresh=1)
    least_gap = min(row["gap_ppm"] for row in scores.rows)
    ax.set_ylim(min(2 * least_gap, 0) - 0.5, _TOP_GAP)
    ax.set(xlabel="seconds", ylabel="median hypervolume gap (ppm)", title=plain(scores.name))
    _add_legend(ax, handles, scores)
    return ax


def _non_empty_fronts(scores: Scores, algorithm: str) -> list[Array]:
    runs = scores.outcomes[algorithm].values()
    return [run.final_front for run in runs if len(run.final_front)]


def _numbered(fronts: list[Array]) -> Array:
    """The fronts as one table for moocore, whose last column numbers them from 1."""
    tables = [
        np.pad(front, ((0, 0), (0, 1)), constant_values=number)
        for number, front in enumerate(fronts, start=1)
    ]
    return np.vstack(tables)


def _attainment_lead(scores: Scores, first: str, rival: str) -> Array:
    """Rows of f1, f2 and the first algorithm's lead at that point.

    The lead is the percentage of its runs that attain the point, minus that of the rival's runs.
    """
    own_fronts = _non_empty_fronts(scores, first)
    rival_fronts = _non_empty_fronts(scores, rival)
    count = min(len(own_fronts), len(rival_fronts), _MOST_RUNS)  # moocore needs equally many
    if count == 0:
        return np.zeros((0, 3))
    own_table = _numbered(own_fronts[:count])
    rival_table = _numbered(rival_fronts[:count])
    lead_in_runs = moocore.eafdiff(own_table, rival_table, intervals=count)
    return np.asarray(lead_in_runs * (1, 1, 100 / count))


def plot_attainment(scores: Scores, rivals: list[str]) -> Axes:
    """Draw where the first algorithm's runs attain points more or less often than each rival's."""
    first = next(iter(scores.outcomes))
    panels = _panels(len(rivals))
    for ax, rival in zip(panels, rivals, strict=True):
        points = _attainment_lead(scores, first, rival)
        largest_last = np.argsort(np.abs(points[:, 2]))  # so that those are drawn on top
        f1, f2, lead = points[largest_last].T
        drawn = ax.scatter(f1, f2, s=8, c=lead, lw=0, cmap="coolwarm_r", vmin=-100, vmax=100)
        ax.locator_params(nbins=5)
        ax.set(xlabel="f1", ylabel="f2", title=plain(f"{first} against {rival}"))
    label = plain(f"attainment in favour of {first} (% of runs)")
    ax.figure.colorbar(drawn, ax=panels, label=label)
    return panels[0]
