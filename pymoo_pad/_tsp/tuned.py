"""The default components: edge assembly, pooled deep moves and recombination."""

import numpy as np

from pymoo_pad._jit import Array
from pymoo_pad._search.archive import Batch
from pymoo_pad._search.element_costs import Nearest, cost_step, nearest_columns, unit_weights
from pymoo_pad._search.recipe import Recipe
from pymoo_pad._search.sieve import Sieve
from pymoo_pad._search.task import Task
from pymoo_pad._search.weights import objective_ranges
from pymoo_pad._tsp import weighted
from pymoo_pad._tsp.engine import TourEngine
from pymoo_pad._tsp.graph import Graph
from pymoo_pad._tsp.move_pool import MAX_EDGES, Pool
from pymoo_pad._tsp.pareto_moves import Reach, Starts, Workspace, explore_tours
from pymoo_pad._tsp.potentials import reduce_costs

_POOL_NEAR = 9  # candidates a node for Pareto moves
_DONORS, _DONOR_MATES = 8, 64  # of a pull's tours, and the archived ones that each gives parts to
_HUGE = 3000  # nodes; beyond, edge assembly is too slow, and so is crossing gaps move by move


class TunedEngine(TourEngine):
    def __init__(self, graph: Graph, scales: Array, recipe: Recipe) -> None:
        super().__init__(graph, scales, recipe)
        n, n_obj = len(graph), len(scales)
        # The same noise pushes a larger tour further from the front.
        self.perturbation = min(0.5, 4 / graph.n_cities)
        self.has_wide_gaps = n > _HUGE
        n_subproblems = recipe.subproblem_count(graph.n_cities, n_obj)
        self._pools = Pool.for_all(
            n_subproblems, n, n_obj, _POOL_NEAR, min(max(6 * n, 2000), 30_000)
        )
        self._has_pool = np.zeros(n_subproblems, bool)

    def seconds_per_solve(self) -> float:
        return 15 * weighted.seconds_per_member(len(self.graph))

    def solve(self, weights: Array, task: Task) -> None:
        # The ends weigh most in every indicator, and Euclidean ones need the longest edges.
        care = 2 if np.count_nonzero(weights) == 1 else 1
        self._offer(self._optimise(self.graph.weigh(weights), None, care, task), task)

    def improve(self, x: Array, weights: Array, task: Task) -> None:
        matrix = self.graph.weigh(weights, task._perturbation, task._noise_seed)
        self._offer(tours := self._optimise(matrix, x, 1, task), task)
        if self.recipe.recombination:
            # Even a dominated tour has parts that improve its neighbours in the archive.
            found = self.graph.measure(tours)
            best = np.unique((found.costs * weights).sum(axis=1), return_index=True)[1][:_DONORS]
            donors = Starts(
                found.rows[best], found.costs[best], np.zeros_like(best), np.zeros(len(best))
            )
            reach = self._reach(task)._replace(edges=0, mates=_DONOR_MATES, as_donor=True)
            self._explore(donors, reach, task)

    def explore(self, X: Array, weights: Array, task: Task) -> None:
        for k, first in zip(*np.unique(task._homes, return_index=True), strict=True):
            if not self._has_pool[k]:
                if task.expired():
                    return
                self._open_pool(k, weights[first])
        starts = Starts(X, task._costs, task._homes, self._allowances(weights, task))
        self._explore(starts, self._reach(task), task)

    def _optimise(self, matrix: Array, start: Array | None, care: int, task: Task) -> Array:
        if self.recipe.potentials and not task.expired():
            reduce_costs(matrix)
        nearest = nearest_columns(matrix, care * weighted.NEAR)
        size = weighted.population_size(len(matrix), task, care)
        if size and self.recipe.edge_assembly and not self.has_wide_gaps:
            return weighted.edge_assembly(matrix, nearest, size, task)
        if self.has_wide_gaps and start is not None:
            start = self._bridge_gap(matrix, nearest, start, task)
        return weighted.chained_lk(matrix, nearest, start, task)

    def _bridge_gap(self, matrix: Array, nearest: Nearest, start: Array, task: Task) -> Array:
        """Descend from both sides of a gap. Returns where the descent from `start` ended."""

        def walk_from(origin: Array) -> Array:
            for tour in weighted.bridge(matrix, nearest, origin, task):
                self._offer(tour, task)
            return tour

        reached, archive = walk_from(start), task._archive
        if len(costs := self.graph.measure(np.vstack([start, reached])).costs) == 2:
            slots = archive.slots()
            ranges = objective_ranges(archive.costs[slots])
            offsets = (archive.costs[slots] - costs[1]) / ranges
            is_ahead = (offsets * (costs[1] - costs[0]) / ranges).sum(axis=1) > 0
            if is_ahead.any() and not task.expired():
                across = slots[is_ahead][(offsets[is_ahead] ** 2).sum(axis=1).argmin()]
                walk_from(archive.rows[across])
        return reached[0]

    def _open_pool(self, k: int, weights: Array) -> None:
        pools, extent, matrix = self._pools, self.graph.extent, self.graph.weigh(weights)
        if self.recipe.potentials:
            pools.potentials[k] = reduce_costs(matrix)
        pools.near[k], pools.near_cost[k] = nearest = nearest_columns(matrix, _POOL_NEAR)
        weights = unit_weights(weights, extent)
        pools.potentials[k] += (weights * extent.shift).sum() / 2
        pools.scale[k] = *weights, cost_step(nearest)
        self._has_pool[k] = True

    def _allowances(self, weights: Array, task: Task) -> Array:
        """How much weighted cost a move may add to each tour, and still be worth remembering."""
        scale, n = self._pools.scale[task._homes], self.graph.n_cities
        steps = scale[:, -1]
        if len(self.scales) > 2 and not task._revisit:
            # Far more moves are non-dominated here, so the time goes to the best of them.
            return 2 * steps / n
        # New points lie about as far above the convex hull as their neighbours do.
        excess = task._excess * scale[:, 0] / weights[:, 0]
        typical = (
            np.bincount(task._homes, excess)[task._homes] / np.bincount(task._homes)[task._homes]
        )
        return 2 * typical + steps * (0.03 + 8 / n)

    def _reach(self, task: Task) -> Reach:
        n = self.graph.n_cities
        edges, probe_edges = 4 if len(self.scales) == 2 else 3, MAX_EDGES
        if not self.recipe.deep_moves:
            edges = probe_edges = 2
        return Reach(
            edges=edges,
            steps=200,
            probes=5.0 if task._revisit else 0.3,
            probe_edges=probe_edges,
            probe_steps=400 + 200_000 // n**2,
            probe_widening=2 + 40 / n,
            mates=(14 if task._revisit else 4) if self.recipe.recombination else 0,
            as_donor=False,
        )

    def _explore(self, starts: Starts, reach: Reach, task: Task) -> None:
        graph, (count, n), n_obj = self.graph, starts.tours.shape, len(self.scales)
        archived = Batch(task._archive.rows, task._archive.costs)
        shared = (
            self._pools,
            archived,
            graph.costs,
            graph.required,
            reach,
            Workspace.empty(n, n_obj),
        )
        per_call = 1 + 40_000 // (n * (n_obj - 1) ** 4)  # between two looks at the clock

        def step(sieve: Sieve, out: Array, start: int) -> int:
            end = min(start + per_call, count)
            return explore_tours(starts, end, *shared, task._state, sieve, out, start)

        task._feed(step, starts.tours, interruptible=True)
