"""Sharing a run's budget between the two searches of a black box.

The *frugal* search thinks before each evaluation, and suits those that are dear or few. The
*chains* hardly think, and suit those that are cheap and many. The frugal search opens every run. If
the run is long enough, the chains then have nearly all the rest.

Where the run's limit is a count, all of this goes by counts, so that a seed repeats. The clock
takes over only under a time limit alone, or under one that turns out to come long before the count.
"""

import math

from pymoo_pad._algorithms.arguments import BatchSizes
from pymoo_pad._problems.black_box.chains.pace import StepPace
from pymoo_pad._problems.black_box.chains.turns import Outlook
from pymoo_pad._problems.black_box.spaces import Orders, Space
from pymoo_pad._search.search import Search

#: The fewest evaluations, in the whole run, for which chains are used.
LEAST_FOR_CHAINS = 10_000
#: The share of the budget that the opening has.
_OPENING_SHARE = 0.06
#: The same where only the user's operators may be used, and a crossover is among them. Chains are
#: little faster there, and a long broad start makes the most of the crossover.
_LONG_OPENING_SHARE = 0.5
#: Under a count, it has at least so many evaluations. Up to there, it does more with each.
_LEAST_OPENING = 20_000
#: The chains need longer to catch up on a long permutation. There the opening has at least this
#: times the square of the items.
_OPENING_PER_SQUARE = 10
#: The most evaluations that this comes to.
_LARGEST_OPENING_FOR_ITEMS = 100_000
#: But it ends once so many evaluations in a row have added nothing to the front.
_MOST_IDLE = 3000
#: The frugal search's share of the rest, which brings in the surrogate and the user's operators.
_LATER_SHARE = 0.03
#: A time limit binds if the time runs out so many times as fast as the evaluations do.
_BINDING_FACTOR = 2


def _least_opening(space: Space) -> int:
    """The fewest evaluations that the opening has under a count."""
    n_items = space.length if isinstance(space, Orders) else 0
    for_items = min(_OPENING_PER_SQUARE * n_items**2, _LARGEST_OPENING_FOR_ITEMS)
    return max(_LEAST_OPENING, for_items)


class Allotment:
    """Knows how long a run will be, how far it has come, and which search is due.

    Args:
        search: The run's search, whose budget has the limits and the count of evaluations.
        sizes: The sizes of the batches.
        space: The space of the problem's solutions.
        has_long_opening: Whether the frugal search suits long runs.
    """

    def __init__(
        self, search: Search, sizes: BatchSizes, space: Space, *, has_long_opening: bool
    ) -> None:
        self.pace = StepPace()
        self._budget = search.budget
        self._sizes = sizes
        self._n_solutions = space.size
        self._least_opening = _least_opening(space)
        self._usual_opening = _LONG_OPENING_SHARE if has_long_opening else _OPENING_SHARE
        # Shares of the budget: what the frugal search has had, where its present batch began, and
        # where it stalled.
        self._frugal_share = self._batch_began_at = 0.0
        self._stalled_at = 1.0
        self._n_evaluated_at_progress = 0
        self._n_told = 0
        self._time_binds = False

    def count_told(self, count: int) -> None:
        """Note solutions that were told, since the user may evaluate them without our evaluator."""
        self._n_told += count

    def _n_evaluated(self) -> int:
        return max(self._budget.n_evaluated, self._n_told)

    def _counted_limit(self) -> float:
        """The evaluations that the limits on them and on the generations allow."""
        by_generations = self._sizes.first + (self._budget.generations - 1) * self._sizes.later
        return max(min(self._budget.evaluations, by_generations), 1)

    @property
    def is_timed(self) -> bool:
        is_only_limit = self._counted_limit() == math.inf and self._budget.seconds < math.inf
        return is_only_limit or self._time_binds

    def n_planned(self) -> float:
        """About how many evaluations the run will have. It is 0 while that is unknown."""
        if not self.is_timed:
            return 0 if self._counted_limit() == math.inf else self._counted_limit()
        in_time = self._budget.seconds / self.pace.seconds_each if self.pace.seconds_each else 0
        return min(in_time, self._counted_limit())

    def _used_time_share(self) -> float:
        return 1 - self._budget.left_in_all() / max(self._budget.seconds, 1e-9)

    def _used_share(self) -> float:
        counted = self._n_evaluated() / self._counted_limit()
        return max(counted, self._used_time_share()) if self.is_timed else counted

    def _check_time_limit(self) -> None:
        """Go by the clock from now on, if the opening's time has passed long before its count."""
        # Under a limit on generations, each must keep its number of evaluations.
        may_bind = self._budget.seconds < math.inf and self._budget.generations == math.inf
        if self.is_timed or not may_bind:
            return
        used = self._used_time_share()
        if used >= max(_OPENING_SHARE, _BINDING_FACTOR * self._used_share()):
            self._time_binds = True
            self._frugal_share = used

    def outlook(self, per_step: int) -> Outlook:
        total = self.n_planned()
        return Outlook(per_step, total * (1 - self._used_share()), total)

    def may_have_chains(self) -> bool:
        """False if the limits and the space rule them out. A small space is searched in full."""
        if self.is_timed:
            return self._n_solutions > LEAST_FOR_CHAINS
        return LEAST_FOR_CHAINS <= self.n_planned() < self._n_solutions

    def _has_chains(self) -> bool:
        return self.may_have_chains() and self.n_planned() >= LEAST_FOR_CHAINS

    def _opening_share(self) -> float:
        if not self._has_chains():
            return 1.0
        least = 0 if self.is_timed else self._least_opening / self.n_planned()
        return min(max(self._usual_opening, least), self._stalled_at)

    def opening(self) -> tuple[float, float]:
        """About how many evaluations the opening will have, and the share that it has had."""
        share = self._opening_share()
        return share * self.n_planned(), self._used_share() / share

    def are_chains_due(self) -> bool:
        opening = self._opening_share()
        due_to_frugal = opening + _LATER_SHARE * max(self._used_share() - opening, 0)
        return self._has_chains() and self._frugal_share >= due_to_frugal

    def begin_frugal_batch(self) -> None:
        self._batch_began_at = self._used_share()

    def end_frugal_batch(self, *, may_have_stalled: bool) -> None:
        self._frugal_share += self._used_share() - self._batch_began_at
        self._check_time_limit()
        if not may_have_stalled:
            self._n_evaluated_at_progress = self._n_evaluated()
        elif self._n_evaluated() - self._n_evaluated_at_progress >= _MOST_IDLE:
            self._stalled_at = min(self._stalled_at, self._frugal_share)
