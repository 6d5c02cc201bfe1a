"""The tour engines of the paper's section 3.4 and of its rivals.

Weighted problems are solved by Chained Lin-Kernighan, and perturbed ones by an iterated local
search (ILS). Pareto local search (PLS) tries 2-exchanges. The ILS and the PLS both prefer edges
that good tours have used, which `CandidateEdges` keeps track of.
"""

import copy
from functools import partial
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._costs.weighted import PENALTY, Nearest, nearest_columns
from pymoo_pad._problems.tsp.engine import TourEngine
from pymoo_pad._problems.tsp.graph import Graph
from pymoo_pad._problems.tsp.model import TourModel
from pymoo_pad._problems.tsp.moves.neighbours import Visit
from pymoo_pad._problems.tsp.moves.two_exchange import explore_two_exchanges
from pymoo_pad._problems.tsp.solvers.iterated import Kicks, descend_fully, kick_and_descend
from pymoo_pad._problems.tsp.solvers.lin_kernighan import Descent, start_from
from pymoo_pad._problems.tsp.solvers.starting_tours import construct_tour
from pymoo_pad._search.task import EngineTask

# The paper does not give the next four. They are chosen so that the fronts have the sizes of its
# Table 1.

#: The candidate edges of each node in a descent. More find rarer edges, and are slower.
_CANDIDATES = 8
#: The most 3-opt moves in a chain of Chained Lin-Kernighan.
_CHAINED_DEPTH = 5
#: The length of the random walks between the cuts of a kick in Chained Lin-Kernighan.
_CHAINED_WALK = 100
#: The kicks of one ILS. More kicks offer more local optima.
_ILS_KICKS = Kicks(number=80, walk=5)

#: The most bytes of perturbed matrices that are kept from one pull to the next.
_CACHE_BYTES = 2**27


def _mark_edges(is_marked: Array, tours: Array) -> None:
    """Set the tours' edges to True in a symmetric matrix."""
    previous = np.roll(tours, 1, axis=1)
    is_marked[tours, previous] = True
    is_marked[previous, tours] = True


class CandidateEdges:
    """The edges that the search may add, which follow from the tours that it has archived.

    The PLS may add the edges of all tours ever archived. The ILS may add those of the paper's set
    P_PLS, which has the tours that were archived since the last PLS and will start the next one.
    Since each PLS empties that set, the ILS also gets the edges of the last one that was not empty.
    """

    def __init__(self, n_nodes: int, *, allows_all_in_pls: bool) -> None:
        shape = (n_nodes, n_nodes)
        self._for_pls = np.full(shape, allows_all_in_pls)
        self._in_p_pls = np.zeros(shape, bool)
        self._in_last_p_pls = np.zeros(shape, bool)
        self._is_in_pls = False
        #: `_for_pls` as lists of neighbours, or None if they have to be made again.
        self._pls_lists: Array | None = None

    def add(self, tours: Array) -> None:
        """Take note of tours that have entered the archive."""
        if not self._is_in_pls:
            _mark_edges(self._in_p_pls, tours)
        if not self._for_pls[tours, np.roll(tours, 1, axis=1)].all():
            _mark_edges(self._for_pls, tours)
            self._pls_lists = None

    def begin_ils(self) -> None:
        """Note that the PLS is over, so that archived tours join P_PLS again."""
        self._is_in_pls = False

    def begin_pls(self) -> None:
        """Note that a PLS is running. Its first call empties P_PLS."""
        if not self._is_in_pls and self._in_p_pls.any():
            self._in_last_p_pls = self._in_p_pls
            self._in_p_pls = np.zeros_like(self._in_p_pls)
        self._is_in_pls = True

    def ils_mask(self) -> Array:
        """Return a matrix that says for each edge whether it is a candidate of the ILS."""
        return np.asarray(self._in_p_pls | self._in_last_p_pls)

    def pls_lists(self) -> Array:
        """Return each node's candidates in the PLS as a row, padded with -1."""
        if self._pls_lists is None:
            degrees = self._for_pls.sum(axis=1)
            width = max(degrees.max(), 1)
            lists = np.full((len(degrees), width), -1, np.int16)
            is_used = np.arange(width) < degrees[:, None]
            _, neighbours = np.nonzero(self._for_pls)
            lists[is_used] = neighbours
            self._pls_lists = lists
        return self._pls_lists


class PublishedEngine(TourEngine):
    """The paper's engine, whose solvers offer every local optimum on their way."""

    #: Up to this many nodes, Pareto moves try every edge, since candidate lists would save nothing.
    all_edges_up_to: float = 12

    def __init__(self, model: TourModel, n_subproblems: int) -> None:
        super().__init__(model.graph(), model.scales)
        n = len(self.graph)
        self._candidates = CandidateEdges(n, allows_all_in_pls=n <= self.all_edges_up_to)
        #: Perturbed matrices and their candidate lists, by their weights and the seed of the noise.
        self._cache: dict[tuple[bytes, int], tuple[Array, Nearest]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave the cache out of pickles and copies."""
        return {**self.__dict__, "_cache": {}}

    def on(self, graph: Graph) -> "PublishedEngine":
        """Return the same search on other costs of the same nodes. Candidate edges are shared."""
        other = copy.copy(self)
        other.graph = graph
        return other

    def archived(self, rows: Array, slots: Array) -> None:
        self._candidates.add(rows[slots, : len(self.graph)])

    def solve(self, weights: Array, task: EngineTask) -> None:
        """Run Chained Lin-Kernighan, with as many kicks as there are nodes."""
        matrix = self.graph.weigh(weights)
        descent = Descent.on(matrix, nearest_columns(matrix, _CANDIDATES), _CHAINED_DEPTH)
        construct_tour(descent, 0.0, task.state)
        self._iterate(descent, Kicks(number=len(matrix), walk=_CHAINED_WALK), task)

    def improve(self, x: Array, weights: Array, task: EngineTask) -> None:
        """Run the ILS, whose descent is 3-opt first improvement on the candidate edges."""
        matrix, _ = self._perturbed(weights, task)
        self._candidates.begin_ils()
        only_candidates = np.where(self._candidates.ils_mask(), matrix, np.float32(PENALTY))
        descent = Descent.on(matrix, nearest_columns(only_candidates, _CANDIDATES), depth=1)
        start_from(descent, x)
        task.rng.shuffle(descent.queue)
        self._iterate(descent, _ILS_KICKS, task)

    def explore(self, X: Array, weights: Array, task: EngineTask) -> None:
        visit = Visit.empty(X.shape[1], weights.shape[1])
        self.explore_as(visit, X, task.locations.costs, task)

    def explore_as(self, visit: Any, X: Array, costs: Array, task: EngineTask) -> None:
        """Offer the 2-exchanges of each row. The type of `visit` decides how they are built."""
        graph = self.graph
        self._candidates.begin_pls()
        arguments = (X, costs, graph.costs, graph.required, self._candidates.pls_lists(), visit)
        task.run_kernel(partial(explore_two_exchanges, *arguments), X)

    def _offer(self, tours: Array, task: EngineTask) -> None:
        """Offer the feasible ones of the tours, and count the others as evaluations too."""
        feasible = self.graph.measure(tours)
        task.count(len(tours) - len(feasible.rows))
        task.offer(*feasible)

    def _iterate(self, descent: Descent, kicks: Kicks, task: EngineTask) -> None:
        """Descend, make the kicks, and offer every local optimum on the way."""
        # The first optimum is offered with the first batch, or alone if there is no time for one.
        waiting = descend_fully(descent, task.state, task.expired)[None].copy()
        for optima in kick_and_descend(descent, kicks, task.state, task.expired):
            self._offer(np.concatenate([waiting, optima]), task)
            waiting = waiting[:0]
        if len(waiting):
            self._offer(waiting, task)

    def _perturbed(self, weights: Array, task: EngineTask) -> tuple[Array, Nearest]:
        """Return a sub-problem's perturbed matrix and its cheapest edges, cached while they fit."""
        key = (weights.tobytes(), task.perturbation.seed)
        if key in self._cache:
            return self._cache[key]
        matrix = self.graph.weigh(weights, *task.perturbation)
        nearest = nearest_columns(matrix, _CANDIDATES)
        if (len(self._cache) + 1) * matrix.nbytes <= _CACHE_BYTES:
            self._cache[key] = matrix, nearest
        return matrix, nearest


class EarlierEngine(PublishedEngine):
    """The engine of the methods before PAD, whose solvers offer only their final tour."""

    def _iterate(self, descent: Descent, kicks: Kicks, task: EngineTask) -> None:
        """Descend, make the kicks, and offer the best tour."""
        descend_fully(descent, task.state, task.expired)
        batches = kick_and_descend(descent, kicks, task.state, task.expired)
        task.count(sum(len(optima) for optima in batches))
        self._offer(descent.tour.order[None], task)

    def improve(self, x: Array, weights: Array, task: EngineTask) -> None:
        """Run MOMAD's search: one random double bridge, then best-improvement 2-opt."""
        self._candidates.begin_ils()
        matrix, nearest = self._perturbed(weights, task)
        descent = Descent.on(matrix, nearest, depth=0)
        start_from(descent, x)
        for optima in kick_and_descend(descent, Kicks(number=1, walk=0), task.state, task.expired):
            self._offer(optima, task)


class AllEdgesEngine(EarlierEngine):
    """An `EarlierEngine` whose Pareto moves try every edge, not only those of archived tours."""

    all_edges_up_to = np.inf
