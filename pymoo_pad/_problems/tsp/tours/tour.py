"""A tour as kernels hold it, with the questions that they ask of it and two basic moves.

A tour is two arrays: the nodes in order, and each node's position in that order. So a node's
neighbours are found in constant time, and a move costs as much as the stretch that it reverses.

These functions run in the innermost loops. That is why they index with `uint16`, which spares
numba's test for a negative index, and join tests by `&` and `|`, which do not branch.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import by_first_argument, helper, inlined, int64, uint16


class Tour(NamedTuple):
    """A cycle through all nodes, whose edges are the same in both directions."""

    #: [position]: the node that stands there. The last node is followed by the first.
    order: Array
    #: [node]: its position in `order`.
    position: Array

    @classmethod
    def empty(cls, n: int) -> "Tour":
        """Space for a tour of `n` nodes, which `load` fills."""
        return cls(order=np.zeros(n, np.int16), position=np.zeros(n, np.int16))


class DirectedTour(Tour):
    """A tour that is driven in its order. Moves on it reverse no stretch.

    Where kernels name an arc of such a tour, its tail comes first and its head second.
    """


#: Whether a tour is a `DirectedTour`. The answer is a constant at compile time, so each kind of
#: tour gets kernels without the other kind's branches.
is_directed = by_first_argument({Tour: lambda tour: False, DirectedTour: lambda tour: True})


@inlined
def copy(source: Array, target: Array) -> None:
    """Copy `source` to the start of `target`. Unlike a slice assignment, this never allocates."""
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def load(tour: Tour, order: Array) -> None:
    """Make `tour` visit the nodes in the given order."""
    for i in range(len(order)):
        tour.order[i] = order[i]
        tour.position[uint16(order[i])] = i


@inlined
def beside(tour: Tour, node: int, forward: bool) -> int:
    """The node after `node` if `forward` is true, and otherwise the one before it."""
    position = int64(tour.position[uint16(node)])
    last = len(tour.order) - 1
    if forward:
        return int64(tour.order[uint16(position + 1 if position < last else 0)])
    return int64(tour.order[uint16(position - 1 if position > 0 else last)])


@inlined
def adjacent(tour: Tour, a: int, b: int) -> bool:
    """Whether `a` and `b` are next to each other in the tour, in either order."""
    apart = abs(int64(tour.position[uint16(a)]) - tour.position[uint16(b)])
    return (apart == 1) | (apart == len(tour.order) - 1)


@inlined
def has_edge(tour: Tour, tail: int, head: int) -> bool:
    """Whether the tour joins the two nodes. A directed tour must go from `tail` to `head`."""
    if is_directed(tour):
        ahead = int64(tour.position[uint16(head)]) - tour.position[uint16(tail)]
        return (ahead == 1) | (ahead == 1 - len(tour.order))
    return adjacent(tour, tail, head)


@inlined
def edge_key(tour: Tour, tail: int, head: int) -> tuple[int, int]:
    """The pair that identifies an edge: its nodes in rising order, or an arc's tail and head."""
    if is_directed(tour):
        return int64(tail), int64(head)
    return int64(min(tail, head)), int64(max(tail, head))


@inlined
def between(tour: Tour, a: int, b: int, c: int, forward: bool) -> bool:
    """Whether `b` is on the way from `a` to `c` in the given direction, both ends included."""
    start = tour.position[a if forward else c]
    middle = tour.position[b]
    end = tour.position[c if forward else a]
    if start <= end:
        return (start <= middle) & (middle <= end)
    return (start <= middle) | (middle <= end)


@inlined
def weight(matrix: Array, a: int, b: int) -> float:
    """The weighted cost from `a` to `b`, widened so that sums are made in double precision."""
    return np.float64(matrix[uint16(a), uint16(b)])


@inlined
def _reverse(tour: Tour, low: int, length: int) -> None:
    """Reverse `length` nodes from the position `low` on. They may wrap round the array's end."""
    order, position = tour
    n = len(order)
    high = (low + length - 1) % n
    for _ in range(length >> 1):
        left, right = order[uint16(low)], order[uint16(high)]
        order[uint16(low)], order[uint16(high)] = right, left
        position[uint16(right)], position[uint16(left)] = low, high
        low = low + 1 if low < n - 1 else 0
        high = high - 1 if high > 0 else n - 1


@inlined
def _distance(tour: Tour, a: int, b: int) -> int:
    """The number of edges on the way forward from `a` to `b`."""
    ahead = int64(tour.position[b]) - tour.position[a]
    return ahead + len(tour.order) if ahead < 0 else ahead


@helper
def two_opt(tour: Tour, a: int, b: int, c: int, d: int) -> None:
    """Replace the edges ab and cd, which point the same way along the tour, by ac and bd."""
    if beside(tour, a, True) != b:
        a, b, c, d = b, a, d, c
    first = b
    length = _distance(tour, b, c) + 1
    if 2 * length > len(tour.order):
        # The rest of the tour is shorter, and reversing it gives the same cycle.
        first = d
        length = len(tour.order) - length
    _reverse(tour, int64(tour.position[first]), length)


@helper
def swap_stretches(tour: Tour, a: int, b: int, c: int) -> None:
    """Cut the tour before `a`, `b` and `c`, which come in that order, and swap two stretches.

    Swapping any two of the three gives the same cycle, so the longest one stays where it is.
    """
    n = len(tour.order)
    # Rotate the names until the longest stretch is the one that starts at c.
    for _ in range(2):
        rest = _distance(tour, c, a)
        if rest < _distance(tour, a, b) or rest < _distance(tour, b, c):
            a, b, c = b, c, a
    low = int64(tour.position[a])
    first_length = _distance(tour, a, b)
    second_length = _distance(tour, b, c)
    # Reversing both stretches as one swaps them. Then each gets its own direction back.
    _reverse(tour, low, first_length + second_length)
    _reverse(tour, low, second_length)
    _reverse(tour, (low + second_length) % n, first_length)
