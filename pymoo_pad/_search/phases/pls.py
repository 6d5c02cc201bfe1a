"""Pareto local search (the paper's step 5): exploring the neighbours of archived solutions.

The paper keeps a separate set of the solutions to explore. Here that set is the archive's
unexplored part, so a solution leaves it as soon as it is dominated. The published methods go by
*levels*, each of which explores all that is unexplored when it begins. `BestFirst` goes by
*rounds*, each of which explores only a promising part of that.
"""

import math
import time
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._search.phases.pace import Pace
from pymoo_pad._search.search import MEMORY_BUDGET, Call, Search, batches_in
from pymoo_pad._search.task import EngineTask, Locations

#: The most tasks in a round. It does not follow the threads, so that those change no result.
_MOST_TASKS = 32
#: A smaller round has one task for so many solutions. Raising it gives fewer and longer tasks.
_SOLUTIONS_PER_TASK = 32
#: The solutions of a level that are explored between two updates of the archive.
_LEVEL_STRIDE = 128
#: The bytes that a variable of a found solution takes.
_BYTES_PER_VARIABLE = 2


def _task_bounds(subproblems: Array, n_tasks: int) -> list[int]:
    """Cut sorted sub-problems into at most `n_tasks` similar parts, and return their bounds.

    A sub-problem's solutions stay in one part, so that engines can keep state for each
    sub-problem without a lock.
    """
    even_starts = np.arange(n_tasks) * len(subproblems) // n_tasks
    starts = np.unique(np.searchsorted(subproblems, subproblems[even_starts]))
    return [*starts, len(subproblems)]


def _explore(search: Search, slots: Array, *, n_tasks: int, hurried: bool = False) -> int:
    """Visit archived solutions and absorb their neighbours. Returns how many the tasks kept."""
    archive = search.archive
    subproblems, excess = search.subproblems.locate(archive.costs[slots])
    order = np.lexsort((archive.costs[slots, 0], subproblems))
    slots, subproblems, excess = slots[order], subproblems[order], excess[order]

    def explore_slots(own_slots: Array, weights: Array, task: EngineTask) -> None:
        # The rows are copied only here, on the task's thread and when their turn comes.
        search.engine.explore(archive.rows[own_slots], weights, task)

    calls = []
    for start, end in pairwise(_task_bounds(subproblems, n_tasks)):
        part = slice(start, end)
        task = search.task()
        task.locations = Locations(
            costs=archive.costs[slots[part]],
            subproblems=subproblems[part],
            excess=excess[part],
            revisited=bool(archive.visits[slots[part]].mean() > 0.5),
            hurried=hurried,
        )
        weights = search.subproblems.weights[subproblems[part]]
        calls.append(Call(explore_slots, (slots[part], weights), task))

    found = search.run(calls)
    if not search.budget.spent():  # Otherwise some of the visits may not have been made.
        archive.visits[slots] += 1
    search.absorb(found)
    return sum(len(batch.rows) for batch in batches_in(found))


# Level by level.


def explore_level(search: Search) -> bool:
    """Explore one level of the paper's Algorithm 1. Returns whether anything was unexplored."""
    archive = search.archive
    level = search.rng.permutation(archive.unexplored())
    serials = archive.serials[level]
    for start in range(0, len(level), _LEVEL_STRIDE):
        if search.budget.spent():
            break
        part = slice(start, start + _LEVEL_STRIDE)
        slots = level[part]
        # A solution that has been dominated meanwhile is skipped. Its slot is then free, or holds
        # a solution with another serial.
        is_used = archive.index.slots.used[slots] == 1
        is_still_archived = is_used & (archive.serials[slots] == serials[part])
        if is_still_archived.any():
            _explore(search, slots[is_still_archived], n_tasks=1)
    return len(level) > 0


def level_until_stuck(search: Search) -> None:
    """Explore one level, and end the run if that leaves nothing to explore."""
    explore_level(search)
    search.progress.set_finished(len(search.archive.unexplored()) == 0)


@dataclass(frozen=True)
class Levels:
    """The paper's Algorithm 1. What is unexplored after the last level counts as explored."""

    #: The most levels in one call.
    depth: int

    def __call__(self, search: Search) -> None:
        for _ in range(self.depth):
            if search.budget.spent():
                return
            had_unexplored = explore_level(search)
            if not had_unexplored:
                return
        search.archive.visits[search.archive.unexplored()] = 1


# Best first.


def _most_to_gain(search: Search, slots: Array, count: int) -> Array:
    """The `count` slots of a bi-objective front around which most hypervolume can be gained.

    That is measured by the box between the solutions on either side.
    """
    front_slots, costs = search.archive.index.members()  # They are sorted by the first objective.
    # An end stands in for the solution that it lacks on one side.
    padded = np.pad(search.ceiling.cap(costs), ((1, 1), (0, 0)), mode="edge")
    left, right = padded[:-2], padded[2:]
    areas = np.zeros(len(search.archive.costs))
    areas[front_slots] = (right[:, 0] - left[:, 0]) * (left[:, 1] - right[:, 1])
    largest_first = np.argpartition(-areas[slots], min(count, len(slots)) - 1)
    return slots[largest_first[:count]]


@dataclass(frozen=True)
class BestFirst:
    """Our Pareto local search: rounds on unexplored solutions all along the front, near its hull.

    What those yield dominates much of the rest, which then needs no visit. What is left carries
    over to the next call. The numbers are tuned on the benchmark suite `ablation`.
    """

    #: The most rounds in one call.
    rounds: int
    #: The pace, which this phase measures and other phases may share.
    pace: Pace = field(default_factory=Pace)

    #: The most rounds of a call that visit explored solutions again. That can find more, since
    #: moves and mates are drawn at random.
    revisits: int = 2
    #: Revisits begin when fewer than one in so many archived solutions is unexplored.
    revisit_below_one_in: int = 100
    #: Revisits go to the solutions whose number of visits is at most this quantile.
    revisit_quantile: float = 0.1

    #: A round takes one in so many archived solutions. Raising it wastes fewer visits on solutions
    #: that are about to be dominated, but updates the archive more often.
    one_in: int = 6
    #: The fewest solutions that `one_in` may give.
    least: int = 256
    #: The most solutions in a round, with two objectives.
    most: int = 16384
    #: The most solutions in a round, with more objectives.
    most_beyond_two: int = 2048
    #: The size of the first round with more than two objectives, when the pace is still unknown.
    first_beyond_two: int = 64
    #: A lack of time or memory does not shrink a round below this size.
    least_when_short: int = 16
    #: A round is chosen from at most so many times its size in random candidates. Raising it
    #: gives solutions nearer the hull, but the choice takes longer.
    candidates_factor: int = 8
    #: In a hurry on two objectives, a round is split into so many parts. Each goes where the front
    #: has most to gain after the part before.
    hurried_parts: int = 3

    def __call__(self, search: Search) -> None:
        archive = search.archive
        revisits_left = self.revisits
        for _ in range(self.rounds):
            candidates = archive.unexplored()
            if revisits_left and len(candidates) < len(archive) / self.revisit_below_one_in:
                revisits_left -= 1
                candidates = self._least_visited(search)
            if search.budget.spent() or len(candidates) == 0:
                return
            self._run_round(search, candidates)

    def _least_visited(self, search: Search) -> Array:
        """The slots of the archived solutions that have had the fewest visits."""
        slots = search.archive.slots()
        visits = search.archive.visits[slots]
        return slots[visits <= np.quantile(visits, self.revisit_quantile)]

    def _run_round(self, search: Search, candidates: Array) -> None:
        """Explore the best candidates and, in further parts, the best of what is unexplored."""
        archive = search.archive
        n_unexplored = len(archive.unexplored())
        self.pace.decide_hurry(search.budget, n_unexplored=n_unexplored, n_archived=len(archive))
        self._explore_best(search, candidates)
        for _ in range(self._n_parts(search) - 1):
            unexplored = archive.unexplored()
            if not search.budget.spent() and len(unexplored):
                self._explore_best(search, unexplored)

    def _goes_by_gain(self, search: Search) -> bool:
        """Should visits go where most hypervolume can be gained, rather than everywhere?"""
        return self.pace.hurried and search.n_obj == 2

    def _n_parts(self, search: Search) -> int:
        return self.hurried_parts if self._goes_by_gain(search) else 1

    def _n_visits(self, search: Search) -> int:
        """The number of solutions to explore in the next round, or part of a round."""
        wanted = max(self.least, len(search.archive) // (self.one_in * self._n_parts(search)))
        most = self.most if search.n_obj == 2 else self.most_beyond_two
        # What a round finds waits in memory until it ends, and a thinned archive refuses little.
        solutions_in_memory = MEMORY_BUDGET / (_BYTES_PER_VARIABLE * search.n_var)
        visits_in_memory = int(solutions_in_memory / max(self.pace.found_per_visit, 1))
        count = min(wanted, most, max(self.least_when_short, visits_in_memory))

        if not self.pace.is_measured:
            return count if search.n_obj == 2 else self.first_beyond_two
        # A round cannot be cut short once it is being absorbed, so it gets half of the time left.
        visits_in_time = search.budget.remaining() / self.pace.seconds_per_visit / 2
        return int(min(count, max(self.least_when_short, visits_in_time)))

    def _choose(self, search: Search, candidates: Array, count: int) -> Array:
        """Choose at most `count` of the candidate slots to explore."""
        if self._goes_by_gain(search):
            candidates = _most_to_gain(search, candidates, count)
        most_candidates = self.candidates_factor * count
        if len(candidates) > most_candidates:
            candidates = search.rng.choice(candidates, most_candidates, replace=False)
        return search.select(candidates, count)

    def _explore_best(self, search: Search, candidates: Array) -> None:
        """Explore the best of the candidate slots, and measure the pace."""
        count = self._n_visits(search)
        slots = self._choose(search, candidates, count)
        n_tasks = min(_MOST_TASKS, math.ceil(len(slots) / _SOLUTIONS_PER_TASK))

        started = time.perf_counter()
        n_found = _explore(search, slots, n_tasks=n_tasks, hurried=self.pace.hurried)
        seconds = time.perf_counter() - started
        self.pace.record_round(
            n_visits=len(slots), n_found=n_found, seconds=seconds, is_full=len(slots) == count
        )
