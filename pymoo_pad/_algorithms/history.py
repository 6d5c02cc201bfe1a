"""The fronts of past generations, for pymoo's `save_history`.

pymoo would copy the whole algorithm after each generation. Successive fronts share most of their
solutions, so here each solution is stored once, and a generation keeps only a list of serials.
"""

from typing import NamedTuple

import numpy as np
from pymoo.core.population import Population

from pymoo_pad._archive.archive import Archive, Batch
from pymoo_pad._base.arrays import Array


class SolutionRecord:
    """Every solution that was on the front of a saved generation, in the order of arrival."""

    def __init__(self) -> None:
        # Each generation that brought new solutions adds one entry to both lists.
        self._serials: list[Array] = []
        self._batches: list[Batch] = []
        self._first_new_serial = 0

    def record(self, archive: Archive) -> Array:
        """Store what is new in the archive, and return the sorted serials of all that it holds."""
        slots = archive.slots()
        new = slots[archive.serials[slots] >= self._first_new_serial]
        new = new[np.argsort(archive.serials[new])]
        if len(new):
            self._serials.append(archive.serials[new])
            self._batches.append(Batch(archive.rows[new], archive.costs[new]))
        self._first_new_serial = archive.n_added
        return np.sort(archive.serials[slots])

    def fetch(self, serials: Array) -> Batch:
        """The solutions with these serials. The record must not be empty."""
        rows = []
        costs = []
        for stored_serials, batch in zip(self._serials, self._batches, strict=True):
            is_wanted = np.isin(stored_serials, serials)
            rows.append(batch.rows[is_wanted])
            costs.append(batch.costs[is_wanted])
        return Batch(np.concatenate(rows), np.concatenate(costs))


class PastFront(NamedTuple):
    """What an entry of the history keeps of its generation."""

    #: The run's record, which all entries share.
    record: SolutionRecord
    #: The serials of the solutions that were on the front.
    serials: Array
    #: If the front was empty, the solution nearest to feasible as a population. Otherwise None.
    least_infeasible: Population | None
