"""Exchanging some of a tour's edges for others, worked out from the cuts alone.

An exchange is one or more alternating cycles (see `cycles.py`). It is made in three stages:
`stage` lists the edges, `wire` finds out whether the result is a single tour, and `write` builds
that tour. Only the last of them takes time in proportion to the tour's length.

Removing k edges cuts the tour into k segments. In tour order, segment s lies between cut s and the
next one. It has two *ports*: 2s at its first node and 2s + 1 at its last. Each added edge links
two ports. A walk that enters the segment `port >> 1` runs through it backwards if `port & 1`,
leaves it at `port ^ 1`, and so enters the next segment at `links[port ^ 1]`.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64
from pymoo_pad._problems.tsp.tours.tour import Tour, beside, copy

#: A cut is one integer, so that cuts are cheap to sort. Its low bits hold the index of an end.
_END_BITS = 20
_END_MASK = (1 << _END_BITS) - 1
#: The arrays have room for the two ends of every edge of the tour, and for this many more.
_SPARE_ENDS = 32


class Exchange(NamedTuple):
    """Scratch space for one exchange. An *end* is one of the two ends of a removed edge."""

    #: [end]: its node. The ends 2i and 2i + 1 belong to the same removed edge.
    ends: Array
    #: [end]: the end that an added edge joins it to.
    joins: Array
    #: [cut], in tour order: the position before the cut, with the end there in the low bits.
    cuts: Array
    #: [end]: the port that it becomes.
    ports: Array
    #: [port]: the port that an added edge links it to.
    links: Array

    @classmethod
    def empty(cls, n: int) -> "Exchange":
        """Space for any exchange on a tour of `n` nodes."""
        return cls(*np.zeros((len(cls._fields), 2 * n + _SPARE_ENDS), np.int64))


@inlined
def stage(exchange: Exchange, n_ends: int, cycle: Array | tuple[int, ...]) -> int:
    """Add an alternating cycle behind the `n_ends` ends staged so far, and return their new count.

    The cycle's first two nodes are a removed edge, its second and third an added one, and so on.
    """
    for i in range(len(cycle)):
        exchange.ends[n_ends + i] = cycle[i]
        exchange.joins[n_ends + i] = n_ends + (i + 1 if i & 1 else i - 1)
    # The edge that closes the cycle joins its last node to its first.
    last = n_ends + len(cycle) - 1
    exchange.joins[n_ends], exchange.joins[last] = last, n_ends
    return last + 1


@inlined
def shell_sort(keys: Array, count: int) -> None:
    """Sort the first `count` keys in place, without allocating.

    The gaps are Knuth's (1, 4, 13, ...), so up to nine keys get a plain insertion sort.
    """
    gap = 1
    while gap * 9 < count:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, count):
            key = keys[i]
            at = i
            while at >= gap and keys[at - gap] > key:
                keys[at] = keys[at - gap]
                at -= gap
            keys[at] = key
        gap //= 3


@helper
def wire(exchange: Exchange, n_ends: int, tour: Tour) -> bool:
    """Fill in the cuts and links of the staged cycles. Returns whether they give a single tour."""
    ends, joins, cuts, ports, links = exchange
    k = n_ends >> 1
    for i in range(k):
        # Of a removed edge's two ends, find the one before the cut. A sum does so without a branch.
        is_backward = beside(tour, ends[2 * i], True) != ends[2 * i + 1]
        before = 2 * i + is_backward
        cuts[i] = (int64(tour.position[ends[before]]) << _END_BITS) | before
    shell_sort(cuts, k)

    # The end before a cut closes the previous segment, and the end behind it opens the next.
    for segment in range(k):
        before = cuts[segment] & _END_MASK
        previous = segment - 1 if segment > 0 else k - 1
        ports[before] = 2 * previous + 1
        ports[before ^ 1] = 2 * segment
    for end in range(n_ends):
        links[ports[end]] = ports[joins[end]]

    # Walk from segment 0 until back there. Only a single tour passes all segments on the way.
    port = links[1]
    n_passed = 1
    while port != 0:
        port = links[port ^ 1]
        n_passed += 1
    return n_passed == k


@inlined
def segment_span(exchange: Exchange, k: int, segment: int, n: int) -> tuple[int, int]:
    """The first position of one of the `k` wired segments, and the position behind its last.

    The last segment wraps round the end of the tour's array. Its positions count on past `n`.
    """
    start = (exchange.cuts[segment] >> _END_BITS) + 1
    if segment + 1 < k:
        return start, (exchange.cuts[segment + 1] >> _END_BITS) + 1
    return start, (exchange.cuts[0] >> _END_BITS) + 1 + n


@inlined
def segment_at(exchange: Exchange, k: int, position: int) -> int:
    """Which of the `k` wired segments holds a position of the tour."""
    low, high = 0, k
    while low < high:
        middle = (low + high) >> 1
        if (exchange.cuts[middle] >> _END_BITS) < position:
            low = middle + 1
        else:
            high = middle
    # The positions up to the first cut belong to the last segment, which wraps round.
    return low - 1 if low > 0 else k - 1


@helper
def write(exchange: Exchange, n_ends: int, order: Array, out: Array) -> None:
    """Write to `out` the single tour that `wire` found. `order` is that of the tour before."""
    n = len(order)
    k = n_ends >> 1
    n_written = 0
    port = 0
    for _ in range(k):
        start, end = segment_span(exchange, k, port >> 1, n)
        backward = port & 1
        # A segment has a part up to the array's end and a wrapped part, which is mostly empty.
        # Going backwards, the wrapped part comes first.
        for half in range(2):
            is_wrapped = half != backward
            part = order[: max(end - n, 0)] if is_wrapped else order[start : min(end, n)]
            target = out[n_written : n_written + len(part)]
            if backward:
                for i in range(len(part)):
                    target[i] = part[np.uint64(len(part) - 1 - i)]
            else:
                copy(part, target)
            n_written += len(part)
        port = exchange.links[port ^ 1]
