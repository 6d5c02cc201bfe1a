"""What all tour engines share: turning routes into the tours of the search, and back."""

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.encodings import check_permutations
from pymoo_pad._compiling.rng import new_state
from pymoo_pad._costs.weighted import nearest_columns
from pymoo_pad._problems.tsp.graph import Graph
from pymoo_pad._problems.tsp.solvers.iterated import descend_fully, never_expired
from pymoo_pad._problems.tsp.solvers.lin_kernighan import Descent
from pymoo_pad._problems.tsp.solvers.starting_tours import construct_tour
from pymoo_pad._search.engine import Engine

#: The candidate edges of each node, in the one descent of `nearly_feasible_route`.
_CANDIDATES = 8
#: The most 3-opt moves in a chain of that descent.
_DEPTH = 5


def nearly_feasible_route(graph: Graph, scales: Array) -> Array | None:
    """Return a route that breaks few rules, for a run that has found no feasible one.

    It is a local optimum of a weighted problem, in which the rules are only penalties. The result
    is None if that tour cannot be read as an order of the cities.
    """
    matrix = graph.weigh(scales / scales.sum())
    descent = Descent.on(matrix, nearest_columns(matrix, _CANDIDATES), _DEPTH)
    state = new_state(0)
    construct_tour(descent, 0.0, state)
    tour = descend_fully(descent, state, never_expired)
    (route,) = graph.routes(tour[None])
    is_permutation = np.array_equal(np.sort(route), np.arange(len(route)))
    return route if is_permutation else None


class TourEngine(Engine):
    """An engine whose solutions are cycles of a graph's nodes, with whole numbers as costs."""

    def __init__(self, graph: Graph, scales: Array) -> None:
        self.graph = graph
        self.scales = scales
        self.weights_avoiding_outliers = graph.extent.weights_avoiding_outliers

    def least_infeasible(self) -> Array | None:
        return nearly_feasible_route(self.graph, self.scales)

    def encode(self, X: Array) -> Batch:
        routes = check_permutations(X, self.graph.n_cities)
        return self.graph.measure(self.graph.cycles(routes))

    def decode(self, rows: Array) -> Array:
        return self.graph.routes(rows)
