"""A fleet's costs, times and loads as whole numbers, so that their sums are exact.

Quantities that are compared share one scale: travel times with windows and service times, and
demands with the capacity. Where they must be rounded, amounts go down and limits go up, so what
fits in the user's numbers still fits.
"""

from numbers import Real
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError, OptionError
from pymoo_pad._costs.scales import scale_of
from pymoo_pad._costs.table import CostTable
from pymoo_pad._problems.fleet.plans import CLOSES, DEMAND, OPENS, SERVICE

# Users write a huge number for "no limit". It is taken as inf, or it would cost the other numbers
# on its scale their precision.
#: A closing time is no limit beyond this multiple of the latest time that any route can reach.
_HUGE_CLOSING_RATIO = 1e6
#: A capacity is no limit if it exceeds twice the sum of all demands by this much.
_HUGE_CAPACITY_MARGIN = 1e6


def scale_times(travel_times: CostTable | None, stops: Array, costs: Array) -> tuple[Array, float]:
    """The array `Fleet.times`, and the scale of all times.

    The windows and service times in `stops` are scaled in place. A leg without a travel time is
    forbidden, and so becomes inf in `costs`.
    """
    if travel_times is None:
        return np.zeros((0, 0)), 1.0
    n = len(stops)
    times = travel_times.matrix()
    np.fill_diagonal(times, 0)
    if (times < 0).any():
        cause = f"travel times must not be negative, got {np.nanmin(times):g}"
        raise InputError.at(travel_times.source, cause)
    costs[~np.isfinite(times)] = np.inf
    times = np.nan_to_num(times, posinf=0)

    longest_leg = times.max() + stops[:, SERVICE].max()
    horizon = 1 + stops[:, OPENS].max() + n * longest_leg
    stops[stops[:, CLOSES] > _HUGE_CLOSING_RATIO * horizon, CLOSES] = np.inf

    all_times = np.hstack([times, stops[:, OPENS : SERVICE + 1]])
    scale = scale_of(all_times, 4 * n, "the times", integers=False)
    stops[:, OPENS] = scale.amounts(stops[:, OPENS])
    stops[:, SERVICE] = scale.amounts(stops[:, SERVICE])
    stops[:, CLOSES] = scale.limits(stops[:, CLOSES])
    return scale.amounts(times), scale.factor


def mark_forbidden(costs: Array) -> tuple[Array, bool]:
    """The array `Fleet.costs`, and whether any leg is forbidden.

    `costs` are inf on the diagonal and on forbidden legs, and are overwritten.
    """
    is_forbidden = np.isinf(costs[:, :, 0])
    np.fill_diagonal(is_forbidden, False)
    costs = np.nan_to_num(costs, posinf=0, copy=False)
    if is_forbidden.any():
        return np.dstack([costs, is_forbidden]), True
    return costs, False


def scale_loads(stops: Array, capacity: Any, *, has_demands: bool) -> tuple[float, float]:
    """The checked and scaled capacity, which is inf for no limit, and the scale of all loads.

    The demands in `stops` are scaled in place.
    """
    limit = np.inf
    if capacity is not None:
        is_number = isinstance(capacity, Real) and not isinstance(capacity, bool)
        if not (is_number and float(capacity) > 0):
            raise ValueError(f"capacity must be one positive number, got {capacity!r}")
        if not has_demands:
            raise OptionError(
                "a capacity needs demands (--stops FILE with a column demand; under another "
                "heading, --columns demand=HEADING)"
            )
        if capacity < 2 * stops[:, DEMAND].sum() + _HUGE_CAPACITY_MARGIN:
            limit = float(capacity)

    all_loads = np.append(stops[:, DEMAND], limit)[:, None]
    scale = scale_of(all_loads, len(all_loads), "demands", integers=False)
    stops[:, DEMAND] = scale.amounts(stops[:, DEMAND])
    return float(scale.limits(limit)), scale.factor
