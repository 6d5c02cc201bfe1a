"""New tours, made by copying groups of edges from a second tour, the mate.

The edges in which two tours differ split into cycles, whose edges come alternately from the one and
the other. No two cycles share an edge, so exchanging a subset of them changes the costs by the sum
of their changes. Each subset is tested against the front by that sum. One that passes is built,
unless it would split the tour into subtours.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, n_objectives
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined
from pymoo_pad._problems.tsp.moves.neighbours import Visit, offer_staged, price
from pymoo_pad._problems.tsp.tours.cycles import Cycles, split
from pymoo_pad._problems.tsp.tours.exchange import stage

#: With up to this many cycles, all their subsets are tried. Each further cycle doubles that work.
#: It must be at least 2, and at most `_MOST_PAIRED`.
_ALL_SUBSETS_UP_TO = 7
#: With more cycles, each is tried alone, and this many of those found first are also tried in
#: pairs. That work grows with the square of this number.
_MOST_PAIRED = 24
#: Cycles beyond this number are ignored. Only very different tours have so many.
_MOST_CYCLES = 400


class CycleSubsets(NamedTuple):
    """Scratch space for going through the subsets of the cycles by which two tours differ."""

    cycles: Cycles
    #: [cycle, objective]: the change in cost from exchanging that cycle.
    deltas: Array
    #: The cycles of the current subset, in rising order.
    chosen: Array
    #: [i, objective]: the tour's cost with the first i of the chosen cycles exchanged.
    sums: Array

    @classmethod
    def empty(cls, n: int, n_obj: int) -> "CycleSubsets":
        return cls(
            cycles=Cycles.empty(n),
            deltas=np.zeros((_MOST_CYCLES, n_obj)),
            chosen=np.zeros(_ALL_SUBSETS_UP_TO, np.int64),
            sums=np.zeros((_ALL_SUBSETS_UP_TO + 1, n_obj)),
        )


@inlined
def recombine(
    visit: Visit,
    mate: Array,
    costs: Array,
    subsets: CycleSubsets,
    sieve: Sieve,
    out: Array,
    rng: Array,
) -> None:
    """Offer the tours that result from exchanging subsets of the cycles between two tours.

    Args:
        visit: The tour that is being explored, with its cost and with scratch space.
        mate: The second tour.
        costs: The edges' costs in each objective.
        subsets: More scratch space.
        sieve: The fronts that a new tour must not be dominated by.
        out: The rows to which new tours are written.
        rng: The state of the random generator.
    """
    cycles, deltas, chosen, sums = subsets
    # Cycle c is nodes[starts[c] : starts[c + 1]].
    nodes, starts = cycles.nodes, cycles.starts
    n_obj = n_objectives(sieve.own)
    most_cycles = len(deltas)
    n_cycles = split(cycles, visit.tour, mate, most_cycles, rng)
    for c in range(n_cycles):
        price(nodes[starts[c] : starts[c + 1]], costs, deltas[c])  # This fills deltas[c].
    for j in range(n_obj):
        sums[0, j] = visit.cost[j]

    # Go through the subsets depth first: for three cycles, 0, 01, 012, 02, 1, 12 and 2. The current
    # subset is chosen[:size], and c is the next cycle to try adding to it.
    largest_size = n_cycles if n_cycles <= _ALL_SUBSETS_UP_TO else 2
    size = 0
    c = 0
    while size > 0 or c < n_cycles:
        n_eligible = n_cycles if size == 0 else min(n_cycles, _MOST_PAIRED)
        if c >= n_eligible or size == largest_size:
            # Backtrack: remove the last cycle, and try the one after it.
            size -= 1
            c = chosen[size] + 1
            continue
        for j in range(n_obj):
            sums[size + 1, j] = sums[size, j] + deltas[c, j]
            visit.candidate[j] = sums[size + 1, j]
        chosen[size] = c
        size += 1
        c += 1
        if admits(sieve, visit.candidate):
            # Collect the edges to remove and to add, and build the tour if they make just one.
            n_endpoints = 0
            for i in chosen[:size]:
                cycle = nodes[starts[i] : starts[i + 1]]
                n_endpoints = stage(visit.exchange, n_endpoints, cycle)
            offer_staged(visit, n_endpoints, sieve, out)
