"""Reference sets: from the tables that users give to the order and the sign of a problem's F."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.checks import finite_array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.labels import Axis, align, has_repeats, is_frame, labels_of, share_a_label
from pymoo_pad._base.solutions import Objectives, numbered_names
from pymoo_pad._files.cells import headings
from pymoo_pad._problems.compiled import CompiledProblem, model_of, objectives_of


def _objectives(problem: Problem) -> Objectives:
    """The objectives' names and directions. A plain pymoo problem minimises f1, f2 and so on."""
    if isinstance(problem, CompiledProblem):
        return objectives_of(problem)
    return Objectives.plain(numbered_names(problem.n_obj))


def _is_never_positive(problem: Problem, j: int) -> bool:
    """Whether objective j is maximised, and no solution's F can be above 0 in it."""
    is_maximised = _objectives(problem).maximised[j]
    return is_maximised and not model_of(problem).can_be_positive(j)


def _column_order(titles: Sequence[Any] | None, names: Sequence[str], source: str) -> Array:
    """For each of the objectives' `names`, its column in a table whose columns have `titles`.

    Titles and names match whatever their case, and either may add a unit in brackets. Without
    titles, the columns are taken in their order.
    """
    if titles is None or isinstance(titles, range):
        return np.arange(len(names))
    bare_titles = [headings.words(str(title)) for title in titles]
    bare_names = [headings.words(name) for name in names]
    if sorted(bare_titles) == sorted(bare_names) and not has_repeats(bare_names):
        return np.array([bare_titles.index(name) for name in bare_names])
    order = align([Axis(source, len(names), titles)], "objectives", names).orders[0]
    has_own_names = list(names) != numbered_names(len(names))
    if has_own_names and not share_a_label(titles, names):
        warnings.warn(
            f"{source}: the columns {list(titles)} are taken, in that order, for {list(names)}",
            stacklevel=3,
        )
    return order


def as_costs(
    values: Any,
    titles: Sequence[Any] | None,
    problem: Problem,
    source: str,
    *,
    own_sign: bool,
    maximised: Sequence[bool] | None = None,
) -> Array:
    """A table of points as the problem's F, with a warning for each column that looks wrong.

    Args:
        values: One row a point.
        titles: The columns' titles, if the table has any.
        problem: The problem that the points are for.
        source: What messages call the table, such as its file.
        own_sign: Whether maximised objectives have their own sign, and are yet to be negated.
        maximised: For each column, whether more was better, if the table says so.
    """
    points = finite_array(source, values).astype(float)
    if points.shape[1:] != (problem.n_obj,) or not len(points):
        message = f"{source} must have {problem.n_obj} columns, got shape {points.shape}"
        raise InputError(message, source)
    objectives = _objectives(problem)
    order = _column_order(titles, objectives.names, source)
    points = points[:, order]

    for j, name in enumerate(objectives.names):
        if maximised is not None and maximised[order[j]] != objectives.maximised[j]:
            goal = "maximised" if objectives.maximised[j] else "minimised"
            warnings.warn(
                f"{source} is a front for the opposite goal in {name}, which is {goal} here, so "
                "the scores against it may mean little",
                stacklevel=2,
            )

    if own_sign:
        points = objectives.signed(points)
    for j, name in enumerate(objectives.names):
        looks_positive = points[:, j].min() >= 0 and points[:, j].any()
        if _is_never_positive(problem, j) and looks_positive:
            warnings.warn(
                f"{source}: no solution can have that sign in {name}, so the column is negated",
                stacklevel=2,
            )
            points[:, j] *= -1
    return points


def checked_references(
    given: Mapping[str, Any], problems: Mapping[str, Problem]
) -> dict[str, Array]:
    """The `reference_sets` of `compare`, each as its problem's F."""
    checked = {}
    for name, points in given.items():
        if name not in problems:
            raise ValueError(
                f"there is a reference set for {name!r}, but the problems are {list(problems)}"
            )
        titles = labels_of(points.columns) if is_frame(points) else None
        source = f"the reference set of {name!r}"
        checked[name] = as_costs(points, titles, problems[name], source, own_sign=False)
    return checked
