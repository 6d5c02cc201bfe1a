"""The supported paths from one junction: those that are shortest under some weight of two costs.

This is the parametric shortest path algorithm of Young, Tarjan and Orlin (1991). A path's length
is its first cost plus a weight times its second. The tree of shortest paths is given for a weight
of 0. As the weight rises, now and then an arc outside the tree starts to shorten the path to its
head. That is a *pivot*: the head gets a new parent and takes its subtree along, so each junction
in that subtree has a new supported path. A heap holds each junction's next pivot by its weight.

The network comes twice: `leaving` lists the arcs by their tails, and `entering` is the reversed
network, so that `entering.heads` are the tails of the arcs into a junction.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, kernel, uint32
from pymoo_pad._problems.multimodal.paths import Roads

#: The junctions that one call of the kernel moves before it returns. Raising it delays Ctrl-C.
_MOVED_PER_CALL = 2_000_000
#: The paths a target for which `FoundPaths` has space. It must be at least 2, and raising it lets
#: a call of the kernel make more pivots.
_PATHS_PER_TARGET = 8
#: Stands for no junction, no arc, or no position in the heap.
_NONE = -1
# The columns of `PathTree.links`. A junction's children form a doubly linked list.
_PARENT, _FIRST_CHILD, _NEXT_SIBLING, _PREVIOUS_SIBLING = range(4)
# The entries of `Pivots.counters`: the size of the heap, and the pivots made so far.
_N_QUEUED, _N_PIVOTS = range(2)


class PathTree(NamedTuple):
    """The tree of shortest paths under the present weight."""

    #: [junction, objective]: the costs of its path, or inf if it is out of reach.
    costs: Array
    #: [junction, 4]: its parent, its first child, and its next and previous siblings.
    links: Array
    #: Begins with the junctions of the subtree that the last pivot moved.
    moved: Array
    #: [junction]: the number of the pivot that moved it last, from 1, or 0 if none did.
    moved_by: Array


class Pivots(NamedTuple):
    """Each junction's next change of parent, in a binary heap by the weight at which it happens."""

    #: [junction]: the arc of `entering` that joins it to its next parent.
    arcs: Array
    #: [junction]: its position in the heap, or _NONE if it has no pivot to come.
    positions: Array
    #: [heap position]: the weight of the second cost at the pivot, against 1 for the first.
    weights: Array
    #: [heap position]: the junction.
    queue: Array
    #: See _N_QUEUED and _N_PIVOTS.
    counters: Array


class FoundPaths(NamedTuple):
    """The new paths to the targets that one call of the kernel has found."""

    #: [junction]: whether its paths are asked for.
    is_target: Array
    #: The paths one after another, each from its target back to the origin.
    junctions: Array
    #: [path]: the index in `junctions` just after its last entry.
    ends: Array
    #: [path, objective]: its costs.
    costs: Array


@inlined
def _put(pivots: Pivots, position: int, weight: float, junction: int) -> None:
    """Write a junction's pivot to a position in the heap."""
    pivots.weights[uint32(position)] = weight
    pivots.queue[uint32(position)] = junction
    pivots.positions[uint32(junction)] = position


@helper
def _sift(pivots: Pivots, position: int, weight: float, junction: int) -> None:
    """Put a pivot into the heap at a free position, or above or below it as its weight asks."""
    weights = pivots.weights
    size = pivots.counters[_N_QUEUED]
    while position > 0:
        above = uint32((position - 1) >> 1)
        if weights[above] <= weight:
            break
        _put(pivots, position, weights[above], pivots.queue[above])
        position = int64(above)
    while 2 * position + 1 < size:
        below = 2 * position + 1
        if below + 1 < size:
            # Adding a comparison picks the lesser child without a branch, which is hard to predict.
            below += weights[uint32(below + 1)] < weights[uint32(below)]
        if weights[uint32(below)] >= weight:
            break
        _put(pivots, position, weights[uint32(below)], pivots.queue[uint32(below)])
        position = below
    _put(pivots, position, weight, junction)


@inlined
def _schedule(pivots: Pivots, junction: int, weight: float) -> None:
    """Set the weight of a junction's next pivot. An infinite weight takes it out of the heap."""
    position = int64(pivots.positions[uint32(junction)])
    if position == _NONE:
        if weight < np.inf:
            pivots.counters[_N_QUEUED] += 1
            _sift(pivots, pivots.counters[_N_QUEUED] - 1, weight, junction)
    elif weight == np.inf:
        pivots.counters[_N_QUEUED] -= 1
        last = pivots.counters[_N_QUEUED]
        pivots.positions[junction] = _NONE
        if position != last:
            _sift(pivots, position, pivots.weights[last], int64(pivots.queue[last]))
    elif weight != pivots.weights[uint32(position)]:
        _sift(pivots, position, weight, junction)


@inlined
def _break_even(tree: PathTree, tail: int, head: int, arc_costs: Array) -> float:
    """Return the weight from which an arc shortens its head's path, or inf if it never does."""
    to_tail = tree.costs[uint32(tail)]
    to_head = tree.costs[uint32(head)]
    second_saved = to_head[1] - to_tail[1] - arc_costs[1]
    if second_saved > 0:
        first_added = to_tail[0] + arc_costs[0] - to_head[0]
        return float(first_added / second_saved)
    return np.inf


@inlined
def _find_pivot(entering: Roads, tree: PathTree, pivots: Pivots, junction: int) -> None:
    """Schedule a junction's next pivot: the arc into it that breaks even first."""
    least_weight = np.inf
    for arc in range(entering.starts[junction], entering.starts[junction + 1]):
        tail = entering.heads[uint32(arc)]
        weight = _break_even(tree, tail, junction, entering.costs[uint32(arc)])
        if weight < least_weight:
            least_weight = weight
            pivots.arcs[junction] = arc
    _schedule(pivots, junction, least_weight)


@inlined
def _attach(links: Array, junction: int, parent: int) -> None:
    """Make a junction the first child of a parent."""
    sibling = links[parent, _FIRST_CHILD]
    links[junction, _PARENT] = parent
    links[junction, _NEXT_SIBLING] = sibling
    links[junction, _PREVIOUS_SIBLING] = _NONE
    links[parent, _FIRST_CHILD] = junction
    if sibling != _NONE:
        links[sibling, _PREVIOUS_SIBLING] = junction


@inlined
def _detach(links: Array, junction: int) -> None:
    """Take a junction out of its parent's list of children."""
    before, after = links[junction, _PREVIOUS_SIBLING], links[junction, _NEXT_SIBLING]
    if before == _NONE:
        links[links[junction, _PARENT], _FIRST_CHILD] = after
    else:
        links[before, _NEXT_SIBLING] = after
    if after != _NONE:
        links[after, _PREVIOUS_SIBLING] = before


@inlined
def _move_subtree(entering: Roads, tree: PathTree, root: int, arc: int, pivot: int) -> int:
    """Hang `root` from the tail of an arc into it, and update the costs of its subtree.

    Lists the subtree in `tree.moved`, and returns its size. `pivot` is this pivot's number.
    """
    costs = tree.costs
    parent = entering.heads[arc]
    first_change = costs[parent, 0] + entering.costs[arc, 0] - costs[root, 0]
    second_change = costs[parent, 1] + entering.costs[arc, 1] - costs[root, 1]
    _detach(tree.links, root)
    _attach(tree.links, root, parent)

    # The list is also the queue of a breadth-first walk through the subtree.
    tree.moved[0] = root
    n_listed = 1
    n_updated = 0
    while n_updated < n_listed:
        junction = uint32(tree.moved[uint32(n_updated)])
        n_updated += 1
        costs[junction, 0] += first_change
        costs[junction, 1] += second_change
        tree.moved_by[junction] = pivot
        child = tree.links[junction, _FIRST_CHILD]
        while child != _NONE:
            tree.moved[uint32(n_listed)] = child
            n_listed += 1
            child = tree.links[uint32(child), _NEXT_SIBLING]
    return n_listed


@inlined
def _update_pivots(
    leaving: Roads, entering: Roads, tree: PathTree, pivots: Pivots, junction: int, pivot: int
) -> None:
    """Reschedule a junction that the pivot moved, and its neighbours that the pivot left alone.

    An arc between two moved junctions breaks even at the same weight as before. But their second
    costs fell, so an arc into the subtree breaks even later, and an arc out of it sooner.
    """
    if pivots.positions[junction] != _NONE:
        tail = entering.heads[uint32(pivots.arcs[junction])]
        if tree.moved_by[uint32(tail)] != pivot:
            _find_pivot(entering, tree, pivots, junction)
    for arc in range(leaving.starts[junction], leaving.starts[junction + 1]):
        head = uint32(leaving.heads[uint32(arc)])
        if tree.moved_by[head] != pivot:
            weight = _break_even(tree, junction, head, leaving.costs[uint32(arc)])
            position = pivots.positions[head]
            scheduled_weight = np.inf if position == _NONE else pivots.weights[uint32(position)]
            if weight < scheduled_weight:
                _find_pivot(entering, tree, pivots, head)


@inlined
def _record(tree: PathTree, found: FoundPaths, n_paths: int, junction: int) -> None:
    """Write the tree's path to a junction after the `n_paths` that `found` holds."""
    for objective in range(2):
        found.costs[n_paths, objective] = tree.costs[junction, objective]
    end = found.ends[n_paths - 1] if n_paths else 0
    while junction != _NONE:
        found.junctions[end] = junction
        junction = int64(tree.links[junction, _PARENT])
        end += 1
    found.ends[n_paths] = end


@kernel
def _build_tree(parents: Array, entering: Roads, tree: PathTree, pivots: Pivots) -> None:
    """Link each junction to its parent, and schedule its first pivot."""
    for junction in range(len(parents)):
        if parents[junction] != _NONE:
            _attach(tree.links, junction, parents[junction])
            _find_pivot(entering, tree, pivots, junction)


@kernel
def _make_pivots(
    leaving: Roads, entering: Roads, tree: PathTree, pivots: Pivots, found: FoundPaths, reserve: int
) -> int:
    """Make pivots in the order of their weights, fill `found` anew, and return its number of paths.

    Returns when no pivot is left, when the next one's paths might not fit, or after
    `_MOVED_PER_CALL` junctions. One pivot's paths must fit in half of `found.ends`, and in
    `reserve` entries of `found.junctions`.
    """
    n_paths = 0
    n_moved = 0
    while pivots.counters[_N_QUEUED] and n_moved < _MOVED_PER_CALL:
        pivots.counters[_N_PIVOTS] += 1
        pivot = pivots.counters[_N_PIVOTS]
        root = int64(pivots.queue[0])
        subtree_size = _move_subtree(entering, tree, root, pivots.arcs[root], pivot)
        n_moved += subtree_size
        for moved in tree.moved[:subtree_size]:
            junction = uint32(moved)
            _update_pivots(leaving, entering, tree, pivots, junction, pivot)
            if found.is_target[junction]:
                _record(tree, found, n_paths, int64(junction))
                n_paths += 1
        if 2 * n_paths >= len(found.ends):
            break
        if n_paths and found.ends[n_paths - 1] + reserve > len(found.junctions):
            break
    return n_paths


def supported_paths(
    leaving: Roads, entering: Roads, parents: Array, costs: Array, targets: Sequence[int]
) -> Iterator[tuple[Array, Array]]:
    """Yield the junctions and the costs of each target's supported paths.

    `parents` [junction] and `costs` [junction, objective] are the tree of the best paths in the
    first cost. Those paths are supported too, but are not yielded.
    """
    n = len(parents)
    tree = PathTree(
        costs=costs.copy(),
        links=np.full((n, 4), _NONE, np.int32),
        moved=np.zeros(n, np.int64),
        moved_by=np.zeros(n, np.int64),
    )
    pivots = Pivots(
        arcs=np.full(n, _NONE, np.int32),
        positions=np.full(n, _NONE, np.int32),
        weights=np.empty(n),
        queue=np.full(n, _NONE, np.int32),
        counters=np.zeros(2, np.int64),
    )
    # One pivot gives each target at most one path, which passes each junction at most once.
    reserve = n * len(targets)
    most_paths = _PATHS_PER_TARGET * len(targets)
    found = FoundPaths(
        is_target=np.isin(np.arange(n), targets),
        junctions=np.empty(2 * reserve, np.int32),
        ends=np.empty(most_paths, np.int64),
        costs=np.empty((most_paths, 2)),
    )
    _build_tree(parents, entering, tree, pivots)
    while pivots.counters[_N_QUEUED]:
        n_paths = _make_pivots(leaving, entering, tree, pivots, found, reserve)
        start = 0
        for i in range(n_paths):
            backwards = found.junctions[start : found.ends[i]]
            yield backwards[::-1].copy(), found.costs[i].copy()
            start = found.ends[i]
