"""Keeping outliers, such as 1e9 for a missing road, out of the measures of a front.

A solution that uses an outlier can be non-dominated. It would then stretch the front's range so
far that weights and thinning saw all other solutions as one point.
"""

import numpy as np

from pymoo_pad._base.arrays import Array

#: The ceiling lies above the worst end by the range of the ends, divided by this.
_MARGIN_DIVISOR = 10


class Ceiling:
    """For each objective, the cost beyond which a solution is taken to use an outlier."""

    def __init__(self, n_obj: int) -> None:
        self._limits: Array = np.full(n_obj, np.inf)

    def fit(self, ends: Array) -> None:
        """Put the ceiling a little above the costs of ends that avoid outliers, one end a row.

        An objective in which all ends agree gets no ceiling.
        """
        ranges = np.ptp(ends, axis=0)
        limits = ends.max(axis=0) + ranges / _MARGIN_DIVISOR
        self._limits = np.where(ranges > 0, limits, np.inf)

    def cap(self, costs: Array) -> Array:
        """The costs, with those above the ceiling lowered to it."""
        return np.minimum(costs, self._limits)
