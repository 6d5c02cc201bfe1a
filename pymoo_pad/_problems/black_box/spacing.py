"""Keeping parents apart in their variables, so that a crossover still has something to combine.

The least distance between them shrinks to zero as the budget is used. The idea is that of Segura et
al. (2016), "A novel diversity-based replacement strategy for evolutionary algorithms".
"""

import numpy as np

from pymoo_pad._base.arrays import Array

#: The most variables that are compared. Raising it measures long solutions more closely and slowly.
_MOST_VARIABLES = 512


def _compared(codes: Array) -> Array:
    stride = -(-codes.shape[1] // _MOST_VARIABLES)
    return codes[:, ::stride]


def usual_distance(codes: Array) -> float:
    """The share of the variables in which two of these solutions differ, on average.

    It is 0 for solutions that are objects, whose variables are unknown.
    """
    if codes.dtype == object:
        return 0.0
    compared = _compared(codes)
    return float((compared != np.roll(compared, 1, axis=0)).mean())


def spaced_rows(codes: Array, n_fixed: int, least_distance: float, most: int) -> Array:
    """Choose up to `most` of the rows after the first `n_fixed`, and prefer earlier ones.

    Each is at least `least_distance` from the fixed rows and from the other chosen ones.
    """
    compared = _compared(codes)
    waiting = np.arange(n_fixed, len(codes))

    def far_from(row: int) -> Array:
        distances = (compared[waiting] != compared[row]).mean(axis=1)
        return waiting[(distances >= least_distance) & (waiting != row)]

    for row in range(n_fixed):
        waiting = far_from(row)
    chosen: list[int] = []
    while len(waiting) and len(chosen) < most:
        chosen.append(waiting[0])
        waiting = far_from(waiting[0])
    return np.array(chosen, int)
