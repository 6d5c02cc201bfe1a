"""A *walk*: ruin and recreate under simulated annealing, towards one `Goal`.

Each iteration takes some stops out of the plan (`ruins`) and puts them back (`insertion`). The
result is offered to the archive if it is feasible, whatever the goal makes of it. The walk then
goes on from it or undoes the iteration, by the annealing rule. The plan lives in a `WalkState`, so
a long walk can be made in several calls, between which Python looks at the clock.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, claim, has_room, nearby
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, kernel
from pymoo_pad._compiling.rng import below, draw_to, uniform
from pymoo_pad._problems.fleet.editing import Undo
from pymoo_pad._problems.fleet.goal import Goal, score_of
from pymoo_pad._problems.fleet.insertion import serve
from pymoo_pad._problems.fleet.plans import (
    BROKEN,
    CLOSES,
    DEMAND,
    PRIZE,
    TOTALS,
    Fleet,
    Plan,
    load_row,
    measure_plan,
    measure_route,
    write_row,
)
from pymoo_pad._problems.fleet.ruins import (
    StringRemoval,
    adopt_routes,
    close_up,
    remove_route,
    remove_strings,
)

#: The most routes that an iteration copies from a mate. Raising it allows larger exchanges.
_MOST_ADOPTED = 6

#: The chance that a ruin looks for its centre among the stops that the goal penalises. Raising it
#: spends more of a walk on those.
_TARGETING_CHANCE = 0.4
#: The random stops that it then tries. Raising it finds a rare penalised stop more often.
_TARGETING_DRAWS = 16

#: The chance that an unserved optional stop is tried although it is far from the ruin. Raising it
#: brings such stops back sooner, in slower iterations.
_FAR_STOP_CHANCE = 0.05
#: The chance that an iteration takes prizes at their true value. The others multiply them by a
#: random factor, since the first stop of a distant group may not pay for the trip alone.
_TRUE_PRIZES_CHANCE = 0.5
#: The ratio of the largest such factor to the smallest. Raising it makes bolder insertions.
_PRIZE_FACTOR_RANGE = 30.0
#: The share of those factors that are below 1. Raising it leaves more optional stops out.
_LOWER_PRIZES_SHARE = 0.2

#: An iteration inserts its stops in an order that a uniform draw chooses: that of the first of
#: these bounds which the draw is below. Above them all, the earliest closing time goes first.
_AT_RANDOM, _HEAVIEST_FIRST, _FARTHEST_FIRST, _NEAREST_FIRST = 0.35, 0.65, 0.85, 0.93


class Walk(NamedTuple):
    """What is fixed during one walk."""

    #: The plan to start from, as a row. It need not be feasible.
    start: Array
    #: The length of the whole walk.
    iterations: int
    #: The most iterations in one call of `continue_walk`.
    iterations_per_call: int
    #: The temperature at the start, on the scale of the goal's score.
    first_temperature: float
    #: The temperature at the end, to which it falls geometrically.
    last_temperature: float
    #: The chance that an iteration copies routes from an archived plan instead of removing strings.
    mating_chance: float
    #: What the walk minimises.
    goal: Goal


class WalkState(NamedTuple):
    """What changes during a walk. One state can serve several walks, one after the other."""

    #: The current plan.
    plan: Plan
    #: What the current iteration has changed in the plan.
    undo: Undo
    #: [n]: scratch space for the stops to insert, in their order.
    waiting: Array
    #: [stop]: scratch space for the keys by which those stops are sorted.
    keys: Array
    #: [1]: the score of the plan that was last accepted.
    score: Array

    @classmethod
    def empty(cls, fleet: Fleet) -> "WalkState":
        n = len(fleet.stops)
        plan = Plan.empty(fleet)
        return cls(
            plan=plan,
            undo=Undo.empty(plan),
            waiting=np.zeros(n, np.int64),
            keys=np.zeros(n),
            score=np.zeros(1),
        )


@inlined
def _insertion_key(fleet: Fleet, stop: int, order_draw: float) -> float:
    """A stop's key in the order that `order_draw` chooses. The least key is inserted first."""
    from_depot = fleet.costs[fleet.depot, stop, 0]
    if order_draw < _AT_RANDOM:
        return 0.0
    if order_draw < _HEAVIEST_FIRST:
        return -fleet.stops[stop, DEMAND]
    if order_draw < _FARTHEST_FIRST:
        return -from_depot
    if order_draw < _NEAREST_FIRST:
        return from_depot
    return fleet.stops[stop, CLOSES]


@helper
def _recreate(fleet: Fleet, state: WalkState, goal: Goal, near_ruin: Array, rng: Array) -> None:
    """Try to insert unserved stops: those that are required or in `near_ruin`, and a few others."""
    plan = state.plan
    waiting = state.waiting
    keys = state.keys

    # List the stops to try. Until the keys are needed, NaN in them marks a stop near the ruin.
    for stop in near_ruin:
        keys[stop] = np.nan
    n_waiting = 0
    for stop in range(len(fleet.stops)):
        if plan.route_of[stop] < 0 and stop != fleet.depot:
            is_required = fleet.stops[stop, PRIZE] == 0
            if is_required or np.isnan(keys[stop]) or uniform(rng) < _FAR_STOP_CHANCE:
                waiting[n_waiting] = stop
                n_waiting += 1
        keys[stop] = 0.0

    # An insertion sort that takes the stops in random order, which breaks ties between the keys.
    order_draw = uniform(rng)
    for i in range(n_waiting):
        stop = draw_to(rng, waiting, i, n_waiting)
        keys[stop] = _insertion_key(fleet, stop, order_draw)
        j = i
        while j > 0 and keys[waiting[j - 1]] > keys[stop]:
            waiting[j] = waiting[j - 1]
            j -= 1
        waiting[j] = stop

    prize_factor = 1.0
    if uniform(rng) >= _TRUE_PRIZES_CHANCE:
        prize_factor = _PRIZE_FACTOR_RANGE ** (uniform(rng) - _LOWER_PRIZES_SHARE)
    for stop in waiting[:n_waiting]:
        if plan.route_of[stop] < 0:  # It may have gone in with a stop that a pair ties it to.
            serve(fleet, plan, state.undo, goal, stop, prize_factor, rng)


@helper
def _end_iteration(
    fleet: Fleet, state: WalkState, goal: Goal, tolerance: float, sieve: Sieve, out: Array
) -> None:
    """Offer the plan if it is feasible. Undo it if its score has risen by more than `tolerance`."""
    plan = state.plan
    undo = state.undo
    n_broken = measure_plan(fleet, plan)
    if n_broken == 0 and admits(sieve, plan.cost):
        slot = claim(sieve, plan.cost)
        if slot >= 0:
            write_row(plan, out[slot])

    score = score_of(fleet, plan, goal, n_broken)
    touched = undo.touched[1 : undo.touched[0] + 1]
    if score <= state.score[0] + tolerance:
        state.score[0] = score
    else:
        # A stop that only this iteration served is in no restored route, so all are cleared first.
        for r in touched:
            for stop in plan.routes[r, 1 : plan.sizes[r] + 1]:
                plan.route_of[stop] = -1
        for r in touched:
            plan.sizes[r] = undo.sizes[r]
            for i in range(1, plan.sizes[r] + 1):
                plan.routes[r, i] = undo.routes[r, i]
            measure_route(fleet, plan, r)

    for r in touched:
        undo.sizes[r] = -1
    undo.touched[0] = 0


@inlined
def _give_up_routes(fleet: Fleet, state: WalkState, goal: Goal) -> None:
    """Empty the routes that break a rule, then the smallest until the goal allows their number."""
    plan = state.plan
    while True:
        n_used = 0
        worst = -1
        breaks_rule = False
        for r in range(plan.n_routes[0]):
            if plan.sizes[r] == 0:
                continue
            if plan.figures[r, BROKEN]:
                breaks_rule = True
                worst = r
                break
            n_used += 1
            if worst < 0 or plan.sizes[r] < plan.sizes[worst]:
                worst = r
        if not breaks_rule and n_used <= goal.most_routes:
            return
        remove_route(fleet, plan, state.undo, worst)
        close_up(fleet, plan, state.undo)


@inlined
def _draw_centre(fleet: Fleet, plan: Plan, goal: Goal, rng: Array) -> int:
    """A random stop other than the depot, as the centre of a ruin.

    Some calls prefer a stop that the goal penalises: a required one that is unserved, or one on a
    route that is longer than the cap.
    """
    n_draws = _TARGETING_DRAWS if uniform(rng) < _TARGETING_CHANCE else 1
    stop = int64(0)
    for _ in range(n_draws):
        stop = below(rng, len(fleet.stops) - 1)
        if stop >= fleet.depot:
            stop += 1
        r = plan.route_of[stop]
        if r < 0 and fleet.stops[stop, PRIZE] == 0:
            break
        if r >= 0 and plan.figures[r, TOTALS] > goal.cap:
            break
    return stop


@kernel
def continue_walk(
    fleet: Fleet,
    removal: StringRemoval,
    walk: Walk,
    mates: Array,
    state: WalkState,
    rng: Array,
    sieve: Sieve,
    out: Array,
    n_done: int,
) -> int:
    """Go on with a walk that has made `n_done` iterations, and return how many it has made then.

    `mates` are the archive's rows by slot, and may be empty. The plans that pass the sieve are
    written to `out`. The call returns early if the sieve is crowded.
    """
    plan = state.plan
    goal = walk.goal
    cooling = walk.last_temperature / walk.first_temperature
    end = min(walk.iterations, n_done + walk.iterations_per_call)
    for iteration in range(n_done, end):
        if not has_room(sieve.own):
            return iteration

        centre = _draw_centre(fleet, plan, goal, rng)
        if iteration == 0:  # The first iteration only mends the start, and is always accepted.
            load_row(fleet, plan, walk.start)
            _give_up_routes(fleet, state, goal)
            state.score[0] = np.inf
        elif uniform(rng) < walk.mating_chance and len(mates):
            slot = nearby(sieve.shared, plan.cost, rng)
            if slot >= 0:
                most_routes = 1 + below(rng, _MOST_ADOPTED)
                adopt_routes(fleet, plan, state.undo, mates[slot], centre, most_routes, rng)
        else:
            remove_strings(fleet, plan, state.undo, removal, centre, rng)
            close_up(fleet, plan, state.undo)
        _recreate(fleet, state, goal, removal.nearest[centre], rng)

        # A score that is worse by d is accepted with the chance exp(-d / temperature).
        temperature = walk.first_temperature * cooling ** (iteration / walk.iterations)
        tolerance = -temperature * np.log(1 - uniform(rng))
        _end_iteration(fleet, state, goal, tolerance, sieve, out)
    return end
