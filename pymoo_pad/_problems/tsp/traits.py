"""What the costs say, before any search, about the engine and the effort that suit them.

`skew` tells how much the direction of a leg matters, and `conflict` how much the objectives
disagree. Both count in *leg ranges*. A leg range is what a city's fifth cheapest leg costs more
than its cheapest, on average. That is about the most that a good tour gives away at one city.

Here `costs` are indexed [from, to, objective], and a `matrix` has the costs of one objective.
"""

from collections.abc import Iterator

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._costs.outliers import find_cliff
from pymoo_pad._costs.weighted import Extent
from pymoo_pad._problems.tsp.sites import blend, find_sites, twins_of

#: The cheapest legs of a city that a good tour is likely to use. A leg range spans them.
_LIKELY_LEGS = 5
#: From this many cities on, the slower measures use an even sample of at most this many.
_MOST_CITIES = 1200
#: The iterations that fit a height to each city. More fit the heights more closely.
_HEIGHT_ITERATIONS = 50
#: The share of a height's error that each iteration corrects.
_HEIGHT_DAMPING = 0.7
#: The factor on the skew of legs between towns. They count for less, since the rival legs there
#: lie many leg ranges apart too. Raising it sends more problems to the directed engine.
_FAR_SKEW_FACTOR = 0.25


def _sample(n_cities: int) -> slice:
    """Return the slice that takes an even sample of at most `_MOST_CITIES` cities."""
    return slice(None, None, 1 + n_cities // _MOST_CITIES)


def _likely_heads(rows: Array) -> Array:
    """Return the columns of each row's cheapest legs, in no order."""
    count = min(_LIKELY_LEGS, rows.shape[1] - 1)
    return np.argpartition(rows, count - 1, axis=1)[:, :count]


def _likely_costs(rows: Array) -> Array:
    """Return the costs of each row's cheapest legs, in no order."""
    return np.take_along_axis(rows, _likely_heads(rows), axis=1)


def _leg_range(likely_costs: Array) -> float:
    """Return the mean range of the rows. Those with a forbidden leg among them do not count."""
    allowed = likely_costs[np.isfinite(likely_costs).all(axis=1)]
    if len(allowed) == 0:
        return 0.0
    return float(np.ptp(allowed, axis=1).mean())


def _in_leg_ranges(amount: float, leg_range: float) -> float:
    if amount == 0:
        return 0.0
    return amount / leg_range if leg_range > 0 else np.inf


def _without_outliers(matrix: Array) -> Array:
    """Return the matrix with inf in place of the huge costs that stand for "no road"."""
    cliff = find_cliff(matrix)
    if cliff is None:
        return matrix
    largest_ordinary = cliff[0]
    return np.where(matrix > largest_ordinary, np.inf, matrix)


def has_one_way_legs(matrix: Array) -> bool:
    """Return whether some leg is forbidden, or an outlier, in one direction only."""
    matrix = _without_outliers(matrix)
    n = len(matrix)
    for rows in row_blocks(n, 8 * n):
        if (np.isinf(matrix[rows]) != np.isinf(matrix[:, rows]).T).any():
            return True
    return False


def without_twins(costs: Array) -> Array:
    """Return the costs with one stop for each site of twins, whose legs would hide the leg range.

    Only a sample of a large problem is searched for twins, so the result may be that sample's.
    Without twins, it is `costs` itself.
    """
    sample = _sample(len(costs))
    sampled = np.ascontiguousarray(costs[sample, sample])
    if not np.isfinite(sampled).any():
        return costs
    matrix = blend(sampled, Extent.of(sampled))
    twins = twins_of(find_sites(matrix, is_tied=np.zeros(len(sampled), bool)))
    return costs if twins is None else twins.between(sampled)


def without_own_twins(matrix: Array) -> Array:
    """Return one objective's matrix with one stop for each site of twins in that objective."""
    # Twins are found on a weighted matrix, and the kernel that makes one always reads at least two
    # objectives. So this objective is given twice, which has the same twins.
    twice = np.broadcast_to(matrix[:, :, None], (*matrix.shape, 2))
    return without_twins(twice)[:, :, 0]


def _without_heights(tails: Array, heads: Array, skews: Array, n: int) -> Array:
    """Return what is left of the legs' skews once differences of height are taken out.

    If each city has a height, and a leg's skew is the height that it climbs, then the skews cancel
    in a round trip and mislead no search. The heights are fitted by damped least squares.
    """
    degrees = np.bincount(tails, minlength=n) + np.bincount(heads, minlength=n)
    degrees = np.maximum(degrees, 1)
    heights = np.zeros(n)
    residuals = skews
    for _ in range(_HEIGHT_ITERATIONS):
        errors = np.bincount(heads, residuals, n) - np.bincount(tails, residuals, n)
        heights += _HEIGHT_DAMPING * errors / degrees
        residuals = skews - (heights[heads] - heights[tails])
    return residuals


def _near_skew(matrix: Array) -> float:
    """Return the skew of each city's cheapest legs out, whose ways back may be far dearer."""
    n = len(matrix)
    blocks = list(row_blocks(n, 8 * n))
    heads = np.concatenate([_likely_heads(matrix[rows]) for rows in blocks])
    tails = np.broadcast_to(np.arange(n)[:, None], heads.shape)
    there, back = matrix[tails, heads], matrix[heads, tails]
    exists = np.isfinite(there)
    residuals = _without_heights(tails[exists], heads[exists], there[exists] - back[exists], n)
    root_mean_square = float(np.sqrt(np.mean(residuals**2)))

    likely_means = [_likely_costs((matrix[rows] + matrix[:, rows].T) / 2) for rows in blocks]
    return _in_leg_ranges(root_mean_square, _leg_range(np.concatenate(likely_means)))


def _spanning_tree(matrix: Array) -> Iterator[tuple[int, int]]:
    """Yield the edges of a minimum spanning tree of the cities that city 0 can reach (Prim)."""
    n = len(matrix)
    is_outside = np.ones(n, bool)
    distances = np.full(n, np.inf)
    parents = np.zeros(n, int)
    city = 0
    for _ in range(n - 1):
        is_outside[city] = False
        is_nearer = is_outside & (matrix[city] < distances)
        distances[is_nearer] = matrix[city, is_nearer]
        parents[is_nearer] = city
        city = int(np.where(is_outside, distances, np.inf).argmin())
        if not is_outside[city]:  # No other city can be reached.
            return
        yield int(parents[city]), city


def _far_skew(matrix: Array) -> float:
    """Return the skew of the legs between towns.

    Those are the edges of a minimum spanning tree that are not among the cheapest at either end.
    """
    means = (matrix + matrix.T) / 2
    likely_costs = _likely_costs(means)
    dearest_likely = likely_costs.max(axis=1)
    sum_of_squares = 0.0
    for a, b in _spanning_tree(means):
        if means[a, b] > max(dearest_likely[a], dearest_likely[b]):
            sum_of_squares += (matrix[a, b] - matrix[b, a]) ** 2
    root_mean_square = float(np.sqrt(sum_of_squares / len(matrix)))
    return _in_leg_ranges(root_mean_square, _leg_range(likely_costs))


def skew(matrix: Array) -> float:
    """Return by how many leg ranges the directions of a likely leg differ, as a root mean square.

    A few long detours, as one-way streets force, mislead an undirected search more than much
    small noise does, and so weigh more here. There must be no one-way legs.
    """
    matrix = _without_outliers(matrix)
    sample = _sample(len(matrix))
    return max(_near_skew(matrix), _FAR_SKEW_FACTOR * _far_skew(matrix[sample, sample]))


def _losses_on_a_walk(costs: Array, guide: int) -> Array:
    """Return what a nearest-neighbour walk in the objective `guide` gives away in each objective.

    The loss at a city is the cost of the leg taken, less that of the cheapest leg to any unvisited
    city. The result is the mean over the cities.
    """
    n, _, n_obj = costs.shape
    losses = np.zeros(n_obj)
    here = 0
    unvisited = np.arange(1, n)
    while len(unvisited):
        onward = costs[here, unvisited]
        best = onward[:, guide].argmin()
        if np.isfinite(onward[best]).all():
            losses += onward[best] - onward.min(axis=0)
        here = unvisited[best]
        unvisited = np.delete(unvisited, best)
    return losses / n


def conflict(costs: Array) -> float:
    """Return how many leg ranges the best leg in one objective gives away in another, at worst.

    It is far below 1 for length and time on roads, and far above for unrelated objectives. The
    legs are those of a walk through the cities, so that the long ones between towns count too.
    """
    n_obj = costs.shape[2]
    sample = _sample(len(costs))
    matrices = [_without_outliers(costs[sample, sample, j]) for j in range(n_obj)]
    sampled = np.dstack(matrices)
    losses_by_guide = [_losses_on_a_walk(sampled, guide) for guide in range(n_obj)]
    worst_losses = np.max(losses_by_guide, axis=0).tolist()
    leg_ranges = [_leg_range(_likely_costs(matrix)) for matrix in matrices]
    return max(map(_in_leg_ranges, worst_losses, leg_ranges))
