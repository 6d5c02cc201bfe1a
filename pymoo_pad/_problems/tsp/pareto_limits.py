"""What the default engine's Pareto moves keep for each sub-problem, and how far they may go.

The moves themselves are kernels in `moves`. This module prepares their arguments: the pools of
remembered moves, the cost that a move may add, and the depth of the search for moves.
"""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._costs.weighted import Extent, Nearest, scaled_weights, typical_cost_gap
from pymoo_pad._problems.tsp.moves.move_pool import Pool
from pymoo_pad._problems.tsp.moves.pareto_moves import Reach
from pymoo_pad._problems.tsp.sites import DistinctStops
from pymoo_pad._problems.tsp.tuning import TourTuning
from pymoo_pad._search.task import Locations


class SubproblemPools:
    """A pool of moves for each sub-problem. A pool must be opened before it is used."""

    def __init__(
        self, n_subproblems: int, n_nodes: int, n_obj: int, stops: DistinctStops, tuning: TourTuning
    ) -> None:
        capacity = int(np.clip(tuning.pool_moves_per_node * n_nodes, *tuning.pool_size_bounds))
        #: All pools, as the kernels take them.
        self.arrays = Pool.for_all(n_subproblems, n_nodes, n_obj, tuning.pool_candidates, capacity)
        #: For each sub-problem, whether its pool has been opened.
        self.is_open = np.zeros(n_subproblems, bool)
        self._was_hurried = np.zeros(n_subproblems, bool)
        self._stops = stops

    def open(
        self, subproblem: int, weights: Array, extent: Extent, potentials: Array, nearest: Nearest
    ) -> None:
        """Store what Pareto moves need of a sub-problem's reduced matrix, in place of the matrix.

        `potentials` have the shape (n,), or (2, n) for tails and heads if the tours are directed.
        """
        pools = self.arrays
        pools.near[subproblem], pools.near_cost[subproblem] = nearest

        # Moves weigh the graph's own costs, from which the matrix had a constant shift subtracted.
        # Half of that shift goes into the potential at either end of an edge.
        matrix_weights = scaled_weights(weights, extent)
        pools.potentials[subproblem] = np.atleast_2d(potentials).T
        pools.potentials[subproblem] += (matrix_weights * extent.shift).sum() / 2

        nodes = self._stops.nodes
        leg_range = typical_cost_gap(Nearest(nearest.columns[nodes], nearest.costs[nodes]))
        pools.scale[subproblem] = *matrix_weights, leg_range
        self.is_open[subproblem] = True

    def begin_visits(self, locations: Locations) -> None:
        """Note whether these visits are hurried.

        If they are not, but a pool's last ones were, all of that pool's nodes are searched again.
        """
        subproblems = np.unique(locations.subproblems)
        if not locations.hurried:
            searched_in_a_hurry = subproblems[self._was_hurried[subproblems]]
            self.arrays.seen[searched_in_a_hurry] = 0
        self._was_hurried[subproblems] = locations.hurried

    def allowances(self, weights: Array, locations: Locations, tuning: TourTuning) -> Array:
        """Return, for each tour, the weighted cost that a move may add and still be remembered."""
        n = self._stops.n_cities
        subproblems = locations.subproblems
        matrix_weights = self.arrays.scale[subproblems, :-1]
        leg_ranges = self.arrays.scale[subproblems, -1]
        n_obj = matrix_weights.shape[1]
        if n_obj > 2 and not locations.revisited:
            return tuning.slack_beyond_two * leg_ranges / n

        # The excess is measured under `weights`, of which a pool's weights are a multiple.
        excess = locations.excess * matrix_weights[:, 0] / weights[:, 0]
        # New points lie about as far above the convex hull as the others of their sub-problem do.
        total_excess = np.bincount(subproblems, excess)[subproblems]
        mean_excess = total_excess / np.bincount(subproblems)[subproblems]
        if not locations.revisited:
            mean_excess = np.minimum(mean_excess, leg_ranges * tuning.most_excess.at(n))
        return tuning.excess_factor * mean_excess + leg_ranges * tuning.slack.at(n)


def _first_visit_reach(tuning: TourTuning, stops: DistinctStops, n_obj: int) -> Reach:
    n = stops.n_cities
    return Reach(
        edges=tuning.move_edges_beyond_two if n_obj > 2 else tuning.move_edges,
        iterations=tuning.search_iterations,
        # A probe from within a site of twins finds nothing, so twins need more probes.
        probes=tuning.probes * stops.cities_per_stop,
        probe_edges=tuning.probe_edges,
        probe_iterations=int(tuning.probe_iterations.at(n**2)),
        probe_widening=tuning.probe_widening.at(n),
        mates=tuning.mates,
        as_donor=False,
    )


def visit_reach(
    tuning: TourTuning, stops: DistinctStops, n_obj: int, locations: Locations
) -> Reach:
    """Return how far to explore archived tours: less in a hurry, and more on a later visit."""
    reach = _first_visit_reach(tuning, stops, n_obj)
    if locations.hurried:
        return reach._replace(
            edges=tuning.hurried_move_edges,
            iterations=tuning.hurried_search_iterations,
            probes=tuning.hurried_probes,
            mates=tuning.hurried_mates,
        )
    if locations.revisited:
        probes = tuning.revisit_probes * stops.cities_per_stop
        return reach._replace(probes=probes, mates=tuning.revisit_mates)
    return reach


def donor_reach(tuning: TourTuning, stops: DistinctStops, n_obj: int) -> Reach:
    """Return the reach of tours that make no moves, and only give parts to archived tours."""
    reach = _first_visit_reach(tuning, stops, n_obj)
    return reach._replace(edges=0, mates=tuning.donor_mates, as_donor=True)
