"""The paper's components, and those of its rivals, on a tour with choices.

A weighted problem is the plain TSP of each pair's best choice, and goes to a published tour
engine. Neighbours come from the published 2-exchanges, and from switches of choices, without which
no move could change the mode of a leg that stays.
"""

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.multimodal.base_engine import (
    BaseChoiceEngine,
    rows_by_subproblem,
    task_for_plain_tours,
)
from pymoo_pad._problems.multimodal.model import ChoiceModel
from pymoo_pad._problems.tsp.moves.choices import ChoiceVisit
from pymoo_pad._problems.tsp.published import AllEdgesEngine, EarlierEngine, PublishedEngine
from pymoo_pad._search.task import EngineTask


class PublishedChoiceEngine(BaseChoiceEngine):
    """The engine of `PAD.paper()` for a tour with choices."""

    #: The class of the engine that works on the order of the stops.
    tour_engine = PublishedEngine

    def __init__(self, model: ChoiceModel, n_subproblems: int) -> None:
        super().__init__(model.choices, model.graph, model.scales)
        self._tours = self.tour_engine(model, n_subproblems)

    def archived(self, rows: Array, slots: Array) -> None:
        self._tours.archived(rows, slots)

    def solve(self, weights: Array, task: EngineTask) -> None:
        best_ranks = self.choices.best(self._with_tie_break(weights))
        plain_task = task_for_plain_tours(task, len(weights))
        solver = self._tours.on(self._graph_under(best_ranks))
        solver.solve(weights, plain_task)
        self._offer_with_choices(self._tours, plain_task, best_ranks, weights, task)

    def improve(self, x: Array, weights: Array, task: EngineTask) -> None:
        best_ranks = self.choices.best(self._with_tie_break(weights))
        plain_task = task_for_plain_tours(task, len(weights))
        solver = self._tours.on(self._graph_under(best_ranks))
        tour = x[: len(self.graph)]
        solver.improve(tour, weights, plain_task)
        self._offer_with_choices(self._tours, plain_task, best_ranks, weights, task)

    def explore(self, X: Array, weights: Array, task: EngineTask) -> None:
        for rows in rows_by_subproblem(task):
            starts = Batch(X[rows], task.locations.costs[rows])
            slope = weights[rows[0]]
            self._offer_switches(starts, slope, task)
            best_ranks = self.choices.best(slope)
            visit = ChoiceVisit.on(self.node_choices, self._by_edge(best_ranks))
            self._tours.explore_as(visit, starts.rows, starts.costs, task)


class EarlierChoiceEngine(PublishedChoiceEngine):
    """A tour with choices, whose order `EarlierEngine` searches."""

    tour_engine = EarlierEngine


class AllEdgesChoiceEngine(PublishedChoiceEngine):
    """A tour with choices, whose order `AllEdgesEngine` searches."""

    tour_engine = AllEdgesEngine
