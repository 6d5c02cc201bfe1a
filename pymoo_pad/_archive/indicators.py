"""Indicators of a front's quality: the paper's hypervolume and epsilon (section 3.3), and IGD+.

Fronts are arrays with a row for each point, and all objectives are minimised. A *reference set* is
the best front that is known, against which others are measured. moocore does the computing.
"""

import moocore
import numpy as np

from pymoo_pad._archive.thinning import even_subset
from pymoo_pad._base.arrays import Array

#: Beyond three objectives, exact hypervolumes take too long for fronts of more points than this.
EXACT_UP_TO = 2000
#: Up to this many objectives, a hypervolume is always exact.
_ALWAYS_EXACT_OBJECTIVES = 3
#: The samples of an estimated hypervolume. More make it more precise, and slower.
_N_SAMPLES = 8192
#: About the most pairs of points that one indicator should compare. Raising it keeps more of a
#: large reference set, and takes longer.
_MOST_PAIRS = 2e9
#: A reference set is never thinned to fewer points than this.
_LEAST_REFERENCE_POINTS = 1000


def non_dominated(points: Array) -> Array:
    """The non-dominated points, once each, sorted by their first objective."""
    points = np.unique(points, axis=0)
    if len(points) == 0:
        return points
    return points[moocore.is_nondominated(points)]


def covers(front: Array, points: Array) -> bool:
    """Whether each of the points is equalled or dominated by one of the front."""
    together = non_dominated(np.vstack([front, points]))
    return np.array_equal(together, non_dominated(front))


def reference_point(reference_set: Array) -> Array:
    """The paper's reference point for hypervolumes: the nadir plus a tenth of the range.

    In an objective whose range is zero, it is the nadir plus one.
    """
    extent = np.ptp(reference_set, axis=0)
    return reference_set.max(axis=0) + np.where(extent > 0, extent / 10, 1)


def hypervolume(front: Array, point: Array, *, exact: bool = True) -> float:
    """The volume that the front dominates, up to the reference `point`.

    With more than three objectives and `exact=False`, the result is a deterministic estimate.
    """
    inside = front[(front < point).all(axis=1)]
    if len(inside) == 0:
        return 0.0
    if exact or len(point) <= _ALWAYS_EXACT_OBJECTIVES:
        return float(moocore.hypervolume(inside, ref=point))
    # The estimate is made in the unit cube, and scaled back by the volume of the true box.
    low = inside.min(axis=0)
    sides = point - low
    in_cube = (inside - low) / sides
    estimate = moocore.hv_approx(in_cube, ref=np.ones(len(point)), nsamples=_N_SAMPLES)
    return float(estimate * np.prod(sides))


def affordable_reference(reference_set: Array, largest_front: int) -> Array:
    """The reference set, thinned if it is too large for fronts of up to `largest_front` points.

    Epsilon and IGD+ compare every point of a front with every point of the reference set.
    """
    affordable = _MOST_PAIRS / max(largest_front, 1)
    count = int(max(_LEAST_REFERENCE_POINTS, affordable))
    no_penalty = np.zeros(len(reference_set))
    return reference_set[even_subset(reference_set, count, no_penalty)]


def epsilon(front: Array, reference_set: Array) -> float:
    """The multiplicative epsilon indicator minus 1, so 0 for a front that equals the reference set.

    An objective that is negative throughout is taken as a profit, as in pymoo's knapsack. The
    result is NaN unless each objective keeps to one side of zero, and infinite for an empty front.
    """
    if len(front) == 0:
        return np.inf
    values = np.concatenate([front, reference_set])
    is_negative = (values < 0).all(axis=0)
    is_positive = (values > 0).all(axis=0)
    if not (is_negative | is_positive).all():
        return np.nan
    maximise = is_negative.tolist()
    factor = moocore.epsilon_mult(np.abs(front), np.abs(reference_set), maximise=maximise)
    return float(factor) - 1


def igd_plus(front: Array, reference_set: Array) -> float:
    """IGD+ (Ishibuchi and others, 2015), which is infinite for an empty front.

    As in pymoo's `IGDPlus`, the objectives are not normalised.
    """
    if len(front) == 0:
        return np.inf
    return float(moocore.igd_plus(front, reference_set))
