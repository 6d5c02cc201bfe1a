"""Finding sequential moves that lose little weighted cost, and pooling them by sub-problem.

A sequential move exchanges one alternating cycle. It is found as in Lin-Kernighan, by a depth-first
search that removes an edge and adds one in turn. But here a move may also lose a little under the
sub-problem's weights, since its result can still be new to the front.

Tours that are close on the front share most of their edges, and so most of their good moves. Each
sub-problem therefore keeps its moves in a pool. Moves are searched only around nodes whose
neighbours are new to the pool, and each tour tries all pooled moves whose edges it has.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, n_objectives, surely_covers
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, uint16
from pymoo_pad._compiling.rng import scramble
from pymoo_pad._problems.tsp.moves.neighbours import Visit, is_required, offer_staged, price
from pymoo_pad._problems.tsp.tours.exchange import stage
from pymoo_pad._problems.tsp.tours.tour import Tour, beside, edge_key, has_edge, is_directed

#: The most edges that a move can exchange. It sizes the arrays, so no search may ask for more.
MAX_EDGES = 7
#: How many pairs of neighbours a pool remembers for each node. With more, fewer searches are
#: repeated, but the test for a new pair takes longer.
_REMEMBERED_PAIRS = 6
#: A pool is emptied once this share of it is full. Raising it empties pools less often, but leaves
#: less room for the next node's moves, and a move that does not fit is lost.
_CROWDED_SHARE = 0.9
#: The entry of `Pool.hashes` that counts the moves.
_N_MOVES = -1


class Pool(NamedTuple):
    """One sub-problem's moves, and what the search for them needs.

    The pools of all sub-problems are one `Pool` with a leading axis on every array.
    """

    #: [move]: the number of its nodes, followed by those nodes as an alternating cycle.
    moves: Array
    #: [move, objective]: what the move adds to a tour's cost.
    deltas: Array
    #: An open-addressed set of the moves' hashes, with 0 where it is free. One more entry at the
    #: end holds the number of moves.
    hashes: Array
    #: [node]: the pairs of neighbours that it had lately, newest first. Zeros stand for none.
    seen: Array
    #: [node, rank]: its candidates for a new edge, cheapest first. With directed tours, the node
    #: is the head and its candidates are tails.
    near: Array
    #: [node, rank]: the reduced cost of the edge to that candidate.
    near_cost: Array
    #: [node, 2]: its potential as a tail and as a head. An edge's *reduced* cost is its weighted
    #: cost less the potentials of its nodes.
    potentials: Array
    #: [objective + 1]: the weights. The last entry is the engine's yardstick for a move's loss.
    scale: Array

    @classmethod
    def for_all(cls, count: int, n: int, n_obj: int, n_near: int, capacity: int) -> "Pool":
        """Empty pools for `count` sub-problems, each with room for `capacity` moves."""
        # The hash table's size is a power of two, and it is never more than half full.
        table_size = 1 << (2 * capacity - 1).bit_length()
        return cls(
            moves=np.zeros((count, capacity, 2 * MAX_EDGES + 1), np.int16),
            deltas=np.zeros((count, capacity, n_obj)),
            hashes=np.zeros((count, table_size + 1), np.int32),
            seen=np.zeros((count, n, _REMEMBERED_PAIRS), np.int32),
            near=np.zeros((count, n, n_near), np.int16),
            near_cost=np.zeros((count, n, n_near), np.float32),
            potentials=np.zeros((count, n, 2)),
            scale=np.zeros((count, n_obj + 1)),
        )


class MoveStack(NamedTuple):
    """The stack of the depth-first search in `collect`. At level k, k edges have been removed."""

    #: The move so far, as the two nodes of each removed edge.
    nodes: Array
    #: [level]: the reduced cost of the removed edges, less that of the edges added between them.
    gains: Array
    #: [level]: the branch to try next. It is twice a candidate's rank, plus 0 to remove the edge
    #: after that candidate or 1 to remove the edge before it.
    branches: Array

    @classmethod
    def empty(cls) -> "MoveStack":
        levels = MAX_EDGES + 1
        return cls(
            nodes=np.zeros(2 * levels, np.int16),
            gains=np.zeros(levels),
            branches=np.zeros(levels, np.int64),
        )


@inlined
def pool_of(pools: Pool, k: int) -> Pool:
    """The pool of sub-problem `k`, as views into the pools of all."""
    moves, deltas, hashes, seen, near, near_cost, potentials, scale = pools
    return Pool(
        moves[k], deltas[k], hashes[k], seen[k], near[k], near_cost[k], potentials[k], scale[k]
    )


@inlined
def is_crowded(pool: Pool) -> bool:
    """Whether the pool is so full that its moves should be tried and then forgotten."""
    return pool.hashes[_N_MOVES] > _CROWDED_SHARE * len(pool.moves)


@inlined
def forget(pool: Pool) -> None:
    """Empty the pool. All neighbours count as new again, so that their moves are found again."""
    for i in range(len(pool.hashes)):
        pool.hashes[i] = 0
    for node in range(len(pool.seen)):
        for i in range(_REMEMBERED_PAIRS):
            pool.seen[node, i] = 0


@inlined
def note_neighbours(pool: Pool, tour: Tour, node: int) -> bool:
    """Remember the node's two neighbours in the tour. Returns whether the pool lacked that pair."""
    a, b = edge_key(tour, beside(tour, node, True), beside(tour, node, False))
    pair = (a << 15) | b  # A node is a non-negative int16, so it fits in 15 bits.
    seen = pool.seen[node]
    if seen[0] == pair:
        return False
    at = 1
    while at < _REMEMBERED_PAIRS - 1 and seen[at] != pair:
        at += 1
    is_new = seen[at] != pair
    # Move the pair to the front. A new one pushes the oldest out.
    for i in range(at, 0, -1):
        seen[i] = seen[i - 1]
    seen[0] = pair
    return is_new


@helper
def _remember(pool: Pool, tour: Tour, cycle: Array, costs: Array) -> None:
    """Add a move to the pool, unless the pool is full or has a move with the same hash."""
    # The hash is a sum over the edges, so it is the same wherever the search entered the cycle.
    hashed = np.uint64(0)
    for i in range(len(cycle)):
        a, b = edge_key(tour, cycle[i], cycle[i - 1])
        edge = (a << 16) | b
        is_removed = i & 1
        hashed += scramble((edge << 1) | is_removed)

    # The high bits are what the table stores, made odd since 0 means free. The low bits say where.
    key = np.int32(hashed >> np.uint64(33)) | 1
    table_size = len(pool.hashes) - 1
    mask = table_size - 1
    at = int64(hashed) & mask
    while pool.hashes[at] != 0 and pool.hashes[at] != key:
        at = (at + 1) & mask

    count = pool.hashes[_N_MOVES]
    if pool.hashes[at] == 0 and count < len(pool.moves):
        pool.hashes[at] = key
        pool.hashes[_N_MOVES] = count + 1
        pool.moves[count, 0] = len(cycle)
        for i in range(len(cycle)):
            pool.moves[count, i + 1] = cycle[i]
        price(cycle, costs, pool.deltas[count])


@inlined
def _reduced(costs: Array, pool: Pool, n_obj: int, tail: int, head: int) -> float:
    """The reduced cost of an edge under the pool's weights."""
    total = -pool.potentials[uint16(tail), 0] - pool.potentials[uint16(head), 1]
    for j in range(n_obj):
        total += pool.scale[j] * costs[uint16(tail), uint16(head), j]
    return total


@inlined
def _is_removed(tour: Tour, nodes: Array, level: int, a: int, b: int) -> bool:
    """Whether ab is among the `level` edges that the move in `nodes` removes so far."""
    stride = 2 if is_directed(tour) else 1  # An undirected edge is compared both ways round.
    is_removed = False
    for i in range(0, 2 * level, stride):
        is_removed |= (nodes[i] == a) & (nodes[i ^ 1] == b)  # Without a branch.
    return is_removed


@inlined
def collect(
    pool: Pool,
    tour: Tour,
    t1: int,
    t2: int,
    limits: tuple[int, float, int],
    costs: Array,
    n_obj: int,
    required: Array,
    stack: MoveStack,
) -> None:
    """Search the moves that begin by removing the edge from `t1` to `t2`, and pool them.

    Each level of the search adds an edge from the move's last node to a candidate, `joined`. It
    then removes one of that candidate's edges, which leaves the node `freed` as the new last one.
    An edge from `freed` back to `t1` closes the move.

    `limits` holds the most edges that a move may exchange, the most weighted cost that it may lose,
    and the most iterations of the search. A move that is not closed yet may lose half as much.
    """
    if is_required(required, t1, t2):
        return
    nodes, gains, branches = stack
    most_edges, most_loss, most_iterations = limits
    most_open_loss = most_loss / 2
    # In a directed tour a candidate is a tail and can lose only the arc after it, so the odd
    # branches are skipped.
    stride = 2 if is_directed(tour) else 1

    level = 1
    nodes[0], nodes[1] = t1, t2
    gains[1] = _reduced(costs, pool, n_obj, t1, t2)
    branches[1] = 0
    for _ in range(most_iterations):
        if level == 0:
            return
        last = nodes[2 * level - 1]
        branch = branches[level]
        branches[level] += stride
        rank = branch >> 1

        # Add an edge. Candidates come cheapest first, so one that loses too much ends the level.
        if rank == pool.near.shape[1]:
            level -= 1
            continue
        gain = gains[level] - pool.near_cost[last, rank]
        if gain < -most_open_loss:
            level -= 1
            continue
        joined = pool.near[last, rank]
        if has_edge(tour, joined, last):
            branches[level] = 2 * (rank + 1)  # Go on with the next candidate.
            continue

        # Remove an edge.
        freed = beside(tour, joined, (branch & 1) == 0)
        if is_required(required, joined, freed) or _is_removed(tour, nodes, level, joined, freed):
            continue
        gain += _reduced(costs, pool, n_obj, joined, freed)
        nodes[2 * level], nodes[2 * level + 1] = joined, freed

        # Close the move here, and also go deeper.
        closed_gain = gain - _reduced(costs, pool, n_obj, t1, freed)
        if closed_gain >= -most_loss and freed != t1 and not has_edge(tour, t1, freed):
            _remember(pool, tour, nodes[: 2 * level + 2], costs)
        if level + 1 < most_edges:
            level += 1
            gains[level] = gain
            branches[level] = 0


@helper
def try_moves(pool: Pool, visit: Visit, sieve: Sieve, out: Array) -> None:
    """Offer the result of each pooled move for which the visited tour has the edges to remove."""
    moves = pool.moves
    for m in range(pool.hashes[_N_MOVES]):
        # The tests go from cheap to dear: a quick look at the front, the edges, the full test.
        for j in range(n_objectives(sieve.own)):
            visit.candidate[j] = visit.cost[j] + pool.deltas[m, j]
        if surely_covers(sieve.shared, visit.candidate):
            continue
        n_nodes = moves[m, 0]
        has_edges = True
        for i in range(1, n_nodes, 2):
            has_edges &= has_edge(visit.tour, moves[m, i], moves[m, i + 1])  # Without a branch.
        if has_edges and admits(sieve, visit.candidate):
            n_ends = stage(visit.exchange, int64(0), moves[m, 1 : n_nodes + 1])
            offer_staged(visit, n_ends, sieve, out)
