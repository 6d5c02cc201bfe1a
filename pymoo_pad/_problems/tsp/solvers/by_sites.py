"""Solving a weighted problem for the order of its sites first, and then for their stops.

The problem is shrunk to one node a site and solved, by way of the next level of sites if there is
one. Its tours are then expanded to all stops. If the order of the sites decides a tour's cost,
one descent finishes the work. Otherwise the best of them start a search of the whole problem.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._costs.weighted import Nearest
from pymoo_pad._problems.tsp.matrices import tour_lengths
from pymoo_pad._problems.tsp.sites import Sites
from pymoo_pad._problems.tsp.solvers.weighted import WeightedProblem, local_optima, population_size
from pymoo_pad._problems.tsp.tuning import SolverTuning
from pymoo_pad._search.task import EngineTask


@dataclass(frozen=True)
class SiteSolver:
    """Applies an engine's own solver to each level of sites, the coarsest first."""

    #: Returns good tours of a problem, whether its nodes are stops or sites.
    search: Callable[[WeightedProblem], Array]
    #: Subtracts potentials from a matrix in place, and returns its candidate lists.
    reduce_and_list: Callable[[Array], Nearest]
    task: EngineTask
    tuning: SolverTuning

    def solve(self, problem: WeightedProblem, levels: Sequence[Sites]) -> Array:
        """Return good tours, beginning with those that visit each site only once.

        `levels` go from fine to coarse. Without any, this is `search`.
        """
        if not levels:
            return self.search(problem)
        sites = levels[0]
        site_by_site = sites.expand(self._orders_of_sites(problem, levels))
        if sites.is_order_enough:
            descended = local_optima(problem, site_by_site[:1], self.task, self.tuning)
            return np.concatenate([site_by_site, descended])

        # The other half of the population starts afresh, for variety.
        n_elites = 1 + population_size(len(problem.matrix), self.task, self.tuning) // 2
        elites = local_optima(problem, site_by_site[:n_elites], self.task, self.tuning)
        searched = self.search(problem._replace(start=elites[0], elites=tuple(elites)))
        return np.concatenate([site_by_site, searched])

    def _orders_of_sites(self, problem: WeightedProblem, levels: Sequence[Sites]) -> Array:
        """Return tours of the first level's sites, cheapest first, and only one of each length."""
        sites = levels[0]
        matrix = sites.between(problem.matrix)
        start = None if problem.start is None else sites.contract(problem.start[None])[0]
        shrunk = WeightedProblem(
            matrix=matrix,
            nodes=problem.nodes[sites.entries],
            nearest=self.reduce_and_list(matrix),
            start=start,
        )
        tours = self.solve(shrunk, levels[1:])
        _, cheapest_first = np.unique(tour_lengths(matrix, tours), return_index=True)
        return tours[cheapest_first]
