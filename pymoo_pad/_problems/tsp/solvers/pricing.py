"""What a child of the edge assembly truly gains, with costs that may depend on the direction.

The crossover works on one matrix. Usually that holds the true costs, and `PlainPricing` has
nothing to add. In the reversible engine it holds the means of the two directions, and is only a
guide. `TwoWayPricing` then works out what a child costs in each direction. A child consists of
stretches of its parent, so running sums along the parent price it in one step a stretch.

Kernels call `prepare` and `true_gain`, whose bodies are chosen by the kind of pricing.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import boolean, by_first_argument, inlined, int64
from pymoo_pad._problems.tsp.solvers.offspring import Child, replay
from pymoo_pad._problems.tsp.tours.exchange import shell_sort
from pymoo_pad._problems.tsp.tours.tour import Tour, adjacent, beside, weight

#: The columns of `TwoWayPricing.sums`.
_FORWARD, _BACKWARD = 0, 1


class PlainPricing(NamedTuple):
    """For a crossover whose own matrix holds the true costs."""

    #: No child that loses by the matrix is worth a look.
    margin: float = 0.0


class TwoWayPricing(NamedTuple):
    """For a crossover whose matrix is only a guide. A tour is driven in its cheaper direction."""

    #: A child that loses less than this by the guide is still priced, since it may truly gain.
    margin: float
    #: (n, n) The true weighted costs, from row to column.
    arcs: Array
    #: (n + 1, 2) The parent's cost up to each position, driven forward and driven backward.
    sums: Array
    #: The positions in the parent after which a child cuts it.
    cuts: Array
    #: (n,) For a node at one end of a stretch that the child keeps, the node at its other end.
    other_end: Array
    #: (n,) For a node at one end of such a stretch, whether the parent reaches that end first.
    is_first: Array

    @classmethod
    def on(cls, arcs: Array, margin: float) -> "TwoWayPricing":
        n = len(arcs)
        return cls(
            margin=margin,
            arcs=arcs,
            sums=np.zeros((n + 1, 2)),
            cuts=np.zeros(6 * n, np.int64),
            other_end=np.zeros(n, np.int64),
            is_first=np.zeros(n, bool),
        )


Pricing = PlainPricing | TwoWayPricing


def _prepare_nothing(pricing: PlainPricing, parent: Tour) -> None:
    pass


def _prepare_sums(pricing: TwoWayPricing, parent: Tour) -> None:
    order, sums = parent.order, pricing.sums
    for i in range(len(order)):
        a = order[i]
        b = order[i + 1 if i + 1 < len(order) else 0]
        sums[i + 1, _FORWARD] = sums[i, _FORWARD] + weight(pricing.arcs, a, b)
        sums[i + 1, _BACKWARD] = sums[i, _BACKWARD] + weight(pricing.arcs, b, a)


def _plain_gain(
    pricing: PlainPricing, child: Child, parent: Tour, n_edits: int, gain: float
) -> float:
    return gain


@inlined
def _find_stretches(pricing: TwoWayPricing, child: Child, parent: Tour, n_edits: int) -> int:
    """Fill `other_end` and `is_first` for the stretches of the parent that the child keeps.

    Returns the first node of one of them.
    """
    cuts, order = pricing.cuts, parent.order
    n_cuts = 0
    for i in range(n_edits):
        a, b = child.edits[i, 0], child.edits[i, 1]
        # Merging subtours can also remove an edge that an earlier edit added, which is no cut.
        if child.edits[i, 2] < 0 and adjacent(parent, a, b):
            earlier_node = a if beside(parent, a, True) == b else b
            cuts[n_cuts] = parent.position[earlier_node]
            n_cuts += 1
    shell_sort(cuts, n_cuts)

    previous_cut = cuts[n_cuts - 1]
    first = int64(0)
    for i in range(n_cuts):
        if cuts[i] != previous_cut:
            first = beside(parent, order[previous_cut], True)
            last = order[cuts[i]]
            pricing.other_end[first] = last
            pricing.other_end[last] = first
            pricing.is_first[last] = False
            pricing.is_first[first] = True
        previous_cut = cuts[i]
    return first


def _two_way_gain(
    pricing: TwoWayPricing, child: Child, parent: Tour, n_edits: int, gain: float
) -> float:
    """Walk the child from stretch to stretch, and add up its cost in both directions."""
    sums, neighbours = pricing.sums, child.neighbours
    n = len(parent.order)
    replay(parent, neighbours, child.edits, int64(0), n_edits, boolean(False))
    start = _find_stretches(pricing, child, parent, n_edits)

    # The walk enters each stretch at `entered`, and leaves it at `left`, coming from `previous`.
    entered = start
    previous = int64(neighbours[start, 0])
    onward_cost = back_cost = 0.0
    for _ in range(n_edits):  # There are fewer stretches than edits.
        left = pricing.other_end[entered]
        if left != entered:
            is_forward = pricing.is_first[entered]
            low = parent.position[entered if is_forward else left]
            high = parent.position[left if is_forward else entered]
            along = sums[high, _FORWARD] - sums[low, _FORWARD]
            against = sums[high, _BACKWARD] - sums[low, _BACKWARD]
            if high < low:  # The stretch runs over the end of the parent's array.
                along += sums[n, _FORWARD]
                against += sums[n, _BACKWARD]
            onward_cost += along if is_forward else against
            back_cost += against if is_forward else along
            previous = beside(parent, left, not is_forward)
        # Subtracting one neighbour from the sum of both leaves the other.
        entered = int64(neighbours[left, 0]) + neighbours[left, 1] - previous
        previous = left
        onward_cost += weight(pricing.arcs, left, entered)
        back_cost += weight(pricing.arcs, entered, left)
        if entered == start:
            break

    replay(parent, neighbours, child.edits, int64(0), n_edits, boolean(True))
    parent_cost = min(sums[n, _FORWARD], sums[n, _BACKWARD])
    return parent_cost - min(onward_cost, back_cost)


#: `prepare(pricing, parent)` gets ready to price the children of a parent.
prepare = by_first_argument({PlainPricing: _prepare_nothing, TwoWayPricing: _prepare_sums})
#: `true_gain(pricing, child, parent, n_edits, gain)` returns by how much a child is truly cheaper
#: than its parent. `gain` is its gain by the crossover's matrix, plus the pricing's margin.
true_gain = by_first_argument({PlainPricing: _plain_gain, TwoWayPricing: _two_way_gain})
