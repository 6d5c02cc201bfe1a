"""What a later run needs to go on from where a search is. A checkpoint stores it."""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._search.phases.decomposition import find_ceiling
from pymoo_pad._search.search import Search


class Snapshot(NamedTuple):
    """A search's front, and how far the search had come."""

    #: The archived solutions as the problem's X, one a row.
    X: Array
    #: How often each of them has been explored.
    visits: Array
    #: The number of generations that were over. It is 0 during the first phase.
    generation: int
    #: The number of turns that sub-problems have had.
    n_turns: int


def take_snapshot(search: Search) -> Snapshot:
    """Take the snapshot of a search whose archive is not empty."""
    archive = search.archive
    slots = archive.slots()
    parts = []
    for block in row_blocks(len(slots), search.n_var):
        decoded = search.engine.decode(archive.rows[slots[block]])
        parts.append(decoded.astype(np.int16))
    return Snapshot(
        X=np.concatenate(parts),
        visits=archive.visits[slots],
        generation=search.generation,
        n_turns=search.turns.n_taken,
    )


def restore(search: Search, snapshot: Snapshot) -> None:
    """Put a snapshot into a new search.

    If it was taken during the first phase, only its solutions are used, and that phase runs again.
    Raises ValueError if a solution is malformed or infeasible.
    """
    batch = search.engine.encode(snapshot.X)
    if len(batch.rows) != len(snapshot.X):
        raise ValueError("the checkpoint holds solutions that are not feasible")

    archive = search.archive
    (slots,) = archive.add([batch])
    has_entered = slots >= 0
    archive.visits[slots[has_entered]] = snapshot.visits[has_entered]
    search.engine.archived(archive.rows, slots[has_entered])

    if snapshot.generation and len(archive):
        search.resume_at(snapshot.generation, snapshot.n_turns)
        find_ceiling(search, search.engine.seconds_per_solve())
        search.fit_weights(batch.costs)
