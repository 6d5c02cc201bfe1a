"""Choosing from a front. Each function takes `res.F` and returns row numbers.

All objectives are minimised and, except in bounds, count by their range on the front, so
their units do not matter. Solutions that pay a cost far beyond all others, such as 1e9 for a
missing road, have no say in those ranges. If F is a data frame, then weights, bounds and a
reference point that are series or dicts are matched to its columns by their labels.

Every function raises `ValueError` if F is not a matrix of finite numbers with at least one row.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pymoo_pad._archive.indicators import reference_point
from pymoo_pad._archive.subsets import largest_volume
from pymoo_pad._archive.thinning import ends, normalised
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.checks import checked_front, finite_array, whole_number
from pymoo_pad._base.labels import by_column_of
from pymoo_pad._costs.outliers import below_cliffs

__all__ = ["best_within", "by_hypervolume", "by_weights", "knee", "spread"]


def _without_outliers(F: ArrayLike) -> tuple[Array, Array]:
    """The rows that pay no outlier, and those rows normalised."""
    front = checked_front(F)
    rows = below_cliffs(front)
    return rows, normalised(front[rows])


def by_hypervolume(F: ArrayLike, k: int, reference: ArrayLike | None = None) -> Array:
    """The solutions that keep the most hypervolume: exact for two objectives, greedy beyond.

    Args:
        F: The front, with one row a solution and one column an objective.
        k: How many to pick, at least 1.
        reference: The reference point, in the units and the sign of F. By default it is the front's
            worst values plus a tenth of its ranges.

    Returns:
        At most `k` row numbers.

    Raises:
        ValueError: If `k` is no whole number of at least 1, or `reference` does not have one finite
            value an objective.
    """
    front = checked_front(F)
    k = whole_number("k", k, 1)
    if reference is None:
        return largest_volume(front, k, reference_point(front[below_cliffs(front)]))
    point = finite_array("reference", by_column_of(F, reference, "reference")).astype(float)
    if point.shape != front.shape[1:]:
        raise ValueError(f"reference must have {front.shape[1]} values, got {point.tolist()}")
    return largest_volume(front, k, point)


def by_weights(F: ArrayLike, weights: ArrayLike) -> int:
    """The solution that best matches how much each objective matters (pymoo's pseudo-weights).

    Args:
        F: The front, with one row a solution and one column an objective.
        weights: One for each objective, without a unit. Only their ratios count.

    Returns:
        A row number.

    Raises:
        ValueError: If there is not one weight an objective, one is negative, or all are zero.
    """
    rows, points = _without_outliers(F)
    n_obj = points.shape[1]
    shares = finite_array("weights", by_column_of(F, weights, "weights"), least=0).astype(float)
    if shares.shape != (n_obj,) or not shares.any():
        raise ValueError(f"give {n_obj} weights, not all zero, got {shares.tolist()}")
    if np.count_nonzero(shares) == 1:
        return best_within(F, [None] * n_obj, minimise=int(shares.argmax()))
    from pymoo.mcdm.pseudo_weights import PseudoWeights  # It is slow to import.

    chooser = PseudoWeights(shares / shares.sum())
    chooser.ideal = np.zeros(n_obj)
    chooser.nadir = np.ones(n_obj)
    # A solution that is the worst in every objective has no pseudo-weights.
    usable = np.flatnonzero((points < 1).any(axis=1))
    return int(rows[usable[chooser.do(points[usable])]])


def knee(F: ArrayLike) -> int:
    """The solution where the front bulges most: the least sum of the normalised objectives.

    Args:
        F: The front, with one row a solution and one column an objective.

    Returns:
        A row number.
    """
    rows, points = _without_outliers(F)
    return int(rows[points.sum(axis=1).argmin()])


def best_within(
    F: ArrayLike,
    bounds: Sequence[float | None],
    minimise: int | None = None,
    *,
    minimize: int | None = None,
) -> int:
    """The best solution in one objective, of those that keep a bound on each.

    Args:
        F: The front, with one row a solution and one column an objective.
        bounds: For each objective its highest value, in the units and the sign of F, or None.
        minimise: The number from 0 of the objective to be best in. By default it is the first one
            without a bound, or the first if all have one.
        minimize: Another spelling of `minimise`.

    Returns:
        A row number. Of solutions that tie, it is the one that is best in the other objectives.

    Raises:
        ValueError: If no solution is within the bounds, there is not one bound an objective,
            `minimise` is no objective, or its two spellings conflict.
    """
    if minimise is None:
        minimise = minimize
    elif minimize not in (None, minimise):
        raise ValueError(f"minimise={minimise} and minimize={minimize} conflict; give one")
    front = checked_front(F)
    n_obj = front.shape[1]
    bounds = by_column_of(F, bounds, "bounds")
    limits = np.array([np.inf if bound is None else bound for bound in bounds], float)
    if limits.shape != (n_obj,) or np.isnan(limits).any():
        raise ValueError(f"give {n_obj} bounds, each a number or None, got {list(bounds)}")
    if minimise is None:
        minimise = int(np.isinf(limits).argmax())
    if whole_number("minimise", minimise, 0) >= n_obj:
        raise ValueError(f"minimise must be an objective from 0 to {n_obj - 1}, got {minimise}")

    within = np.flatnonzero((front <= limits).all(axis=1))
    if len(within) == 0:
        raise ValueError(
            f"no solution is within the bounds {list(bounds)}; "
            f"the least values on the front are {front.min(axis=0).tolist()}"
        )
    tie_breaks = normalised(front)[within].sum(axis=1)
    order = np.lexsort((tie_breaks, front[within, minimise]))
    return int(within[order[0]])


def _at_equal_distances(curve: Array, k: int) -> Array:
    """The points of a bi-objective front that divide its length most evenly; `k` at most."""
    order = np.argsort(curve[:, 0])
    dx, dy = np.diff(curve[order], axis=0).T
    length_so_far = np.append(0, np.cumsum(np.hypot(dx, dy)))
    wanted = np.linspace(0, length_so_far[-1], k)
    ranks = np.interp(wanted, length_so_far, np.arange(len(curve)))
    return np.unique(order[np.rint(ranks).astype(int)])


def _with_farthest(points: Array, first: Array, k: int) -> list[int]:
    """Fill `first` up to `k` points, each time with the one that is farthest from those chosen."""
    chosen = list(first)
    squared_distances = np.full(len(points), np.inf)
    for i in range(k):
        if i == len(chosen):
            chosen.append(squared_distances.argmax())
        from_latest = ((points - points[chosen[i]]) ** 2).sum(axis=1)
        squared_distances = np.minimum(squared_distances, from_latest)
        squared_distances[chosen[i]] = -1  # So not even a tie at 0 chooses it again.
    return chosen


def spread(F: ArrayLike, k: int) -> Array:
    """Solutions that are well spread along the front, with its ends among them.

    Args:
        F: The front, with one row a solution and one column an objective.
        k: How many to pick, at least 1. A single one is the knee.

    Returns:
        `k` row numbers in rising order, or all if the front has no more.

    Raises:
        ValueError: If `k` is no whole number of at least 1.
    """
    rows, points = _without_outliers(F)
    k = whole_number("k", k, 1)
    if k > len(rows):  # Those with outliers are needed to make up the number.
        points = normalised(checked_front(F))
        rows = np.arange(len(points))
    if k >= len(rows):
        return rows
    if k == 1:
        first = np.array([knee(points)])
    elif k > 2 and points.shape[1] == 2:
        first = _at_equal_distances(points, k)
    else:
        first = ends(points)[:k]
    return rows[np.sort(_with_farthest(points, first, k))]
