"""What an algorithm shows of its search, under the names that pymoo has for it.

The solutions stay in the search's archive. `opt`, `pop`, `off` and the result are built from it
only when someone reads them.
"""

import time
import warnings
from typing import Any, cast

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.result import Result

from pymoo_pad._algorithms.generations import Generations
from pymoo_pad._algorithms.history import PastFront
from pymoo_pad._algorithms.result import FrontResult
from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array
from pymoo_pad._search.search import Search
from pymoo_pad._search.storage import by_first_objective, put_population

INTERRUPTED = "interrupted: this is the front found so far"
NOTHING_FEASIBLE = (
    "no feasible solution was found: the constraints (forbidden and fixed edges, for a route) "
    "may allow none, F may never be finite, or the search may need more time"
)


class ShowsFront(Algorithm):
    """The part of `FrontAlgorithm` that users read."""

    archive: Any  # This is pymoo's optional archive. Ours is in the search.
    _search: Search
    _generations: Generations
    #: This is `opt`, from when it is first read until the front changes.
    _population: Population | None = None
    #: Only an entry of `history` has this. It shows that front in place of the search's.
    _past: PastFront | None = None
    #: What the user has told or assigned in place of the generation's own offspring.
    _off: Population | None = None

    def _check_set_up(self) -> None:
        if self.problem is None:
            raise RuntimeError("call setup(problem) first")

    def _stored_front(self) -> tuple[Batch, Array]:
        """A batch that holds the front among other rows, and the indices of the front in it."""
        archive = self._search.archive
        all_slots = Batch(archive.rows, archive.costs)
        if self._past is None:
            return all_slots, archive.slots()
        serials = self._past.serials
        stored = self._past.record.fetch(serials) if len(serials) else all_slots
        return stored, np.arange(len(serials))

    def _least_infeasible(self) -> Population:
        """A population of the solution that came nearest to feasible, or an empty one."""
        if self._past is not None and self._past.least_infeasible is not None:
            return self._past.least_infeasible
        return self._search.engine.storage.least_infeasible(self.problem)

    def front(self) -> Array:
        """Give the current front's objective values, without the time that building `opt` takes.

        Returns:
            F with one row a solution, sorted by the first objective. It has no rows while nothing
            feasible has been found.

        Raises:
            RuntimeError: If `setup` has not been called.
        """
        self._check_set_up()
        stored, chosen = self._stored_front()
        F = self._search.engine.objectives(stored.costs[chosen])
        return F[by_first_objective(F)]

    @property
    def opt(self) -> Population | None:
        """The current front as a population, or None before the first generation has ended.

        While nothing feasible has been found, it holds the least infeasible solution.
        """
        if self._population is None and self.is_initialized:
            stored, chosen = self._stored_front()
            front = self._search.engine.storage.population(self.problem, stored, chosen)
            self._population = front if len(front) else self._least_infeasible()
        return self._population

    @opt.setter
    def opt(self, _: Population | None) -> None:
        self._population = None  # pymoo assigns to it only in order to clear it.

    @property
    def pop(self) -> Population | None:
        """The front or, while nothing is feasible, the solutions that the search goes on from.

        Solutions that you assign to it are offered to the search. None is removed that way.
        """
        has_front = self.is_initialized and len(self._stored_front()[1]) > 0
        if has_front or not self.is_initialized or self._past is not None:
            return self.opt
        candidates = self._generations.candidates()
        return candidates if len(candidates) else self.opt

    @pop.setter
    def pop(self, population: Population | None) -> None:
        # pymoo assigns to it before the first generation, in order to clear it.
        if population is not None and getattr(self, "is_initialized", False):
            known = set(map(id, cast(Population, self.pop)))
            self._generations.add(population[[id(each) not in known for each in population]])
        self._population = None

    @property
    def off(self) -> Population | None:
        """The solutions that were told, or that the last generation evaluated on a black box."""
        if self._off is None and self.is_initialized and self._past is None:
            return self._generations.offspring()
        return self._off

    @off.setter
    def off(self, population: Population | None) -> None:
        self._off = population

    def result(self) -> Result:
        """Give the front so far. This warns if the run was interrupted or found nothing feasible.

        Returns:
            pymoo's result, with its rows sorted by the first objective. If nothing feasible was
            found, `success` is False, and `X` is None unless `return_least_infeasible` is set.

        Raises:
            RuntimeError: If `setup` has not been called.
        """
        self._check_set_up()
        result = FrontResult()
        self._fill_solutions(result)
        if self._search.budget.interrupted:
            result.message = INTERRUPTED
        elif not result.success:
            result.message = NOTHING_FEASIBLE
        if result.message:
            # This uses no registry, so that every such run warns and not only a program's first.
            warnings.warn_explicit(
                result.message, UserWarning, filename=__file__, lineno=0, module=__name__
            )
        result.problem = self.problem
        result.history = self.history
        result.archive = self.archive
        result.data = self.data
        result.start_time = self.start_time or time.time()
        result.end_time = time.time()
        result.exec_time = result.end_time - result.start_time
        return result

    def _fill_solutions(self, result: Result) -> None:
        """Put the front into a result or, if there is none, the least infeasible solution."""
        stored, chosen = self._stored_front()
        result.success = len(chosen) > 0
        if result.success:
            self._search.engine.storage.fill_result(result, self.problem, stored, chosen)
            return
        result.pop = self.pop
        nearest = self._least_infeasible() if self.return_least_infeasible else ()
        if len(nearest):
            put_population(result, nearest)
