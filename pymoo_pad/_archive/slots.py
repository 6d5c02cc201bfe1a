"""Handing out slots: the numbers of the rows in which a front's solutions are stored.

An index moves its costs about as the front changes. The solutions themselves are much larger, so
each stays in one row, and the index only keeps that row's number beside the costs.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined


class Slots(NamedTuple):
    """Which slots are free and which are in use."""

    #: A stack of the free slots. `free[0]` is their number, and so also the index of the top one.
    free: Array
    #: [slot]: 1 if it is in use, and otherwise 0.
    used: Array

    @classmethod
    def empty(cls, capacity: int) -> "Slots":
        """Slots that are all free. The lowest is taken first."""
        # Counting down gives the number of free slots, and then the stack with slot 0 on top.
        free = np.arange(capacity, -1, -1, dtype=np.int32)
        return cls(free=free, used=np.zeros(capacity, np.int8))

    @classmethod
    def of(cls, used: Array, capacity: int) -> "Slots":
        """Slots of which the given ones are in use. Of the others, the lowest is taken first."""
        slots = cls.empty(capacity)
        slots.used[used] = 1
        free = np.flatnonzero(slots.used == 0)
        slots.free[0] = len(free)
        slots.free[1 : len(free) + 1] = free[::-1]
        return slots


def with_headroom(count: int) -> int:
    """The capacity to grow to from `count`. It is half as much again, so that growing is rare."""
    return count * 3 // 2


@inlined
def n_used(slots: Slots) -> int:
    return len(slots.used) - slots.free[0]


@inlined
def take(slots: Slots) -> int:
    """Put a free slot to use, and return it. The caller makes sure that there is one."""
    slot = slots.free[slots.free[0]]
    slots.free[0] -= 1
    slots.used[slot] = 1
    return slot


@inlined
def release(slots: Slots, slot: int) -> None:
    """Free a slot that is in use. It is the next one to be taken."""
    slots.free[0] += 1
    slots.free[slots.free[0]] = slot
    slots.used[slot] = 0
