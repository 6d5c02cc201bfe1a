"""Choosing the subset of a front, of a given size, that keeps the most hypervolume.

Each point dominates a box that reaches to the reference point, and is described here by the
lengths of that box's sides. A subset's hypervolume is the volume of the union of its boxes. For two
objectives, dynamic programming finds the best subset. For more, points are chosen greedily.
"""

import heapq

import moocore
import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import kernel


@kernel
def _add_one_point(
    x: Array, y: Array, before: Array, after: Array, previous: Array, queue: Array
) -> None:
    """Do one round of the dynamic programme, which allows the subsets one more point.

    The boxes have the sides `x`, which fall, and `y`, which rise. `before[j]` is the largest area
    so far of a subset whose last box is j. This writes the new largest areas,

        after[i] = x[i] * y[i] + max(0, max over j < i of before[j] - y[j] * x[i]),

    and sets `previous[i]` to the best j, or to -1 if box i is best alone.

    Each j is a line in x[i]. As x falls, the best line only ever moves on to a later j. So
    `queue[head:tail]` holds the lines that can still be the best, and a round takes linear time
    (Bringmann, Friedrich and Klitzke, 2014; Kuhn and others, 2016).
    """
    head = tail = 0
    for i in range(len(x)):
        # Drop the first line for as long as the second is at least as good at x[i].
        while tail - head > 1:
            a, b = queue[head], queue[head + 1]
            if before[b] - before[a] >= (y[b] - y[a]) * x[i]:
                head += 1
            else:
                break

        after[i] = x[i] * y[i]
        previous[i] = -1
        if tail > head:
            best = queue[head]
            outside = before[best] - y[best] * x[i]  # The area of that subset outside box i.
            if outside > 0:
                after[i] += outside
                previous[i] = best

        # Drop the last line for as long as line i overtakes it before it could become the best.
        while tail - head > 1:
            a, b = queue[tail - 2], queue[tail - 1]
            if (before[b] - before[a]) * (y[i] - y[b]) > (before[i] - before[b]) * (y[b] - y[a]):
                break
            tail -= 1
        queue[tail] = i
        tail += 1


def _exact(sides: Array, count: int) -> list[int]:
    """The indices of up to `count` rectangles whose union is largest. None may contain another."""
    order = np.argsort(sides[:, 1])
    x, y = np.ascontiguousarray(sides[order].T)
    # previous[k, i] is the box before i in the best subset of up to k + 1 boxes that ends with i.
    previous = np.full((count, len(x)), -1, np.int32)
    queue = np.empty(len(x), np.int64)
    areas = x * y
    for k in range(1, count):
        _add_one_point(x, y, areas.copy(), areas, previous[k], queue)

    # Follow the best subset back from its last box.
    chosen = []
    i = int(areas.argmax())
    while i >= 0:
        chosen.append(int(order[i]))
        i = previous[count - len(chosen), i]
    return chosen


def _greedy(sides: Array, count: int) -> list[int]:
    """The indices of `count` boxes, each of which adds the most volume to those before it.

    What a box adds only shrinks as others are chosen, so its last known gain is an upper bound.
    The boxes wait in a heap by that bound, and only the top one has its gain worked out again.
    """
    volumes = sides.prod(axis=1).tolist()
    heap = [(-volume, i) for i, volume in enumerate(volumes)]  # heapq puts the least on top.
    heapq.heapify(heap)
    _, largest = heapq.heappop(heap)
    chosen = [largest]
    hypervolume = moocore.Hypervolume(ref=np.zeros(sides.shape[1]))
    while len(chosen) < count:
        _, i = heapq.heappop(heap)
        overlaps = np.minimum(sides[chosen], sides[i])
        gain = sides[i].prod() - hypervolume(-overlaps)
        if not heap or gain >= -heap[0][0]:  # No other box can add more.
            chosen.append(i)
        else:
            heapq.heappush(heap, (-gain, i))
    return chosen


def largest_volume(front: Array, count: int, reference: Array) -> Array:
    """The indices, in rising order, of `count` points that keep the most hypervolume.

    If fewer than `count` points add any volume, the first of the others fill the subset up.
    """
    adds_volume = (front < reference).all(axis=1) & moocore.is_nondominated(front)
    rows = np.flatnonzero(adds_volume)
    if len(rows) > count:
        sides = reference - front[rows]
        choose = _exact if len(reference) == 2 else _greedy
        rows = rows[choose(sides / sides.max(axis=0), count)]
    others = np.setdiff1d(np.arange(len(front)), rows)
    return np.union1d(rows, others[: count - len(rows)])
