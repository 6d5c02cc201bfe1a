"""The ways to make a generation: by a method's phases, or for a black box as in `batches.py`.

The algorithm and its terminations see only `Generations`, and never ask which kind they have.
"""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from pymoo_pad._archive.archive import Batch
from pymoo_pad._search.phases.decomposition import find_ends
from pymoo_pad._search.search import Search

#: A run that no limit would end gives up after so many generations without a feasible solution.
_MOST_INFEASIBLE_GENERATIONS = 100
#: After so many generations in a row without an evaluation, a limit on those is out of reach.
_MOST_EMPTY_GENERATIONS = 100
#: While nothing is feasible, a solve may take a time limit divided by this. Raising it gives more
#: and shorter attempts.
_ATTEMPTS_PER_LIMIT = 100


class Generations(ABC):
    """Makes the generations of one search."""

    #: The number of generations over which `Stall` counts new solutions. Raising it makes a run
    #: without a limit go on for longer.
    stall_window: int
    #: The number of generations over which `Plateau` measures the hypervolume's growth. It is None
    #: on a black box, where a generation is too small for that and progress is too uneven.
    plateau_window: int | None

    def sample_size(self, pop_size: int) -> int:
        """The number of solutions to ask of the user's sampling operator."""
        return pop_size

    def prepare(self) -> None:
        """Have any further kernels ready. The budget has its limits, and the clock is not on."""

    def offspring(self) -> Population | None:
        """The solutions that the last generation evaluated, if it is made of such batches."""
        return None

    def candidates(self) -> Population:
        """While nothing is feasible, the solutions that the search goes on from."""
        return Population.empty()

    @abstractmethod
    def start(self, given: Population) -> None:
        """Take the user's solutions to start from, of which there may be none."""

    @abstractmethod
    def run_one(self) -> None:
        """Do a generation's search, as `ask` and `tell` together would."""

    @abstractmethod
    def ask(self) -> Population:
        """Begin a generation, and return the solutions for the user to evaluate."""

    @abstractmethod
    def tell(self, told: Population) -> None:
        """Take back the solutions from `ask`, along with any others that the user has added."""

    def add(self, solutions: Population) -> None:
        """Take solutions that the user has put into the population between generations."""
        self.tell(solutions)


def _key(individual: Individual) -> bytes:
    """A value by which an individual's X is recognised."""
    return np.asarray(individual.X).tobytes()


class ByPhases(Generations):
    """Runs the method's phases. The engine evaluates as it searches, so `ask` does all the work."""

    stall_window = 10
    plateau_window: int | None = 5

    def __init__(self, search: Search, problem: Problem) -> None:
        self.search = search
        self.problem = problem
        # The keys of the solutions from the last `ask`, which `tell` need not take in again.
        self._asked: set[bytes] = set()
        self._n_empty_generations = 0

    def sample_size(self, pop_size: int) -> int:
        return len(self.search.subproblems)

    def start(self, given: Population) -> None:
        search = self.search
        if len(given):
            batch = search.engine.storage.take_in_sampling(given)
            is_resumed = search.generation > 0  # Only then are the weights already fitted.
            search.absorb([[batch]], update_incumbents=is_resumed)

    def run_one(self) -> None:
        search = self.search
        n_evaluated_before = search.budget.n_evaluated
        if search.generation == 0:
            for phase in search.method.first_phases:
                phase(search)
        elif len(search.archive):
            for phase in search.method.later_phases:
                phase(search)
        else:
            self._seek_feasible()
        is_empty = search.engine.counts_offers and search.budget.n_evaluated == n_evaluated_before
        self._n_empty_generations = self._n_empty_generations + 1 if is_empty else 0
        if search.engine.is_exhausted() or self._would_never_end():
            search.progress.set_finished(True)

    def _would_never_end(self) -> bool:
        """Is the only limit one on evaluations, of which a domain makes no more?"""
        budget = self.search.budget
        has_other_limit = min(budget.seconds, budget.generations) < math.inf
        is_idle = self._n_empty_generations >= _MOST_EMPTY_GENERATIONS
        return is_idle and budget.evaluations < math.inf and not has_other_limit

    def _seek_feasible(self) -> None:
        """Solve for the ends again, since the later phases need a solution to improve on."""
        search = self.search
        find_ends(search, search.budget.seconds / _ATTEMPTS_PER_LIMIT)
        has_tried_enough = search.generation >= _MOST_INFEASIBLE_GENERATIONS
        search.progress.set_finished(has_tried_enough and not self._has_sure_limit())

    def _has_sure_limit(self) -> bool:
        """Will the budget run out even if nothing feasible is ever found?"""
        return self.search.budget.seconds < math.inf

    def ask(self) -> Population:
        """Run the phases, and return the sub-problems' distinct incumbents."""
        self.run_one()
        subproblems = self.search.subproblems
        solved = np.flatnonzero(np.isfinite(subproblems.values))
        _, distinct = np.unique(subproblems.costs[solved], axis=0, return_index=True)
        incumbents = Batch(subproblems.rows, subproblems.costs)
        asked = self.search.engine.storage.population(self.problem, incumbents, solved[distinct])
        self._asked = {_key(individual) for individual in asked}
        return asked

    def tell(self, told: Population) -> None:
        added = told[[_key(individual) not in self._asked for individual in told]]
        if len(added):
            batch = self.search.engine.storage.take_in(added)
            self.search.absorb([[batch]])
        self._asked = set()


class ByPhasesOnBlackBox(ByPhases):
    """Runs the phases of a method that has no proposer, such as the paper's, on a black box."""

    plateau_window = None

    def sample_size(self, pop_size: int) -> int:
        return pop_size

    def _has_sure_limit(self) -> bool:
        # A black box counts every infeasible solution as an evaluation too.
        return super()._has_sure_limit() or self.search.budget.evaluations < math.inf


def generations_of(algorithm: Any) -> Generations:
    """The maker of generations in one of our algorithms, once it is set up."""
    generations: Generations = algorithm.__pad_generations__()
    return generations
