"""Pricing and building Pareto neighbours in both directions, for the reversible engine.

That engine finds moves on an undirected tour, whose edges cost the mean of their two arcs. A move
may reverse long stretches, so its true cost depends on many arcs. Prefix sums of the tour's arcs,
forward and backward, give the cost of any stretch by one subtraction. So a neighbour is priced in
time proportional to the number of its cuts.

Infinite costs cannot be subtracted. A forbidden arc therefore adds nothing to the objectives' sums,
and is counted in an extra column behind them.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, claim, n_objectives
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, uint16
from pymoo_pad._problems.tsp.tours.exchange import Exchange, segment_span, wire, write
from pymoo_pad._problems.tsp.tours.tour import Tour, load

#: The two directions in which an order can be driven.
_FORWARD, _BACKWARD = 0, 1


class ReversibleVisit(NamedTuple):
    """Takes the place of `neighbours.Visit` where an undirected move only estimates the costs."""

    tour: Tour
    #: [objective]: the tour's cost less `margin`, to which the neighbourhoods add a move's change.
    cost: Array
    #: [objective]: the estimate for the neighbour that is being tried, and later its true cost.
    candidate: Array
    #: The move that leads to that neighbour.
    exchange: Exchange
    #: [tail, head, objective]: the directed costs, which are infinite for a forbidden arc.
    arcs: Array
    #: [objective]: how much cheaper than its undirected price a neighbour is assumed to be at best.
    margin: Array
    #: [position, direction, objective + 1]: the sums over the tour's arcs up to that position.
    prefix_sums: Array
    #: [direction, objective + 1]: the sums over all arcs of the neighbour.
    totals: Array

    @classmethod
    def on(cls, arcs: Array, margin: Array) -> "ReversibleVisit":
        """Space for visits on the given costs. A larger margin gets more neighbours priced."""
        n, _, n_obj = arcs.shape
        return cls(
            tour=Tour.empty(n),
            cost=np.zeros(n_obj),
            candidate=np.zeros(n_obj),
            exchange=Exchange.empty(n),
            arcs=arcs,
            margin=margin,
            prefix_sums=np.zeros((n + 1, 2, n_obj + 1)),
            totals=np.zeros((2, n_obj + 1)),
        )


@inlined
def _add_arcs(arcs: Array, a: int, b: int, n_obj: int, before: Array, after: Array) -> None:
    """Set `after` to the sums `before`, plus the arc ab going forward and ba going backward."""
    for direction in range(2):
        if direction == _FORWARD:
            tail, head = uint16(a), uint16(b)
        else:
            tail, head = uint16(b), uint16(a)
        is_forbidden = arcs[tail, head, 0] == np.inf
        for j in range(n_obj):
            cost = 0.0 if is_forbidden else arcs[tail, head, j]
            after[direction, j] = before[direction, j] + cost
        # Adding the truth value counts a forbidden arc without a branch.
        after[direction, n_obj] = before[direction, n_obj] + is_forbidden


def begin(visit: ReversibleVisit, order: Array, cost: Array) -> None:
    """Make a tour, given with its cost, the one that is explored, and take its prefix sums."""
    load(visit.tour, order)
    n, n_obj = len(order), len(cost)
    sums = visit.prefix_sums
    for i in range(n):
        following = order[i + 1 if i + 1 < n else 0]
        _add_arcs(visit.arcs, order[i], following, n_obj, sums[i], sums[i + 1])
    for j in range(n_obj):
        visit.cost[j] = cost[j] - visit.margin[j]


@inlined
def _price(visit: ReversibleVisit, k: int, n_obj: int) -> None:
    """Fill `visit.totals` for the wired neighbour, which is made of `k` segments.

    This follows the segments as `write` does, so forward is the order that `write` gives.
    """
    order = visit.tour.order
    n = len(order)
    sums, totals = visit.prefix_sums, visit.totals
    for j in range(n_obj + 1):
        totals[_FORWARD, j] = totals[_BACKWARD, j] = 0.0
    port = 0
    first_node = 0
    last_node = -1
    for _ in range(k):
        # Add the arcs within the segment, which runs from the position low to the position high.
        start, end = segment_span(visit.exchange, k, port >> 1, n)
        low = start - n if start >= n else start
        high = end - 1 - n if end > n else end - 1
        flipped = port & 1  # A segment that is entered at its last node swaps the two directions.
        for direction in range(2):
            for j in range(n_obj + 1):
                inside = sums[high, direction, j] - sums[low, direction, j]
                if high < low:  # The segment wraps round the array's end.
                    inside += sums[n, direction, j]
                totals[direction ^ flipped, j] += inside

        # Add the new edge that leads to it from the previous segment.
        entry = order[high if flipped else low]
        if last_node < 0:
            first_node = entry
        else:
            _add_arcs(visit.arcs, last_node, entry, n_obj, totals, totals)
        last_node = order[low if flipped else high]
        port = visit.exchange.links[port ^ 1]
    _add_arcs(visit.arcs, last_node, first_node, n_obj, totals, totals)


@helper
def _build(visit: ReversibleVisit, n_ends: int, sieve: Sieve, out: Array) -> bool:
    """Write the staged neighbour in each direction that is feasible and that the sieve admits.

    Returns whether any row was written.
    """
    if not wire(visit.exchange, n_ends, visit.tour):
        return False
    n_obj = n_objectives(sieve.own)
    n = out.shape[1]
    _price(visit, n_ends >> 1, n_obj)
    is_built = False
    for direction in range(2):
        for j in range(n_obj):
            visit.candidate[j] = visit.totals[direction, j]
        n_forbidden = visit.totals[direction, n_obj]
        if n_forbidden == 0 and admits(sieve, visit.candidate):
            row = claim(sieve, visit.candidate)
            if row >= 0:
                write(visit.exchange, n_ends, visit.tour.order, out[row])
                if direction == _BACKWARD:
                    for i in range(n >> 1):
                        out[row, i], out[row, n - 1 - i] = out[row, n - 1 - i], out[row, i]
                is_built = True
    return is_built


def offer(visit: ReversibleVisit, n_ends: int, sieve: Sieve, out: Array) -> bool:
    """`offer_staged` for this visit. It is inlined into hot loops, so it holds only a call."""
    return _build(visit, n_ends, sieve, out)
