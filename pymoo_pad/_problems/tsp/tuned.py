"""The default tour engines, for symmetric and for directed costs.

A weighted problem's matrix is first reduced by node potentials. It is then solved by edge
assembly or Chained Lin-Kernighan (`solvers.weighted`), for the order of its sites first if it has
any (`solvers.by_sites`). Archived tours are explored by recombination, and by deep moves that each
sub-problem remembers in a pool (`moves`, within the limits of `pareto_limits`).
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._archive.sieve import Sieve
from pymoo_pad._base.arrays import Array
from pymoo_pad._costs.weighted import Nearest, nearest_columns, nearest_rows
from pymoo_pad._problems.tsp.engine import TourEngine
from pymoo_pad._problems.tsp.graph import Graph
from pymoo_pad._problems.tsp.matrices import restrict_tours
from pymoo_pad._problems.tsp.moves.neighbours import Visit
from pymoo_pad._problems.tsp.moves.pareto_moves import (
    ExploreSpace,
    Reach,
    StartTours,
    explore_tours,
)
from pymoo_pad._problems.tsp.narrow import NARROW
from pymoo_pad._problems.tsp.pareto_limits import SubproblemPools, donor_reach, visit_reach
from pymoo_pad._problems.tsp.sites import DistinctStops, GraphSites, Sites
from pymoo_pad._problems.tsp.solvers import weighted
from pymoo_pad._problems.tsp.solvers.by_sites import SiteSolver
from pymoo_pad._problems.tsp.solvers.potentials import reduce_arcs, reduce_costs
from pymoo_pad._problems.tsp.solvers.pricing import PlainPricing, Pricing
from pymoo_pad._problems.tsp.solvers.weighted import WeightedProblem
from pymoo_pad._problems.tsp.tuning import DIRECTED, TourTuning
from pymoo_pad._search.task import EngineTask

#: With two objectives, one call of the exploring kernel takes tours of about this many nodes in
#: all. This bounds the time between two looks at the clock.
_NODES_PER_CALL = 40_000


def _distinct_best(found: Batch, weights: Array, count: int) -> Batch:
    """Return the `count` best tours under the weights, with only one of each weighted cost."""
    weighted_costs = (found.costs * weights).sum(axis=1)
    _, cheapest_first = np.unique(weighted_costs, return_index=True)
    best = cheapest_first[:count]
    return Batch(found.rows[best], found.costs[best])


def _best_archived(weights: Array, task: EngineTask) -> Array:
    """Return the archive's best tour under the weights. The archive must not be empty."""
    archive = task.archive
    slots = archive.slots()
    weighted_costs = (archive.costs[slots] * weights).sum(axis=1)
    return archive.rows[slots[weighted_costs.argmin()]]


class TunedEngine(TourEngine):
    """The engine for symmetric costs. Other engines override the methods of its last part."""

    tuning = TourTuning()
    #: Whether the sites that all objectives share guide every weight. An end always uses its own.
    uses_shared_sites = True

    def __init__(self, graph: Graph, scales: Array, n_subproblems: int) -> None:
        super().__init__(graph, scales)
        tuning = self.tuning
        self._sites = GraphSites(
            graph, few_nodes=tuning.few_nodes, uses_shared=self.uses_shared_sites
        )
        self._stops = stops = DistinctStops(graph, self._sites.shared)
        self._pools = SubproblemPools(n_subproblems, len(graph), len(scales), stops, tuning)
        self.perturbation = min(tuning.most_noise, tuning.noise.at(stops.n_cities))
        self.wide_gap = max(tuning.wide_gap / stops.n_cities, tuning.least_wide_gap)
        if len(stops.nodes) <= tuning.few_nodes:
            solver = replace(tuning.solver, population_depth=1, candidates=tuning.pool_candidates)
            self.tuning = replace(tuning, solver=solver)

    def narrow_to(self, n_weights: int) -> None:
        """Retune for a narrow front: solve only so many weights, with larger populations."""
        self.useful_weights = n_weights
        self.tuning = NARROW.applied_to(self.tuning, n_weights)
        self.wide_gap *= NARROW.gap_factor

    def seconds_per_solve(self) -> float:
        solver = self.tuning.solver
        return solver.good_population * weighted.seconds_per_member(len(self.graph), solver)

    def solve(self, weights: Array, task: EngineTask) -> None:
        # The ends weigh most in every indicator, and Euclidean ones need the longest edges.
        is_end = np.count_nonzero(weights) == 1
        effort = self.tuning.solver.effort_at_ends if is_end else 1
        matrix = self.graph.weigh(weights, *task.perturbation)
        levels = self._sites.shared
        if is_end and not task.expired():
            levels = self._sites.of_end(matrix)
        if task.subproblem is not None and not task.expired():
            # The sub-problem's pool needs the same potentials, so they are worked out only once.
            of_pool = self._open_pool(task.subproblem, weights, matrix)
            nearest = self._solver_candidates(matrix, of_pool)
        else:
            nearest = self._reduce_and_list(matrix, task, effort)
        problem = WeightedProblem(matrix, np.arange(len(matrix)), nearest)
        found = self._solve_by_sites(problem, levels, weights, task, effort)
        task.offer(*_distinct_best(found, weights, self.tuning.runners_up))

    def improve(self, x: Array, weights: Array, task: EngineTask) -> None:
        matrix = self.graph.weigh(weights, *task.perturbation)
        nearest = self._reduce_and_list(matrix, task)
        problem = WeightedProblem(matrix, np.arange(len(matrix)), nearest, start=x)
        found = self._solve_by_sites(problem, self._sites.shared, weights, task)
        task.offer(*found)
        self._donate(_distinct_best(found, weights, self.tuning.donors), task)

    def bridge(self, x: Array, weights: Array, goal: Array, task: EngineTask) -> None:
        matrix = self.graph.weigh(weights)
        nearest = self._reduce_and_list(matrix, task)
        # The goal is passed in the objective that has the furthest to fall.
        start_costs = self.graph.measure(x[None]).costs[0]
        objective = (start_costs - goal).argmax()
        for tours in weighted.descent_path(matrix, nearest, x, task, self.tuning.solver):
            found = self.graph.measure_either_way(tours)
            task.offer(*found)
            if (found.costs[:, objective] <= goal[objective]).any():
                return

    def explore(self, X: Array, weights: Array, task: EngineTask) -> None:
        locations = task.locations
        subproblems, first_rows = np.unique(locations.subproblems, return_index=True)
        for subproblem, row in zip(subproblems, first_rows, strict=True):
            if not self._pools.is_open[subproblem]:
                if task.expired():
                    return
                self._open_pool(subproblem, weights[row], self.graph.weigh(weights[row]))
        allowances = self._pools.allowances(weights, locations, self.tuning)
        starts = StartTours(X, locations.costs, locations.subproblems, allowances)
        reach = visit_reach(self.tuning, self._stops, len(self.scales), locations)
        self._pools.begin_visits(locations)
        self._offer_neighbours(starts, reach, task)

    # Solving a weighted problem.

    def _reduce_and_list(self, matrix: Array, task: EngineTask, effort: int = 1) -> Nearest:
        """Reduce the matrix in place, unless time is up, and return the solver's candidates."""
        if not task.expired():
            self._reduce(matrix)
        return nearest_columns(matrix, effort * self.tuning.solver.candidates)

    def _solver_candidates(self, matrix: Array, of_pool: Nearest) -> Nearest:
        """Return the solver's candidates for a reduced matrix whose pool has just been opened."""
        count = self.tuning.solver.candidates
        if self.tuning.solver.directed or self._stops.has_twins:
            # Such a pool lists the arcs into each node, or lacks the legs between twins.
            return nearest_columns(matrix, count)
        return Nearest(of_pool.columns[:, :count].copy(), of_pool.costs[:, :count].copy())

    def _solve_by_sites(
        self,
        problem: WeightedProblem,
        levels: list[Sites],
        weights: Array,
        task: EngineTask,
        effort: int = 1,
    ) -> Batch:
        """Return good feasible tours of the whole graph, with their true costs."""
        solver = SiteSolver(
            search=partial(self._search, weights=weights, task=task, effort=effort),
            reduce_and_list=partial(self._reduce_and_list, task=task, effort=effort),
            task=task,
            tuning=self.tuning.solver,
        )
        return self.graph.measure_either_way(solver.solve(problem, levels))

    def _search(
        self, problem: WeightedProblem, weights: Array, task: EngineTask, effort: int
    ) -> Array:
        """Return good tours of a problem, whose nodes are all of the graph's or one a site."""
        tuning = self.tuning.solver
        size = weighted.population_size(len(problem.matrix), task, tuning, effort)
        if size == 0:
            return weighted.chained_lin_kernighan(problem, task, tuning)
        if problem.start is not None:
            size = max(int(size * tuning.pull_population_share), tuning.least_population)
        if tuning.has_elite and len(task.archive) > 0:
            (elite,) = restrict_tours(_best_archived(weights, task)[None], problem.nodes)
            problem = problem._replace(elites=(*problem.elites, elite))
        pricing, noise_sizes = self._pricing_and_noise(problem, weights, task)
        return weighted.edge_assembly(
            problem, size, task, tuning, pricing=pricing, noise_sizes=noise_sizes
        )

    # Exploring the neighbours of tours.

    def _open_pool(self, subproblem: int, weights: Array, matrix: Array) -> Nearest:
        """Reduce the matrix in place, open the sub-problem's pool, and return its candidates."""
        potentials = self._reduce(matrix)
        legs = self._stops.legs_that_count(matrix, directed=self.tuning.solver.directed)
        nearest = self._pool_candidates(legs)
        self._pools.open(subproblem, weights, self.graph.extent, potentials, nearest)
        return nearest

    def _donate(self, donors: Batch, task: EngineTask) -> None:
        """Offer archived tours with parts of the donors. Even a dominated tour has good parts."""
        # Donors make no moves, so their sub-problems and allowances are never read.
        subproblems = np.zeros(len(donors.rows), np.int64)
        allowances = np.zeros(len(donors.rows))
        starts = StartTours(donors.rows, donors.costs, subproblems, allowances)
        reach = donor_reach(self.tuning, self._stops, len(self.scales))
        self._offer_neighbours(starts, reach, task)

    def _offer_neighbours(self, starts: StartTours, reach: Reach, task: EngineTask) -> None:
        """Offer the neighbours of the tours, as far as `reach` goes and time allows."""
        n_tours, n_nodes = starts.tours.shape
        if n_tours == 0:
            return
        graph, pools = self.graph, self._pools.arrays
        archived = Batch(task.archive.rows, task.archive.costs)
        work = ExploreSpace.around(self._visit(starts))
        arguments = (pools, archived, graph.costs, graph.required, reach, work, task.state)
        # A tour takes far longer with each further objective.
        slowdown = (len(self.scales) - 1) ** 4
        tours_per_call = 1 + _NODES_PER_CALL // (n_nodes * slowdown)

        def explore_from(sieve: Sieve, out: Array, start: int) -> int:
            end = min(start + tours_per_call, n_tours)
            return explore_tours(starts, end, *arguments, sieve, out, start)

        task.run_kernel(explore_from, starts.tours)

    # What depends on the kind of costs.

    def _reduce(self, matrix: Array) -> Array:
        """Subtract potentials from the matrix in place, and return them."""
        return reduce_costs(matrix)

    def _pool_candidates(self, matrix: Array) -> Nearest:
        """Return the candidate lists of Pareto moves."""
        return nearest_columns(matrix, self.tuning.pool_candidates)

    def _pricing_and_noise(
        self, problem: WeightedProblem, weights: Array, task: EngineTask
    ) -> tuple[Pricing, Array | None]:
        """Return how a population's children are priced, and the sizes of its `StartNoise`."""
        return PlainPricing(), None

    def _visit(self, starts: StartTours) -> Any:
        """Return the scratch space, whose type decides how neighbours are priced and built."""
        return Visit.empty(len(self.graph), len(self.scales), directed=self.tuning.solver.directed)


class DirectedEngine(TunedEngine):
    """The engine for any directed costs. Its moves exchange arcs, and reverse no stretch."""

    tuning = DIRECTED

    def _reduce(self, matrix: Array) -> Array:
        return reduce_arcs(matrix)

    def _pool_candidates(self, matrix: Array) -> Nearest:
        """Return the cheapest arcs into each node, since a move finds a new tail for a head."""
        return nearest_rows(matrix, self.tuning.pool_candidates)
