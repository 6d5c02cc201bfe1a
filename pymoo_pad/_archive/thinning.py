"""Thinning a front to an even subset, by keeping one point from each cell of a grid.

The grids form a fixed ladder. The one at level k has about 2 ** (k / _LEVELS_PER_DOUBLING) cells,
of which a front occupies only some. A search finds the finest grid whose occupied cells do not
outnumber the points that are wanted. Since the ladder is fixed, thinning much the same front again
keeps much the same points. Trying one grid takes time linear in the front's size.
"""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import int64, kernel
from pymoo_pad._compiling.rng import scramble

#: The levels over which the number of cells doubles. With more, a grid comes closer to the wanted
#: count, but a small change of the front more often changes the grid.
_LEVELS_PER_DOUBLING = 4
#: The search stays below this level. Raising it tells points apart that lie still closer together.
_LEVEL_LIMIT = 40 * _LEVELS_PER_DOUBLING
#: Dividing by a little over 2 maps [0, 2] into [0, 1), so that no point is on a grid's far edge.
_JUST_OVER_TWO = 2.000001


def normalised(costs: Array) -> Array:
    """The costs with each objective mapped to [0, 1]. A constant objective becomes 0."""
    low = costs.min(axis=0)
    extent = costs.max(axis=0) - low
    return (costs - low) / np.where(extent > 0, extent, 1)


def ends(costs: Array) -> Array:
    """The indices of the best point in each objective, in rising order and without repeats."""
    return np.unique(costs.argmin(axis=0))


def _flattened(costs: Array) -> Array:
    """The points' coordinates on the grid, in [0, 1).

    A front has one dimension fewer than its space, so it is projected along the diagonal: each
    coordinate is the difference between a normalised objective and the first one.
    """
    box = normalised(costs)
    differences = box[:, 1:] - box[:, :1]
    return np.ascontiguousarray((differences + 1) / _JUST_OVER_TWO)


@kernel
def _mark_best_per_cell(
    points: Array, penalty: Array, cells_per_axis: float, keys: Array, best: Array
) -> None:
    """Fill an open-addressed hash table with the least penalised point of each occupied cell.

    `keys` holds the cells' hashes and `best` their points, with -1 where the table is free. Its
    size must be a power of two, and larger than the number of points.
    """
    mask = len(keys) - 1
    for i in range(len(points)):
        key = 0
        for j in range(points.shape[1]):
            cell = int(points[i, j] * cells_per_axis)
            key = int64(scramble(key + 1 + cell))
        at = key & mask
        while best[at] >= 0 and keys[at] != key:
            at = (at + 1) & mask
        if best[at] < 0:
            keys[at] = key
            best[at] = i
        elif penalty[i] < penalty[best[at]]:
            best[at] = i


def _best_per_cell(points: Array, penalty: Array, level: int) -> Array:
    """The index of the least penalised point in each occupied cell of the grid at `level`."""
    table_size = 2 << len(points).bit_length()
    keys = np.empty(table_size, np.int64)
    best = np.full(table_size, -1, np.int32)
    cells_per_axis = 2.0 ** (level / _LEVELS_PER_DOUBLING / points.shape[1])
    _mark_best_per_cell(points, penalty, cells_per_axis, keys, best)
    return best[best >= 0]


def _two_grids(points: Array, penalty: Array, count: int, n_ends: int) -> tuple[Array, Array]:
    """The points chosen by the finest grid that fits, and those chosen by the next finer one.

    A grid fits if its points and the `n_ends` ends are at most `count`. If no grid fits, the first
    array is empty. If all grids fit, the second holds every point.
    """
    coarse_level, coarse = -1, np.zeros(0, np.intp)
    fine_level, fine = _LEVEL_LIMIT, np.arange(len(points))
    level = int(_LEVELS_PER_DOUBLING * np.log2(count))
    while fine_level - coarse_level > 1:
        chosen = _best_per_cell(points, penalty, level)
        if len(chosen) + n_ends <= count:
            coarse_level, coarse = level, chosen
        else:
            fine_level, fine = level, chosen
        # Guess that the occupied cells grow in proportion to all cells, but stay between the two.
        jump = int(_LEVELS_PER_DOUBLING * np.log2(count / len(chosen)))
        level = min(max(level + jump, coarse_level + 1), fine_level - 1)
    return coarse, fine


def even_subset(costs: Array, count: int, penalty: Array) -> Array:
    """The indices, in rising order, of `count` points that cover the front evenly.

    The ends are among them. Of points that lie close together, the one with the least `penalty`
    is preferred. A front of no more than `count` points is kept whole.
    """
    everything = np.arange(len(costs))
    if len(costs) <= count:
        return everything
    kept_ends = ends(costs)[:count]
    coarse, fine = _two_grids(_flattened(costs), penalty, count, n_ends=len(kept_ends))
    is_taken = np.zeros(len(costs), bool)
    is_taken[kept_ends] = True
    is_taken[coarse] = True
    # Fill up with the least penalised points of the finer grid, and then with any others.
    for candidates in (fine, everything):
        n_missing = count - int(is_taken.sum())
        if n_missing == 0:
            break
        untaken = candidates[~is_taken[candidates]]
        by_penalty = untaken[np.argsort(penalty[untaken], kind="stable")]
        is_taken[by_penalty[:n_missing]] = True
    return np.flatnonzero(is_taken)
