"""A fleet's data and its plans as kernels hold them, and what a plan costs.

A plan has two layouts. The archive stores it as a *row*: each route's stops followed by the depot,
then -1 to the end. With the depot 0, the row [3, 1, 0, 2, 0, -1] has the routes [3, 1] and [2].
Kernels load a row into a `Plan`, which also holds each route's load, times and totals, so that a
change costs only the measuring of the routes that it touches.

Costs, times, loads and prizes are whole numbers in float64, each by its own scale.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, kernel, uint16

#: The kinds of objective: the longest route in the first matrix, the vehicles used, the summed
#: lateness and the missed prizes. The kind of a matrix's total is the matrix's number, from 0.
LONGEST, VEHICLES, LATENESS, MISSED = -1, -2, -3, -4
#: The columns of `Plan.figures`: a route's load, its summed lateness and the number of rules that
#: it breaks. Its total in matrix j is in column TOTALS + j, so column TOTALS is its *length*.
LOAD, LATE, BROKEN, TOTALS = range(4)
#: The columns of `Fleet.stops`. Service may start from OPENS to CLOSES, and takes SERVICE.
DEMAND, OPENS, CLOSES, SERVICE, PRIZE = range(5)

#: The routes that a `Plan` holds beyond the vehicles, since it may have too many for a while.
_SPARE_ROUTES = 8


class Fleet(NamedTuple):
    """The data of a problem with n stops, among which the depot counts.

    The fields' values, in this order, make the fingerprint in checkpoints and must not change.
    """

    #: [from, to, matrix]. With `has_forbidden`, an extra last matrix is 1 on the forbidden legs,
    #: which cost 0 in the others.
    costs: Array
    #: [from, to]: the travel times. Its shape is (0, 0) if the problem has no times.
    times: Array
    #: [stop, column], with the columns DEMAND to PRIZE. A stop without a prize must be served.
    stops: Array
    #: The stop at which all routes start and end.
    depot: int
    #: The most routes that a plan may have.
    vehicles: int
    #: The most load of a route, or inf.
    capacity: float
    #: Whether the time windows are soft: lateness is then an objective, and breaks no rule.
    has_soft_windows: bool
    #: Whether any leg is forbidden.
    has_forbidden: bool
    #: [objective]: its kind, which is a matrix's number or one of LONGEST to MISSED.
    objectives: Array
    #: [n + 1]. The pairs of stop s are the rows partner_starts[s]:partner_starts[s + 1] of
    #: `partners`.
    partner_starts: Array
    #: [2 * pairs, 2]. A row holds the pair's other stop, and 1 if that one comes first, or else 0.
    partners: Array
    #: [stop]: the next stop in its *ring*. A ring links the stops that pairs tie to one vehicle,
    #: in an order that obeys all those pairs, and then leads back to the first. A stop in no pair
    #: is its own next.
    rings: Array


class Plan(NamedTuple):
    """A plan that kernels change in place. `measure_route` keeps a route's entries up to date."""

    #: [route, position]: the depot, the stops at positions 1 to the route's size, the depot.
    routes: Array
    #: [route]: its number of stops, without the depot.
    sizes: Array
    #: [route, column], with the columns LOAD, LATE, BROKEN and TOTALS.
    figures: Array
    #: [stop]: the time at which the vehicle leaves it.
    departures: Array
    #: [stop]: the latest arrival that adds no lateness there or further along the route.
    deadlines: Array
    #: [stop]: its route, or -1 if it is not served.
    route_of: Array
    #: [stop]: its position in its route.
    position_of: Array
    #: [1]: the routes from this number on are empty. Earlier ones may be empty too.
    n_routes: Array
    #: [objective]: the plan's costs, as `measure_plan` last wrote them.
    cost: Array

    @classmethod
    def empty(cls, fleet: Fleet) -> "Plan":
        """Space for a plan, which `load_row` must fill before it is used."""
        n = len(fleet.stops)
        most_routes = min(fleet.vehicles + _SPARE_ROUTES, n + 1)
        n_matrices = fleet.costs.shape[2]
        return cls(
            routes=np.empty((most_routes, n + 2), np.int16),
            sizes=np.zeros(most_routes, np.int64),
            figures=np.zeros((most_routes, TOTALS + n_matrices)),
            departures=np.zeros(n),
            deadlines=np.zeros(n),
            route_of=np.zeros(n, np.int64),
            position_of=np.zeros(n, np.int64),
            n_routes=np.zeros(1, np.int64),
            cost=np.zeros(len(fleet.objectives)),
        )


@inlined
def departure_time(fleet: Fleet) -> float:
    """The time at which all vehicles leave the depot."""
    return fleet.stops[fleet.depot, OPENS] + fleet.stops[fleet.depot, SERVICE]


@inlined
def _schedule(fleet: Fleet, plan: Plan, r: int) -> None:
    """Add up the lateness of route r, and write its stops' departures and deadlines."""
    stops = fleet.stops
    route = plan.routes[r]
    size = plan.sizes[r]

    # Going forwards, each stop's deadline is first set by its own window alone.
    clock = departure_time(fleet)
    for i in range(1, size + 2):
        stop = uint16(route[i])
        arrival = clock + fleet.times[uint16(route[i - 1]), stop]
        clock = max(arrival, stops[stop, OPENS])
        late = max(clock - stops[stop, CLOSES], 0.0)
        plan.figures[r, LATE] += late
        if late > 0 and not fleet.has_soft_windows:
            plan.figures[r, BROKEN] += 1
        if i <= size:
            plan.deadlines[stop] = max(clock, stops[stop, CLOSES])
            clock += stops[stop, SERVICE]
            plan.departures[stop] = clock

    # Going backwards, it is tightened to what the later stops allow.
    deadline = max(clock, stops[fleet.depot, CLOSES])
    for i in range(size, 0, -1):
        stop = uint16(route[i])
        deadline -= fleet.times[stop, uint16(route[i + 1])] + stops[stop, SERVICE]
        deadline = min(deadline, plan.deadlines[stop])
        plan.deadlines[stop] = deadline


@helper
def measure_route(fleet: Fleet, plan: Plan, r: int) -> None:
    """Work out all that the plan holds about route r from the route's stops and its size."""
    route = plan.routes[r]
    figures = plan.figures[r]
    size = plan.sizes[r]
    route[0] = fleet.depot
    route[size + 1] = fleet.depot
    for j in range(len(figures)):
        figures[j] = 0.0
    if size == 0:
        return

    for i in range(1, size + 1):
        stop = uint16(route[i])
        plan.route_of[stop] = r
        plan.position_of[stop] = i
        figures[LOAD] += fleet.stops[stop, DEMAND]
    for j in range(fleet.costs.shape[2]):
        total = 0.0
        for i in range(size + 1):
            total += fleet.costs[uint16(route[i]), uint16(route[i + 1]), j]
        figures[TOTALS + j] = total

    if fleet.has_forbidden:
        figures[BROKEN] = figures[-1]  # The last matrix's total counts the forbidden legs.
    if figures[LOAD] > fleet.capacity:
        figures[BROKEN] += 1
    if len(fleet.times):
        _schedule(fleet, plan, r)


@inlined
def _broken_pairs(fleet: Fleet, plan: Plan, stop: int) -> int:
    """The number of broken pairs in which `stop` comes second. Serving neither stop is allowed."""
    r = plan.route_of[stop]
    count = 0
    for i in range(fleet.partner_starts[stop], fleet.partner_starts[stop + 1]):
        partner = fleet.partners[i, 0]
        partner_is_first = fleet.partners[i, 1]
        if partner_is_first:
            is_reversed = r >= 0 and plan.position_of[partner] > plan.position_of[stop]
            if plan.route_of[partner] != r or is_reversed:
                count += 1
    return count


@helper
def measure_plan(fleet: Fleet, plan: Plan) -> float:
    """Write the objectives to `plan.cost`, and return the number of broken rules.

    The routes must be measured already.
    """
    n_broken = 0.0
    missed_prizes = 0.0
    for stop in range(len(fleet.stops)):
        if plan.route_of[stop] < 0 and stop != fleet.depot:
            missed_prizes += fleet.stops[stop, PRIZE]
            if fleet.stops[stop, PRIZE] == 0:
                n_broken += 1
    if len(fleet.partners):
        for stop in range(len(fleet.stops)):
            n_broken += _broken_pairs(fleet, plan, stop)

    n_used = 0
    longest = -np.inf
    lateness = 0.0
    for r in range(plan.n_routes[0]):
        if plan.sizes[r]:
            n_used += 1
            longest = max(longest, plan.figures[r, TOTALS])
            lateness += plan.figures[r, LATE]
            n_broken += plan.figures[r, BROKEN]

    for j, kind in enumerate(fleet.objectives):
        value = 0.0
        if kind == LONGEST and n_used:
            value = longest
        elif kind == VEHICLES:
            value = n_used
        elif kind == LATENESS:
            value = lateness
        elif kind == MISSED:
            value = missed_prizes
        elif kind >= 0:  # a matrix's total
            for r in range(plan.n_routes[0]):
                value += plan.figures[r, TOTALS + kind]
        plan.cost[j] = value
    return n_broken + max(n_used - fleet.vehicles, 0)


@helper
def load_row(fleet: Fleet, plan: Plan, row: Array) -> None:
    """Make `plan` the plan of a row, and measure its routes. Those that do not fit are dropped."""
    for stop in range(len(plan.route_of)):
        plan.route_of[stop] = -1
    for r in range(len(plan.sizes)):
        plan.sizes[r] = 0
    r = int64(0)
    for stop in row:
        if stop < 0 or r == len(plan.sizes):
            break
        if stop != fleet.depot:
            plan.sizes[r] += 1
            plan.routes[r, plan.sizes[r]] = stop
        elif plan.sizes[r]:
            measure_route(fleet, plan, r)
            r += 1
    plan.n_routes[0] = r


@helper
def write_row(plan: Plan, row: Array) -> None:
    """Write the plan to `row`. A route that does not fit is dropped."""
    end = 0
    for r in range(plan.n_routes[0]):
        size = plan.sizes[r]
        if size and end + size < len(row):
            for i in range(1, size + 2):  # the stops, then the depot
                row[end] = plan.routes[r, i]
                end += 1
    for i in range(end, len(row)):
        row[i] = -1


@kernel
def _measure_rows(fleet: Fleet, plan: Plan, rows: Array, costs: Array, n_broken: Array) -> None:
    for i in range(len(rows)):
        load_row(fleet, plan, rows[i])
        n_broken[i] = measure_plan(fleet, plan)
        for j in range(len(plan.cost)):
            costs[i, j] = plan.cost[j]


def measure_rows(fleet: Fleet, rows: Array) -> tuple[Array, Array]:
    """The costs of the rows as [row, objective], and the number of rules that each row breaks."""
    costs = np.empty((len(rows), len(fleet.objectives)))
    n_broken = np.empty(len(rows))
    _measure_rows(fleet, Plan.empty(fleet), rows, costs, n_broken)
    return costs, n_broken
