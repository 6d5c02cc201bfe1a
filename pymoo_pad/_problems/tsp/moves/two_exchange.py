"""The paper's Pareto neighbourhood: 2-exchanges that add at least one candidate edge.

A 2-exchange replaces the tour's edges ab and cd by ac and bd, which reverses the stretch between
them. Here c is one of the candidates of a. "Algorithm 1" is the paper's Pareto local search.
"""

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, covers, has_room, n_objectives
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined, int64, kernel
from pymoo_pad._problems.tsp.moves.neighbours import Visit, begin, is_required, offer_staged
from pymoo_pad._problems.tsp.tours.exchange import stage
from pymoo_pad._problems.tsp.tours.tour import adjacent, beside

#: With two objectives, one call of the kernel goes through about this many candidate edges.
#: Raising it saves calls, but lengthens the time between two looks at the clock.
_CANDIDATES_PER_CALL = 1_000_000


@inlined
def _explore_tour(
    visit: Visit, cost: Array, costs: Array, required: Array, near: Array, sieve: Sieve, out: Array
) -> None:
    """Offer the 2-exchanges of the visited tour, until one of them dominates its `cost`."""
    tour = visit.tour
    # Each node has two sides: the edge after it and the edge before it.
    for side in range(2 * len(near)):
        a = side >> 1
        forward = (side & 1) == 0
        b = beside(tour, a, forward)
        if is_required(required, a, b):
            continue
        for rank in range(near.shape[1]):
            c = int64(near[a, rank])
            if c < 0:
                break
            d = beside(tour, c, forward)
            total = 0.0  # It becomes infinite if a new edge is forbidden.
            for j in range(n_objectives(sieve.own)):
                remaining = visit.cost[j] - costs[a, b, j] - costs[c, d, j]
                visit.candidate[j] = remaining + costs[a, c, j] + costs[b, d, j]
                total += visit.candidate[j]
            if total < np.inf and admits(sieve, visit.candidate):
                if adjacent(tour, a, c) or is_required(required, c, d):
                    continue
                n_ends = stage(visit.exchange, 0, (a, b, d, c))
                if offer_staged(visit, n_ends, sieve, out) and covers(sieve.own, cost):
                    return  # Algorithm 1, line 7: the tour has just been dominated.


@kernel
def explore_two_exchanges(
    tours: Array,
    tour_costs: Array,
    costs: Array,
    required: Array,
    near: Array,
    visit: Visit,
    sieve: Sieve,
    out: Array,
    start: int,
) -> int:
    """Explore some tours from `start` on, and write admitted neighbours to rows of `out`.

    Returns the index of the first tour that is left. `costs` and `required` are the graph's: the
    costs by node, node and objective, and the nodes that each node is tied to. `near` lists each
    node's candidates, padded with -1.
    """
    # Tests against the front take longer with more objectives, so a call then takes fewer tours.
    n_obj = len(visit.cost)
    work_per_tour = near.size * (n_obj - 1) ** 3
    end = min(len(tours), start + 1 + _CANDIDATES_PER_CALL // work_per_tour)
    for t in range(start, end):
        if not has_room(sieve.own):
            return t
        # Algorithm 1, line 2: a tour that has been dominated in the meantime is not explored.
        if not covers(sieve.own, tour_costs[t]):
            begin(visit, tours[t], tour_costs[t])
            _explore_tour(visit, tour_costs[t], costs, required, near, sieve, out)
    return end
