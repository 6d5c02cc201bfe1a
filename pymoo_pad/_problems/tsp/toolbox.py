"""The compiled local search and crossover, for one route at a time outside of PAD.

An operator of another algorithm is given routes, but no weights. So a `Toolbox` prepares weighted
matrices along the whole front, and works on each route under one that suits it.
"""

from functools import cache
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.encodings import check_permutations
from pymoo_pad._compiling.announcing import announcing_compilation
from pymoo_pad._compiling.rng import new_state
from pymoo_pad._costs.weighted import Nearest, nearest_columns
from pymoo_pad._problems.compiled import model_of
from pymoo_pad._problems.tsp.model import TourModel
from pymoo_pad._problems.tsp.problem import MultiObjectiveTSP
from pymoo_pad._problems.tsp.solvers.edge_assembly import AssemblyWorkspace, Population, breed
from pymoo_pad._problems.tsp.solvers.iterated import (
    Kicks,
    descend_fully,
    kick_and_descend,
    never_expired,
)
from pymoo_pad._problems.tsp.solvers.lin_kernighan import Descent, start_from
from pymoo_pad._problems.tsp.solvers.potentials import reduce_costs
from pymoo_pad._problems.tsp.solvers.starting_tours import construct_tour
from pymoo_pad._search import weights

#: The most weights that get a matrix. More cover the front more finely, and take longer to prepare.
_MOST_WEIGHTS = 100
#: The bytes that all matrices together may take, though each objective always gets one.
_MATRIX_BYTES = 2**28
#: The power that pushes the weights towards the ends of the front. With 1 they would be even.
_END_DENSITY = 1.5
#: The candidate edges of each node. More find rarer edges, and are slower.
_CANDIDATES = 8
#: The most 3-opt moves in a chain of a descent.
_DEPTH = 3
#: The length of the random walks between a kick's cuts.
_KICK_WALK = 5
#: How often a mutation repeats its kicks, while they lead to no new local optimum.
_KICK_ATTEMPTS = 5
#: This is added to a tour's excess under each weight. Raising it evens out the weights' chances.
_EXCESS_OFFSET = 1e-3


class _Reduced(NamedTuple):
    """A weighted matrix less its potentials, and its candidate lists."""

    matrix: Array
    nearest: Nearest


def _kernel_state(rng: np.random.Generator) -> Array:
    """Return a random state for kernels, drawn from a numpy generator."""
    return new_state(int(rng.integers(2**62)))


class Toolbox:
    """The weighted matrices of one problem, and the operators that use them."""

    def __init__(self, problem: MultiObjectiveTSP) -> None:
        self.graph = cast(TourModel, model_of(problem)).graph()
        self._weights = self._choose_weights(problem.n_obj)
        self._matrices = [self._reduced(weight) for weight in self._weights]
        quick_costs = [self._quick_costs(reduced) for reduced in self._matrices]
        #: For each weight, the weighted cost of a good tour, by which others are judged.
        self._references = (self._weights * quick_costs).sum(axis=1)

    def improve(self, route: Array, kicks: int, rng: np.random.Generator) -> Array:
        """Descend from a route, make `kicks` kicks, and return the last new 3-opt optimum.

        If the kicks find none, the result is that of the descent. If it is infeasible, the route
        is returned as it came.
        """
        (tour,) = self._tours(route)
        state = _kernel_state(rng)
        matrix, nearest = self._draw_matrix(tour, rng)
        descent = Descent.on(matrix, nearest, _DEPTH)
        start_from(descent, tour)
        descend_fully(descent, state, never_expired)
        # Deep chains would undo nearly every kick, and a copy is no use as a mutant.
        shallow = descent._replace(depth=1)
        for _ in range(_KICK_ATTEMPTS):
            last_optimum = None
            for optima in kick_and_descend(shallow, Kicks(kicks, _KICK_WALK), state, never_expired):
                if len(optima):
                    last_optimum = optima[-1].copy()
            if last_optimum is not None:
                return self._route(last_optimum, fallback=route)
        return self._route(descent.tour.order, fallback=route)

    def cross(self, first: Array, second: Array, rng: np.random.Generator) -> list[Array]:
        """Return each parent's best edge-assembly child, or the parent itself if none is better."""
        children = []
        for parent, mate in ((first, second), (second, first)):
            tours = self._tours(parent, mate)
            state = _kernel_state(rng)
            matrix, nearest = self._draw_matrix(tours[0], rng)
            work = AssemblyWorkspace.empty(tours.shape[1])
            # One generation of a population of two, which changes `tours` in place.
            breed(Population.of(tours), matrix, nearest, work, 1, state)
            children.append(self._route(tours[0], fallback=parent))
        return children

    def _choose_weights(self, n_obj: int) -> Array:
        """Return weights along the whole front, scaled by the objectives' ranges on it."""
        bytes_per_matrix = 4 * len(self.graph) ** 2
        count = min(_MOST_WEIGHTS, _MATRIX_BYTES // bytes_per_matrix)
        ends = np.array([self._quick_costs(self._reduced(weight)) for weight in np.eye(n_obj)])
        shares = weights.denser_at_edges(weights.simplex_lattice(n_obj, count), _END_DENSITY)
        return np.maximum(shares, weights.TIE_BREAK) / weights.objective_ranges(ends)

    def _reduced(self, weight: Array) -> _Reduced:
        matrix = self.graph.weigh(weight)
        reduce_costs(matrix)
        return _Reduced(matrix, nearest_columns(matrix, _CANDIDATES))

    def _costs(self, tour: Array) -> Array:
        """Return the costs of a tour's allowed edges, which are finite even if it is infeasible."""
        legs = self.graph.costs[tour, np.roll(tour, 1)]
        return legs[legs[:, 0] < np.inf].sum(axis=0)

    def _quick_costs(self, reduced: _Reduced) -> Array:
        """Return the costs, in each objective, of one local optimum of a matrix."""
        descent = Descent.on(reduced.matrix, reduced.nearest, _DEPTH)
        state = new_state(0)
        construct_tour(descent, 0.0, state)
        return self._costs(descend_fully(descent, state, never_expired))

    def _draw_matrix(self, tour: Array, rng: np.random.Generator) -> _Reduced:
        """Draw a weight's matrix, most likely one under which the tour is already good.

        A weight's chance falls with the square of the tour's excess over its reference. So a tour
        that is good for none may get any.
        """
        excess = (self._weights * self._costs(tour)).sum(axis=1) - self._references
        excess -= min(excess.min(), 0)  # The tour may beat a reference.
        chances = (excess + _EXCESS_OFFSET) ** -2.0
        return self._matrices[rng.choice(len(chances), p=chances / chances.sum())]

    def _tours(self, *routes: Array) -> Array:
        """Check a user's routes, and return them as tours."""
        return self.graph.cycles(check_permutations(routes, self.graph.n_cities))

    def _route(self, tour: Array, fallback: Array) -> Array:
        """Return the tour as a route, or `fallback` if it is infeasible."""
        feasible = self.graph.measure(tour[None]).rows
        return self.graph.routes(feasible)[0] if len(feasible) else fallback


_TOOLBOXES: WeakKeyDictionary[MultiObjectiveTSP, Toolbox] = WeakKeyDictionary()


@cache
def warm_up() -> None:
    """Compile or load the kernels, by using them on a tiny problem."""
    n_cities = 6
    with announcing_compilation():
        toolbox = Toolbox(MultiObjectiveTSP.generate(n_cities, seed=0))
        route = np.arange(n_cities)
        toolbox.cross(route, route, np.random.default_rng(0))


def check_tour_problem(problem: object) -> None:
    """Raise a TypeError unless the operators can work on the problem."""
    if not isinstance(problem, MultiObjectiveTSP):
        raise TypeError(f"this operator needs a MultiObjectiveTSP, got {type(problem).__name__}")


def toolbox_for(problem: MultiObjectiveTSP) -> Toolbox:
    """Return the problem's toolbox, which is made on first use and kept while the problem lives."""
    check_tour_problem(problem)
    if problem not in _TOOLBOXES:
        warm_up()
        _TOOLBOXES[problem] = Toolbox(problem)
    return _TOOLBOXES[problem]
