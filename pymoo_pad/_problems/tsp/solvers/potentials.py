"""Node potentials that make the edges of good tours stand out.

Subtracting a potential from all edges of a node changes every tour by the same amount. What is
left of an edge's cost is its *reduced* cost. With the duals of the 2-matching relaxation as
potentials, each node's two likeliest edges cost about nothing and the others more. So short
candidate lists suffice, and partial gains prune far better.

The duals are only approached, by coordinate ascent on each node's cheapest edges. Forbidden and
required edges keep their penalties.
"""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import kernel
from pymoo_pad._costs.weighted import PENALTY, Nearest, nearest_columns, nearest_rows

#: The cheapest edges of each node that the ascent looks at. More make each pass slower.
_CANDIDATES = 12
#: The passes of the ascent over all nodes. More bring the potentials closer to convergence.
_PASSES = 20


@kernel
def _ascend_on_edges(nearest: Nearest, n_passes: int, potentials: Array) -> None:
    """Set each node's potential, in turn, halfway between its second and third cheapest edge.

    Edges are compared less the potential of their far end.
    """
    near, near_cost = nearest
    for _ in range(n_passes):
        for a in range(len(near)):
            first = second = third = np.inf
            for i in range(near.shape[1]):
                reduced = near_cost[a, i] - potentials[near[a, i]]
                # This keeps the three least values in order, without a branch.
                third = min(third, max(second, reduced))
                second = min(second, max(first, reduced))
                first = min(first, reduced)
            # A node with two required edges, or with fewer than three edges, keeps its potential.
            if second > -PENALTY / 2 and third < np.inf:
                potentials[a] = np.rint((second + third) / 2)


@kernel
def _subtract(matrix: Array, of_tails: Array, of_heads: Array) -> None:
    """Subtract the potentials of its row and its column from each entry that is no penalty."""
    for a in range(len(matrix)):
        of_tail = of_tails[a]
        for b in range(len(matrix)):
            cost = matrix[a, b]
            matrix[a, b] = cost - (of_tail + of_heads[b]) if abs(cost) < PENALTY else cost


def reduce_costs(matrix: Array) -> Array:
    """Subtract potentials from a symmetric matrix in place, and return them, one for each node."""
    nearest = nearest_columns(matrix, _CANDIDATES)
    second_cheapest = nearest.costs[:, 1].astype(float)
    potentials = np.where(np.abs(second_cheapest) < PENALTY, np.rint(second_cheapest / 2), 0)
    _ascend_on_edges(nearest, _PASSES, potentials)
    _subtract(matrix, potentials, potentials)
    return potentials


@kernel
def _ascend_on_arcs(nearest: Nearest, of_far_ends: Array, potentials: Array) -> None:
    """Set each node's potential halfway between its cheapest and its second cheapest arc.

    `nearest` lists either the arcs out of each node or those into it. They are compared less the
    potential of their far end.
    """
    near, near_cost = nearest
    for a in range(len(near)):
        first = second = np.inf
        for i in range(near.shape[1]):
            reduced = near_cost[a, i] - of_far_ends[near[a, i]]
            second = min(second, max(first, reduced))
            first = min(first, reduced)
        # A node with a required arc, or with no arc at all, keeps its potential.
        if first > -PENALTY / 2 and first < np.inf:
            potentials[a] = np.rint((first + second) / 2 if second < np.inf else first)


def reduce_arcs(matrix: Array) -> Array:
    """Subtract potentials from a directed matrix in place, and return them with shape (2, n).

    Row 0 has each node's potential as a tail, and row 1 as a head. They approach the duals of the
    assignment relaxation.
    """
    leaving = nearest_columns(matrix, _CANDIDATES)
    entering = nearest_rows(matrix, _CANDIDATES)
    potentials = np.zeros((2, len(matrix)))
    of_tails, of_heads = potentials
    for _ in range(_PASSES):
        _ascend_on_arcs(leaving, of_heads, of_tails)
        _ascend_on_arcs(entering, of_tails, of_heads)
    _subtract(matrix, of_tails, of_heads)
    return potentials
