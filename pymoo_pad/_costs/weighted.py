"""The weighted sum of the objectives' costs as one matrix, and each row's cheapest entries in it.

Costs have the shape (n, n, objectives). An element is one of the n by n entries: an edge of a
graph, or a pair of an agent and a task. A forbidden element costs inf.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._compiling.jit import kernel
from pymoo_pad._compiling.rng import hashed_uniform
from pymoo_pad._costs.outliers import find_cliff
from pymoo_pad._costs.scales import finite_blocks

#: Ordinary weighted costs are scaled to about this size at most, and rounded to whole numbers.
#: Their sums are then exact, so a search cannot go round in circles on rounding errors.
_LARGEST_WEIGHTED = 2.0**34
#: The weighted cost of a forbidden element. A required element costs minus this.
PENALTY = 2.0**44
#: Outliers may weigh this many times `_LARGEST_WEIGHTED`. Raising it leaves the ordinary costs
#: more digits, and brings the outliers closer to `PENALTY`.
_OUTLIER_HEADROOM = 64
#: Under the weights that avoid outliers, an outlier weighs as much as this many of the dearest
#: ordinary elements. Raising it avoids outliers at a higher cost.
_OUTLIER_WEIGHT = 2
#: `typical_cost_gap` compares a row's cheapest entry with the one of this rank. Raising it prunes
#: less.
_GAP_RANK = 5
#: It ignores gaps beyond this many times the lower quartile, as they end at an outlier.
_MOST_GAP_RATIO = 1000


class Extent(NamedTuple):
    """The range of each objective's costs, from which their weighted sum is scaled."""

    #: Shape (objectives,): what is subtracted from the costs before they are weighted.
    shift: Array
    #: Shape (objectives,): the largest cost after the shift. Outliers count at a fraction of
    #: their size.
    largest: Array
    #: Shape (objectives, objectives): row j has the weights that minimise objective j among the
    #: solutions with the fewest outliers. It is None if there are no outliers.
    weights_avoiding_outliers: Array | None = None

    @classmethod
    def of(cls, costs: Array) -> "Extent":
        """Return the extent of the costs, of which some must be finite."""
        n_obj = costs.shape[2]
        low, high = np.array([_finite_range(costs[:, :, j]) for j in range(n_obj)], float).T
        # Noise is a factor, so costs that are negative or mostly a common offset are moved to 0.
        shift = np.where((low < 0) | (low > high - low), low, 0.0)
        cliffs = [find_cliff(costs[:, :, j]) for j in range(n_obj)]
        if not any(cliffs):
            return cls(shift, largest=high - shift)

        dearest_ordinary = high.copy()
        least_outlier = np.full(n_obj, np.inf)
        for j, cliff in enumerate(cliffs):
            if cliff is not None:
                dearest_ordinary[j], least_outlier[j] = cliff
        dearest_ordinary = np.maximum(dearest_ordinary - shift, 1)
        least_outlier = np.maximum(least_outlier - shift, 1)
        largest = np.maximum(dearest_ordinary, (high - shift) / _OUTLIER_HEADROOM)
        is_own_objective = np.eye(n_obj, dtype=bool)
        avoiding = np.where(is_own_objective, 1 / dearest_ordinary, _OUTLIER_WEIGHT / least_outlier)
        return cls(shift, largest, avoiding)


def _finite_range(matrix: Array) -> tuple[float, float]:
    """Return the least and the largest finite entry."""
    blocks = (block for block in finite_blocks(matrix) if len(block))
    ranges = np.array([(block.min(), block.max()) for block in blocks])
    return ranges.min(), ranges.max()


def scaled_weights(weights: Array, extent: Extent) -> Array:
    """Return the weights, scaled so that `extent.largest` weighs `_LARGEST_WEIGHTED`."""
    largest = float((weights * extent.largest).sum()) or 1.0
    return weights * (_LARGEST_WEIGHTED / largest)


@kernel
def _weigh(
    costs: Array, first_row: int, weights: Array, shift: Array, noise: float, seed: int, out: Array
) -> None:
    """Write a block of `weighted_matrix` to `out`. `costs` are its rows from `first_row` on."""
    n = costs.shape[1]
    for a in range(len(costs)):
        row = first_row + a
        for b in range(n):
            total = weights[0] * (costs[a, b, 0] - shift[0])
            total += weights[1] * (costs[a, b, 1] - shift[1])
            for j in range(2, len(weights)):
                total += weights[j] * (costs[a, b, j] - shift[j])
            if noise:
                unordered_pair = min(row, b) * n + max(row, b)
                total *= 1 + noise * (2 * hashed_uniform(seed + unordered_pair) - 1)
            # A forbidden element's total is inf, or NaN under a weight of 0. Both fail this test.
            out[a, b] = np.rint(total) if total < PENALTY else PENALTY


def weighted_matrix(
    costs: Array, extent: Extent, weights: Array, noise: float = 0.0, seed: int = 0
) -> Array:
    """Return the weighted sum of the costs, as whole numbers in float32.

    Each entry is multiplied by a factor from 1 - noise to 1 + noise. That is a hash of the seed
    and the pair, and is the same for [a, b] and [b, a]. Forbidden elements cost `PENALTY`.
    """
    matrix = np.empty(costs.shape[:2], np.float32)
    weights = scaled_weights(weights, extent)
    for rows in row_blocks(len(costs), len(costs)):
        _weigh(costs[rows], rows.start, weights, extent.shift, noise, seed, matrix[rows])
    return matrix


class Nearest(NamedTuple):
    """The cheapest entries of each row of a matrix, cheapest first."""

    #: Shape (rows, count): the entries' columns.
    columns: Array
    #: Shape (rows, count): the entries' costs. A row with too few entries ends in inf.
    costs: Array


@kernel
def _fill_nearest(matrix: Array, nearest: Nearest) -> None:
    """Fill `nearest`, whose costs must start as inf, by an insertion sort of each row."""
    columns, costs = nearest
    n = matrix.shape[1]
    last = columns.shape[1] - 1
    for a in range(len(matrix)):
        cost_to_beat = np.float32(PENALTY)
        for offset in range(n):
            # Starting at the diagonal shares ties out, instead of favouring low column numbers.
            b = a + offset if a + offset < n else a + offset - n
            if matrix[a, b] < cost_to_beat:
                rank = last
                while rank > 0 and costs[a, rank - 1] > matrix[a, b]:
                    columns[a, rank] = columns[a, rank - 1]
                    costs[a, rank] = costs[a, rank - 1]
                    rank -= 1
                columns[a, rank] = b
                costs[a, rank] = matrix[a, b]
                cost_to_beat = min(costs[a, last], np.float32(PENALTY))


def nearest_columns(matrix: Array, count: int) -> Nearest:
    """Return the `count` cheapest entries of each row of a square matrix, none forbidden."""
    shape = (len(matrix), count)
    nearest = Nearest(columns=np.zeros(shape, np.int16), costs=np.full(shape, np.inf, np.float32))
    _fill_nearest(matrix, nearest)
    return nearest


def nearest_rows(matrix: Array, count: int) -> Nearest:
    """Return the `count` cheapest entries of each column. `Nearest.columns` then holds rows."""
    return nearest_columns(np.ascontiguousarray(matrix.T), count)


def typical_cost_gap(nearest: Nearest) -> float:
    """Return how much dearer a row's fifth cheapest entry is than its first, on average.

    Searches prune by multiples of this gap. Required and forbidden elements do not count.
    """
    costs = nearest.costs[:, :_GAP_RANK]
    costs = np.where(np.abs(costs) < PENALTY, costs, np.nan)
    gaps = np.nan_to_num(np.fmax.reduce(costs, axis=1) - np.fmin.reduce(costs, axis=1))
    if not gaps.any():
        return 0.0
    lower_quartile = np.quantile(gaps[gaps > 0], 0.25)
    return float(gaps[gaps <= _MOST_GAP_RATIO * lower_quartile].mean())
