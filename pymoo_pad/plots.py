"""Plots, and a page to explore. A plot goes on `ax` or a new figure, and returns the axes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from pymoo.core.result import Result

from pymoo_pad._base.checks import checked_front
from pymoo_pad._base.labels import Axis, align, as_text, is_frame, labels_of
from pymoo_pad._base.solutions import Objectives, directions, numbered_names
from pymoo_pad._files.maps import map_of
from pymoo_pad._files.stored.atomic import PathLike, write_text
from pymoo_pad._problems.compiled import CompiledProblem, solved_problem
from pymoo_pad._report.figures import plot_progress
from pymoo_pad._report.front_plot import draw_front
from pymoo_pad._report.page import Page, page_of
from pymoo_pad._report.route_plot import draw_route
from pymoo_pad._report.view import View
from pymoo_pad.picks import knee

__all__ = ["plot_convergence", "plot_front", "plot_route", "report"]

Picks = Mapping[str, int] | Iterable[int] | int


def _by_label(picks: Picks, count: int) -> dict[str, int]:
    """The picks as rows from 0 by their labels. A negative row counts from the end."""
    if not isinstance(picks, Mapping):
        rows = picks if isinstance(picks, Iterable) else [picks]
        picks = {f"row {row}": row for row in rows}
    every_row = range(count)  # Indexing it raises for a row that the front lacks.
    return {str(label): every_row[int(row)] for label, row in picks.items()}


def plot_front(
    F: Any,
    picks: Picks = (),
    *,
    names: Sequence[str] | None = None,
    maximise: Any = None,
    maximize: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a front. A third objective is shown as colour, and more as parallel coordinates.

    Args:
        F: The front, with one row a solution, as an array or a data frame.
        picks: The solutions to mark: a row number, several, or a dict of them by label.
        names: The objectives' names. By default they are a data frame's columns, or f1, f2 and so
            on. If they are the same as its columns, they set their order.
        maximise: The objectives, by name or number, that are negated in F. They are drawn in their
            own sign.
        maximize: Another spelling of `maximise`.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Raises:
        ValueError: If F is no front of two or more objectives, or `names` or `maximise` do not fit
            it.
        IndexError: If a pick is no row of F.
    """
    front = checked_front(F)
    labels = [] if names is None else [str(name) for name in names]
    if is_frame(F):
        columns = Axis("the columns of F", front.shape[1], labels_of(F.columns))
        found, (order,) = align([columns], "objectives", labels or None)
        labels = as_text(found) or []
        front = front[:, order]
    if not labels:
        labels = numbered_names(front.shape[1])
    if len(labels) != front.shape[1] or len(labels) < 2:
        raise ValueError(f"got {len(labels)} names for {front.shape[1]} objectives, 2 at least")
    objectives = Objectives(labels, [""] * len(labels), directions(labels, maximise, maximize))
    return draw_front(front, _by_label(picks, len(front)), objectives, ax)


def plot_route(
    problem: CompiledProblem,
    route: ArrayLike,
    *,
    coordinates: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a route or a fleet's plan. Each mode or vehicle has its colour.

    Args:
        problem: A `MultiObjectiveTSP`, a `MultiModalTSP` or a `MultiObjectiveVRP`.
        route: One solution, such as `res.X[0]`.
        coordinates: x and y of each place, one a row, in any unit. A data frame is matched to the
            places by its labels. By default they are the problem's own.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Raises:
        ValueError: If `route` is no solution of the problem, or there are no coordinates for its
            places.
    """
    X = np.atleast_2d(route)
    view = View.of(problem, X, problem.evaluate(X, return_values_of=["F"]))
    shape = (len(view.names), 2)
    if coordinates is None and view.map is not None:
        return draw_route(view, 0, ax)
    if coordinates is None or not (is_frame(coordinates) or np.shape(coordinates) == shape):
        raise ValueError(f"to draw a route, give coordinates of shape {shape}")
    # These coordinates are of the stops alone, so each leg goes straight to its end.
    legs = [leg._replace(path=leg.path[:1] + leg.path[-1:]) for leg in view.steps(0)]
    drawn = map_of(coordinates, [], problem.names, len(view.names))
    return draw_route(replace(view, steps=lambda _: legs, map=drawn), 0, ax)


def _front_of(algorithm: Any) -> Any:
    """An algorithm's F. Ours can give it without building a population."""
    return algorithm.front() if hasattr(algorithm, "front") else algorithm.opt.get("F")


def plot_convergence(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw how far each generation's hypervolume was from the run's best, in parts per million.

    Args:
        result: What `minimize` returned, for any pymoo algorithm, with `save_history=True`.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Raises:
        ValueError: If the result has no history, or the run found no feasible solution.
    """
    if not result.history:
        raise ValueError("the result has no history: run minimize with save_history=True")
    fronts = [_front_of(entry) for entry in result.history]
    checked_front(fronts[-1] if len(fronts[-1]) else None)  # This raises for a run without one.
    generations = [entry.n_gen for entry in result.history]
    return plot_progress(generations, fronts, "generation", ax)


def report(result: Result, path: PathLike | None = None, *, picks: Picks = ()) -> Page:
    """Make a web page on which to explore a result. It works offline.

    Args:
        result: What `minimize` returned, for any algorithm on any problem.
        path: The file to write the page to; by default it is not written.
        picks: The solutions that get a button: a row number, several, or a dict of them by label.
            By default it is the knee.

    Returns:
        An object that shows the page in a notebook, and has its text as `html`.

    Raises:
        ImportError: If the extra `report` is not installed.
        TypeError: If `result` is no result.
        ValueError: If the run had one objective or found no feasible solution, or `path` cannot be
            a writable file.
        IndexError: If a pick is no row of the front.
        OSError: If writing fails, as on a full disk.
    """
    if solved_problem(result, "report").n_obj < 2:
        raise ValueError("a report shows trade-offs, and so needs two or more objectives")
    view = View.of_result(result, checked_front(result.F))
    labelled = _by_label(picks, len(view.F)) or {"knee": knee(view.F)}
    page = Page(page_of(view, labelled))
    if path is not None:
        write_text(path, page.html)
    return page
