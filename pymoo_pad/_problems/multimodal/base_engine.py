"""What the default and the published engines for a tour with choices share.

A solution has two forms. A row of the problem's X is a route of n stops, and then for each stop
the rank of the choice on the leg that leaves it. An engine's row is a tour of the graph's nodes,
and then for each position the rank of the choice on the edge to the next node. The graph may have
more nodes than there are stops: two for each directed stop, and more to close an open route. The
edges that those add have a single choice, which costs nothing.
"""

import copy
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from pymoo_pad._archive.archive import Archive, Batch
from pymoo_pad._base.arrays import Array, first_cell, row_blocks
from pymoo_pad._base.encodings import as_rows, check_permutations
from pymoo_pad._problems.multimodal.choices import Choices
from pymoo_pad._problems.multimodal.switching import Switches, switch_choices
from pymoo_pad._problems.tsp.engine import nearly_feasible_route
from pymoo_pad._problems.tsp.graph import Graph
from pymoo_pad._problems.tsp.moves.choices import NodeChoices
from pymoo_pad._search.engine import Engine
from pymoo_pad._search.task import EngineTask

#: The least share of a weighted sum that any objective gets, so that one with a weight of 0 still
#: breaks ties between choices. Raising it lets that objective outweigh small differences too.
_TIE_BREAK = 1e-9


def split_solutions(X: Array, n: int) -> tuple[Array, Array]:
    """Check rows of X for n stops, and return their routes and the ranks of their choices.

    A rank may exceed its pair's number of choices. Callers take it modulo that number.
    """
    rows = as_rows(X, 2 * n)
    ranks = rows[:, n:]
    is_valid = (ranks >= 0) & (ranks < 2**31) & (ranks == np.rint(ranks))
    if (cell := first_cell(~is_valid)) is not None:
        row, leg = cell
        raise ValueError(
            f"solution {row} has the choice {ranks[row, leg]}, which is no whole number of at "
            "least 0"
        )
    return check_permutations(rows[:, :n], n), ranks.astype(np.int64)


def task_for_plain_tours(task: EngineTask, n_obj: int) -> EngineTask:
    """Return a task like this one for a tour engine, with an empty archive of its own.

    What that engine finds lacks the choices, so it must not reach the real archive as it is.
    """
    seed = int(task.rng.integers(2**62))
    plain_task = EngineTask(Archive(n_obj), task.budget, seed, screen=False)
    plain_task.seconds = task.seconds
    plain_task.generation = task.generation
    plain_task.perturbation = task.perturbation
    return plain_task


def rows_by_subproblem(task: EngineTask) -> Iterator[Array]:
    """Yield the numbers of the rows to explore, one sub-problem at a time, until time is up."""
    subproblems = task.locations.subproblems
    for subproblem in np.unique(subproblems):
        if task.expired():
            return
        yield np.flatnonzero(subproblems == subproblem)


class BaseChoiceEngine(Engine):
    """Converts between the two forms of a solution, and lets tour engines work on choices.

    Args:
        choices: The choices between the stops.
        graph_of: Builds the graph of costs [from, to, objective] with one choice a pair.
        scales: Each objective's scale.
    """

    def __init__(self, choices: Choices, graph_of: Callable[[Array], Graph], scales: Array) -> None:
        self.choices = choices
        self.scales = scales
        self.graph = graph_of(choices.matrices(0))
        self.weights_avoiding_outliers = self.graph.extent.weights_avoiding_outliers

        # To learn which pair of stops each edge stands for, number the pairs from 1 and let a
        # graph lay those numbers out as if they were costs.
        numbers = 1.0 + np.arange(choices.counts.size).reshape(choices.counts.shape)
        numbers = np.where(choices.counts > 0, numbers, np.inf)
        numbers_by_edge = graph_of(numbers[:, :, None]).costs[:, :, 0]
        #: [node, node]: the number of the edge's pair, or 0 if the edge is no leg.
        self._pair_of_edge = np.nan_to_num(numbers_by_edge, posinf=0).astype(np.int64)

        is_edge = numbers_by_edge < np.inf
        counts = np.maximum(self._by_edge(choices.counts), 1)
        #: The choices between the graph's nodes.
        self.node_choices = NodeChoices(
            first=self._by_edge(choices.first),
            counts=np.where(is_edge, counts, 0),
            costs=np.array(choices.costs),
        )

    def encode(self, X: Array) -> Batch:
        routes, ranks = split_solutions(X, self.graph.n_cities)
        tours = self.graph.cycles(routes)
        is_feasible = self.graph.are_feasible(tours)
        routes, ranks, tours = routes[is_feasible], ranks[is_feasible], tours[is_feasible]

        positions = self._leg_positions(tours, routes)
        n_legs = positions.shape[1]
        edge_ranks = np.zeros(tours.shape, np.int64)
        np.put_along_axis(edge_ranks, positions, ranks[:, :n_legs], axis=1)

        following = np.roll(tours, -1, axis=1)
        edge_ranks %= self.node_choices.counts[tours, following]
        taken = self.node_choices.first[tours, following] + edge_ranks
        costs = self.node_choices.costs[taken].sum(axis=1)
        return Batch(np.hstack([tours, edge_ranks.astype(np.int16)]), costs)

    def decode(self, rows: Array) -> Array:
        n = self.graph.n_cities
        X = np.zeros((len(rows), 2 * n), np.int32)
        for block in row_blocks(len(rows), 8 * rows.shape[1]):
            tours, edge_ranks = map(np.ascontiguousarray, np.split(rows[block], 2, axis=1))
            routes = self.graph.routes(tours)
            positions = self._leg_positions(tours, routes)
            n_legs = positions.shape[1]
            X[block, :n] = routes
            X[block, n : n + n_legs] = np.take_along_axis(edge_ranks, positions, axis=1)
        return X

    def least_infeasible(self) -> Array | None:
        route = nearly_feasible_route(self.graph, self.scales)
        if route is None:
            return None
        return np.append(route, np.zeros_like(route))

    def _by_edge(self, by_pair: Array) -> Array:
        """Turn values [from, to] into values [node, node], with 0 for an edge that is no leg."""
        by_number = np.concatenate([np.zeros(1, by_pair.dtype), by_pair.ravel()])
        return by_number[self._pair_of_edge]

    def _leg_nodes(self, routes: Array) -> tuple[Array, Array]:
        """Return [route, leg] twice: the node that each leg leaves, and the one that it enters."""
        tails = routes
        heads = np.roll(routes, -1, axis=1)
        if not self.graph.rules.closed:
            tails, heads = tails[:, :-1], heads[:, :-1]
        if self.graph.rules.directed:
            # A directed stop s is entered at node 2s, and left from node 2s + 1.
            return 2 * tails + 1, 2 * heads
        return tails, heads

    def _leg_positions(self, tours: Array, routes: Array) -> Array:
        """Return [route, leg]: the position in the route's tour at which the leg's edge begins.

        A tour may run against its route, and then that is the position of the leg's head.
        """
        position_of_node = np.argsort(tours, axis=1, kind="stable")
        tails, heads = self._leg_nodes(routes)
        tail_positions = np.take_along_axis(position_of_node, tails, axis=1)
        head_positions = np.take_along_axis(position_of_node, heads, axis=1)
        runs_forward = (tail_positions + 1) % tours.shape[1] == head_positions
        return np.where(runs_forward, tail_positions, head_positions)

    def _with_tie_break(self, weights: Array) -> Array:
        """Return the weights, each raised to its least share of the weighted sum."""
        largest_costs = np.maximum(self.graph.extent.largest, 1)
        least_weights = _TIE_BREAK * (weights * largest_costs).sum() / largest_costs
        return np.maximum(weights, least_weights)

    def _graph_under(self, ranks: Array) -> Graph:
        """Return the graph in which each pair has the costs of its choice in ranks [from, to]."""
        graph = copy.copy(self.graph)
        costs = self.node_choices.costs[self.node_choices.first + self._by_edge(ranks)]
        graph.costs = np.where((self.node_choices.counts > 0)[:, :, None], costs, np.inf)
        return graph

    def _offer_with_choices(
        self, solver: Engine, plain_task: EngineTask, ranks: Array, weights: Array, task: EngineTask
    ) -> Array:
        """Offer to `task` the tours that `solver` found for `plain_task`, with their choices.

        Each leg gets its pair's choice in ranks [from, to]. Returns the offered rows, the cheapest
        under the weights first.
        """
        task.count(plain_task.n_built)
        batches = plain_task.found()
        if not batches:
            return np.zeros((0, 2 * len(self.graph)), np.int16)
        tours = np.concatenate([batch.rows for batch in batches])
        costs = np.concatenate([batch.costs for batch in batches])
        cheapest_first = np.argsort((costs * weights).sum(axis=1), kind="stable")
        routes = solver.decode(tours[cheapest_first])
        leg_ranks = ranks[routes, np.roll(routes, -1, axis=1)]
        found = self.encode(np.hstack([routes, leg_ranks]))
        task.offer(found.rows, found.costs)
        return found.rows

    def _offer_switches(self, starts: Batch, weights: Array, task: EngineTask) -> None:
        """Offer the neighbours that have another choice on one leg or two."""
        switches = Switches.empty(len(weights))
        bound_kernel = partial(switch_choices, starts, self.node_choices, weights, switches)
        task.run_kernel(bound_kernel, starts.rows)
