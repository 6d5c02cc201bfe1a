"""Making one child of the edge assembly crossover.

Exchanging alternating cycles cuts the parent into segments, and joins those into one or more
subtours. The smallest subtour is then merged into another by the cheapest exchange of two edges,
until a single tour is left.

Most children are thrown away, so a child is never written out as an order of nodes. It is a log
of edits, which can be applied to a table of the parent's neighbours and undone again. Segments
and their ports are explained in `tours.exchange`.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import boolean, helper, inlined, int64, uint16
from pymoo_pad._costs.weighted import Nearest
from pymoo_pad._problems.tsp.tours.exchange import Exchange, segment_at, segment_span, wire
from pymoo_pad._problems.tsp.tours.tour import Tour, is_directed, weight

#: The last column of an edit says whether the edge is removed or added.
_REMOVED, _ADDED = -1, 1
#: In `Child.neighbours`, this stands for the far end of an edge that has been removed.
_MISSING = -1
#: Merging two subtours removes two edges and adds two.
_EDITS_PER_MERGE = 4


class Child(NamedTuple):
    """A child's edits, and the scratch space for merging its subtours."""

    #: (n, 2) Each node's two neighbours, which are the parent's unless edits are applied. On a
    #: directed tour, the node before it comes first.
    neighbours: Array
    #: (6n, 3) The log. A row is an edge's two nodes, then -1 if it is removed or 1 if it is added.
    edits: Array
    #: The cycles that are staged for this child.
    exchange: Exchange
    #: For each segment of the parent, the subtour that it belongs to.
    subtour_of: Array
    #: For each subtour, the number of its nodes.
    sizes: Array
    #: The nodes of the subtour that is being merged.
    members: Array
    #: (n,) For each node, whether it is in the subtour that is being merged.
    is_member: Array

    @classmethod
    def empty(cls, n: int) -> "Child":
        return cls(
            neighbours=np.zeros((n, 2), np.int16),
            edits=np.zeros((6 * n, 3), np.int16),
            exchange=Exchange.empty(n),
            subtour_of=np.zeros(n + 2, np.int64),
            sizes=np.zeros(n + 2, np.int64),
            members=np.zeros(n + 2, np.int64),
            is_member=np.zeros(n, bool),
        )


@inlined
def set_parent(child: Child, order: Array) -> None:
    """Fill the child's table of neighbours from the tour `order`."""
    before = order[len(order) - 1]
    for node in order:
        child.neighbours[uint16(node), 0] = before
        child.neighbours[uint16(before), 1] = node
        before = node


@inlined
def _relink(parent: Tour, neighbours: Array, a: int, b: int, add: bool) -> None:
    """Add the edge from a to b to the table of neighbours, or remove it."""
    side_of_a, side_of_b = 1, 0
    if not is_directed(parent):
        # An added edge takes a free side, and a removed one frees the side that holds it. That is
        # side 0 if its entry is the expected one, and otherwise side 1.
        expected_at_a = _MISSING if add else b
        expected_at_b = _MISSING if add else a
        side_of_a = int64(neighbours[a, 0] != expected_at_a)
        side_of_b = int64(neighbours[b, 0] != expected_at_b)
    neighbours[a, side_of_a] = b if add else _MISSING
    neighbours[b, side_of_b] = a if add else _MISSING


@helper
def replay(parent: Tour, neighbours: Array, edits: Array, start: int, end: int, undo: bool) -> None:
    """Apply edits[start:end] to the table of neighbours, or undo them from last to first."""
    for forward_index in range(start, end):
        i = start + end - 1 - forward_index if undo else forward_index
        is_addition = edits[i, 2] > 0
        _relink(parent, neighbours, edits[i, 0], edits[i, 1], is_addition != undo)


@inlined
def _log_edit(edits: Array, row: int, a: int, b: int, sign: int) -> None:
    edits[row, 0], edits[row, 1], edits[row, 2] = a, b, sign


@inlined
def trace(neighbours: Array, start: int, out: Array) -> int:
    """Write the nodes of the tour through `start` to `out` in order, and return their number."""
    before = int64(neighbours[start, 0])
    node = int64(start)
    count = 0
    while count == 0 or node != start:
        out[count] = node
        # Subtracting one neighbour from the sum of both leaves the other, without a branch.
        row = uint16(node)
        after = int64(neighbours[row, 0]) + neighbours[row, 1] - before
        before, node = node, after
        count += 1
    return count


@inlined
def _label_subtours(child: Child, n_segments: int, n_nodes: int) -> int:
    """Fill `subtour_of` and `sizes` for the wired exchange, and return the number of subtours."""
    for segment in range(n_segments):
        child.subtour_of[segment] = -1
    n_subtours = 0
    for first_segment in range(n_segments):
        if child.subtour_of[first_segment] >= 0:
            continue
        child.sizes[n_subtours] = 0
        # A port belongs to the segment `port >> 1`, whose other port is `port ^ 1`.
        port = 2 * first_segment
        while child.subtour_of[port >> 1] < 0:
            start, end = segment_span(child.exchange, n_segments, port >> 1, n_nodes)
            child.subtour_of[port >> 1] = n_subtours
            child.sizes[n_subtours] += end - start
            port = child.exchange.links[port ^ 1]
        n_subtours += 1
    return n_subtours


@inlined
def _cheapest_merge(
    child: Child, parent: Tour, n_members: int, cost_limit: float, matrix: Array, nearest: Nearest
) -> tuple[float, int, int, int, int]:
    """Find the cheapest way to replace ab, in the subtour, and dc, outside it, by ac and db.

    Only a's candidates are tried as c. Returns (cost, a, b, c, d). If no way is found that costs
    less than `cost_limit`, the cost is that limit and the nodes are -1.
    """
    neighbours = child.neighbours
    near, near_cost = nearest
    # The two bits of `sides` choose b among a's neighbours, and d among c's. On a directed tour,
    # b can only be the node after a, and d the one before c.
    first_sides = 1 if is_directed(parent) else 0
    end_of_sides = 2 if is_directed(parent) else 4
    best = (cost_limit, -1, -1, -1, -1)
    for m in range(n_members):
        a = uint16(child.members[m])
        dearest_ab = weight(matrix, a, neighbours[a, 1])
        if not is_directed(parent):
            dearest_ab = max(dearest_ab, weight(matrix, a, neighbours[a, 0]))
        for i in range(near.shape[1]):
            # Replacing ab by ac alone costs too much, and later candidates are dearer still.
            if near_cost[a, i] - dearest_ab >= best[0]:
                break
            c = int64(near[a, i])
            if child.is_member[uint16(c)]:
                continue
            for sides in range(first_sides, end_of_sides):
                b = int64(neighbours[a, sides & 1])
                d = int64(neighbours[c, sides >> 1])
                cost = near_cost[a, i] + weight(matrix, d, b)
                cost -= weight(matrix, a, b) + weight(matrix, d, c)
                if cost < best[0]:
                    best = (cost, int64(a), b, c, d)
    return best


@inlined
def _list_members(child: Child, parent: Tour, n_segments: int, subtour: int) -> int:
    """Write a subtour's nodes to `members`, and return their number."""
    order = parent.order
    n = len(order)
    count = 0
    for segment in range(n_segments):
        if child.subtour_of[segment] == subtour:
            start, end = segment_span(child.exchange, n_segments, segment, n)
            for position in range(start, end):
                wrapped = position if position < n else position - n
                child.members[np.uint64(count)] = order[np.uint64(wrapped)]
                count += 1
    return count


@inlined
def _merge_smallest(
    child: Child,
    parent: Tour,
    n_segments: int,
    n_edits: int,
    gain: float,
    matrix: Array,
    nearest: Nearest,
) -> float:
    """Merge the smallest subtour into another, and return what is left of the child's gain.

    The merge is logged behind the `n_edits` so far, and applied. If no gain would be left, this
    makes no edits and returns 0.
    """
    subtour_of, sizes = child.subtour_of, child.sizes
    smallest = subtour_of[0]
    for segment in range(n_segments):
        if sizes[subtour_of[segment]] < sizes[smallest]:
            smallest = subtour_of[segment]

    n_members = _list_members(child, parent, n_segments, smallest)
    for m in range(n_members):
        child.is_member[child.members[m]] = True
    cost, a, b, c, d = _cheapest_merge(child, parent, n_members, gain, matrix, nearest)
    for m in range(n_members):
        child.is_member[child.members[m]] = False

    if a >= 0:
        merge = ((a, b, _REMOVED), (d, c, _REMOVED), (a, c, _ADDED), (d, b, _ADDED))
        for i, edit in enumerate(merge):
            _log_edit(child.edits, n_edits + i, edit[0], edit[1], edit[2])
        end = n_edits + _EDITS_PER_MERGE
        replay(parent, child.neighbours, child.edits, n_edits, end, boolean(False))
        joined = subtour_of[segment_at(child.exchange, n_segments, parent.position[c])]
        sizes[joined] += n_members
        for segment in range(n_segments):
            if subtour_of[segment] == smallest:
                subtour_of[segment] = joined
    return gain - cost


@inlined
def assemble(
    child: Child, parent: Tour, n_ends: int, gain: float, matrix: Array, nearest: Nearest
) -> tuple[float, int]:
    """Log the edits that make a single tour of the parent and the staged cycles.

    The cycles have `n_ends` nodes, and gain `gain`. Returns the gain that is left after merging
    the subtours, and the number of edits. If no gain is left, the log is unfinished. In either
    case, the table of neighbours is the parent's again afterwards.
    """
    ends, joins = child.exchange.ends, child.exchange.joins
    # The cycles remove one edge for each segment, and add as many.
    n_segments = n_ends >> 1
    n_edits = n_ends
    for i in range(n_segments):
        _log_edit(child.edits, i, ends[2 * i], ends[2 * i + 1], _REMOVED)
        _log_edit(child.edits, n_segments + i, ends[2 * i], ends[joins[2 * i]], _ADDED)
    is_single_tour = wire(child.exchange, n_ends, parent)
    if is_single_tour:
        return gain, n_edits

    replay(parent, child.neighbours, child.edits, int64(0), n_edits, boolean(False))
    n_subtours = _label_subtours(child, n_segments, len(parent.order))
    for _ in range(n_subtours - 1):
        gain = _merge_smallest(child, parent, n_segments, n_edits, gain, matrix, nearest)
        if gain <= 0:
            break
        n_edits += _EDITS_PER_MERGE
    replay(parent, child.neighbours, child.edits, int64(0), n_edits, boolean(True))
    return gain, n_edits
