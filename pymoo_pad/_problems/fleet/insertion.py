"""Putting stops back into a plan, each where it adds least to the goal.

This is greedy insertion with blinks (Christiaens and Vanden Berghe, 2020): all positions are tried,
but now and then one is passed over, so that the same ruin can be mended in different ways. An
insertion never exceeds the capacity, adds no lateness to hard windows, and keeps the order of
pairs. A stop that fits nowhere stays unserved.

To insert *after position p* is to insert between `route[p]` and `route[p + 1]`. Position 0 holds
the depot.
"""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, uint16
from pymoo_pad._compiling.rng import uniform
from pymoo_pad._problems.fleet.editing import Undo, empty_route, touch
from pymoo_pad._problems.fleet.goal import Goal
from pymoo_pad._problems.fleet.plans import (
    CLOSES,
    DEMAND,
    LOAD,
    OPENS,
    PRIZE,
    SERVICE,
    TOTALS,
    Fleet,
    Plan,
    departure_time,
    measure_route,
)


@inlined
def _added_lateness(fleet: Fleet, plan: Plan, r: int, position: int, stop: int) -> float:
    """The lateness that route r gains if `stop` goes in after `position`.

    With hard windows, it is inf unless it is 0.
    """
    stops = fleet.stops
    times = fleet.times
    route = plan.routes[r]
    size = plan.sizes[r]
    previous = uint16(route[position])
    following = uint16(route[position + 1])

    departure = plan.departures[previous] if position else departure_time(fleet)
    service_start = max(departure + times[previous, stop], stops[stop, OPENS])
    late = max(service_start - stops[stop, CLOSES], 0.0)
    new_clock = service_start + stops[stop, SERVICE] + times[stop, following]
    deadline = plan.deadlines[following] if position < size else stops[following, CLOSES]
    if new_clock <= deadline:  # The rest of the route gains no lateness.
        return late if fleet.has_soft_windows or late == 0 else np.inf
    if not fleet.has_soft_windows:
        return np.inf

    # Follow the route with and without the stop, until waiting has made up for the delay.
    old_clock = departure + times[previous, following]
    for i in range(position + 1, size + 2):
        later = uint16(route[i])
        new_clock = max(new_clock, stops[later, OPENS])
        old_clock = max(old_clock, stops[later, OPENS])
        late += max(new_clock, stops[later, CLOSES]) - max(old_clock, stops[later, CLOSES])
        if new_clock == old_clock or i > size:
            break
        onward = stops[later, SERVICE] + times[later, uint16(route[i + 1])]
        new_clock += onward
        old_clock += onward
    return late


@inlined
def _allowed_positions(fleet: Fleet, plan: Plan, r: int, stop: int) -> tuple[int, int]:
    """The range of positions in route r after which `stop` is in order with its partners there."""
    first = 0
    end = plan.sizes[r] + 1
    for i in range(fleet.partner_starts[stop], fleet.partner_starts[stop + 1]):
        partner = fleet.partners[i, 0]
        partner_is_first = fleet.partners[i, 1]
        if plan.route_of[partner] == r:
            if partner_is_first:
                first = max(first, plan.position_of[partner])
            else:
                end = min(end, plan.position_of[partner])
    return first, end


@inlined
def _best_position(
    fleet: Fleet,
    plan: Plan,
    goal: Goal,
    r: int,
    stop: int,
    longest: float,
    bound: float,
    rng: Array,
) -> tuple[float, int]:
    """The cheapest insertion of `stop` into route r: its cost, and the position before it.

    If none costs less than `bound`, the result is `bound` and -1. `longest` is the length of the
    plan's longest route.
    """
    costs = fleet.costs
    weights = goal.matrix_weights
    route = plan.routes[r]
    length = plan.figures[r, TOTALS]
    vehicle_cost = goal.vehicle_weight if plan.sizes[r] == 0 else 0.0
    # Each position is charged for the route's whole excess, so what it has already is taken off.
    base_cost = vehicle_cost - goal.excess_weight * max(length - goal.cap, 0.0)

    best = -1
    first, end = _allowed_positions(fleet, plan, r, stop)
    for position in range(first, end):
        a = uint16(route[position])
        b = uint16(route[position + 1])
        detour = costs[a, stop, 0] + costs[stop, b, 0] - costs[a, b, 0]
        cost = base_cost + weights[0] * detour
        cost += goal.excess_weight * max(length + detour - goal.cap, 0.0)
        for j in range(1, len(weights)):
            cost += weights[j] * (costs[a, stop, j] + costs[stop, b, j] - costs[a, b, j])
        if cost < bound:  # Only then are the remaining terms worth working out.
            cost += goal.longest_weight * max(length + detour - longest, 0.0)
            if len(fleet.times):
                late = _added_lateness(fleet, plan, r, position, stop)
                # The weight may be 0, and 0 * inf is NaN.
                cost += np.inf if late == np.inf else goal.lateness_weight * late
            if cost < bound and uniform(rng) >= goal.blink:
                bound = cost
                best = position
    return bound, best


@helper
def _insert(
    fleet: Fleet,
    plan: Plan,
    undo: Undo,
    goal: Goal,
    stop: int,
    only_route: int,
    load: float,
    bound: float,
    rng: Array,
) -> int:
    """Insert `stop` where it costs least, and return its route, or -1 if it fits nowhere.

    The route must have room for `load`, and be `only_route` unless that is -1. The insertion must
    cost less than `bound`.
    """
    n_used = 0
    longest = 0.0
    for r in range(plan.n_routes[0]):
        if plan.sizes[r] > 0:
            n_used += 1
        longest = max(longest, plan.figures[r, TOTALS])
    # All empty routes are alike, so at most one is tried.
    spare_route = empty_route(fleet, plan) if n_used < goal.most_routes else -1

    first_route = max(only_route, 0)
    end_route = plan.n_routes[0] if only_route < 0 else only_route + 1
    best_route = -1
    best_position = -1
    for r in range(first_route, end_route):
        is_candidate = plan.sizes[r] > 0 or r == spare_route
        if is_candidate and plan.figures[r, LOAD] + load <= fleet.capacity:
            bound, position = _best_position(
                fleet, plan, goal, r, uint16(stop), longest, bound, rng
            )
            if position >= 0:
                best_route = r
                best_position = position

    if best_route >= 0:
        touch(plan, undo, best_route)
        for i in range(plan.sizes[best_route], best_position, -1):
            plan.routes[best_route, i + 1] = plan.routes[best_route, i]
        plan.routes[best_route, best_position + 1] = stop
        plan.sizes[best_route] += 1
        measure_route(fleet, plan, best_route)
    return best_route


@inlined
def serve(
    fleet: Fleet, plan: Plan, undo: Undo, goal: Goal, stop: int, prize_factor: float, rng: Array
) -> None:
    """Insert an unserved stop, and the unserved ones that pairs tie to it, into one route.

    If all are optional, the first insertion must cost less than their weighted prizes times
    `prize_factor`. The first stop that fits nowhere ends the attempt.
    """
    # Go round the stop's ring for its load, its worth, and the route of a member that has one.
    load = 0.0
    worth = 0.0
    r = int64(-1)
    member = stop
    while True:
        load += fleet.stops[member, DEMAND]
        prize = fleet.stops[member, PRIZE]
        if prize:
            worth += prize_factor * goal.prize_weight * prize
        else:
            worth = np.inf
        r = max(r, plan.route_of[member])
        member = fleet.rings[member]
        if member == stop:
            break

    # Go round again to insert the members.
    while True:
        if plan.route_of[member] < 0:
            if r >= 0:  # Another member has a route, so this one must join it at any cost.
                load = fleet.stops[member, DEMAND]
                worth = np.inf
            r = _insert(fleet, plan, undo, goal, member, r, load, worth, rng)
        member = fleet.rings[member]
        if member == stop or r < 0:
            return
