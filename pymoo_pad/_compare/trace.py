"""A run's front as it develops, recorded at growing intervals of time."""

import time
from collections.abc import Callable

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._search.search import Search

#: The seconds after which the first record is due.
_FIRST_SECONDS = 0.01
#: The next record is due at this multiple of the last one's time. Raising it gives fewer records,
#: and less precise speed-ups.
_GROWTH = 1.25
#: The largest front that `watch` records. Raising it costs time and memory during a run.
_MOST_POINTS = 200_000


class Trace:
    """The fronts that were recorded during one run."""

    def __init__(self) -> None:
        #: The seconds from the run's start to each record.
        self.times: list[float] = []
        #: The front's F at each of those times.
        self.fronts: list[Array] = []

    def record(self, start_time: float, front: Callable[[], Array]) -> None:
        """Keep `front()` if a record is due. `start_time` is the run's start by `time.time`."""
        elapsed = time.time() - start_time
        due = self.times[-1] * _GROWTH if self.times else _FIRST_SECONDS
        if elapsed >= due:
            self.fronts.append(np.asarray(front(), float))
            self.times.append(elapsed)

    def watch(self, search: Search) -> None:
        """Record a search's front if that is due.

        This is meant for a search's `watchers`, which are also called within a generation.
        """
        if 0 < len(search.archive) <= _MOST_POINTS:
            self.record(search.budget.start, search.objectives)
