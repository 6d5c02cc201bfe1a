"""Dominance queries for compiled code.

A front's costs are in an index: a `Staircase`, which is a sorted list, for two objectives, and an
`NDTree` for more. The functions here take either, and numba picks the right one by the index's type
when it compiles. `_compiling/jit.py` explains the decorators.

A task reads the shared front, which stands still while tasks run, and writes to a small front of
its own. So tasks need no locks, and their results do not depend on the threads. The two fronts
together are the task's *sieve*. A kernel asks whether the sieve `admits` a cost. Only then does
it `claim` a row of its output, and build the solution there.
"""

from typing import NamedTuple

from pymoo_pad._archive import ndtree, staircase
from pymoo_pad._archive.ndtree import NDTree
from pymoo_pad._archive.staircase import Staircase
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import by_first_argument, helper, inlined, kernel

Index = Staircase | NDTree

#: `covers(index, cost)` says whether some point is at least as good as `cost` in every objective.
covers = by_first_argument({Staircase: staircase.covers, NDTree: ndtree.covers})
#: `surely_covers(index, cost)` is a quick form of `covers`. True means covered, and False unknown.
surely_covers = by_first_argument(
    {Staircase: staircase.surely_covers, NDTree: ndtree.surely_covers}
)
#: `_insert(index, cost)` adds a cost that is not covered, and drops the points that it dominates.
#: It returns the new point's slot, or -1 if the index is full.
_insert = by_first_argument({Staircase: staircase.insert, NDTree: ndtree.insert})
#: `nearby(index, cost, rng)` returns the slot of a random point, more likely one near `cost` than
#: one far from it. It returns -1 if it draws an empty leaf. The index must not be empty.
nearby = by_first_argument({Staircase: staircase.nearby, NDTree: ndtree.nearby})
#: `has_room(index)` says whether more than half of the index is free. A kernel starts to explore
#: another solution only while that holds, so that the neighbours which it finds have space.
has_room = by_first_argument({Staircase: staircase.has_room, NDTree: ndtree.has_room})
#: `n_objectives(index)` returns the number of objectives. For two it is a constant at compile
#: time, so that loops over them are unrolled.
n_objectives = by_first_argument({Staircase: staircase.n_objectives, NDTree: ndtree.n_objectives})


def empty_index(capacity: int, n_obj: int) -> Index:
    """An index with `capacity` free slots, of the kind that suits the number of objectives."""
    return Staircase.empty(capacity) if n_obj == 2 else NDTree.empty(capacity, n_obj)


class Sieve(NamedTuple):
    """The two fronts that a task's solutions must pass."""

    #: The archive's front, which the task only reads.
    shared: Index
    #: What the task has found itself. The cost in slot i belongs to row i of its output.
    own: Index
    #: The task's evaluations, as an array of one element. It counts every `claim`, and every
    #: solution that `sift` rejects. Candidates that are rejected by their cost alone do not count.
    n_built: Array


@inlined
def admits(sieve: Sieve, cost: Array) -> bool:
    """Whether no point of either front dominates or equals this cost."""
    return not covers(sieve.shared, cost) and not covers(sieve.own, cost)


@helper
def claim(sieve: Sieve, cost: Array) -> int:
    """Add an admitted cost to the task's own front, and count its solution as built.

    Returns the row to which the caller must write that solution, or -1 if the front is full.
    """
    sieve.n_built[0] += 1
    return _insert(sieve.own, cost)


@kernel
def covers_all(index: Index, costs: Array) -> bool:
    """Whether the index covers every row of `costs`."""
    for cost in costs:  # noqa: SIM110 (numba cannot compile `all` over a generator)
        if not covers(index, cost):
            return False
    return True


@kernel
def strike_covered(index: Index, costs: Array, is_wanted: Array) -> None:
    """Clear `is_wanted` for each row of `costs` that the index covers."""
    for i in range(len(costs)):
        if is_wanted[i] and covers(index, costs[i]):
            is_wanted[i] = False


@kernel
def sift(sieve: Sieve, costs: Array, claimed_rows: Array) -> int:
    """Pass the costs of solutions that exist already through the sieve, while `has_room` holds.

    Writes the output row of each to `claimed_rows`, or -1 if it is rejected. Returns how many costs
    were processed. The caller must empty the task's front, and submit the rest again.
    """
    for i in range(len(costs)):
        if not has_room(sieve.own):
            return i
        if admits(sieve, costs[i]):
            claimed_rows[i] = claim(sieve, costs[i])
        else:
            claimed_rows[i] = -1
            sieve.n_built[0] += 1  # The solution was built, although it is not kept.
    return len(costs)
