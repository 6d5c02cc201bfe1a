"""The index of a front of three or more objectives: an ND-Tree (Jaszkiewicz and Lust, 2018).

The points lie in the leaves, and each node knows the box around all points under it. No point in
a box can cover a cost unless the box's best corner, its *ideal*, does. Likewise a cost dominates
none of them unless it covers the worst corner, the *nadir*. So a query skips most of the tree.

Nodes are rows of arrays, and node 0 is the root. A leaf that fills up gets `_BRANCHES` children in
the next free rows. As siblings are consecutive, the tree is walked without a stack, and so threads
can read it together. `sieve.py` describes the functions that it shares with `staircase.py`.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.slots import Slots, n_used, release, take, with_headroom
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, kernel
from pymoo_pad._compiling.rng import below, uniform

#: A leaf is split when it has this many points. Larger leaves mean fewer nodes but longer scans.
_LEAF_SIZE = 24
#: The children of an inner node. More make the tree flatter, with more boxes to test at a level.
_BRANCHES = 4
#: A new tree has a node for every so many slots. Raising it saves memory, but nodes run out sooner.
_SLOTS_PER_NODE = 4
#: The chance that `nearby` goes up one more level. Raising it gives more distant mates.
_CLIMB_CHANCE = 0.6

#: The columns of `NDTree.links`.
_PARENT, _FIRST_CHILD, _COUNT = 0, 1, 2
#: The rows of a node's box.
_IDEAL, _NADIR, _CENTRE = 0, 1, 2
#: The values in `Slots.used`. The second is a passing mark that only `_add_from` sets.
_USED, _CONFIRMED = 1, 2


class NDTree(NamedTuple):
    """A front of any number of objectives."""

    #: [node, 3, objective]: its box's ideal, nadir and centre. A node without points has an ideal
    #: of inf and a nadir of -inf, and keeps its last centre so that new points can still find it.
    boxes: Array
    #: [node, 3]: its parent, its first child (0 for a leaf), and its points' count (0 if no leaf).
    links: Array
    #: [node, i, objective]: the costs of a leaf's points.
    points: Array
    #: [node, i]: the slots of those points.
    point_slots: Array
    slots: Slots
    #: One number: how many nodes are in use.
    n_nodes: Array

    @classmethod
    def empty(cls, capacity: int, n_obj: int) -> "NDTree":
        """A tree with `capacity` free slots, whose root is an empty leaf."""
        most_nodes = capacity // _SLOTS_PER_NODE + 2 * _BRANCHES
        boxes = np.zeros((most_nodes, 3, n_obj))
        boxes[0, _IDEAL], boxes[0, _NADIR] = np.inf, -np.inf
        return cls(
            boxes=boxes,
            links=np.zeros((most_nodes, 3), np.int32),
            points=np.zeros((most_nodes, _LEAF_SIZE, n_obj)),
            point_slots=np.zeros((most_nodes, _LEAF_SIZE), np.int32),
            slots=Slots.empty(capacity),
            n_nodes=np.ones(1, np.int64),
        )

    def members(self) -> tuple[Array, Array]:
        """The slots in use and their costs, leaf by leaf."""
        counts = self.links[: self.n_nodes[0], _COUNT]
        filled = np.nonzero(np.arange(_LEAF_SIZE) < counts[:, None])
        return self.point_slots[filled], self.points[filled]

    def add(self, costs: Array) -> tuple["NDTree", Array]:
        """Merge points in. Returns the new index, and each point's slot or -1 if it is not kept.

        The new index may share arrays with this one, which must not be used afterwards.
        """
        tree = self
        most_points = n_used(self.slots) + len(costs)
        if most_points > len(self.slots.used):
            slots = Slots.of(np.flatnonzero(self.slots.used), with_headroom(most_points))
            tree = tree._replace(slots=slots)
        new_slots = np.full(len(costs), -1, np.int32)
        done = _add_from(tree, costs, 0, new_slots)
        while done < len(costs):
            tree = tree.with_more_nodes()
            done = _add_from(tree, costs, done, new_slots)
        return tree, new_slots

    def keep(self, kept: Array) -> "NDTree":
        """The index with only the slots in `kept`. This one must not be used afterwards."""
        tree = self._replace(slots=Slots.of(kept, len(self.slots.used)))
        _drop_unused(tree)
        return tree

    def with_more_nodes(self) -> "NDTree":
        """The same tree in longer arrays."""
        most_nodes = with_headroom(len(self.links)) + _BRANCHES

        def longer(array: Array) -> Array:
            grown = np.zeros((most_nodes, *array.shape[1:]), array.dtype)
            grown[: len(array)] = array
            return grown

        return self._replace(
            boxes=longer(self.boxes),
            links=longer(self.links),
            points=longer(self.points),
            point_slots=longer(self.point_slots),
        )


@inlined
def _no_worse(a: Array, b: Array) -> bool:
    """Whether `a` is at most `b` in every objective. All are compared, to avoid branches."""
    no_worse = True
    for j in range(len(a)):
        no_worse &= a[j] <= b[j]
    return no_worse


@inlined
def _after(tree: NDTree, node: int) -> int:
    """The node that a depth-first walk reaches after all those under `node`, or -1 at the end."""
    # Groups of siblings follow the root without gaps, so each ends at a multiple of _BRANCHES.
    while node > 0 and node % _BRANCHES == 0:
        node = tree.links[node, _PARENT]
    return node + 1 if node > 0 else -1


@inlined
def covers(tree: NDTree, cost: Array) -> bool:
    """Whether some point is at least as good as `cost` in every objective."""
    node = 0
    while node >= 0:
        if _no_worse(tree.boxes[node, _IDEAL], cost):
            if tree.links[node, _FIRST_CHILD]:
                node = tree.links[node, _FIRST_CHILD]
                continue
            for i in range(tree.links[node, _COUNT]):
                if _no_worse(tree.points[node, i], cost):
                    return True
        node = _after(tree, node)
    return False


def surely_covers(tree: NDTree, cost: Array) -> bool:
    """Always False: a tree has no quick test, so it leaves every case to `covers`."""
    return False


def n_objectives(tree: NDTree) -> int:
    return tree.points.shape[2]


def has_room(tree: NDTree) -> bool:
    """Whether more than half of the slots, and more than half of the nodes, are free."""
    return 2 * n_used(tree.slots) < len(tree.slots.used) and 2 * tree.n_nodes[0] < len(tree.links)


@inlined
def _distance(tree: NDTree, a: Array, b: Array) -> float:
    """The squared distance of two costs, with each objective normalised by the front's range."""
    total = 0.0
    for j in range(len(a)):
        extent = tree.boxes[0, _NADIR, j] - tree.boxes[0, _IDEAL, j]
        if extent > 0:
            total += ((a[j] - b[j]) / extent) ** 2
    return total


@helper
def _closest_child(tree: NDTree, node: int, cost: Array) -> int:
    """The child of `node` whose centre is closest to `cost`."""
    first = int64(tree.links[node, _FIRST_CHILD])
    closest, least = first, np.inf
    for child in range(first, first + _BRANCHES):
        distance = _distance(tree, tree.boxes[child, _CENTRE], cost)
        if distance < least:
            closest, least = child, distance
    return closest


@helper
def _closest_leaf(tree: NDTree, cost: Array) -> int:
    """The leaf that is reached from the root by always taking the child closest to `cost`."""
    node = int64(0)
    while tree.links[node, _FIRST_CHILD]:
        node = _closest_child(tree, node, cost)
    return node


def nearby(tree: NDTree, cost: Array, rng: Array) -> int:
    """The slot of a random point near `cost`, or -1 if the leaf that is drawn is empty.

    From the closest leaf, it goes up a random number of levels and down through random children.
    """
    node = _closest_leaf(tree, cost)
    while node > 0 and uniform(rng) < _CLIMB_CHANCE:
        node = tree.links[node, _PARENT]
    while tree.links[node, _FIRST_CHILD]:
        node = tree.links[node, _FIRST_CHILD] + below(rng, _BRANCHES)
    count = tree.links[node, _COUNT]
    return tree.point_slots[node, below(rng, count)] if count else -1


@helper
def _fit_box(tree: NDTree, node: int) -> bool:
    """Make a node's box the smallest around its points or children. Returns whether it changed."""
    first_child = tree.links[node, _FIRST_CHILD]
    has_changed = False
    for j in range(tree.points.shape[2]):
        low, high = np.inf, -np.inf
        for i in range(tree.links[node, _COUNT]):
            low = min(low, tree.points[node, i, j])
            high = max(high, tree.points[node, i, j])
        if first_child:
            for child in range(first_child, first_child + _BRANCHES):
                low = min(low, tree.boxes[child, _IDEAL, j])
                high = max(high, tree.boxes[child, _NADIR, j])
        if low != tree.boxes[node, _IDEAL, j] or high != tree.boxes[node, _NADIR, j]:
            has_changed = True
        tree.boxes[node, _IDEAL, j], tree.boxes[node, _NADIR, j] = low, high
        if low <= high:  # Otherwise the node is empty, and keeps its centre.
            tree.boxes[node, _CENTRE, j] = (low + high) / 2
    return has_changed


@helper
def _fit_upwards(tree: NDTree, node: int) -> None:
    """Fit the boxes of a node and its ancestors, up to the first one that stays the same."""
    while _fit_box(tree, node) and node > 0:
        node = tree.links[node, _PARENT]


@inlined
def _append(tree: NDTree, leaf: int, cost: Array, slot: int) -> None:
    """Put a point into a leaf that has room for it. The boxes are left to the caller."""
    i = tree.links[leaf, _COUNT]
    for j in range(len(cost)):
        tree.points[leaf, i, j] = cost[j]
    tree.point_slots[leaf, i] = slot
    tree.links[leaf, _COUNT] += 1


@helper
def _compact(tree: NDTree, leaf: int) -> None:
    """Take the points whose slots were released out of a leaf, and fit the boxes."""
    count = tree.links[leaf, _COUNT]
    tree.links[leaf, _COUNT] = 0
    for i in range(count):
        if tree.slots.used[tree.point_slots[leaf, i]]:
            _append(tree, leaf, tree.points[leaf, i], tree.point_slots[leaf, i])
    _fit_upwards(tree, leaf)


@helper
def _drop_dominated(tree: NDTree, cost: Array) -> None:
    """Remove all points that `cost` covers, and release their slots."""
    node = int64(0)
    while node >= 0:
        if _no_worse(cost, tree.boxes[node, _NADIR]):
            if tree.links[node, _FIRST_CHILD]:
                node = tree.links[node, _FIRST_CHILD]
                continue
            n_free_before = tree.slots.free[0]
            for i in range(tree.links[node, _COUNT]):
                if _no_worse(cost, tree.points[node, i]):
                    release(tree.slots, tree.point_slots[node, i])
            if tree.slots.free[0] > n_free_before:
                _compact(tree, node)
        node = _after(tree, node)


@helper
def _split(tree: NDTree, leaf: int) -> None:
    """Turn a full leaf into an inner node, and share its points among new children."""
    first_child = tree.n_nodes[0]
    tree.n_nodes[0] += _BRANCHES

    # Each child starts with one point. The first takes the point farthest from the leaf's centre,
    # and each later one the point farthest from the nearest of its earlier siblings.
    for child in range(first_child, first_child + _BRANCHES):
        farthest, largest_gap = 0, -1.0
        for i in range(_LEAF_SIZE):
            gap = _distance(tree, tree.points[leaf, i], tree.boxes[leaf, _CENTRE])
            for sibling in range(first_child, child):
                to_sibling = _distance(tree, tree.points[leaf, i], tree.points[sibling, 0])
                gap = to_sibling if sibling == first_child else min(gap, to_sibling)
            if gap > largest_gap and tree.point_slots[leaf, i] >= 0:
                farthest, largest_gap = i, gap
        tree.links[child, _PARENT] = leaf
        _append(tree, child, tree.points[leaf, farthest], tree.point_slots[leaf, farthest])
        tree.point_slots[leaf, farthest] = -1  # This marks the point as given away.
        _fit_box(tree, child)

    # Each remaining point goes to the closest child.
    tree.links[leaf, _FIRST_CHILD] = first_child
    tree.links[leaf, _COUNT] = 0
    for i in range(_LEAF_SIZE):
        if tree.point_slots[leaf, i] >= 0:
            child = _closest_child(tree, leaf, tree.points[leaf, i])
            _append(tree, child, tree.points[leaf, i], tree.point_slots[leaf, i])
            _fit_box(tree, child)


@helper
def insert(tree: NDTree, cost: Array) -> int:
    """Add a cost that is not covered, and drop the points that it dominates.

    Returns its slot. Without a free slot and nodes for a split, it does nothing and returns -1.
    """
    if tree.slots.free[0] == 0 or tree.n_nodes[0] + _BRANCHES > len(tree.links):
        return -1
    _drop_dominated(tree, cost)
    leaf = _closest_leaf(tree, cost)
    slot = take(tree.slots)
    _append(tree, leaf, cost, slot)
    _fit_upwards(tree, leaf)
    if tree.links[leaf, _COUNT] == _LEAF_SIZE:
        _split(tree, leaf)
    return slot


@kernel
def _add_from(tree: NDTree, costs: Array, start: int, new_slots: Array) -> int:
    """Add `costs[start:]` until the nodes run out, and return the index of the first that is left.

    Once none is left, `new_slots` holds the slot of each cost that is in the tree, and -1 for the
    others.
    """
    for i in range(start, len(costs)):
        if not covers(tree, costs[i]):
            new_slots[i] = insert(tree, costs[i])
            if new_slots[i] < 0:
                return i

    # A later point may have dominated an earlier one, and even taken over its slot. So go
    # backwards, and confirm each slot that is still in use for the last point that got it.
    used = tree.slots.used
    for i in range(len(costs) - 1, -1, -1):
        if new_slots[i] >= 0 and used[new_slots[i]] == _USED:
            used[new_slots[i]] = _CONFIRMED
        else:
            new_slots[i] = -1
    for i in range(len(costs)):
        if new_slots[i] >= 0:
            used[new_slots[i]] = _USED
    return len(costs)


@kernel
def _drop_unused(tree: NDTree) -> None:
    """Take the points whose slots are not in use out of all leaves."""
    for node in range(tree.n_nodes[0]):
        if tree.links[node, _COUNT]:
            _compact(tree, node)
