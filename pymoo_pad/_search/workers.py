"""The threads on which a search runs its tasks."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from pymoo_pad._archive.archive import Mapper
from pymoo_pad._search.budget import Budget

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Workers:
    """A pool of threads that start when they are first needed. A copy starts its own."""

    def __init__(self, n_threads: int) -> None:
        self._n_threads = n_threads
        self._pool: ThreadPoolExecutor | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_pool": None}

    def close(self) -> None:
        """Wait for the calls that are running, cancel the others, and end the threads."""
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def mapper(self) -> Mapper:
        """A `map` that uses the threads if they have been started."""
        return map if self._pool is None else self._pool.map

    def run(
        self, function: Callable[[Item], Outcome], items: Sequence[Item], budget: Budget
    ) -> list[Outcome]:
        """Call `function` on each item, and return the outcomes in the items' order.

        If a call fails, the budget makes the others return before the error is raised.
        """
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self._n_threads, thread_name_prefix="pymoo-pad")
        futures = [self._pool.submit(function, item) for item in items]
        try:
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()  # This raises the call's error, if it had one.
        except BaseException:
            with budget.abandoned():
                self.close()
            raise
        return [future.result() for future in futures]
