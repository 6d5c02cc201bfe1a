"""Splitting the difference between a tour and its mate into alternating cycles (AB-cycles).

An edge is *unshared* if only one of the two tours has it. A node has as many unshared edges in the
tour as in the mate, so a walk that takes them from each in turn always closes a cycle. Exchanging
a cycle's edges leaves every node with two, though the result may fall apart into subtours.

A cycle is stored as a list of nodes. Its 1st, 3rd, ... edges belong to the tour, and its 2nd,
4th, ... and closing edges to the mate. With directed tours, its 1st, 3rd, ... nodes are tails.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import by_first_argument, helper, inlined, int64, uint16
from pymoo_pad._compiling.rng import draw_to, uniform
from pymoo_pad._problems.tsp.tours.tour import DirectedTour, Tour, beside, has_edge

#: The two sides that an unshared edge can come from.
_TOUR, _MATE = 0, 1
#: The entry of `Cycles.unused[node, side]` that counts the edges. Entries 1 and 2 list them.
_COUNT = 0


class Cycles(NamedTuple):
    """The cycles that `split` found, in the first two fields, and its scratch space."""

    #: The nodes of all cycles, one cycle after another.
    nodes: Array
    #: Cycle c is `nodes[starts[c] : starts[c + 1]]`.
    starts: Array
    #: [node, side]: the number of its unshared edges that are not walked yet, then their far nodes.
    unused: Array
    #: The nodes that have unshared edges.
    differing: Array
    #: The nodes of the walk so far. It leaves those at even indices by an edge of the tour.
    path: Array
    #: [node, side]: the index at which the path leaves it by an edge of that side, or -1.
    on_path: Array

    @classmethod
    def empty(cls, n: int) -> "Cycles":
        """Space for the difference of any two tours of `n` nodes."""
        return cls(
            nodes=np.zeros(2 * n, np.int16),
            starts=np.zeros(n + 1, np.int32),
            unused=np.zeros((n, 2, 4), np.int16),
            differing=np.zeros(n, np.int16),
            path=np.zeros(2 * n + 2, np.int16),
            on_path=np.zeros((n, 2), np.int32),
        )


@inlined
def _list_unshared(edges: Array, a: int, b: int, other_a: int, other_b: int) -> None:
    """List in `edges` those of a node's neighbours `a` and `b` that it lacks in the other tour.

    To avoid branches, both entries are always written. The count says how many of them are valid.
    """
    is_a_unshared = (a != other_a) & (a != other_b)
    is_b_unshared = (b != other_a) & (b != other_b)
    edges[1] = a if is_a_unshared else b
    edges[2] = b
    edges[_COUNT] = int64(is_a_unshared) + is_b_unshared


@inlined
def _find_differences(cycles: Cycles, tour: Tour, mate: Array) -> int:
    """Fill in `differing` and those nodes' `unused` edges. Returns the number of such nodes."""
    n = len(tour.order)
    count = 0
    # Go along the mate with three nodes in view: before, node and after. The tour shares an edge
    # if its nodes are adjacent there. That test is written out so that each position is read once.
    before, node = int64(mate[n - 2]), int64(mate[n - 1])
    position = int64(tour.position[node])
    apart = abs(position - tour.position[before])
    shares_before = (apart == 1) | (apart == n - 1)
    for i in range(n):
        after = int64(mate[i])
        next_position = int64(tour.position[uint16(after)])
        apart = abs(next_position - position)
        shares_after = (apart == 1) | (apart == n - 1)
        if not (shares_before & shares_after):
            left, right = beside(tour, node, False), beside(tour, node, True)
            _list_unshared(cycles.unused[node, _TOUR], left, right, before, after)
            _list_unshared(cycles.unused[node, _MATE], before, after, left, right)
            cycles.on_path[node, _TOUR] = cycles.on_path[node, _MATE] = -1
            cycles.differing[count] = node
            count += 1
        before, node = node, after
        position = next_position
        shares_before = shares_after
    return count


@inlined
def _follow(unused: Array, node: int, side: int, rng: Array) -> int:
    """Use up a random one of the unshared edges that a side has at `node`. Returns its far node."""
    taken = 2 if unused[node, side, _COUNT] == 2 and uniform(rng) < 0.5 else 1
    far = int64(unused[node, side, taken])
    # Strike the edge off at both of its nodes. An edge that remains moves to entry 1.
    other = 3 - taken
    unused[node, side, 1] = unused[node, side, other]
    unused[node, side, _COUNT] -= 1
    if unused[far, side, 1] == node:
        unused[far, side, 1] = unused[far, side, 2]
    unused[far, side, _COUNT] -= 1
    return far


@inlined
def _cut_out(cycles: Cycles, count: int, first: int, top: int) -> None:
    """Store `path[first:top]` as cycle number `count`. Only its first node stays on the path."""
    start = cycles.starts[count]
    # A cycle must begin with an edge of the tour, so one that starts at an odd index is rotated.
    rotation = first & 1
    cycles.path[top] = cycles.path[first]
    for i in range(top - first):
        cycles.nodes[start + i] = cycles.path[first + rotation + i]
    for i in range(first + 1, top):
        cycles.on_path[cycles.path[i], i & 1] = -1
    cycles.starts[count + 1] = start + top - first


def _split_edges(tour: Tour, cycles: Cycles, mate: Array, most: int, rng: Array) -> int:
    """`split` for undirected tours: a random alternating walk, from which each loop is cut out."""
    n_differing = _find_differences(cycles, tour, mate)
    count = int64(0)
    for i in range(n_differing):
        origin = draw_to(rng, cycles.differing, i, n_differing)
        top = int64(0)  # The index of the path's last node.
        cycles.path[0] = origin
        cycles.on_path[origin, _TOUR] = 0
        while top > 0 or cycles.unused[origin, _TOUR, _COUNT] > 0:
            node = _follow(cycles.unused, cycles.path[top], top & 1, rng)
            top += 1
            # A loop alternates only if it comes back to a node after an even number of edges.
            side = top & 1
            first = int64(cycles.on_path[node, side])
            if first < 0:
                cycles.path[top] = node
                cycles.on_path[node, side] = top
            else:
                _cut_out(cycles, count, first, top)
                count += 1
                top = first
                if count == most:
                    return count
    return count


def _split_arcs(tour: Tour, cycles: Cycles, mate: Array, most: int, rng: Array) -> int:
    """`split` for directed tours: go back along an arc of the mate, then on along one of the tour.

    Only one arc of the mate enters a node and only one of the tour leaves it, so the walk has no
    choice. Chance decides only where the cycles start, and in which order they are found.
    """
    # [head]: the tail of the mate's unshared arc into it, or -1 once that arc has been walked.
    tail_in_mate = cycles.on_path[:, 0]
    n_differing = 0
    tail = mate[len(mate) - 1]
    for head in mate:
        if not has_edge(tour, tail, head):
            tail_in_mate[uint16(head)] = tail
            cycles.differing[n_differing] = head
            n_differing += 1
        tail = head

    count = int64(0)
    for i in range(n_differing):
        head = int64(draw_to(rng, cycles.differing, i, n_differing))
        end = cycles.starts[count]
        while tail_in_mate[head] >= 0:
            tail = tail_in_mate[head]
            tail_in_mate[head] = -1
            head = beside(tour, tail, True)
            cycles.nodes[end], cycles.nodes[end + 1] = tail, head
            end += 2
        if end > cycles.starts[count]:  # Otherwise the drawn node is on an earlier cycle.
            count += 1
            cycles.starts[count] = end
            if count == most:
                break
    return count


_split = by_first_argument({Tour: _split_edges, DirectedTour: _split_arcs})


@helper
def split(cycles: Cycles, tour: Tour, mate: Array, most: int, rng: Array) -> int:
    """Find up to `most` cycles, at random, by which `tour` differs from the order `mate`.

    Returns their number. The cycles themselves are in `cycles.nodes` and `cycles.starts`.
    """
    return int64(_split(tour, cycles, mate, most, rng))
