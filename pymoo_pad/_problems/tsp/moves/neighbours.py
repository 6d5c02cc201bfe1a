"""What all Pareto neighbourhoods of a tour share: pricing a move and offering its result.

Almost every neighbour is dominated, so its costs are tested before it is built. A neighbourhood
calls `begin` once for a tour, and then does this for each move:

1. It writes `visit.cost` plus the move's change to `visit.candidate`.
2. It goes on only if the sieve `admits` that candidate.
3. It stages the move in `visit.exchange` and calls `offer_staged`.

With a plain `Visit`, the candidate is the neighbour's true cost. With a `ReversibleVisit` or a
`ChoiceVisit` it is an optimistic estimate, and `offer_staged` works out and tests the true one.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, claim
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import by_first_argument, helper, inlined
from pymoo_pad._problems.tsp.moves import both_ways, choices
from pymoo_pad._problems.tsp.moves.both_ways import ReversibleVisit
from pymoo_pad._problems.tsp.moves.choices import ChoiceVisit
from pymoo_pad._problems.tsp.tours.exchange import Exchange, wire, write
from pymoo_pad._problems.tsp.tours.tour import DirectedTour, Tour, copy, load


class Visit(NamedTuple):
    """The tour that is being explored, and scratch space for its neighbours."""

    tour: Tour
    #: [objective]: the tour's cost.
    cost: Array
    #: [objective]: the cost of the neighbour that is being tried.
    candidate: Array
    #: The move that leads to that neighbour.
    exchange: Exchange

    @classmethod
    def empty(cls, n: int, n_obj: int, *, directed: bool = False) -> "Visit":
        """Space for tours of `n` nodes, which `begin` fills."""
        tour = DirectedTour.empty(n) if directed else Tour.empty(n)
        return cls(
            tour=tour, cost=np.zeros(n_obj), candidate=np.zeros(n_obj), exchange=Exchange.empty(n)
        )


@inlined
def price(cycle: Array, costs: Array, delta: Array) -> None:
    """Write to `delta` what exchanging an alternating cycle adds to each objective."""
    for j in range(len(delta)):
        total = 0.0
        for i in range(0, len(cycle), 2):
            added = costs[cycle[i], cycle[i - 1], j]
            removed = costs[cycle[i], cycle[i + 1], j]
            total += added - removed
        delta[j] = total


@inlined
def is_required(required: Array, a: int, b: int) -> bool:
    """Whether no move may remove the edge ab. `required[a]` lists the nodes that are tied to a."""
    return (required[a, 0] == b) | (required[a, 1] == b)


def _begin(visit: Visit, order: Array, cost: Array) -> None:
    load(visit.tour, order)
    copy(cost, visit.cost)


@helper
def _build(visit: Visit, n_ends: int, sieve: Sieve, out: Array) -> bool:
    if not wire(visit.exchange, n_ends, visit.tour):
        return False
    row = claim(sieve, visit.candidate)
    if row >= 0:
        write(visit.exchange, n_ends, visit.tour.order, out[row])
    return row >= 0


def _offer(visit: Visit, n_ends: int, sieve: Sieve, out: Array) -> bool:
    """`offer_staged` for a plain visit. It is inlined into hot loops, so it holds only a call."""
    return _build(visit, n_ends, sieve, out)


#: `begin(visit, row, cost)` makes a solution, given with its cost, the one that is explored.
begin = by_first_argument(
    {Visit: _begin, ReversibleVisit: both_ways.begin, ChoiceVisit: choices.begin}
)
#: `offer_staged(visit, n_ends, sieve, out)` writes the staged neighbour to a row of `out` if it is
#: a single tour, and returns whether it did. The sieve must have admitted `visit.candidate`.
offer_staged = by_first_argument(
    {Visit: _offer, ReversibleVisit: both_ways.offer, ChoiceVisit: choices.offer}
)
