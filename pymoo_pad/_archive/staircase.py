"""The index of a front with two objectives: its points, sorted by their first cost.

Along that order the second cost falls, like a staircase. So a cost is covered exactly if the last
point whose first cost is no higher also has a second cost that is no higher. To find that point
quickly, the range of first costs is cut into buckets of equal width, and a table says where each
bucket's points start. A binary search within one bucket does the rest.

The archive's staircase changes by `add`, which merges many points in and makes a new table. A
task's own staircase changes by `insert`, and has a single bucket, which needs no upkeep.
`sieve.py` describes the functions that this module shares with `ndtree.py`.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.slots import Slots, n_used, release, take, with_headroom
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, kernel, uint32
from pymoo_pad._compiling.rng import uniform

#: The entries of `Staircase.axis`.
_ORIGIN, _DENSITY = 0, 1
#: More buckets a point settle more look-ups at once, but take longer to fill at every merge.
_BUCKETS_PER_POINT = 2
#: The last one in so many points may be outliers. Raising it treats fewer points as such.
_OUTLIERS_ONE_IN = 8
#: The buckets span at most this many times the range of the other points. Raising it serves a long
#: tail better, and lets outliers squeeze the other points into fewer buckets.
_MOST_SPAN = 16
#: `nearby` goes up to about this share of the points away. Raising it gives more distant mates.
_NEARBY_SHARE = 0.25


class Staircase(NamedTuple):
    """A front of two objectives. The first two arrays are filled as far as slots are in use."""

    #: [rank, objective]: the costs. The first one rises with the rank, and the second one falls.
    points: Array
    #: [rank]: the slot of that point.
    point_slots: Array
    slots: Slots
    #: [bucket]: the number of points in the buckets before it. One more entry ends the last bucket.
    buckets: Array
    #: The first cost at which the buckets start, and one over a bucket's width.
    axis: Array

    @classmethod
    def empty(cls, capacity: int) -> "Staircase":
        """A staircase with `capacity` free slots and a single bucket."""
        return cls(
            points=np.zeros((capacity, 2)),
            point_slots=np.zeros(capacity, np.int32),
            slots=Slots.empty(capacity),
            buckets=np.array([0, capacity], np.int32),
            axis=np.zeros(2),
        )

    def members(self) -> tuple[Array, Array]:
        """The slots in use and their costs, in order of the first cost."""
        size = n_used(self.slots)
        return self.point_slots[:size].copy(), self.points[:size].copy()

    def add(self, costs: Array) -> tuple["Staircase", Array]:
        """Merge points in. Returns the new index, and each point's slot or -1 if it is not kept.

        The new index may share arrays with this one, which must not be used afterwards.
        """
        size = n_used(self.slots)
        most_points = size + len(costs)
        capacity = len(self.point_slots)
        slots = self.slots
        if most_points > capacity:
            capacity = with_headroom(most_points)
            slots = Slots.of(self.point_slots[:size], capacity)
        n_buckets = _BUCKETS_PER_POINT * most_points + 1
        merged = Staircase(
            points=np.empty((capacity, 2)),
            point_slots=np.empty(capacity, np.int32),
            slots=slots,
            buckets=np.empty(n_buckets + 1, np.int32),
            axis=np.zeros(2),
        )
        order = np.lexsort((costs[:, 1], costs[:, 0]))
        new_slots = np.full(len(costs), -1, np.int32)
        _merge(self, size, costs, order, merged, new_slots)
        return merged, new_slots

    def keep(self, kept: Array) -> "Staircase":
        """The index with only the slots in `kept`. This one must not be used afterwards."""
        point_slots, points = self.members()
        slots = Slots.of(kept, len(self.point_slots))
        stays = slots.used[point_slots] == 1
        self.point_slots[: len(kept)] = point_slots[stays]
        self.points[: len(kept)] = points[stays]
        # Merging no points in makes a new table of buckets.
        thinned, _ = self._replace(slots=slots).add(np.empty((0, 2)))
        return thinned


@inlined
def _bucket(stairs: Staircase, first: float) -> int:
    """The bucket of a first cost. Costs beyond either end fall into the outermost bucket."""
    position = (first - stairs.axis[_ORIGIN]) * stairs.axis[_DENSITY]
    last_bucket = len(stairs.buckets) - 2.0
    return int(min(position if position > 0 else 0.0, last_bucket))


@inlined
def _rank(stairs: Staircase, first: float) -> int:
    """How many points have a first cost of at most `first`."""
    bucket = _bucket(stairs, first)
    low, high = int64(stairs.buckets[bucket]), int64(stairs.buckets[bucket + 1])
    high = min(high, n_used(stairs.slots))  # A single bucket reaches over the unused rows too.
    while low < high:
        middle = (low + high) >> 1
        if stairs.points[middle, 0] <= first:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def surely_covers(stairs: Staircase, cost: Array) -> bool:
    """Whether the last point of the earlier buckets covers `cost`.

    To avoid a branch, a point is read even where there is no earlier one.
    """
    n_earlier = stairs.buckets[uint32(_bucket(stairs, cost[0]))]
    last_earlier = uint32(max(n_earlier - 1, 0))
    return (n_earlier > 0) & (stairs.points[last_earlier, 1] <= cost[1])


def covers(stairs: Staircase, cost: Array) -> bool:
    """Whether some point is at least as good as `cost` in both objectives."""
    if surely_covers(stairs, cost):
        return True
    rank = _rank(stairs, cost[0])
    return rank > 0 and stairs.points[rank - 1, 1] <= cost[1]


def n_objectives(stairs: Staircase) -> int:
    return 2


def has_room(stairs: Staircase) -> bool:
    """Whether more than half of the slots are free."""
    return 2 * stairs.slots.free[0] > len(stairs.point_slots)


def nearby(stairs: Staircase, cost: Array, rng: Array) -> int:
    """The slot of a random point on either side of `cost`, at a log-uniform distance in ranks."""
    size = n_used(stairs.slots)
    farthest = size * _NEARBY_SHARE + 2
    distance = int(farthest ** uniform(rng))
    offset = distance if uniform(rng) < 0.5 else -distance
    rank = _rank(stairs, cost[0]) - 1 + offset
    # A rank beyond either end of the front is reflected back into it.
    last = size - 1
    rank = last - abs(last - abs(rank))
    return stairs.point_slots[max(rank, 0)]


@helper
def _shift(stairs: Staircase, start: int, end: int, offset: int) -> None:
    """Move the points from the rank `start` up to `end` by `offset` ranks."""
    if offset == 0:
        return
    for i in range(end - start):
        # Begin on the side that they move to, so that none is overwritten before it has moved.
        rank = end - 1 - i if offset > 0 else start + i
        stairs.points[rank + offset, 0] = stairs.points[rank, 0]
        stairs.points[rank + offset, 1] = stairs.points[rank, 1]
        stairs.point_slots[rank + offset] = stairs.point_slots[rank]


def insert(stairs: Staircase, cost: Array) -> int:
    """Add a cost that is not covered. Returns its slot, or -1 if the staircase is full.

    The table of buckets is not updated, so the staircase must have a single bucket.
    """
    size = n_used(stairs.slots)
    if size == len(stairs.point_slots):
        return -1
    # The new point takes the place of those that it dominates: the ranks from start up to end.
    start = _rank(stairs, cost[0])
    if start > 0 and stairs.points[start - 1, 0] == cost[0]:
        start -= 1
    end = start
    while end < size and stairs.points[end, 1] >= cost[1]:
        release(stairs.slots, stairs.point_slots[end])
        end += 1
    _shift(stairs, end, size, start + 1 - end)
    stairs.points[start, 0], stairs.points[start, 1] = cost[0], cost[1]
    stairs.point_slots[start] = take(stairs.slots)
    return stairs.point_slots[start]


@helper
def _fill_buckets(stairs: Staircase) -> None:
    """Lay the buckets over the points' first costs, and fill in where each bucket starts."""
    size = n_used(stairs.slots)
    if size > 1:
        origin = stairs.points[0, 0]
        full_span = stairs.points[size - 1, 0] - origin
        # A few far outliers share the last bucket, rather than crowd the rest into the first.
        usual_span = stairs.points[size - 1 - size // _OUTLIERS_ONE_IN, 0] - origin
        span = min(full_span, _MOST_SPAN * usual_span)
        stairs.axis[_ORIGIN] = origin
        stairs.axis[_DENSITY] = (len(stairs.buckets) - 1) / span
    # Count each bucket's points in the entry behind it, and then add the counts up.
    for bucket in range(len(stairs.buckets)):
        stairs.buckets[bucket] = 0
    for rank in range(size):
        stairs.buckets[_bucket(stairs, stairs.points[rank, 0]) + 1] += 1
    for bucket in range(1, len(stairs.buckets)):
        stairs.buckets[bucket] += stairs.buckets[bucket - 1]


@kernel
def _merge(
    old: Staircase, size: int, costs: Array, order: Array, merged: Staircase, new_slots: Array
) -> None:
    """Fill `merged` with the front of the `size` old points and the new `costs`.

    `order` sorts the new costs, and those that are kept get their slots in `new_slots`. Both lists
    are read together in order of their costs (x, y), and a point is kept if its y is lower than
    any before. Of two equal points the old one comes first, so it is the one that stays.
    """
    i = 0  # The next old point.
    j = 0  # The next entry of `order`.
    n_kept = 0
    lowest = np.inf
    while i < size or j < len(order):
        if i < size:
            x, y = old.points[i, 0], old.points[i, 1]
        else:
            x, y = np.inf, np.inf
        new = order[j] if j < len(order) else -1
        if new >= 0 and (costs[new, 0] < x or (costs[new, 0] == x and costs[new, 1] < y)):
            # The new point comes first.
            x, y = costs[new, 0], costs[new, 1]
            if y < lowest:
                new_slots[new] = merged.point_slots[n_kept] = take(merged.slots)
            j += 1
        else:
            if y < lowest:
                merged.point_slots[n_kept] = old.point_slots[i]
            else:
                release(merged.slots, old.point_slots[i])
            i += 1
        if y < lowest:
            merged.points[n_kept, 0], merged.points[n_kept, 1] = x, y
            lowest = y
            n_kept += 1
    _fill_buckets(merged)
