"""Lin-Kernighan descent on one weighted matrix, by chains of 3-opt moves.

Nodes are named t1 to t6 as in Lin and Kernighan (1973). A move removes the edges t1t2, t3t4 and
t5t6, and adds t2t3, t4t5 and the *closing* edge t6t1. The *open* gain is what has been removed
less what has been added, before the closing edge is paid for.

A chain of depth 1 is 3-opt first improvement. When no move improves, a deeper chain makes the
one with the largest open gain, and goes on by removing its closing edge. The chain is undone
unless it ends in a gain. Chains start from a queue of nodes, which a node joins again when one of
its edges changes. This is the usual scheme of don't-look bits.

On a directed tour the even nodes are tails, and the only move is the one that reverses nothing:
two stretches change places (Kanellakis and Papadimitriou, 1980).
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64
from pymoo_pad._costs.weighted import Nearest
from pymoo_pad._problems.tsp.tours.tour import (
    DirectedTour,
    Tour,
    beside,
    between,
    has_edge,
    is_directed,
    swap_stretches,
    two_opt,
    weight,
)

#: The most moves that a chain has room for.
MAX_DEPTH = 12
#: The entries of `Descent.queue_span`.
_HEAD, _LENGTH = 0, 1


class Descent(NamedTuple):
    """A tour under local search, with its costs and the nodes that are still to be tried."""

    #: (n, n) The weighted costs.
    matrix: Array
    #: Each node's candidates: the far ends of the edges that a move may add there.
    nearest: Nearest
    tour: Tour
    #: (n,) A ring buffer of the nodes from which chains are still to start.
    queue: Array
    #: (n,) For each node, whether it is in the queue.
    is_queued: Array
    #: (2,) The index of the queue's first node, and the number of its nodes.
    queue_span: Array
    #: (MAX_DEPTH + 1, 6) The nodes t1 to t6 of each move of the current chain.
    chain: Array
    #: The most moves in a chain. With 0, the descent is 2-opt best improvement and has no queue.
    depth: int

    @classmethod
    def on(
        cls, matrix: Array, nearest: Nearest, depth: int, *, directed: bool = False
    ) -> "Descent":
        """Return a descent that has no tour yet. `construct_tour` or `start_from` gives it one."""
        n = len(matrix)
        return cls(
            matrix=matrix,
            nearest=nearest,
            tour=DirectedTour.empty(n) if directed else Tour.empty(n),
            queue=np.zeros(n, np.int16),
            is_queued=np.zeros(n, bool),
            queue_span=np.zeros(2, np.int64),
            chain=np.zeros((MAX_DEPTH + 1, 6), np.int64),
            depth=depth,
        )


def start_from(descent: Descent, order: Array) -> None:
    """Make `order` the descent's tour, with every node queued."""
    descent.tour.order[:] = order
    descent.tour.position[order] = np.arange(len(order))
    descent.queue[:] = order
    descent.is_queued[:] = True
    descent.queue_span[_HEAD] = 0
    descent.queue_span[_LENGTH] = len(order)


@inlined
def enqueue(descent: Descent, node: int) -> None:
    """Put a node at the end of the queue, unless it is in the queue already."""
    if not descent.is_queued[node]:
        descent.is_queued[node] = True
        span = descent.queue_span
        descent.queue[(span[_HEAD] + span[_LENGTH]) % len(descent.queue)] = node
        span[_LENGTH] += 1


@inlined
def _record(move: Array, t3: int, t4: int, t5: int, t6: int) -> None:
    """Complete a row of the chain, which has its t1 and t2 already."""
    move[2], move[3], move[4], move[5] = t3, t4, t5, t6


@inlined
def _was_added(chain: Array, level: int, a: int, b: int) -> bool:
    """Return whether one of the chain's first `level` moves added ab, as its t2t3 or its t4t5."""
    for i in range(level):
        for j in (1, 3):
            u, v = chain[i, j], chain[i, j + 1]
            if (u == a and v == b) or (u == b and v == a):
                return True
    return False


@inlined
def _find_move(descent: Descent, level: int, open_gain: float) -> tuple[float, bool]:
    """Complete chain[level], whose t1 and t2 are given. `open_gain` counts t1t2 as removed.

    The first move that shortens the tour is taken, and the result is (its gain, True). A 2-opt
    move is recorded with t5 = -1 and t6 = t4. Failing that, the move with the largest open gain is
    taken, and the result is (that open gain, False). It is (0, False) if there is no move at all.
    """
    matrix, tour = descent.matrix, descent.tour
    near, near_cost = descent.nearest
    move = descent.chain[level]
    t1, t2 = move[0], move[1]
    # Below, "after" and "before" are meant in the direction that leads from t1 to t2.
    forward = beside(tour, t1, True) == t2
    best_open_gain = 0.0
    # g1 to g4 are the open gain after each further edge that is added or removed. It has to stay
    # positive, and candidates are sorted by cost, so the first one that fails ends its loop.
    for i in range(near.shape[1]):
        t3 = int64(near[t2, i])
        g1 = open_gain - near_cost[t2, i]
        if g1 <= 0:
            break
        if has_edge(tour, t2, t3):
            continue
        # With t4 before t3, the edge t4t1 would complete a 2-opt move. With t4 after t3, the
        # stretch from t2 to t3 becomes a subtour, which t5t6 has to break.
        for is_two_opt in (True, False):
            if is_two_opt and is_directed(tour):
                continue
            t4 = beside(tour, t3, forward != is_two_opt)
            g2 = g1 + weight(matrix, t4, t3)
            if is_two_opt and g2 > weight(matrix, t1, t4):
                _record(move, t3, t4, -1, t4)
                return g2 - weight(matrix, t1, t4), True
            for j in range(near.shape[1]):
                t5 = int64(near[t4, j])
                g3 = g2 - near_cost[t4, j]
                if g3 <= 0:
                    break
                is_inside = between(tour, t2, t5, t3, forward)
                if t5 == t1 or has_edge(tour, t4, t5) or not (is_two_opt or is_inside):
                    continue
                # Only a subtour can be broken on either side of t5, and not at the new edge t2t3.
                has_one_side = is_two_opt or t5 == t2 or is_directed(tour)
                for side in range(1 if has_one_side else 2):
                    is_t6_after = is_inside and side == 0
                    t6 = beside(tour, t5, forward == is_t6_after)
                    g4 = g3 + weight(matrix, t6, t5)
                    if g4 > weight(matrix, t6, t1):
                        _record(move, t3, t4, t5, t6)
                        return g4 - weight(matrix, t6, t1), True
                    if g4 > best_open_gain and not _was_added(descent.chain, level, t5, t6):
                        best_open_gain = g4
                        _record(move, t3, t4, t5, t6)
    return best_open_gain, False


@helper
def _make_move(tour: Tour, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    """Replace t1t2, t3t4 and t5t6 by t2t3, t4t5 and t6t1, as a series of reversals."""
    forward = beside(tour, t1, True) == t2
    if is_directed(tour):
        swap_stretches(tour, t1, t3, t5)
    elif beside(tour, t3, forward) != t4:  # This is one 2-opt move, or two in a row.
        two_opt(tour, t1, t2, t4, t3)
        if t5 >= 0:
            two_opt(tour, t1, t4, t6, t5)
    elif beside(tour, t5, forward) == t6:  # Two stretches change places.
        two_opt(tour, t1, t2, t3, t4)
        two_opt(tour, t1, t3, t6, t5)
        two_opt(tour, t3, t5, t2, t4)
    else:  # Two stretches are reversed where they lie.
        two_opt(tour, t1, t2, t6, t5)
        two_opt(tour, t2, t5, t3, t4)


@inlined
def _run_chain(descent: Descent, t1: int, t2: int) -> float:
    """Run one chain that starts by removing t1t2. Returns its gain, or 0 if it was undone."""
    chain, tour = descent.chain, descent.tour
    gain = weight(descent.matrix, t2, t1)
    level = int64(0)
    while True:
        chain[level, 0], chain[level, 1] = t1, t2
        gain, improves = _find_move(descent, level, gain)
        if not improves and (gain <= 0 or level + 1 >= descent.depth):
            break
        move = chain[level]
        _make_move(tour, move[0], move[1], move[2], move[3], move[4], move[5])
        level += 1
        if improves:
            for i in range(level):
                for j in range(6):
                    if chain[i, j] >= 0:
                        enqueue(descent, chain[i, j])
            return gain
        t2 = move[5]  # The next move removes this one's closing edge.

    # A move is undone by the one that goes round the same nodes the other way.
    for i in range(level - 1, -1, -1):
        move = chain[i]
        _make_move(tour, move[0], move[5], move[4], move[3], move[2], move[1])
    return 0.0


@inlined
def _make_best_two_opt(descent: Descent) -> float:
    """Make the best 2-opt move on the candidate lists. Returns its gain, or 0 if none improves."""
    matrix, tour = descent.matrix, descent.tour
    near, near_cost = descent.nearest
    best_gain = 0.0
    best_move = (0, 0, 0, 0)
    for t2 in range(len(near)):
        for side in range(2):
            forward = side == 0
            t1 = beside(tour, t2, forward)
            for i in range(near.shape[1]):
                t3 = int64(near[t2, i])
                gain = weight(matrix, t1, t2) - near_cost[t2, i]
                if gain <= 0:
                    break
                t4 = beside(tour, t3, forward)
                gain += weight(matrix, t3, t4) - weight(matrix, t1, t4)
                if gain > best_gain and t4 != t2:
                    best_gain = gain
                    best_move = (t1, t2, t4, t3)
    if best_gain > 0:
        two_opt(tour, best_move[0], best_move[1], best_move[2], best_move[3])
    return best_gain


@helper
def descend(descent: Descent, most_starts: int) -> float:
    """Improve the tour until the queue is empty or `most_starts` nodes were tried.

    Returns the gain. A descent of depth 0 always goes on to its local optimum.
    """
    total_gain = 0.0
    if descent.depth == 0:
        while True:
            gain = _make_best_two_opt(descent)
            if gain == 0:
                return total_gain
            total_gain += gain

    span = descent.queue_span
    # On a directed tour t2 is a tail, so it can only be the node before t1.
    first_side = 1 if is_directed(descent.tour) else 0
    for _ in range(most_starts):
        if span[_LENGTH] == 0:
            break
        t1 = int64(descent.queue[span[_HEAD]])
        span[_HEAD] = (span[_HEAD] + 1) % len(descent.queue)
        span[_LENGTH] -= 1
        descent.is_queued[t1] = False
        for side in range(first_side, 2):
            t2 = beside(descent.tour, t1, side == 0)
            gain = _run_chain(descent, t1, t2)
            total_gain += gain
            if gain > 0:
                break
    return total_gain


def is_done(descent: Descent) -> bool:
    """Return whether the last call of `descend` reached a local optimum."""
    return descent.depth == 0 or bool(descent.queue_span[_LENGTH] == 0)
