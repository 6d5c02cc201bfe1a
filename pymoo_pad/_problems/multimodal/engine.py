"""The default search over tours and choices.

Under one vector of weights each pair of stops has one best choice, which leaves a plain TSP. So
the tour engines solve the weighted problems, and find the moves that change the order of the
stops. For a given order, switches (switching.py) and a beam search (beam_search.py) then vary the
choices. base_engine.py describes the rows.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.multimodal.base_engine import (
    BaseChoiceEngine,
    rows_by_subproblem,
    task_for_plain_tours,
)
from pymoo_pad._problems.multimodal.beam_search import front_of_tour
from pymoo_pad._problems.multimodal.choices import Choices
from pymoo_pad._problems.tsp.graph import Graph
from pymoo_pad._problems.tsp.moves.choices import ChoiceVisit
from pymoo_pad._problems.tsp.moves.pareto_moves import StartTours
from pymoo_pad._problems.tsp.tuned import TunedEngine
from pymoo_pad._search.engine import Engine
from pymoo_pad._search.task import EngineTask


@dataclass(frozen=True)
class BeamTuning:
    """How much beam search is done. Raising any of these tries more solutions, in more time."""

    #: The most solutions that one beam search holds, and so offers.
    width: int = 200
    #: How many of a weighted problem's best tours get a beam search.
    best_tours: int = 4
    #: In a pull, random tours get one too. Their number is this one divided by the square of the
    #: number of stops and rounded down, so at 300 there are none beyond 17 stops.
    random_tours: int = 300
    #: How many of a sub-problem's solutions get one when they are explored again.
    revisited_tours: int = 2


class _TourMoves(TunedEngine):
    """The tour engine, of which only `explore` is used, on rows that hold choices too."""

    #: Prices a move and writes its result, with the choices. It is set before each `explore`.
    visit: ChoiceVisit
    uses_shared_sites = False  # Stops that are twins under one choice may differ under another.

    def _visit(self, starts: StartTours) -> ChoiceVisit:
        return self.visit


class ChoiceEngine(BaseChoiceEngine):
    """The engine of `PAD()` for a tour with choices.

    Args:
        choices: The choices between the stops.
        graph_of: Builds the graph of costs [from, to, objective] with one choice a pair.
        solver_of: Builds the tour engine that solves a weighted problem on such costs.
        scales: Each objective's scale.
        n_subproblems: The number of sub-problems in the run.
    """

    tuning = BeamTuning()

    def __init__(
        self,
        choices: Choices,
        graph_of: Callable[[Array], Graph],
        solver_of: Callable[[Array], Engine],
        scales: Array,
        n_subproblems: int,
    ) -> None:
        super().__init__(choices, graph_of, scales)
        self._solver_of = solver_of
        self._tour_moves = _TourMoves(self.graph, scales, n_subproblems)
        self.perturbation = self._tour_moves.perturbation
        self._seconds_per_solve = solver_of(choices.matrices(0)).seconds_per_solve()

    def seconds_per_solve(self) -> float:
        return self._seconds_per_solve

    def solve(self, weights: Array, task: EngineTask) -> None:
        """Solve the plain TSP of the best choices, and vary the choices of its best tours.

        The task's perturbation, if it has one, applies to that TSP.
        """
        best_ranks = self.choices.best(self._with_tie_break(weights))
        solver = self._solver_of(self.choices.matrices(best_ranks))
        plain_task = task_for_plain_tours(task, len(weights))
        solver.solve(weights, plain_task)
        rows = self._offer_with_choices(solver, plain_task, best_ranks, weights, task)
        self._offer_fronts_of(rows[: self.tuning.best_tours], weights, task)

    def improve(self, x: Array, weights: Array, task: EngineTask) -> None:
        """Solve afresh, without `x`. On a tiny instance, vary the choices of random tours too."""
        self.solve(weights, task)
        routes = self._random_routes(task.rng)
        feasible = self.encode(np.hstack([routes, np.zeros_like(routes)]))
        self._offer_fronts_of(feasible.rows, weights, task)

    def explore(self, X: Array, weights: Array, task: EngineTask) -> None:
        """Offer neighbours with other choices, and then neighbours with other orders."""
        locations = task.locations
        for rows in rows_by_subproblem(task):
            starts = Batch(X[rows], locations.costs[rows])
            slope = weights[rows[0]]
            self._offer_switches(starts, slope, task)
            if locations.revisited:
                shuffled = task.rng.permutation(starts.rows)
                self._offer_fronts_of(shuffled[: self.tuning.revisited_tours], slope, task)
            # The tour engine reads from the task where the rows that it is given lie.
            task.locations = locations._replace(
                costs=starts.costs,
                subproblems=locations.subproblems[rows],
                excess=locations.excess[rows],
            )
            self._tour_moves_under(slope).explore(starts.rows, weights[rows], task)

    def _random_routes(self, rng: np.random.Generator) -> Array:
        """Draw routes that keep to a fixed start and end, but perhaps not to the other rules."""
        n = self.graph.n_cities
        n_routes = self.tuning.random_tours // n**2
        routes = np.argsort(rng.random((n_routes, n)), axis=1)
        rules = self.graph.rules
        for position, stop in ((0, rules.start), (n - 1, rules.end)):
            if stop is not None:
                displaced = routes[:, position].copy()
                routes[routes == stop] = displaced
                routes[:, position] = stop
        return routes

    def _offer_fronts_of(self, rows: Array, weights: Array, task: EngineTask) -> None:
        """For each row's tour, offer the choices that a beam search finds."""
        for row in rows:
            if task.expired():
                return
            tour = row[: len(self.graph)]
            beam_weights = self._with_tie_break(weights)
            front = front_of_tour(tour, self.node_choices, beam_weights, self.tuning.width)
            task.offer(front.rows, front.costs)

    def _tour_moves_under(self, weights: Array) -> _TourMoves:
        """Return the tour engine on each pair's best choice under the weights.

        It is a shallow copy, so that all tasks share the pools of moves but not the graph.
        """
        best_ranks = self.choices.best(weights)
        tour_moves = copy.copy(self._tour_moves)
        tour_moves.graph = self._graph_under(best_ranks)
        tour_moves.visit = ChoiceVisit.on(self.node_choices, self._by_edge(best_ranks))
        return tour_moves
