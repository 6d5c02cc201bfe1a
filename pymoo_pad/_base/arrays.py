"""The array type, finding a faulty entry, and working through large arrays in blocks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

#: The elements handled at a time. Raising it makes temporary arrays larger, and Ctrl-C slower.
_BLOCK_SIZE = 2**22


def first_index(mask: ArrayLike) -> int | None:
    """Return the first index at which a vector is true, or None."""
    return int(np.argmax(mask)) if np.any(mask) else None


def first_cell(mask: Array) -> tuple[int, int] | None:
    """Return the first row and column at which a matrix is true, or None."""
    if not mask.any():
        return None
    row, column = np.unravel_index(mask.argmax(), mask.shape)
    return int(row), int(column)


def row_blocks(n_rows: int, row_size: int) -> Iterator[slice]:
    """Yield slices that cover the rows in blocks of bounded size, each of at least one row.

    `row_size` is the number of elements that working on one row takes.
    """
    stride = max(1, _BLOCK_SIZE // max(row_size, 1))
    for start in range(0, n_rows, stride):
        yield slice(start, min(start + stride, n_rows))
