"""The Pareto archive: the non-dominated solutions found so far.

An index (see `sieve.py`) holds the costs, decides which solutions stay, and gives each a slot.
The archive keeps everything else about a solution in arrays with a row for each slot. When a
solution is dominated, its slot becomes free, and its rows remain until the slot is used again.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Index, covers_all, empty_index
from pymoo_pad._archive.slots import n_used
from pymoo_pad._base.arrays import Array

#: The slots of a new archive. It grows when it needs more.
_FIRST_CAPACITY = 64
#: A growing array is copied in this many parts, so that up to as many threads share the work.
_COPY_PARTS = 8

#: A function like `map`, which may make its calls on several threads.
Mapper = Callable[..., Iterable[None]]


class Batch(NamedTuple):
    """Some solutions and their costs."""

    #: [solution]: its row, in the engine's own layout.
    rows: Array
    #: [solution, objective]: its cost.
    costs: Array


def _grown(array: Array, length: int, each: Mapper) -> Array:
    """A copy of the array, filled up with zeros to `length` rows."""
    grown = np.zeros((length, *array.shape[1:]), array.dtype)
    targets = np.array_split(grown[: len(array)], _COPY_PARTS)
    sources = np.array_split(array, _COPY_PARTS)
    list(each(np.copyto, targets, sources))  # A mapper may be lazy, and the list makes it finish.
    return grown


class Archive:
    """Solutions of which none dominates another, and no two have the same costs."""

    def __init__(self, n_obj: int) -> None:
        self.index: Index = empty_index(_FIRST_CAPACITY, n_obj)
        #: [slot]: the solution. The first ones to arrive decide the rows' width and type.
        self.rows: Array = np.zeros((0, 0))
        #: [slot, objective]: its cost.
        self.costs = np.zeros((0, n_obj))
        #: [slot]: its number in order of arrival, which no later solution gets again.
        self.serials = np.zeros(0, np.int64)
        #: [slot]: how often its neighbourhood has been explored.
        self.visits = np.zeros(0, np.int32)
        #: The number of solutions that have ever entered.
        self.n_added = 0

    def __len__(self) -> int:
        return int(n_used(self.index.slots))

    def slots(self) -> Array:
        """The slots in use, in rising order."""
        return np.flatnonzero(self.index.slots.used.view(bool))

    def unexplored(self) -> Array:
        """The slots of the solutions that have not been visited yet."""
        slots = self.slots()
        return slots[self.visits[slots] == 0]

    def add(self, batches: list[Batch], each: Mapper = map) -> list[Array]:
        """Merge solutions in, and drop those that they dominate.

        Returns an array for each batch, with the slot of each solution or -1 if it is not kept.
        Most of the time goes to copying rows, which `each` may share out among threads.
        """
        if not batches:
            return []
        if self.n_added == 0:
            self.rows = batches[0].rows[:0]
        sizes = [len(batch.costs) for batch in batches]
        costs = np.concatenate([batch.costs for batch in batches])
        # Late in a run there is often nothing new. This test saves a merge through the whole front.
        if covers_all(self.index, costs):
            return [np.full(size, -1) for size in sizes]

        self.index, slots = self.index.add(costs)
        self._grow_with_index(each)
        slots_by_batch = np.split(slots, np.cumsum(sizes)[:-1])
        list(each(self._copy_rows, batches, slots_by_batch))

        is_kept = slots >= 0
        kept = slots[is_kept]
        self.costs[kept] = costs[is_kept]
        self.visits[kept] = 0
        self.serials[kept] = np.arange(self.n_added, self.n_added + len(kept))
        self.n_added += len(kept)
        return slots_by_batch

    def keep(self, slots: Array) -> None:
        """Drop all solutions but those in the given slots."""
        self.index = self.index.keep(slots)

    def _grow_with_index(self, each: Mapper) -> None:
        """Give the arrays a row for every slot that the index has."""
        capacity = len(self.index.slots.used)
        if capacity > len(self.rows):
            arrays = (self.rows, self.costs, self.serials, self.visits)
            grown = [_grown(array, capacity, each) for array in arrays]
            self.rows, self.costs, self.serials, self.visits = grown

    def _copy_rows(self, batch: Batch, slots: Array) -> None:
        """Store those rows of a batch that were given a slot."""
        kept = np.flatnonzero(slots >= 0)
        self.rows[slots[kept]] = batch.rows[kept]
