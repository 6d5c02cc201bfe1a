"""When a run has to stop, in a form that can be asked in the middle of a generation.

pymoo asks its termination only between generations, which can be far apart. So the algorithm
copies the termination's limits into a `Budget`, which phases and tasks ask as they go.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# A run may pass its time limit by this share of the limit, plus these seconds, in order to take
# in solutions that were found in time.
_GRACE_SHARE = 0.01
_GRACE_SECONDS = 0.05


@dataclass
class Budget:
    """A run's limits of time and evaluations, and how much of them it has used."""

    #: The time limit.
    seconds: float = math.inf
    #: The limit on evaluations.
    evaluations: float = math.inf
    #: The limit on generations. pymoo enforces it, and the search only plans by it.
    generations: float = math.inf
    #: When the run began, by `time.time`.
    start: float = 0.0
    #: The seconds that are kept back for building the result.
    reserve: float = 0.0
    #: The evaluations so far.
    n_evaluated: int = 0
    #: Whether the user has asked the run to stop.
    interrupted: bool = False
    # Whether a task has failed, so that those on other threads should return.
    _abandoned: bool = False
    # The deadline that `at_most` has set, in seconds since the start.
    _deadline: float = math.inf

    def set_limits(
        self, *, start: float, seconds: float, evaluations: float, generations: float = math.inf
    ) -> None:
        """Set the limits, and the time from which the seconds count."""
        self.start = start
        self.seconds = seconds
        self.evaluations = evaluations
        self.generations = generations

    def interrupt(self) -> None:
        """Make the budget count as spent, because the user has asked the run to stop."""
        self.interrupted = True

    def left_in_all(self) -> float:
        """The seconds left for searching in the whole run, whatever `at_most` has set."""
        return self.seconds - self.reserve - self._elapsed()

    def remaining(self) -> float:
        """The seconds left for searching, within the deadline of `at_most` if there is one."""
        return min(self.seconds - self.reserve, self._deadline) - self._elapsed()

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        """Inside this block, the budget counts as spent after so many seconds."""
        outer_deadline = self._deadline
        self._deadline = min(outer_deadline, self._elapsed() + seconds)
        try:
            yield
        finally:
            self._deadline = outer_deadline

    @contextmanager
    def abandoned(self) -> Iterator[None]:
        """Inside this block, the budget counts as spent, which makes running tasks return."""
        self._abandoned = True
        yield
        self._abandoned = False

    def overdrawn(self) -> bool:
        """Is it too late even to take in the solutions that were found in time?"""
        grace = _GRACE_SHARE * self.seconds + _GRACE_SECONDS
        return self.interrupted or self.left_in_all() < -grace

    def spent(self) -> bool:
        """Should the search stop?"""
        if self.interrupted or self._abandoned:
            return True
        return self.n_evaluated >= self.evaluations or self.remaining() <= 0

    def _elapsed(self) -> float:
        return time.time() - self.start
