"""Recombining an assignment with a mate that lies near it on the front.

The rows in which the two differ fall into cycles, within which both use the same columns. So any
subset of the cycles can be taken from the mate, and their changes of cost add up. A child's costs
are therefore known before it is built, and it is built only if they are new to the front.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._archive.sieve import Sieve, admits, claim, has_room, n_objectives, nearby
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, kernel
from pymoo_pad._compiling.rng import draw_to

#: All subsets are tried of at most this many cycles, drawn at random. Any others are only tried
#: alone. Raising it by 1 doubles the children of parents that differ by more cycles.
_MOST_COMBINED_CYCLES = 10
#: The parents that one call recombines. Raising it has the clock checked less often.
_PARENTS_PER_CALL = 16


class DifferenceCycles(NamedTuple):
    """Scratch space for the cycles by which a mate differs from a parent, and for one child."""

    #: Shape (n,): the row that holds each column in the parent.
    holders: Array
    #: Shape (n,): each row's cycle, or -1 where the parent and the mate agree.
    cycle_of_row: Array
    #: Shape (n, objectives): what taking each cycle from the mate adds to the costs.
    changes: Array
    #: Shape (n,): the cycles' numbers, which get shuffled.
    order: Array
    #: Shape (n + 1,): entry c + 1 says whether the child takes cycle c from the mate. Entry 0
    #: stays False, and serves the rows whose cycle is -1.
    is_taken: Array
    #: Shape (objectives,): the child's costs.
    child_cost: Array

    @classmethod
    def empty(cls, n: int, n_obj: int) -> "DifferenceCycles":
        return cls(
            holders=np.zeros(n, np.int64),
            cycle_of_row=np.zeros(n, np.int64),
            changes=np.zeros((n, n_obj)),
            order=np.zeros(n, np.int64),
            is_taken=np.zeros(n + 1, bool),
            child_cost=np.zeros(n_obj),
        )


@inlined
def _find_cycles(x: Array, mate: Array, costs: Array, cycles: DifferenceCycles) -> int:
    """Record the cycles by which `mate` differs from `x`, none taken, and return their number.

    `cycles.holders` must be those of `x`.
    """
    n_obj = len(cycles.child_cost)
    count = 0
    for row in range(len(x)):
        cycles.cycle_of_row[row] = -1
    for first in range(len(x)):
        if x[first] != mate[first] and cycles.cycle_of_row[first] < 0:
            cycles.order[count] = count
            cycles.is_taken[count + 1] = False
            for j in range(n_obj):
                cycles.changes[count, j] = 0.0
            row = first
            while cycles.cycle_of_row[row] < 0:
                cycles.cycle_of_row[row] = count
                for j in range(n_obj):
                    cycles.changes[count, j] += costs[row, mate[row], j] - costs[row, x[row], j]
                row = cycles.holders[mate[row]]
            count += 1
    return count


@helper
def _offer(x: Array, mate: Array, cycles: DifferenceCycles, sieve: Sieve, out: Array) -> None:
    """Offer the child that has the taken cycles from `mate`. The sieve must admit its costs."""
    slot = claim(sieve, cycles.child_cost)
    if slot >= 0:
        for row in range(len(x)):
            is_from_mate = cycles.is_taken[cycles.cycle_of_row[row] + 1]
            out[slot, row] = mate[row] if is_from_mate else x[row]


@inlined
def _toggle(
    cycle: int, x: Array, mate: Array, cycles: DifferenceCycles, sieve: Sieve, out: Array
) -> None:
    """Take a cycle from the mate or give it back, and offer the child if its costs are new."""
    cycles.is_taken[cycle + 1] ^= True
    for j in range(n_objectives(sieve.own)):
        change = cycles.changes[cycle, j]
        cycles.child_cost[j] += change if cycles.is_taken[cycle + 1] else -change
    if admits(sieve, cycles.child_cost):
        _offer(x, mate, cycles, sieve, out)


@kernel
def recombine(
    parents: Batch,
    archived: Array,
    costs: Array,
    n_mates: int,
    cycles: DifferenceCycles,
    rng: Array,
    sieve: Sieve,
    out: Array,
    start: int,
) -> int:
    """Recombine a few parents, from `start` on, each with `n_mates` of the archived assignments.

    Returns the number of the first parent that is left for the next call.
    """
    end = min(len(parents.rows), start + _PARENTS_PER_CALL)
    for parent in range(start, end):
        if not has_room(sieve.own):
            return parent
        x = parents.rows[parent]
        for row in range(len(x)):
            cycles.holders[x[row]] = row
        for _ in range(n_mates):
            slot = nearby(sieve.shared, parents.costs[parent], rng)
            mate = archived[slot] if slot >= 0 else x
            n_cycles = _find_cycles(x, mate, costs, cycles)
            for j in range(len(cycles.child_cost)):
                cycles.child_cost[j] = parents.costs[parent, j]

            # Try each cycle alone, and shuffle them on the way. Taking a cycle and giving it back
            # share one call of `_toggle`, since each call is compiled in place.
            for i in range(2 * n_cycles):
                position = i >> 1
                is_giving_back = i & 1
                if is_giving_back:
                    cycle = cycles.order[position]
                else:
                    cycle = draw_to(rng, cycles.order, position, n_cycles)
                _toggle(cycle, x, mate, cycles, sieve, out)

            # Try all subsets of the first cycles in the order of a Gray code, in which each
            # differs from the last by one cycle: that of the counter's lowest set bit.
            n_subsets = 1 << min(n_cycles, _MOST_COMBINED_CYCLES)
            for counter in range(1, n_subsets):
                bit = 0
                while not (counter >> bit) & 1:
                    bit += 1
                _toggle(cycles.order[bit], x, mate, cycles, sieve, out)
    return end
