"""pymoo's genetic algorithms, set up for permutations.

With `local_search=True` they use the operators of `pymoo_pad.operators`, and so need a
`MultiObjectiveTSP`. Other arguments go to the algorithm and override the preset's.
"""

from typing import Any

from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from pymoo_pad._search.weights import simplex_lattice
from pymoo_pad.operators import EdgeAssemblyCrossover, LocalSearchMutation

__all__ = ["moead", "nsga2", "nsga3"]


def _operators(local_search: bool) -> dict[str, Any]:
    return {
        "sampling": PermutationRandomSampling(),
        "crossover": EdgeAssemblyCrossover() if local_search else OrderCrossover(),
        "mutation": LocalSearchMutation() if local_search else InversionMutation(),
    }


def nsga2(
    problem: Problem, *, local_search: bool = False, pop_size: int = 100, **kwargs: Any
) -> NSGA2:
    """NSGA-II. It takes the problem only to be called like the other presets."""
    return NSGA2(pop_size=pop_size, **{**_operators(local_search), **kwargs})


def nsga3(
    problem: Problem, *, local_search: bool = False, pop_size: int = 100, **kwargs: Any
) -> NSGA3:
    """NSGA-III on a lattice of at most `pop_size` directions."""
    directions = simplex_lattice(problem.n_obj, pop_size)
    return NSGA3(**{"ref_dirs": directions, **_operators(local_search), **kwargs})


def moead(
    problem: Problem, *, local_search: bool = False, pop_size: int = 100, **kwargs: Any
) -> MOEAD:
    """MOEA/D with the Tchebycheff decomposition, on a lattice of at most `pop_size` directions."""
    own = {"ref_dirs": simplex_lattice(problem.n_obj, pop_size), "decomposition": Tchebicheff()}
    return MOEAD(**{**own, **_operators(local_search), **kwargs})
