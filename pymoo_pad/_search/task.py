"""One call of an engine: where its solutions go, its random numbers and its deadline.

A task never writes to the archive. It tests each solution with a `Sieve`: against the archive,
and against a small front of its own, whose rows it keeps in a buffer. When that front is crowded,
its solutions are set aside as a batch, and a new sieve is opened. The search collects the batches
once the call is over.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pymoo_pad._archive.archive import Archive, Batch
from pymoo_pad._archive.sieve import Index, Sieve, empty_index, has_room, sift, strike_covered
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.rng import new_state
from pymoo_pad._search.budget import Budget

#: The solutions that a sieve for a kernel can hold. Raising it makes fewer and larger batches.
_CAPACITY = 4096
#: A sieve for an offer can hold twice the offered solutions, and so many more for later offers.
_SPARE_CAPACITY = 32

#: A kernel whose other arguments are bound. It is called with `(sieve, out, start)`, works
#: through its input from the index `start`, writes the solutions that it claims in the sieve to
#: the buffer `out`, and returns the index to go on from.
BoundKernel = Callable[[Sieve, Array, int], int]


class Task(ABC):
    """What PAD hands to each call of a `Domain`. Domains do not create tasks.

    Attributes:
        seconds: This call's share of the run's time limit. It is infinite without one.
        costs: In `explore`, the objective values of its solutions, of shape (m, n_obj). In the
            other methods it is None.
    """

    seconds: float = math.inf
    costs: Array | None = None

    @property
    @abstractmethod
    def rng(self) -> np.random.Generator:
        """This call's own random numbers. A domain that uses no others repeats with the seed."""

    @abstractmethod
    def expired(self) -> bool:
        """Tell whether the call should return. A long call should ask now and then.

        Returns:
            True once the call has had its `seconds`, the run's budget is used up, or the run is
            interrupted. In `solve` and `improve`, also once the call has offered a tenth of the
            evaluations that the run may have.
        """

    @abstractmethod
    def noise(self, shape: int | tuple[int, ...]) -> Array:
        """Give the sub-problem's perturbation: random factors for the costs of single elements.

        Args:
            shape: The shape of the costs to perturb, such as `(n, n)` for a matrix.

        Returns:
            Factors of that shape, uniform between 1 - p and 1 + p, where p is the algorithm's
            `perturbation`. They stay the same until PAD resets the sub-problem. Outside
            `Domain.improve`, and in PAD's rivals, they are all 1.
        """

    def wants(self, F: ArrayLike) -> Array:
        """Tell which objective values `offer` would keep, so that only those need to be built.

        Args:
            F: The values of some solutions, of shape (m, n_obj), or of one.

        Returns:
            One truth value for each. It is false where a known solution is at least as good.

        Raises:
            ValueError: If the shape is wrong.
        """
        return np.ones(np.shape(F)[:-1], bool)

    @abstractmethod
    def offer(self, X: ArrayLike, F: ArrayLike) -> None:
        """Hand solutions to the archive, which keeps those that are non-dominated.

        Args:
            X: Feasible solutions, of shape (m, n_var). Their feasibility is not checked. All
                offers of a run should have the same type of number.
            F: Their true objective values, without weights or noise, of shape (m, n_obj).

        Raises:
            ValueError: If a shape is wrong, if `F` is not finite, or if `X` does not fit the type
                of the run's first solutions.
        """


class Noise(NamedTuple):
    """A perturbation: random factors on the costs of single elements."""

    #: The factors lie between 1 - size and 1 + size.
    size: float = 0.0
    #: The seed that the factors follow from.
    seed: int = 0


class Locations(NamedTuple):
    """Where the solutions to explore lie on the front. The arrays have one row a solution."""

    #: The solutions' costs.
    costs: Array
    #: For each solution, the sub-problem whose weights are the front's slope there.
    subproblems: Array
    #: How far each solution's weighted cost lies above that of its sub-problem's incumbent.
    excess: Array
    #: Whether the solutions have had more than half a visit each, on average.
    revisited: bool
    #: Whether the time left is too short to explore all that waits, so visits should be cheap.
    hurried: bool = False


@cache
def _empty_front(n_obj: int) -> Index:
    """An index that stands in for the archive's in a task that does not screen."""
    return empty_index(1, n_obj)


class EngineTask(Task):
    """A task as engines see it.

    With `screen`, it keeps only the solutions that the archive would take. Without, it keeps all
    that are non-dominated among its own, since those may still beat an incumbent.
    """

    #: The number of generations that are over.
    generation = 0
    #: In `solve`, the sub-problem that is solved. It is None while the weights may still change,
    #: and for weights that belong to no sub-problem.
    subproblem: int | None = None
    #: In `improve`, the perturbation to search under.
    perturbation = Noise()
    #: In `explore`, where the solutions lie.
    locations: Locations

    def __init__(self, archive: Archive, budget: Budget, seed: int, *, screen: bool) -> None:
        #: The front so far. It stands still while tasks run, and is not theirs to change.
        self.archive = archive
        #: The run's limits.
        self.budget = budget
        #: The state of the random numbers for kernels.
        self.state = new_state(seed)
        self._seed = seed
        self._screen = screen
        self._found: list[Batch] = []
        # The rows of the open sieve's solutions, by slot. It is None while no sieve is open.
        self._buffer: Array | None = None
        # The count is an array so that kernels can raise it.
        #: The tasks that run together with this one, itself included. The budget learns what they
        #: have built only once all are done.
        self.n_in_batch = 1
        self._n_built = np.zeros(1, np.int64)

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    def expired(self) -> bool:
        return self.budget.spent()

    def noise(self, shape: int | tuple[int, ...]) -> Array:
        size, seed = self.perturbation
        return np.random.default_rng(seed).uniform(1 - size, 1 + size, shape)

    def offer(self, X: ArrayLike, F: ArrayLike) -> None:
        """Offer the engine's rows `X`, whose costs are `F`. Nothing is checked."""
        rows = np.asarray(X)
        costs = np.array(F, dtype=np.float64, order="C")

        def claim_rows(sieve: Sieve, out: Array, start: int) -> int:
            slots = np.empty(len(rows) - start, np.int64)
            n_sifted = sift(sieve, costs[start:], slots)
            kept = np.flatnonzero(slots[:n_sifted] >= 0)
            out[slots[kept]] = rows[start + kept]
            return start + n_sifted

        capacity = min(2 * len(rows) + _SPARE_CAPACITY, _CAPACITY)
        n_done = 0
        while n_done < len(rows):
            n_done = self._call_once(claim_rows, rows, n_done, capacity)

    def wants(self, F: ArrayLike) -> Array:
        """Which rows of costs the task would keep. Nothing is checked."""
        costs = np.array(F, dtype=np.float64, order="C")
        is_wanted = np.ones(len(costs), bool)
        if self._screen:
            strike_covered(self.archive.index, costs, is_wanted)
        if self._buffer is not None:
            strike_covered(self._sieve.own, costs, is_wanted)
        return is_wanted

    def run_kernel(self, kernel: BoundKernel, rows: Array, *, at_least_once: bool = False) -> None:
        """Call a kernel until it has been through all `rows`, or the task has expired.

        A kernel returns early when the sieve is crowded, or to let the deadline be checked. With
        `at_least_once`, even an expired task calls it until it has got past the first row.
        """
        if self._buffer is not None:
            # A sieve that was opened for an offer may be too small for a kernel.
            is_small = len(self._buffer) < _CAPACITY
            if is_small or not has_room(self._sieve.own):
                self._close_sieve()
        n_done = 0
        while n_done < len(rows):
            must_run = at_least_once and n_done == 0
            if not must_run and self.expired():
                return
            n_done = self._call_once(kernel, rows, n_done, _CAPACITY)

    def count(self, n_solutions: int) -> None:
        """Count complete solutions that were built but not offered."""
        self._n_built[0] += n_solutions

    @property
    def n_built(self) -> int:
        """The number of complete solutions that were offered or counted."""
        return int(self._n_built[0])

    def found(self) -> list[Batch]:
        """The batches that the task has kept so far, oldest first."""
        self._close_sieve()
        return self._found

    def _call_once(self, kernel: BoundKernel, rows: Array, start: int, capacity: int) -> int:
        """Call a kernel from `start`, and return how far it came.

        If no sieve is open, one is opened that holds `capacity` solutions shaped like `rows`.
        """
        if self._buffer is None:
            n_obj = self.archive.costs.shape[1]
            shared = self.archive.index if self._screen else _empty_front(n_obj)
            self._sieve = Sieve(shared, empty_index(capacity, n_obj), self._n_built)
            self._buffer = np.empty((capacity, rows.shape[1]), rows.dtype)
        n_done = kernel(self._sieve, self._buffer, start)
        if n_done < len(rows) and not has_room(self._sieve.own):
            self._close_sieve()
        return n_done

    def _close_sieve(self) -> None:
        """Set the open sieve's solutions aside as a batch."""
        if self._buffer is None:
            return
        slots, costs = self._sieve.own.members()
        if len(slots):
            self._found.append(Batch(self._buffer[slots], costs))
        self._buffer = None
