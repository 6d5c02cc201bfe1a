"""Costs given element by element (an edge, an assignment): exact sums and weighted matrices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pymoo_pad._jit import Array, kernel
from pymoo_pad._search.rng import hashed_uniform

#: Weighted costs are whole numbers up to 2^34, so their sums are exact and searches cannot cycle.
_LARGEST_WEIGHTED = 2.0**34
#: The weighted cost of a forbidden element; a required one costs minus this.
PENALTY = 2.0**44
_BLOCK = 2**22  # elements handled at a time, which bounds temporaries and the wait for Ctrl-C


def row_blocks(n_rows: int, row_size: int) -> Iterator[slice]:
    step = max(1, _BLOCK // max(row_size, 1))
    return (slice(start, min(start + step, n_rows)) for start in range(0, n_rows, step))


def _finite_blocks(values: Array) -> Iterator[Array]:
    for rows in row_blocks(len(values), values[0].size):
        yield values[rows][np.isfinite(values[rows])]


def _scale_for(values: Array, reach: float, label: str, integers: bool) -> float:
    """The factor that turns `values` into whole numbers whose sums stay below 2^53."""
    for digits in range(10):
        scale = 10.0**digits
        if reach * scale > (2.0**50 if digits else 2.0**53):
            break
        if all((np.rint(block * scale) / scale == block).all() for block in _finite_blocks(values)):
            return scale
    sample = np.abs(next(_finite_blocks(values)))
    small = np.quantile(sample[sample != 0], 0.1) if sample.any() else np.inf
    integers = integers or (small < 2.0**53 and bool((np.rint(sample) == sample).all()))
    scale = 2.0 ** min(np.floor(52 - np.log2(min(reach, 1e308))), 1000)
    if reach > 1e300 or (integers and scale < 1) or small * scale < 1e5:
        largest = max(np.abs(block).max(initial=0) for block in _finite_blocks(values))
        raise ValueError(
            f"{label} holds {largest:g}, too large to add up without overflow or loss of "
            "precision (totals must stay within 2^53 of the smallest unit); scale the costs "
            "down, or write inf where a large number means 'forbidden'"
        )
    return float(scale)


def to_whole_units(values: Array, n_terms: int, label: str, *, integers: bool) -> float:
    """Rewrite `values` in place as whole multiples of a unit, and return the units to 1.

    Integers and short decimals are exact; other floats are rounded in about their 13th digit.
    Any `n_terms` of them then add up exactly in float64, in any order: nothing drifts.
    """
    high = max(block.max(initial=0) for block in _finite_blocks(values))
    low = min(block.min(initial=0) for block in _finite_blocks(values))
    scale = _scale_for(values, (float(high) - float(low)) * n_terms, label, integers)
    if scale != 1:
        values *= scale
    np.rint(values, out=values)
    return scale


class Extent(NamedTuple):
    """For each objective, what to subtract from its costs and the largest cost left."""

    shift: Array
    largest: Array

    @classmethod
    def of(cls, costs: Array) -> "Extent":
        """The extent of costs[a, b, objective], of which some must be finite."""
        low, high = np.empty((2, costs.shape[2]))
        for j in range(costs.shape[2]):
            blocks = (block for block in _finite_blocks(costs[:, :, j]) if len(block))
            bounds = np.array([(block.min(), block.max()) for block in blocks])
            low[j], high[j] = bounds.min(), bounds.max()
        # Noise is a factor, so costs that are negative or mostly a common offset are moved to 0.
        shift = np.where((low < 0) | (low > high - low), low, 0.0)
        return cls(shift, high - shift)


class Nearest(NamedTuple):
    """Each row's cheapest columns, cheapest first. Unused places cost infinity."""

    columns: Array
    costs: Array


@kernel
def _weigh(
    costs: Array, first: int, weights: Array, shift: Array, noise: float, seed: int, out: Array
) -> None:
    n = costs.shape[1]
    for a in range(len(costs)):
        for b in range(n):
            total = weights[0] * (costs[a, b, 0] - shift[0])
            total += weights[1] * (costs[a, b, 1] - shift[1])
            for j in range(2, len(weights)):
                total += weights[j] * (costs[a, b, j] - shift[j])
            if noise:
                pair = min(first + a, b) * n + max(first + a, b)
                total *= 1 + noise * (2 * hashed_uniform(seed + pair) - 1)
            out[a, b] = np.rint(total) if total < PENALTY else PENALTY  # NaN is 0 * inf


def unit_weights(weights: Array, extent: Extent) -> Array:
    """The weights, scaled so that the largest weighted cost is `_LARGEST_WEIGHTED`."""
    return weights * (_LARGEST_WEIGHTED / (float((weights * extent.largest).sum()) or 1.0))


def weighted_matrix(
    costs: Array, extent: Extent, weights: Array, noise: float = 0.0, seed: int = 0
) -> Array:
    """The weighted sum of costs[a, b], times a factor in 1 +- noise hashed from seed and {a, b}."""
    matrix = np.empty(costs.shape[:2], np.float32)
    weights = unit_weights(weights, extent)
    for rows in row_blocks(len(costs), len(costs)):
        _weigh(costs[rows], rows.start, weights, extent.shift, noise, seed, matrix[rows])
    return matrix


@kernel
def _fill_nearest(matrix: Array, nearest: Nearest) -> None:
    columns, costs = nearest
    last = columns.shape[1] - 1
    for a in range(len(matrix)):
        bound = np.float32(PENALTY)
        for step in range(matrix.shape[1]):
            # Starting behind the diagonal shares ties out, instead of favouring low numbers.
            b = a + step if a + step < matrix.shape[1] else a + step - matrix.shape[1]
            if matrix[a, b] < bound:
                at = last
                while at > 0 and costs[a, at - 1] > matrix[a, b]:
                    columns[a, at], costs[a, at] = columns[a, at - 1], costs[a, at - 1]
                    at -= 1
                columns[a, at], costs[a, at] = b, matrix[a, b]
                bound = min(costs[a, last], np.float32(PENALTY))


def nearest_columns(matrix: Array, count: int) -> Nearest:
    """The `count` cheapest entries of each row of a square matrix, forbidden ones left out."""
    shape = (len(matrix), count)
    nearest = Nearest(np.zeros(shape, np.int16), np.full(shape, np.inf, np.float32))
    _fill_nearest(matrix, nearest)
    return nearest


def cost_step(nearest: Nearest) -> float:
    """How much dearer a row's fifth choice is than its first: the yardstick for pruning."""
    costs = np.where(np.abs(nearest.costs[:, :5]) < PENALTY, nearest.costs[:, :5], np.nan)
    steps = np.fmax.reduce(costs, axis=1) - np.fmin.reduce(costs, axis=1)
    return float(np.nan_to_num(steps).mean())
