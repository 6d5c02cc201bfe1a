"""Checks of solutions that users hand in. Kernels use them as indices, and check no bounds."""

import numpy as np
from numpy.typing import ArrayLike

from pymoo_pad._base.arrays import Array, first_cell, first_index, row_blocks


def as_rows(X: ArrayLike, n_var: int) -> Array:
    """Return `X` as a matrix with one solution of `n_var` numbers a row, or raise a ValueError."""
    try:
        rows = np.atleast_2d(np.asarray(X))
        if rows.dtype.kind not in "biuf":
            rows = rows.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"solutions must be rows of {n_var} numbers: {error}") from None
    if rows.ndim != 2 or rows.shape[1] != n_var:
        raise ValueError(f"solutions must be rows of {n_var} numbers, got shape {rows.shape}")
    return rows


def check_permutations(X: ArrayLike, n: int) -> Array:
    """Return `X` as rows of integers, or raise a ValueError unless each permutes 0 to n - 1."""
    rows = as_rows(X, n)
    for block in row_blocks(len(rows), n):
        is_wrong = (np.sort(rows[block], axis=1) != np.arange(n)).any(axis=1)
        if (first_wrong := first_index(is_wrong)) is not None:
            row = block.start + first_wrong
            missing = np.setdiff1d(np.arange(n), rows[row])[0]
            raise ValueError(
                f"solution {row} is not a permutation of 0 to {n - 1}: it lacks {missing}"
            )
    return rows if rows.dtype.kind == "i" else rows.astype(np.int64)


def check_bits(X: ArrayLike, n: int) -> Array:
    """Return `X` as rows of `n` booleans, or raise a ValueError unless it holds only 0 and 1."""
    rows = as_rows(X, n)
    if (cell := first_cell((rows != 0) & (rows != 1))) is not None:
        row, column = cell
        raise ValueError(f"solution {row} holds {rows[row, column]}, but only 0 and 1 are allowed")
    return np.ascontiguousarray(rows, dtype=bool)
