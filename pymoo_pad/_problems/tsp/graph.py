"""Every kind of route as one kind of problem: a cycle in a graph.

A *route* is an order of the cities, and a *tour* is the cycle of nodes that stands for it. Arrays
hold one of them a row. An open route gets one more node, at no cost from any other, where the
cycle is cut. Its fixed start and end become required edges to that node, and fixed edges are
required too. Forbidden edges cost infinity, and so does the diagonal.

`Graph` is for symmetric costs. Its three subclasses are three ways to search directed ones.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._compiling.jit import kernel, uint16
from pymoo_pad._costs.table import most_nodes
from pymoo_pad._costs.weighted import PENALTY, Extent, weighted_matrix
from pymoo_pad._problems.tsp.rules import Rules

Edges = list[tuple[int, int]]

#: Read a tour towards the lower one of the first node's two neighbours.
_TOWARDS_LOWER = -1
#: Read a tour in the order of its row.
_IN_ROW_ORDER = -2


class _Reading(NamedTuple):
    """How a tour is read as a route."""

    first_node: int
    #: The neighbour of the first node to leave behind, or `_TOWARDS_LOWER` or `_IN_ROW_ORDER`.
    away_from: int
    #: 1, or 2 where each city has an arrival and a departure node.
    nodes_per_city: int = 1


@kernel
def _measure(tours: Array, costs: Array, required: Array, out: Array) -> None:
    """Write each tour's costs to `out`. They are infinite if it lacks a required edge."""
    n_required = 0
    for a in range(len(required)):
        for side in range(2):
            if required[a, side] > a:  # This counts each edge at its lower end only.
                n_required += 1
    for t in range(len(tours)):
        n_kept = 0
        if n_required > 0:
            for i in range(tours.shape[1]):
                a, b = tours[t, i - 1], tours[t, i]
                if required[a, 0] == b or required[a, 1] == b:
                    n_kept += 1
        for j in range(out.shape[1]):
            total = 0.0
            a = uint16(tours[t, -1])
            for i in range(tours.shape[1]):
                b = uint16(tours[t, i])
                total += costs[a, b, j]
                a = b
            out[t, j] = total if n_kept == n_required else np.inf


@kernel
def _read_routes(
    tours: Array, first_node: int, away_from: int, nodes_per_city: int, n_skipped: int, out: Array
) -> None:
    """Write each tour's cities to `out`, but for the first `n_skipped`. See `_Reading`."""
    n = tours.shape[1]
    for t in range(len(tours)):
        at = 0
        while tours[t, at] != first_node:
            at += 1
        before, after = tours[t, at - 1], tours[t, (at + 1) % n]
        if away_from == _IN_ROW_ORDER:
            is_forward = True
        elif away_from == _TOWARDS_LOWER:
            is_forward = after < before
        else:
            is_forward = before == away_from
        stride = nodes_per_city if is_forward else n - nodes_per_city
        for i in range(-n_skipped, out.shape[1]):
            if i >= 0:
                # The shift divides by 1 or 2, and is faster than a division.
                out[t, i] = tours[t, at] >> (nodes_per_city - 1)
            at += stride
            if at >= n:
                at -= n


def _as_index(edges: Edges) -> tuple[Array, ...]:
    """Return the edges' rows and columns, which together index a matrix."""
    return tuple(np.array(edges, int).reshape(-1, 2).T)


def _with_closing_node(costs: Array, rules: Rules) -> tuple[Array, Edges]:
    """Return an open route's costs with one more node, and the required edges of that node."""
    closing_node = len(costs)
    costs = np.pad(costs, ((0, 1), (0, 1), (0, 0)))
    costs[closing_node, closing_node] = np.inf
    edges = []
    if rules.start is not None:
        edges.append((closing_node, rules.start))
    if rules.end is not None:
        edges.append((rules.end, closing_node))
    return costs, edges


def _required_neighbours(n_nodes: int, edges: Edges) -> Array:
    """Return the far ends of each node's required edges, padded to two with -1."""
    required = np.full((n_nodes, 2), -1, np.int16)
    for a, b in edges:
        for node, other in ((a, b), (b, a)):
            side = 0 if required[node, 0] < 0 else 1
            required[node, side] = other
    return required


def _without_ways_back(costs: Array, fixed_arcs: Edges) -> Array:
    """Return the costs with the reverse of each fixed arc forbidden.

    Required edges have no direction, so this is what makes a tour drive them the right way.
    """
    if not fixed_arcs:
        return costs
    costs = costs.copy()
    for a, b in fixed_arcs:
        costs[b, a] = np.inf
    return costs


class Graph:
    """The costs and the required edges that kernels search, with the way back to routes."""

    def __init__(self, costs: Array, rules: Rules, extent: Extent) -> None:
        """`costs` are whole numbers, indexed [from city, to city, objective]."""
        self.rules = rules
        self.extent = extent
        self.n_cities = len(costs)
        # A read-only array or a subclass would make numba compile every kernel again.
        costs = np.require(costs, requirements=["W", "E"])
        edges = list(rules.fixed_edges)
        if not rules.closed:
            costs, closing_edges = _with_closing_node(costs, rules)
            edges += closing_edges
        costs, edges = self._as_searched(costs, edges)
        #: The costs that guide the search, indexed [node, node, objective].
        self.costs = costs
        #: (nodes, 2) The far ends of each node's required edges, padded with -1.
        self.required = _required_neighbours(len(costs), edges)
        self._required_cells = _as_index(self._required_directions(edges))

    def __len__(self) -> int:
        """Return the number of nodes."""
        return len(self.costs)

    def weigh(self, weights: Array, noise: float = 0.0, seed: int = 0) -> Array:
        """Return the weighted matrix, with penalties that steer a search to feasible tours."""
        matrix = weighted_matrix(self.costs, self.extent, weights, noise, seed)
        matrix[self._required_cells] = -PENALTY
        return matrix

    def _tour_costs(self, tours: Array) -> Array:
        """Return each tour's true costs, which are infinite if it breaks a rule."""
        costs = np.empty((len(tours), self.costs.shape[2]))
        _measure(tours, self._true_costs(), self.required, costs)
        return costs

    def are_feasible(self, tours: Array) -> Array:
        """Return, for each tour, whether it has all required edges and no forbidden one."""
        return self._tour_costs(tours)[:, 0] < np.inf

    def measure(self, tours: Array) -> Batch:
        """Return the feasible ones of the tours, with their costs."""
        costs = self._tour_costs(tours)
        is_feasible = costs[:, 0] < np.inf
        if is_feasible.all():
            return Batch(tours, costs)
        return Batch(tours[is_feasible], costs[is_feasible])

    def measure_either_way(self, tours: Array) -> Batch:
        """Measure a solver's tours, in both directions if the solver has left that choice open."""
        return self.measure(tours)

    def cycles(self, routes: Array) -> Array:
        """Return routes as tours."""
        tours = routes.astype(np.int16, order="C")
        if not self.rules.closed:
            tours = np.pad(tours, ((0, 0), (0, 1)), constant_values=self.n_cities)
        return tours

    def routes(self, tours: Array) -> Array:
        """Return feasible tours as routes. A round trip without a start begins at city 0."""
        rules = self.rules
        if rules.closed:
            reading = self._reading(0 if rules.start is None else rules.start)
            n_skipped = 0
        else:  # The route begins behind the node that closes it.
            reading = self._reading(self.n_cities)
            n_skipped = 1
        routes = np.empty((len(tours), self.n_cities), np.int32)
        for rows in row_blocks(len(tours), len(self)):
            _read_routes(tours[rows], *reading, n_skipped, routes[rows])
        if rules.start is not None:
            is_backwards = routes[:, 0] != rules.start
            routes[is_backwards] = routes[is_backwards, ::-1]
        return routes

    # What the graphs for directed costs override.

    def _as_searched(self, costs: Array, edges: Edges) -> tuple[Array, Edges]:
        """Return the costs and the required edges in the form that the kernels work on."""
        return costs, edges

    def _required_directions(self, edges: Edges) -> Edges:
        """Return the required edges in each direction in which a solver may use them."""
        return edges + [(b, a) for a, b in edges]

    def _true_costs(self) -> Array:
        """Return the costs by which tours are measured."""
        return self.costs

    def _reading(self, first_city: int) -> _Reading:
        """Return how to read a tour from that city on. The closing node counts as a city here."""
        if self.rules.end is None:
            return _Reading(first_city, away_from=_TOWARDS_LOWER)
        return _Reading(first_city, away_from=self.rules.end)


class DoubledGraph(Graph):
    """Any directed costs as symmetric ones, with two nodes a city (Jonker and Volgenant).

    A tour arrives in city c at node 2c, and departs from node 2c + 1. A required edge that costs
    nothing ties the two together.
    """

    def _as_searched(self, costs: Array, edges: Edges) -> tuple[Array, Edges]:
        n, _, n_obj = costs.shape
        most = most_nodes(n_obj) // 2
        if n > most:
            raise ValueError(
                f"too large: this search needs two nodes for each directed city, and so takes at "
                f"most {most:,} of them, not {n:,}. PAD() takes a tour of twice as many"
            )
        doubled = np.full((2 * n, 2 * n, n_obj), np.inf)
        doubled[1::2, 0::2] = costs
        doubled[0::2, 1::2] = costs.transpose(1, 0, 2)
        arrivals = np.arange(0, 2 * n, 2)
        doubled[arrivals, arrivals + 1] = doubled[arrivals + 1, arrivals] = 0
        within_cities = [(2 * c, 2 * c + 1) for c in range(n)]
        between_cities = [(2 * a + 1, 2 * b) for a, b in edges]
        return doubled, within_cities + between_cities

    def cycles(self, routes: Array) -> Array:
        cities = super().cycles(routes)
        node_pairs = np.stack([2 * cities, 2 * cities + 1], axis=2)
        return node_pairs.reshape(len(cities), len(self))

    def _reading(self, first_city: int) -> _Reading:
        arrival = 2 * first_city
        return _Reading(first_node=arrival + 1, away_from=arrival, nodes_per_city=2)


class ArcGraph(Graph):
    """Any directed costs as they are. A tour is driven in the order of its row."""

    def _as_searched(self, costs: Array, edges: Edges) -> tuple[Array, Edges]:
        return _without_ways_back(costs, edges), edges

    def _required_directions(self, edges: Edges) -> Edges:
        return edges

    def _reading(self, first_city: int) -> _Reading:
        return _Reading(first_city, away_from=_IN_ROW_ORDER)


class ReversibleGraph(Graph):
    """Directed costs that are nearly the same both ways.

    `costs` are the means of the two directions. They only guide the search, which can therefore
    reverse a stretch in one move. A tour is driven in the order of its row, and priced by `arcs`.
    """

    #: The true costs, indexed [from node, to node, objective].
    arcs: Array

    def _as_searched(self, costs: Array, edges: Edges) -> tuple[Array, Edges]:
        means = costs + costs.transpose(1, 0, 2)
        means /= 2
        self.arcs = _without_ways_back(costs, edges)
        return means, edges

    def weigh_arcs(self, weights: Array, noise: float = 0.0, seed: int = 0) -> Array:
        """Return the weighted matrix of the true costs, with no reward for required edges."""
        return weighted_matrix(self.arcs, self.extent, weights, noise, seed)

    def measure_either_way(self, tours: Array) -> Batch:
        return self.measure(np.concatenate([tours, tours[:, ::-1]]))

    def _true_costs(self) -> Array:
        return self.arcs

    def _reading(self, first_city: int) -> _Reading:
        return _Reading(first_city, away_from=_IN_ROW_ORDER)
