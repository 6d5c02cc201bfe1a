"""Finding costs that dwarf all others, such as 1e9 for a road that does not exist.

Among the sorted values, a cliff is a jump so large that all values above it count as outliers.
"""

import re

import numpy as np

from pymoo_pad._base.arrays import Array

#: A jump by this factor is a cliff. Raising it makes fewer costs count as outliers.
_CLIFF_RATIO = 1000
#: A jump by this smaller factor is enough if it ends at a sentinel, such as 9999 or 100000.
_SENTINEL_CLIFF_RATIO = 20
#: About how many entries of a large matrix are looked at. Raising it misses fewer values, slowly.
_SAMPLE_SIZE = 2**18
#: On a front, the range below a jump counts as at least the value there divided by this. Raising
#: it finds more cliffs above values that lie close together.
_MOST_VALUE_PER_RANGE = 10


def looks_like_sentinel(value: float) -> bool:
    """Is it a number that people write for "no road", such as 999, 99990 or 1000000?"""
    return value >= 999 and bool(re.fullmatch(r"(999+|1)0*", f"{value:.0f}"))


def find_cliff(matrix: Array) -> tuple[float, float] | None:
    """Return the largest ordinary cost and the least outlier, or None if there is no outlier.

    Costs count by their absolute value. Of several cliffs, the highest is taken. A large matrix is
    judged by a sample of its rows, together with its largest cost.
    """
    largest = np.max(matrix, where=np.isfinite(matrix), initial=0)
    stride = 1 + matrix.size // _SAMPLE_SIZE
    sample = matrix[::stride]
    values = np.unique(np.abs(np.append(sample[np.isfinite(sample)], largest)))
    values = values[values > 0]
    ratios = values[1:] / values[:-1]
    for i in np.flatnonzero(ratios >= _SENTINEL_CLIFF_RATIO)[::-1]:
        below, above = values[i], values[i + 1]
        if above > largest:  # Only negative costs are this large.
            continue
        # A few tiny costs, as between two stops at one address, do not make the rest outliers.
        n_below = i + 1
        n_above = len(values) - n_below
        if n_above <= n_below and (ratios[i] >= _CLIFF_RATIO or looks_like_sentinel(above)):
            return float(below), float(above)
    return None


def below_cliffs(front: Array) -> Array:
    """Return the numbers of a front's rows that lie below the lowest cliff of every objective.

    Here a cliff is a gap that dwarfs the whole range of the values below it. If no row is below
    all cliffs, all rows are returned.
    """
    is_ordinary = np.ones(len(front), bool)
    for column in front.T:
        values = np.unique(column)
        # The gap above the least value is no candidate, since there is no range below it.
        inner = values[1:-1]
        gaps_above = np.diff(values)[1:]
        ranges_below = np.maximum(inner - values[0], np.abs(inner) / _MOST_VALUE_PER_RANGE)
        cliffs = np.flatnonzero(gaps_above > _CLIFF_RATIO * ranges_below)
        if len(cliffs):
            is_ordinary &= column <= inner[cliffs[0]]
    return np.flatnonzero(is_ordinary) if is_ordinary.any() else np.arange(len(front))
