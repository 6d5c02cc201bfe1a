"""The compiled tour search as operators for pymoo's genetic algorithms and for DEAP.

They work on a `MultiObjectiveTSP`. Each route is improved under a weighted sum that suits its
place on the front, so a population stays diverse. On any other problem they raise `TypeError`
when they are first used.
"""

import random
from collections.abc import MutableSequence
from typing import Any, TypeVar

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.checks import whole_number
from pymoo_pad._problems.tsp.problem import MultiObjectiveTSP
from pymoo_pad._problems.tsp.toolbox import toolbox_for

__all__ = [
    "EdgeAssemblyCrossover",
    "LocalSearchMutation",
    "LocalSearchRepair",
    "cx_edge_assembly",
    "mut_local_search",
]

Route = TypeVar("Route", bound=MutableSequence[int])

_CITIES_IN_SEED = 16


def _improved(problem: MultiObjectiveTSP, X: Array, kicks: int, random_state: Any) -> Array:
    tools = toolbox_for(problem)
    rng = np.random.default_rng(random_state)
    return np.array([tools.improve(x, kicks, rng) for x in X], int).reshape(X.shape)


class LocalSearchRepair(Repair):
    """Take each route to a Lin-Kernighan local optimum. It takes no arguments."""

    def _do(self, problem: MultiObjectiveTSP, X: Array, **kwargs: Any) -> Array:
        random_state = kwargs.get("random_state")
        if random_state is None:
            # pymoo calls an operator's own repair without the run's generator. The routes follow
            # from the run's seed, so their first cities serve in its place.
            random_state = np.asarray(X, int)[:, :_CITIES_IN_SEED].ravel().clip(0)
        return _improved(problem, X, 0, random_state)


class LocalSearchMutation(Mutation):
    """Descend to a Lin-Kernighan local optimum, and then try to kick the route out of it.

    Args:
        prob: The chance, from 0 to 1, that a route is mutated.
        kicks: The number of double-bridge kicks, each with a descent of its own. More give better
            routes, and take longer.
        **kwargs: Arguments of pymoo's `Mutation`.

    Raises:
        ValueError: If `kicks` is no whole number of at least 0.
    """

    def __init__(self, prob: float = 1.0, kicks: int = 5, **kwargs: Any) -> None:
        super().__init__(prob=prob, **kwargs)
        self.kicks = whole_number("kicks", kicks, 0)

    def _do(self, problem: MultiObjectiveTSP, X: Array, *args: Any, **kwargs: Any) -> Array:
        return _improved(problem, X, self.kicks, kwargs.get("random_state"))


class EdgeAssemblyCrossover(Crossover):
    """Each of two parents takes in the other's best alternating cycle of edges.

    Args:
        prob: The chance, from 0 to 1, that two parents are crossed and not just copied.
        **kwargs: Arguments of pymoo's `Crossover`.
    """

    def __init__(self, prob: float = 0.9, **kwargs: Any) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=prob, **kwargs)

    def _do(self, problem: MultiObjectiveTSP, X: Array, *args: Any, **kwargs: Any) -> Array:
        tools = toolbox_for(problem)
        rng = np.random.default_rng(kwargs.get("random_state"))
        children = [tools.cross(a, b, rng) for a, b in zip(*X, strict=True)]
        return np.array(children).swapaxes(0, 1)  # pymoo wants [child, mating, city].


def _deap_rng() -> np.random.Generator:
    return np.random.default_rng(random.getrandbits(64))  # DEAP is seeded by `random.seed`.


def _overwrite(individual: Route, route: Array) -> Route:
    for i, city in enumerate(route.tolist()):
        individual[i] = city
    return individual


def mut_local_search(individual: Route, problem: MultiObjectiveTSP, kicks: int = 5) -> tuple[Route]:
    """`LocalSearchMutation` for a DEAP toolbox.

    Args:
        individual: A permutation of the cities' numbers from 0. It is changed in place.
        problem: The problem whose costs guide the search.
        kicks: The number of double-bridge kicks, each with a descent of its own.

    Returns:
        The individual in a tuple, as DEAP expects.

    Raises:
        ValueError: If the individual is no permutation of the cities, or `kicks` is no whole number
            of at least 0.
    """
    kicks = whole_number("kicks", kicks, 0)
    route = toolbox_for(problem).improve(np.array(individual), kicks, _deap_rng())
    return (_overwrite(individual, route),)


def cx_edge_assembly(ind1: Route, ind2: Route, problem: MultiObjectiveTSP) -> tuple[Route, Route]:
    """`EdgeAssemblyCrossover` for a DEAP toolbox.

    Args:
        ind1: A permutation of the cities' numbers from 0. It is changed in place.
        ind2: The other parent, which is changed in place too.
        problem: The problem whose costs guide the search.

    Returns:
        The two individuals.

    Raises:
        ValueError: If an individual is no permutation of the cities.
    """
    first, second = toolbox_for(problem).cross(np.array(ind1), np.array(ind2), _deap_rng())
    return _overwrite(ind1, first), _overwrite(ind2, second)
