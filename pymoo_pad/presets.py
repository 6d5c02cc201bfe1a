"""pymoo's genetic algorithms, set up for this package's problems, or else for permutations."""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.decomposition.tchebicheff import Tchebicheff

from pymoo_pad._problems.compiled import CompiledProblem, model_of
from pymoo_pad._problems.standard_operators import standard_operators
from pymoo_pad._search.weights import simplex_lattice
from pymoo_pad.operators import EdgeAssemblyCrossover, LocalSearchMutation

__all__ = ["moead", "nsga2", "nsga3"]


def _check_takes_permutations(problem: Problem) -> None:
    upper = getattr(problem, "xu", None)
    if isinstance(upper, np.ndarray) and upper.max() < problem.n_var - 1:
        raise ValueError(
            f"the presets search permutations, but the {problem.n_var} variables of "
            f"{problem.name()} go up to {upper.max():g} only; pass operators of your own"
        )


def _operators(problem: Problem, local_search: bool, given: dict[str, Any]) -> dict[str, Any]:
    if local_search:
        own = {"crossover": EdgeAssemblyCrossover(), "mutation": LocalSearchMutation()}
        return {**standard_operators("permutation"), **own}
    if isinstance(problem, CompiledProblem):
        return model_of(problem).operators()
    if "sampling" not in given:
        _check_takes_permutations(problem)
    return standard_operators("permutation")


def nsga2(
    problem: Problem, *, local_search: bool = False, pop_size: int = 100, **kwargs: Any
) -> NSGA2:
    """NSGA-II.

    Args:
        problem: The problem that it will solve.
        local_search: Whether to use the operators of `pymoo_pad.operators`, which need a
            `MultiObjectiveTSP`. Otherwise they are the usual ones for the problem's X.
        pop_size: The number of solutions in the population.
        **kwargs: Arguments of pymoo's `NSGA2`. They override the preset's.

    Returns:
        The algorithm, for `minimize`.

    Raises:
        ValueError: If the variables of a problem of your own cannot hold a permutation, and neither
            `sampling` nor `local_search` is given.
    """
    settings = _operators(problem, local_search, kwargs) | kwargs
    return NSGA2(pop_size=pop_size, **settings)


def nsga3(
    problem: Problem, *, local_search: bool = False, pop_size: int = 100, **kwargs: Any
) -> NSGA3:
    """NSGA-III on a simplex lattice of reference directions.

    Args:
        problem: The problem that it will solve.
        local_search: Whether to use the operators of `pymoo_pad.operators`, which need a
            `MultiObjectiveTSP`. Otherwise they are the usual ones for the problem's X.
        pop_size: The most reference directions. The population has one solution for each.
        **kwargs: Arguments of pymoo's `NSGA3`. They override the preset's.

    Returns:
        The algorithm, for `minimize`.

    Raises:
        ValueError: If the variables of a problem of your own cannot hold a permutation, and neither
            `sampling` nor `local_search` is given.
    """
    settings = {"ref_dirs": simplex_lattice(problem.n_obj, pop_size)}
    settings |= _operators(problem, local_search, kwargs)
    return NSGA3(**settings | kwargs)


def moead(
    problem: Problem, *, local_search: bool = False, pop_size: int = 100, **kwargs: Any
) -> MOEAD:
    """MOEA/D with the Tchebycheff decomposition, on a simplex lattice of reference directions.

    Args:
        problem: The problem that it will solve.
        local_search: Whether to use the operators of `pymoo_pad.operators`, which need a
            `MultiObjectiveTSP`. Otherwise they are the usual ones for the problem's X.
        pop_size: The most reference directions. The population has one solution for each.
        **kwargs: Arguments of pymoo's `MOEAD`. They override the preset's.

    Returns:
        The algorithm, for `minimize`.

    Raises:
        ValueError: If the variables of a problem of your own cannot hold a permutation, and neither
            `sampling` nor `local_search` is given.
    """
    settings = {
        "ref_dirs": simplex_lattice(problem.n_obj, pop_size),
        "decomposition": Tchebicheff(),
    }
    settings |= _operators(problem, local_search, kwargs)
    return MOEAD(**settings | kwargs)
