"""Small array operations on weighted matrices and their tours, which are one to a row."""

import numpy as np

from pymoo_pad._base.arrays import Array


def tour_lengths(matrix: Array, tours: Array) -> Array:
    """Return each tour's cost under the matrix, summed in double precision."""
    following = np.roll(tours, -1, axis=1)
    return matrix[tours, following].sum(axis=1, dtype=float)


def submatrix(matrix: Array, nodes: Array) -> Array:
    """Return the costs between the given nodes, as a new array that kernels can take."""
    return np.ascontiguousarray(matrix[np.ix_(nodes, nodes)])


def restrict_tours(tours: Array, nodes: Array) -> Array:
    """Return the tours with all other nodes left out, numbered as in `submatrix`.

    `nodes` must be in ascending order.
    """
    kept = tours[np.isin(tours, nodes)]
    renumbered = np.searchsorted(nodes, kept)
    return renumbered.reshape(len(tours), len(nodes)).astype(np.int16)
