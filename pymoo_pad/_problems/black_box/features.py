"""The features of solutions, in which the surrogate is linear.

A feature has a number, which is its column in a matrix, and a value. Only the differences between
children and their parents are ever built. A move changes few features, so these are sparse.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.black_box.spaces import Integers, Orders, ranks_in_rows
from pymoo_pad._problems.black_box.tuning import TUNING

#: The most levels that an ordered variable's range is divided into. Raising it tells more values
#: apart, and leaves fewer moves to learn each level from.
_MOST_LEVELS = 24
#: The sizes of an ordered variable's linear and square features, where a level's is 1. Raising
#: them explains more of a change by a smooth trend.
_LINEAR_SIZE, _SQUARE_SIZE = 8, 4
#: The most items of a permutation whose pairs are features. Their number grows with its square.
_MOST_PAIRED = 400
#: An item's position enters with its first, second and third power.
_N_POWERS = 3


class Features(NamedTuple):
    """The features of some variables' values. The last axis lists those of one variable."""

    numbers: Array  # the features' numbers
    values: Array | None  # their values, in the same shape; None if all are 1

    def full_values(self) -> Array:
        """The values as an array, even if all are 1."""
        return np.ones(self.numbers.shape) if self.values is None else self.values


class IntegerFeatures:
    """The features of integer variables.

    Each variable has one feature for each of its *levels*, which is 1 while it is at that level.
    A level is one value, or several near values of an ordered variable with a wide range. If any
    variable is ordered, two more features for each variable follow all the levels: its centred
    value and the square of that. They are 0 for a variable that is not ordered.
    """

    def __init__(self, space: Integers) -> None:
        self._space = space
        self._has_ordered = bool(space.is_ordered.any())
        capped_sizes = np.minimum(space.sizes, _MOST_LEVELS)
        self._n_levels = np.where(space.is_ordered, capped_sizes, space.sizes)
        #: The number of each variable's first level.
        self._first_levels = np.cumsum(self._n_levels) - self._n_levels
        self._n_all_levels = int(self._n_levels.sum())
        #: How many features there are.
        self.count = self._n_all_levels
        if self._has_ordered:
            self.count += 2 * space.length

    def of_values(self, values: Array, columns: Array) -> Features:
        """The features of `values`, which belong to the variables in `columns`."""
        if not self._has_ordered:
            return Features((self._first_levels[columns] + values)[..., None], None)
        sizes = self._space.sizes[columns]
        level_numbers = self._first_levels[columns] + values * self._n_levels[columns] // sizes
        linear_numbers = self._n_all_levels + 2 * columns
        numbers = [level_numbers, linear_numbers, linear_numbers + 1]
        centred = _centred(values, sizes) * self._space.is_ordered[columns]
        feature_values = [np.ones(values.shape), _LINEAR_SIZE * centred, _SQUARE_SIZE * centred**2]
        return Features(np.stack(numbers, axis=-1), np.stack(feature_values, axis=-1))

    def differences(self, codes: Array, parents: Array) -> sparse.csr_array:
        """Each child's features minus its parent's: (children, features)."""
        rows, columns = np.nonzero(codes != parents)
        new = self.of_values(codes[rows, columns], columns)
        old = self.of_values(parents[rows, columns], columns)
        numbers = np.hstack([new.numbers, old.numbers])
        values = np.hstack([new.full_values(), -old.full_values()])
        return _matrix(rows, numbers, values, shape=(len(codes), self.count))


class OrderFeatures:
    """The features of a permutation of n items.

    Each item has the powers of its centred position. Unless n is large, two tables of n + 1 by
    n + 1 features follow: one says that two items are adjacent, and the other that the second
    comes right after the first. Item n stands for the start and the finish of the permutation.

    If values repeat, an item is a value's first, second or later occurrence, and has no pairs.
    """

    def __init__(self, space: Orders) -> None:
        n = space.length
        self._space = space
        self._has_pairs = n <= _MOST_PAIRED and not space.has_repeats
        #: How many features there are.
        self.count = _N_POWERS * n
        if self._has_pairs:
            self.count += 2 * (n + 1) ** 2

    def differences(self, codes: Array, parents: Array) -> sparse.csr_array:
        """Each child's features minus its parent's: (children, features)."""
        if self._space.has_repeats:
            codes, parents = self._by_occurrence(codes), self._by_occurrence(parents)
        of_positions = self._position_differences(codes, parents)
        if self._has_pairs:
            return of_positions + self._pair_differences(codes, parents)
        return of_positions

    def _by_occurrence(self, codes: Array) -> Array:
        """The codes, with the items of each value in their rising order."""
        return ranks_in_rows(self._space.value_ranks[codes])

    def _position_differences(self, codes: Array, parents: Array) -> sparse.csr_array:
        rows, positions = np.nonzero(codes != parents)
        new_numbers = _N_POWERS * codes[rows, positions, None] + np.arange(_N_POWERS)
        old_numbers = _N_POWERS * parents[rows, positions, None] + np.arange(_N_POWERS)
        centred = _centred(positions, self._space.length)
        powers = np.column_stack([centred, centred**2, centred**3]) * TUNING.position_feature_size
        numbers = np.hstack([new_numbers, old_numbers])
        values = np.hstack([powers, -powers])
        return _matrix(rows, numbers, values, shape=(len(codes), self.count))

    def _pair_differences(self, codes: Array, parents: Array) -> sparse.csr_array:
        n = self._space.length
        new = np.pad(codes, ((0, 0), (1, 1)), constant_values=n)
        old = np.pad(parents, ((0, 0), (1, 1)), constant_values=n)
        is_changed = new != old
        rows, positions = np.nonzero(is_changed[:, 1:] | is_changed[:, :-1])

        side = n + 1
        cells = []
        for order in (new, old):
            a, b = order[rows, positions], order[rows, positions + 1]
            cells.append(np.minimum(a, b) * side + np.maximum(a, b))  # a and b are adjacent
            cells.append(side * side + a * side + b)  # b comes right after a
        numbers = _N_POWERS * n + np.column_stack(cells)
        direction_size = TUNING.direction_feature_size
        values = np.broadcast_to([1, direction_size, -1, -direction_size], numbers.shape)
        return _matrix(rows, numbers, values, shape=(len(codes), self.count))


def _centred(values: Array, sizes: Array | int) -> Array:
    """Whole numbers from 0 to below `sizes`, mapped evenly into (-1, 1)."""
    return 2 * (values + 0.5) / sizes - 1


def _matrix(rows: Array, numbers: Array, values: Array, shape: tuple[int, int]) -> sparse.csr_array:
    """A matrix whose row `rows[i]` has `values[i]` in the columns `numbers[i]`.

    `rows` must be sorted, and may repeat.
    """
    row_starts = np.searchsorted(rows, np.arange(shape[0] + 1)) * numbers.shape[1]
    return sparse.csr_array((np.array(values, float).ravel(), numbers.ravel(), row_starts), shape)
