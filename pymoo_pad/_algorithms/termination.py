"""The terminations for a run that was given none, and what we read from a user's termination.

pymoo calls a termination's `_update` after each generation. It returns the run's progress, and the
run ends when that reaches 1.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from pymoo.core.termination import TerminateIfAll, Termination
from pymoo.termination.default import DefaultTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_pad._algorithms.generations import generations_of
from pymoo_pad._archive.indicators import hypervolume
from pymoo_pad._base.arrays import Array
from pymoo_pad._search.search import search_of

#: The hypervolume is measured in a box of this many times the front's ranges.
_BOX_PER_RANGE = 1.1
#: The box is at least this share of the best costs. Otherwise tiny gains would look large on a
#: front that spans only 1% of its costs. Raising it ends runs on such fronts sooner.
_LEAST_BOX_PER_COST = 0.1


class Stall(Termination):
    """Stop when the last generations together have renewed only a small share of the front.

    The kind of generation says how many generations count.
    """

    #: The share of the front that they must exceed for the run to go on.
    SHARE = 0.02
    #: The run ends after so many generations in any case.
    MOST_GENERATIONS = 1000

    def __init__(self) -> None:
        super().__init__()
        #: Why this termination ended the run, once it has.
        self.reason: str | None = None
        # The number of new solutions in each of the last generations. The list is replaced and
        # never changed, since the entries of a history hold shallow copies of this object.
        self._recent_new: list[int] = []

    def _update(self, algorithm: Any) -> float:
        search = search_of(algorithm)
        window = generations_of(algorithm).stall_window
        self._recent_new = [*self._recent_new, search.progress.n_new][-window:]

        n_new = sum(self._recent_new)
        threshold = self.SHARE * len(search.archive)
        stalled = 1.0 if n_new <= threshold else threshold / n_new
        stalled *= len(self._recent_new) / window  # It cannot reach 1 before the window is full.
        if stalled >= 1:
            self.reason = f"{window} generations renewed at most {self.SHARE:.0%} of the front"
        elif algorithm.n_gen >= self.MOST_GENERATIONS:
            self.reason = f"it had {self.MOST_GENERATIONS:,} generations"
        return max(stalled, algorithm.n_gen / self.MOST_GENERATIONS)


def _growth(before: Array, after: Array) -> float:
    """The share of the hypervolume of the front `after` that the earlier front `before` lacked."""
    best = after.min(axis=0)
    worst = after.max(axis=0)
    box = np.maximum(_BOX_PER_RANGE * (worst - best), _LEAST_BOX_PER_COST * np.abs(best))
    box[box == 0] = 1
    reference = np.ones(len(box))
    old_volume = hypervolume((before - best) / box, reference, exact=False)
    new_volume = hypervolume((after - best) / box, reference, exact=False)
    return 1 - old_volume / new_volume


class Plateau(Stall):
    """Like `Stall`, but also stop when the hypervolume grows by less than a user could notice.

    The kind of generation says over how many generations that is measured, if at all.
    """

    #: The least growth, as a share of the hypervolume, for which the run goes on.
    LEAST_GROWTH = 5e-4
    #: A front is small if its solutions together have at most so many variables. A small front is
    #: cheap to complete and each of its solutions counts, so only `Stall` ends its run.
    SMALL = 1000

    def __init__(self) -> None:
        super().__init__()
        # The costs of the last fronts, oldest first.
        self._fronts: list[Array] = []

    def _update(self, algorithm: Any) -> float:
        progress = super()._update(algorithm)
        search = search_of(algorithm)
        window = generations_of(algorithm).plateau_window
        if window is None or len(search.archive) == 0:
            return progress

        front = search.ceiling.cap(search.costs())
        self._fronts = [*self._fronts[-window:], front]
        is_small = len(search.archive) * search.n_var <= self.SMALL
        if is_small or len(self._fronts) <= window:
            return progress
        if _growth(self._fronts[0], front) >= self.LEAST_GROWTH:
            return progress
        self.reason = (
            f"{window} generations added less than {self.LEAST_GROWTH:.2%} to the "
            "front's hypervolume"
        )
        return 1.0


def why_ended(algorithm: Any) -> str:
    """Complete the sentence "The run ended because ..." for a run that has ended."""
    search = search_of(algorithm)
    budget = search.budget
    if budget.interrupted:
        return "it was interrupted"
    if search.progress.is_finished:
        return "nothing was left to search"
    if isinstance(algorithm.termination, Stall) and algorithm.termination.reason:
        return algorithm.termination.reason
    if budget.n_evaluated >= budget.evaluations:
        return "it reached its limit of evaluations"
    if budget.remaining() <= 0:
        return "it reached its time limit"
    return "it reached its limit of generations"


def _parts(termination: Termination) -> Iterable[Termination]:
    """The terminations that this one combines. pymoo's classes keep them under two names."""
    return getattr(termination, "criteria", None) or getattr(termination, "terminations", ())


def _limit(termination: Termination, kind: type, attribute: str) -> float:
    """The value of one kind of limit at which the whole termination is sure to stop, or infinity.

    `kind` is pymoo's class for that limit, and `attribute` is where the class keeps it.
    """
    if isinstance(termination, kind):
        limit = getattr(termination, attribute)
        return math.inf if limit is None else float(limit)
    limits = [_limit(part, kind, attribute) for part in _parts(termination)]
    if isinstance(termination, TerminateIfAll):
        return max(limits, default=math.inf)
    return min(limits, default=math.inf)


def time_limit(termination: Termination) -> float:
    """The seconds after which the termination is sure to stop, or infinity."""
    return _limit(termination, TimeBasedTermination, "max_time")


def evaluation_limit(termination: Termination) -> float:
    """The number of evaluations after which the termination is sure to stop, or infinity."""
    return _limit(termination, MaximumFunctionCallTermination, "n_max_evals")


def generation_limit(termination: Termination) -> float:
    """The number of generations after which the termination is sure to stop, or infinity."""
    return _limit(termination, MaximumGenerationTermination, "n_max_gen")


def compares_all_pairs(termination: Termination) -> bool:
    """Does it hold pymoo's default termination, whose time is quadratic in the front's size?"""
    if isinstance(termination, DefaultTermination):
        return True
    return any(compares_all_pairs(part) for part in _parts(termination))
