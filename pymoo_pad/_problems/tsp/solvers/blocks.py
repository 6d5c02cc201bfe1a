"""Sets of alternating cycles that belong together, after Nagata and Kobayashi's block strategy.

Two directed tours can differ in stretches that no single cycle exchanges, because a single one
leaves many subtours. Two cycles are *linked* where their arcs follow each other on the parent,
with only shared arcs between them. A *block* is a set of cycles, and one with few links to the
other cycles leaves few subtours.

Call `link_cycles` once for a pair of tours. Then grow a block with `clear`, `add` and
`best_addition`. An arc of the parent is named by its tail.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64
from pymoo_pad._problems.tsp.tours.cycles import Cycles
from pymoo_pad._problems.tsp.tours.tour import Tour

#: In `Blocks.n_inward`, this marks a cycle that belongs to the block.
_INSIDE = -1


class Blocks(NamedTuple):
    """The links between the cycles of two tours, and the block that is being grown."""

    #: (n,) For each tail, the cycle that removes its arc, or -1 if both tours have the arc.
    cycle_of: Array
    #: (n, 2) For each tail, the cycles of the unshared arcs before and after its own.
    linked: Array
    #: (n,) For each cycle, the number of its links to other cycles.
    n_links: Array
    #: (n,) For each cycle, the number of its links into the block, or `_INSIDE`.
    n_inward: Array
    #: (n,) The cycles that are in the block or linked to it.
    reached: Array
    #: (1,) The number of entries in `reached`.
    n_reached: Array

    @classmethod
    def empty(cls, n: int) -> "Blocks":
        return cls(
            cycle_of=np.zeros(n, np.int64),
            linked=np.zeros((n, 2), np.int64),
            n_links=np.zeros(n, np.int64),
            n_inward=np.zeros(n, np.int64),
            reached=np.zeros(n, np.int64),
            n_reached=np.zeros(1, np.int64),
        )


@helper
def link_cycles(blocks: Blocks, cycles: Cycles, n_cycles: int, parent: Tour) -> None:
    """Find the links between the cycles by which a mate differs from the parent.

    There must be at least one cycle. The block is empty afterwards.
    """
    for node in range(len(parent.order)):
        blocks.cycle_of[node] = -1
    for cycle in range(n_cycles):
        blocks.n_links[cycle] = blocks.n_inward[cycle] = 0
        for i in range(cycles.starts[cycle], cycles.starts[cycle + 1], 2):
            blocks.cycle_of[cycles.nodes[i]] = cycle
    blocks.n_reached[0] = 0

    # The tour is closed, so its last unshared arc comes before its first.
    position = len(parent.order) - 1
    while blocks.cycle_of[parent.order[position]] < 0:
        position -= 1
    previous_tail = int64(parent.order[position])
    for tail in parent.order:
        own_cycle = blocks.cycle_of[tail]
        if own_cycle < 0:
            continue
        previous_cycle = blocks.cycle_of[previous_tail]
        blocks.linked[tail, 0] = previous_cycle
        blocks.linked[previous_tail, 1] = own_cycle
        if own_cycle != previous_cycle:
            blocks.n_links[own_cycle] += 1
            blocks.n_links[previous_cycle] += 1
        previous_tail = int64(tail)


@inlined
def clear(blocks: Blocks) -> None:
    """Begin a new, empty block."""
    for cycle in blocks.reached[: blocks.n_reached[0]]:
        blocks.n_inward[cycle] = 0
    blocks.n_reached[0] = 0


@inlined
def _mark_reached(blocks: Blocks, cycle: int) -> None:
    """List the cycle in `reached`, unless it is there. Call this before changing its `n_inward`."""
    if blocks.n_inward[cycle] == 0:
        blocks.reached[blocks.n_reached[0]] = cycle
        blocks.n_reached[0] += 1


@inlined
def added_links(blocks: Blocks, cycle: int) -> int:
    """Return by how many the block's links to the outside would grow with this cycle."""
    return int64(blocks.n_links[cycle] - 2 * blocks.n_inward[cycle])


@helper
def add(blocks: Blocks, cycles: Cycles, cycle: int) -> None:
    """Add a cycle to the block."""
    _mark_reached(blocks, cycle)
    blocks.n_inward[cycle] = _INSIDE
    for i in range(cycles.starts[cycle], cycles.starts[cycle + 1], 2):
        for other in blocks.linked[cycles.nodes[i]]:
            if blocks.n_inward[other] != _INSIDE:
                _mark_reached(blocks, other)
                blocks.n_inward[other] += 1


@helper
def best_addition(blocks: Blocks) -> int:
    """Return the linked cycle that leaves the block the fewest links, or -1 if none is linked."""
    best = int64(-1)
    for cycle in blocks.reached[: blocks.n_reached[0]]:
        if blocks.n_inward[cycle] == _INSIDE:
            continue
        if best < 0 or added_links(blocks, cycle) < added_links(blocks, best):
            best = cycle
    return best
