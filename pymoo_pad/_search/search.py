"""The state of a run that all phases work on, and the running of tasks against it.

A *phase* is one stage of the algorithm, such as the Pareto local search. The *engine* supplies the
problem's moves. A `Call` is one move with its arguments, and its *task* holds its seed, its time
limit and the solutions that it finds. A sub-problem's *incumbent* is its best solution so far.

A phase makes a call for each piece of work, has `Search.run` perform the calls, and hands what they
found to `Search.absorb`. The archive does not change while calls run, and their solutions are
merged in the calls' order. So the number of threads cannot change a result.
"""

import copy
import math
import warnings
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from pymoo_pad._archive.archive import Archive, Batch
from pymoo_pad._archive.thinning import even_subset
from pymoo_pad._base.arrays import Array
from pymoo_pad._search.budget import Budget
from pymoo_pad._search.ceiling import Ceiling
from pymoo_pad._search.engine import Engine
from pymoo_pad._search.method import Method
from pymoo_pad._search.progress import Progress
from pymoo_pad._search.subproblems import SubProblems, Turns, draw_seed
from pymoo_pad._search.task import EngineTask
from pymoo_pad._search.workers import Workers

#: The bytes for the archive and the result together, which set the default `max_solutions`.
MEMORY_BUDGET = 2**30
#: The bytes per solution and objective that the archive's costs and index take.
_INDEX_BYTES = 100
#: Found solutions are copied into the archive on threads if they take more bytes than this.
_BULKY_BYTES = 2**22

# Within a generation, the archive may grow to this factor times `max_solutions`, plus this count.
# Thinning reads the whole archive, so raising them saves time and takes memory.
_OVERSHOOT_FACTOR = 1.1
_OVERSHOOT_COUNT = 1000

# Estimates of the time that building the result takes. Raising them ends the search earlier.
#: Seconds per solution and variable.
_SECONDS_TO_DECODE = 3e-9
#: Seconds per solution and objective.
_SECONDS_TO_SORT = 2e-7
#: Seconds per solution and objective.
_SECONDS_TO_THIN = 1e-6
#: No time is kept back for the result of an archive that has at most this many solutions.
_SMALL_ARCHIVE = 20_000
#: Time is kept back for thinning once the archive holds more than this share of `max_solutions`.
_NEARLY_FULL = 0.9

#: What some calls found: for each call, its batches.
Found = list[list[Batch]]


class Call(NamedTuple):
    """One piece of work, to be performed as `function(*arguments, task)`."""

    #: One of the engine's moves.
    function: Callable[..., None]
    #: The move's arguments, without the task.
    arguments: tuple[Any, ...]
    #: The task, which collects what the move finds.
    task: EngineTask


def batches_in(found: Found) -> list[Batch]:
    """The batches of all calls, in order."""
    return [batch for batches in found for batch in batches]


class Search:
    """The archive and the sub-problems of one run, with its engine, budget and random numbers.

    Phases must not assign to these attributes. Each phase stores its own state.
    """

    def __init__(
        self,
        engine: Engine,
        method: Method,
        *,
        n_var: int,
        n_obj: int,
        rng: np.random.Generator,
        max_solutions: int | None = None,
        n_jobs: int = 1,
    ) -> None:
        self.engine = engine
        #: This run's own copy of the method, since phases keep state.
        self.method = copy.deepcopy(method)
        self.n_var = n_var
        self.n_obj = n_obj
        self.rng = rng
        self.n_jobs = n_jobs
        self.max_solutions = max_solutions or self._most_that_fit()

        # Each sub-problem's weights, before they are scaled to the ranges of the objectives.
        shares = method.lattice.shares(n_var, n_obj, engine.useful_weights)
        self.subproblems = SubProblems(shares, rng)
        #: Says which sub-problem is solved next.
        self.turns = Turns(shares)
        #: The non-dominated solutions. A solution's *slot* is its position there.
        self.archive = Archive(n_obj)
        #: Upper limits on the costs, which keep outliers from distorting the front's ranges.
        self.ceiling = Ceiling(n_obj)
        self.budget = Budget()
        self.progress = Progress()
        #: These are called after every `absorb`, and so also within a generation.
        self.watchers: list[Callable[[Search], None]] = []

        self._workers = Workers(n_jobs)
        self._has_warned_of_thinning = False

    def __getstate__(self) -> dict[str, Any]:
        """The state for a copy or a pickle, which leaves the watchers behind."""
        return {**self.__dict__, "watchers": []}

    def _most_that_fit(self) -> int:
        """The number of solutions that fit in the memory budget."""
        solution_bytes = self.engine.storage.bytes_per_solution(self.n_var)
        return MEMORY_BUDGET // (solution_bytes + _INDEX_BYTES * self.n_obj)

    @property
    def generation(self) -> int:
        """The number of completed generations. It is 0 during the first phase."""
        return self.progress.generation

    def resume_at(self, generation: int, n_turns: int) -> None:
        """Go on from an earlier run, which had solved sub-problems `n_turns` times."""
        self.progress.resume_at(generation)
        self.turns.resume_at(n_turns)
        # With the earlier run's seed, the same random numbers would come again.
        self.rng = np.random.default_rng([draw_seed(self.rng), generation])

    def close(self) -> None:
        """End the worker threads. They start again when needed."""
        self._workers.close()

    # Running tasks.

    def task(self, *, screen: bool = True, seconds: float = math.inf) -> EngineTask:
        """Make a task that should take about `seconds` seconds.

        With `screen`, it keeps only the solutions that the archive would take.
        """
        task = EngineTask(self.archive, self.budget, draw_seed(self.rng), screen=screen)
        task.generation = self.generation
        task.seconds = seconds
        return task

    def run(self, calls: Sequence[Call], *, even_if_late: bool = False) -> Found:
        """Perform calls, on threads if that is allowed, and return what each found.

        Once the budget is spent, the remaining calls are skipped, unless `even_if_late`.
        """

        def perform(call: Call) -> list[Batch]:
            call.task.n_in_batch = len(calls)
            if even_if_late or not call.task.expired():
                call.function(*call.arguments, call.task)
            return call.task.found()

        if self.n_jobs > 1 and len(calls) > 1 and self.engine.threadsafe:
            found = self._workers.run(perform, calls, self.budget)
        else:
            found = [perform(call) for call in calls]
        if self.engine.counts_offers:
            # Each solution built is one evaluation. For other engines, pymoo's evaluator counts.
            self.budget.n_evaluated += sum(call.task.n_built for call in calls)
        return found

    # Taking in what they found.

    def absorb(self, found: Found, *, update_incumbents: bool = True) -> list[int]:
        """Offer solutions to the archive, and return how many of each call's entered it.

        With `update_incumbents`, they also replace the incumbents that they beat. Without it, none
        is dropped for lack of time, as is needed for the front's extremes and the user's own.
        """
        batches = batches_in(found)
        if self.n_obj == 2:  # With two objectives, merging is fastest all at once.
            n_entered = self._merge(batches, update_incumbents)
        else:
            n_entered = self._merge_until_deadline(batches, update_incumbents)
        self._reserve_time_for_result()
        for watcher in self.watchers:
            watcher(self)
        # Sum the counts of each call's batches. Every `islice` takes the next few of them.
        counts = iter(n_entered)
        return [sum(islice(counts, len(of_call))) for of_call in found]

    def _merge_until_deadline(self, batches: list[Batch], update_incumbents: bool) -> list[int]:
        """Like `_merge`, but drop the batches that come well after the time limit.

        Inserting into the ND-Tree of three or more objectives is slow, so this looks at the clock
        before each batch.
        """
        n_entered = []
        for batch in batches:
            if update_incumbents and self.budget.overdrawn():
                n_entered.append(0)
            else:
                n_entered += self._merge([batch], update_incumbents)
        return n_entered

    def _merge(self, batches: list[Batch], update_incumbents: bool) -> list[int]:
        """Add batches to the archive, and return how many solutions of each entered."""
        if update_incumbents:
            for batch in batches:
                self.subproblems.update(batch, replace_all=self.method.replaces_all)

        is_bulky = sum(batch.rows.nbytes for batch in batches) > _BULKY_BYTES
        mapper = self._workers.mapper() if is_bulky else map
        n_entered = []
        for slots in self.archive.add(batches, mapper):
            entered = slots[slots >= 0]  # A solution that was rejected has -1.
            if len(entered):
                self.engine.archived(self.archive.rows, entered)
            n_entered.append(len(entered))

        if len(self.archive) > self.max_solutions * _OVERSHOOT_FACTOR + _OVERSHOOT_COUNT:
            self._thin()
        return n_entered

    def _reserve_time_for_result(self) -> None:
        """Keep back from the budget the time that a result of the archive's size takes."""
        size = len(self.archive)
        per_solution = _SECONDS_TO_DECODE * self.n_var + _SECONDS_TO_SORT * self.n_obj
        if size > _NEARLY_FULL * self.max_solutions:
            per_solution += _SECONDS_TO_THIN * self.n_obj
        self.budget.reserve = size * per_solution if size > _SMALL_ARCHIVE else 0.0

    def _thin(self) -> None:
        """Bring the archive down to `max_solutions`, keeping its extremes and an even spacing."""
        if len(self.archive) <= self.max_solutions:
            return
        self.archive.keep(self.select(self.archive.slots(), self.max_solutions))
        if not self._has_warned_of_thinning:
            warnings.warn(
                f"the front outgrew max_solutions={self.max_solutions:,}: "
                "keeping its ends and an even cover",
                stacklevel=2,
            )
        self._has_warned_of_thinning = True

    def end_generation(self) -> None:
        """Enforce `max_solutions`, and count the solutions that this generation added."""
        self._thin()
        self.progress.count_new(self.archive)

    # The front.

    def fit_weights(self, costs: Array) -> None:
        """Scale the weights to the ranges of some solutions' `costs`, and find new incumbents."""
        capped = self.ceiling.cap(costs)
        weights = self.method.lattice.weights_for(self.subproblems.shares, capped)
        self.subproblems.reweigh(weights)
        slots = self.archive.slots()
        front = Batch(self.archive.rows[slots], self.archive.costs[slots])
        self.subproblems.update(front, replace_all=True)

    def costs(self) -> Array:
        """The costs of the archived solutions, in the order of their slots."""
        return self.archive.costs[self.archive.slots()]

    def objectives(self) -> Array:
        """The same as the problem's F. Costs are F scaled to whole numbers."""
        return self.engine.objectives(self.costs())

    def select(self, slots: Array, count: int) -> Array:
        """Choose at most `count` of the slots, evenly along the front.

        Among solutions that lie close together, the one nearest the convex hull is preferred.
        """
        costs = self.archive.costs[slots]
        # The excess over the nearest incumbent's weighted cost measures the distance to the hull.
        _, excess = self.subproblems.locate(costs)
        return slots[even_subset(self.ceiling.cap(costs), count, excess)]


def search_of(algorithm: Any) -> Search:
    """The search of PAD or one of its rivals, after `setup`.

    The method has a dunder name to keep it out of the algorithm's public interface.
    """
    search: Search = algorithm.__pad_search__()
    return search
