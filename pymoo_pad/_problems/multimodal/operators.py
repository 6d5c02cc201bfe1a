"""pymoo operators for a tour with choices, for algorithms such as NSGA-II.

A row is a route of n stops, and then for each position the rank of the choice on the leg that
leaves it. Any rank is valid, since the problem takes it modulo the leg's number of choices.
"""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.ox import ox

from pymoo_pad._base.arrays import Array

#: The chance that a mutation reverses a stretch. Raising it changes the order more often.
_REVERSAL_CHANCE = 0.5


def _n_ranks(problem: Problem) -> int:
    """Return the most choices that any leg has."""
    return int(problem.xu[-1]) + 1


def _random_stretch(n: int, random_state: Any) -> Array:
    """Draw the first and the last position of a stretch of two or more stops."""
    return np.sort(random_state.choice(n, 2, replace=False))


class ChoiceSampling(Sampling):
    """Draws random routes with random choices."""

    def _do(
        self, problem: Problem, n_samples: int, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        shape = (n_samples, problem.n_var // 2)
        ranks = random_state.integers(_n_ranks(problem), size=shape)
        routes = np.argsort(random_state.random(shape), axis=1)
        return np.hstack([routes, ranks])


class ChoiceCrossover(Crossover):
    """Order crossover, which gives each of two parents a child with the other as its mate.

    A child's leg that the mate has too gets the mate's choice. Any other leg gets the rank with
    which the parent leaves the same stop.
    """

    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=2)

    def _do(
        self, problem: Problem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        n = problem.n_var // 2
        children = X.copy()
        for mating, side in np.ndindex(X.shape[1], 2):
            parent, mate = X[side, mating], X[1 - side, mating]
            stretch = _random_stretch(n, random_state)
            route = ox(parent[:n], mate[:n], seq=stretch, shift=False, random_state=random_state)
            positions_in_parent = np.argsort(parent[:n])[route]
            positions_in_mate = np.argsort(mate[:n])[route]
            mate_has_leg = mate[(positions_in_mate + 1) % n] == np.roll(route, -1)
            parent_ranks = parent[n + positions_in_parent]
            mate_ranks = mate[n + positions_in_mate]
            ranks = np.where(mate_has_leg, mate_ranks, parent_ranks)
            children[side, mating] = np.append(route, ranks)
        return children


class ChoiceMutation(Mutation):
    """May reverse a stretch with its choices, and draws a new choice for one leg on average."""

    def _do(
        self, problem: Problem, X: Array, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Array:
        n = problem.n_var // 2
        children = X.copy()
        for child in children:
            route, ranks = child[:n], child[n:]
            if random_state.random() < _REVERSAL_CHANCE:
                first, last = _random_stretch(n, random_state)
                route[first : last + 1] = route[first : last + 1][::-1].copy()
                ranks[first:last] = ranks[first:last][::-1].copy()
            legs = np.flatnonzero(random_state.random(n) < 1 / n)
            ranks[legs] = random_state.integers(_n_ranks(problem), size=len(legs))
        return children
