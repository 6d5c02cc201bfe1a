"""Randomised nearest-neighbour tours, and noise that makes their local optima differ more."""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, kernel
from pymoo_pad._compiling.rng import draw_to, hashed_uniform, uniform
from pymoo_pad._costs.weighted import PENALTY, Nearest
from pymoo_pad._problems.tsp.solvers.lin_kernighan import Descent, enqueue
from pymoo_pad._problems.tsp.tours.tour import weight


class StartNoise(NamedTuple):
    """Noise on the candidate edges of a symmetric matrix, which is drawn anew for each start."""

    #: The candidate lists without the noise.
    nearest: Nearest
    #: (n,) The edge ab changes by at most sizes[a] + sizes[b]. An empty array means no noise.
    sizes: Array

    @classmethod
    def none(cls, descent: Descent) -> "StartNoise":
        return cls(descent.nearest, np.zeros(0))

    @classmethod
    def on(cls, descent: Descent, sizes: Array) -> "StartNoise":
        columns, costs = descent.nearest
        return cls(Nearest(columns.copy(), costs.copy()), sizes)


@helper
def apply_noise(descent: Descent, noise: StartNoise, strength: float, seed: int) -> None:
    """Give the descent's matrix and candidate lists new noise, in place of any that they had.

    A `strength` of 1 applies the noise in full, and 0 restores the plain costs.
    """
    plain_near, plain_cost = noise.nearest
    near, near_cost = descent.nearest
    for a in range(len(noise.sizes)):
        for i in range(plain_near.shape[1]):
            b = int64(plain_near[a, i])
            cost = np.float64(plain_cost[a, i])
            if abs(cost) < PENALTY:
                edge_number = min(a, b) << 16 | max(a, b)  # It is the same from either end.
                change = 2 * hashed_uniform(seed + edge_number) - 1
                cost += np.rint(strength * change * (noise.sizes[a] + noise.sizes[b]))
                descent.matrix[a, b] = descent.matrix[b, a] = cost
            # An insertion sort keeps the list in order of cost.
            at = i
            while at > 0 and near_cost[a, at - 1] > cost:
                near[a, at], near_cost[a, at] = near[a, at - 1], near_cost[a, at - 1]
                at -= 1
            near[a, at], near_cost[a, at] = b, cost


@inlined
def _next_node(descent: Descent, n_visited: int, skip_chance: float, rng: Array) -> int:
    """Return the node to follow the first `n_visited` of the tour's order.

    It is the nearest unvisited candidate, but each is passed over with `skip_chance`, unless it
    is the last or its edge is required. Without such a candidate, it is the nearest unvisited node.
    """
    order, position = descent.tour
    near, near_cost = descent.nearest
    here = order[n_visited - 1]
    chosen = -1
    for i in range(near.shape[1]):
        if near_cost[here, i] < PENALTY and position[near[here, i]] >= n_visited:
            chosen = near[here, i]
            if near_cost[here, i] == -PENALTY or uniform(rng) >= skip_chance:
                break
    if chosen < 0:
        chosen = order[n_visited]
        for i in range(n_visited + 1, len(order)):
            if weight(descent.matrix, here, order[i]) < weight(descent.matrix, here, chosen):
                chosen = order[i]
    return chosen


@kernel
def construct_tour(descent: Descent, skip_chance: float, rng: Array) -> None:
    """Give the descent a nearest-neighbour tour from a random node, with every node queued.

    Each time, the nearest candidate is passed over with `skip_chance`.
    """
    order, position = descent.tour
    n = len(order)
    for i in range(n):
        order[i] = i
    # The shuffle picks the first node, and the order of the queue.
    for i in range(n):
        node = draw_to(rng, order, i, n)
        position[node] = i
        enqueue(descent, order[i])
    # The tour so far is order[:i]. Its next node changes places with the one behind it.
    for i in range(1, n):
        chosen = _next_node(descent, i, skip_chance, rng)
        displaced = order[i]
        vacated = position[chosen]
        order[vacated], position[displaced] = displaced, vacated
        order[i], position[chosen] = chosen, i
