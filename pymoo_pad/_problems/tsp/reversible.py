"""The default engine for directed costs that are nearly the same both ways.

It searches the undirected tour under the means of the two directions, so a move may reverse a
stretch. Whatever comes near enough to being an improvement is then priced in both directions.
"Near enough" is measured in skews. An edge's skew is the difference of its two directions.
"""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._costs.weighted import scaled_weights
from pymoo_pad._problems.tsp.graph import ReversibleGraph
from pymoo_pad._problems.tsp.matrices import submatrix
from pymoo_pad._problems.tsp.moves.both_ways import ReversibleVisit
from pymoo_pad._problems.tsp.moves.pareto_moves import StartTours
from pymoo_pad._problems.tsp.solvers.pricing import Pricing, TwoWayPricing
from pymoo_pad._problems.tsp.solvers.weighted import WeightedProblem
from pymoo_pad._problems.tsp.traits import has_one_way_legs, skew, without_own_twins
from pymoo_pad._problems.tsp.tuned import TunedEngine
from pymoo_pad._problems.tsp.tuning import REVERSIBLE, SKEWS
from pymoo_pad._search.task import EngineTask

#: A node's skew is the mean over this many of its cheapest edges.
_LIKELY_EDGES = 4


def is_nearly_symmetric(costs: Array) -> bool:
    """Return whether the undirected tour guides a search well on costs[from, to, objective].

    No leg may exist one way only, and each objective's skew must be small for the problem's size.
    """
    for j in range(costs.shape[2]):
        if has_one_way_legs(costs[:, :, j]):
            return False
        distinct = without_own_twins(costs[:, :, j])
        if skew(distinct) > SKEWS.most_skew.at(len(distinct)):
            return False
    return True


class ReversibleEngine(TunedEngine):
    """The engine that searches the undirected tour, and prices its finds in both directions."""

    graph: ReversibleGraph
    tuning = REVERSIBLE
    # A problem whose objectives share twins gets the directed engine instead. Stops that only lie
    # close together count as sites here at the ends of the front alone.
    uses_shared_sites = False

    def _edge_skews(self, a: Array, b: Array) -> Array:
        """Return the costs from a to b less those back, by objective; 0 if either is forbidden."""
        there, back = self.graph.arcs[a, b], self.graph.arcs[b, a]
        is_two_way = there + back < np.inf
        return np.subtract(there, back, out=np.zeros(there.shape), where=is_two_way)

    def _node_skews(self, problem: WeightedProblem, weights: Array) -> Array:
        """Return the mean size of the weighted skews of each node's likeliest edges."""
        nodes = problem.nodes
        neighbours = nodes[problem.nearest.columns[:, :_LIKELY_EDGES]]
        by_objective = self._edge_skews(nodes[:, None], neighbours)
        weighted_skews = (by_objective * scaled_weights(weights, self.graph.extent)).sum(axis=2)
        return np.abs(weighted_skews).mean(axis=1)

    def _pricing_and_noise(
        self, problem: WeightedProblem, weights: Array, task: EngineTask
    ) -> tuple[Pricing, Array | None]:
        skews = self._node_skews(problem, weights)
        arcs = self.graph.weigh_arcs(weights, *task.perturbation)
        if len(problem.nodes) < len(arcs):
            arcs = submatrix(arcs, problem.nodes)
        pricing = TwoWayPricing.on(arcs, margin=SKEWS.child_margin * float(skews.mean()))
        return pricing, SKEWS.start_noise * skews

    def _visit(self, starts: StartTours) -> ReversibleVisit:
        # The edges of one tour stand for those of all that are explored with it.
        tour = starts.tours[len(starts.tours) // 2]
        mean_skews = np.abs(self._edge_skews(tour, np.roll(tour, 1))).mean(axis=0)
        return ReversibleVisit.on(self.graph.arcs, SKEWS.neighbour_margin * mean_skews)
