"""Running descents: a single one, many from new tours, or one after each double-bridge kick.

The last is Chained Lin-Kernighan with deep chains, and iterated local search with shallow ones.
All three go through one kernel, `_iterate`, so the descent is compiled into only one. It does a
bounded amount of work, and the Python functions around it look at the clock between its calls.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined, int64, kernel
from pymoo_pad._compiling.rng import below
from pymoo_pad._costs.weighted import PENALTY, Nearest
from pymoo_pad._problems.tsp.solvers.lin_kernighan import Descent, descend, enqueue, is_done
from pymoo_pad._problems.tsp.solvers.starting_tours import StartNoise, apply_noise, construct_tour
from pymoo_pad._problems.tsp.tours.tour import (
    Tour,
    beside,
    copy,
    is_directed,
    swap_stretches,
    two_opt,
    weight,
)

#: The nodes that one call of the kernel tries in a long descent, or builds in new tours. This
#: bounds the time between two looks at the clock.
_NODES_PER_CALL = 2000
#: The kicks in one call of the kernel, for the same purpose.
_KICKS_PER_CALL = 200
#: How often a kick draws its cuts, in search of four different ones, before it is given up.
_CUT_ATTEMPTS = 20
#: The first so many of those attempts draw cuts that lie close together, and the rest any cuts.
_NEARBY_CUT_ATTEMPTS = 10
#: The seeds of a start's noise are below this.
_NOISE_SEEDS = 2**50


class Kicks(NamedTuple):
    """A series of double-bridge kicks, each followed by a descent."""

    number: int
    #: Three of a kick's four cuts lie at the ends of random walks from the first one, along the
    #: candidate lists. This is the length of those walks. With 0, the cuts lie anywhere.
    walk: int


class _Rounds(NamedTuple):
    """What one call of `_iterate` does."""

    #: The number of kicks or new tours. With 0, the call only goes on with the current descent.
    number: int
    #: See `Kicks.walk`.
    walk: int = 0
    #: The most nodes that each descent tries. The default is as good as no limit.
    most_starts: int = 2**40
    #: Unless this is 0, each round begins with a new tour, built with this chance, and not a kick.
    skip_chance: float = 0.0


@inlined
def _random_walk(nearest: Nearest, node: int, length: int, rng: Array) -> int:
    """Return the node at the end of a random walk along the candidate lists."""
    for _ in range(length):
        i = below(rng, nearest.columns.shape[1])
        if nearest.costs[node, i] < PENALTY:
            node = int64(nearest.columns[node, i])
    return node


@inlined
def _cut_after(descent: Descent, node: int) -> int:
    """Return the position of `node`, or that of the next node if the edge to it is required."""
    after = beside(descent.tour, node, True)
    is_required = weight(descent.matrix, node, after) == -PENALTY
    return int64(descent.tour.position[after if is_required else node])


@inlined
def _double_bridge(descent: Descent, walk: int, rng: Array) -> float:
    """Turn the tour's stretches A B C D into A D C B, and queue the nodes at the cuts.

    Returns the gain, which is usually negative. If no four different cuts are found, the tour
    stays as it is. See `Kicks.walk` for where they lie.
    """
    tour, matrix = descent.tour, descent.matrix
    order = tour.order
    n = len(order)

    # The tour is cut after the positions i, j, k and m. Each attempt draws the last three anew.
    origin = below(rng, n)
    i = j = k = m = _cut_after(descent, origin)
    for attempt in range(_CUT_ATTEMPTS):
        is_nearby = walk > 0 and attempt < _NEARBY_CUT_ATTEMPTS
        for _ in range(3):
            node = _random_walk(descent.nearest, origin, walk, rng) if is_nearby else below(rng, n)
            j, k, m = k, m, _cut_after(descent, node)
        if i != j and i != k and i != m and j != k and j != m and k != m:
            break
    else:
        return 0.0

    # These five exchanges sort any four numbers.
    i, j = min(i, j), max(i, j)
    k, m = min(k, m), max(k, m)
    i, k = min(i, k), max(i, k)
    j, m = min(j, m), max(j, m)
    j, k = min(j, k), max(j, k)

    a_last, b_first = int64(order[i]), int64(order[i + 1])
    b_last, c_first = int64(order[j]), int64(order[j + 1])
    c_last, d_first = int64(order[k]), int64(order[k + 1])
    d_last, a_first = int64(order[m]), int64(order[(m + 1) % n])
    if is_directed(tour):
        swap_stretches(tour, b_first, d_first, a_first)  # This gives A D B C.
        swap_stretches(tour, b_first, c_first, a_first)
    else:
        # Reverse B C D as a whole, and then each of the three again.
        two_opt(tour, a_last, b_first, d_last, a_first)
        two_opt(tour, a_last, d_last, d_first, c_last)
        two_opt(tour, d_last, c_last, c_first, b_last)
        two_opt(tour, c_last, b_last, b_first, a_first)

    gain = 0.0
    for node, old_next, new_next in (
        (a_last, b_first, d_first),
        (d_last, a_first, c_first),
        (c_last, d_first, b_first),
        (b_last, c_first, a_first),
    ):
        gain += weight(matrix, node, old_next) - weight(matrix, node, new_next)
        enqueue(descent, node)
        enqueue(descent, old_next)
    return gain


@kernel
def _iterate(
    descent: Descent, rounds: _Rounds, saved: Tour, noise: StartNoise, rng: Array, optima: Array
) -> int:
    """Run descents, write their local optima to `optima`, and return how many were written.

    - After a new tour, which is built and improved under new `noise`, the optimum is written.
    - After a kick, it is written if its cost differs from that of the tour before the kick. If it
      is dearer, the descent goes back to that tour, which it keeps in `saved`.
    - With neither, nothing is written.
    """
    tour = descent.tour
    is_restarting = rounds.skip_chance != 0
    is_kicking = not is_restarting and rounds.number != 0
    n_optima = 0
    for _ in range(max(rounds.number, 1)):
        gain = 0.0
        if is_restarting:
            apply_noise(descent, noise, 1.0, below(rng, _NOISE_SEEDS))
            construct_tour(descent, rounds.skip_chance, rng)
        elif is_kicking:
            copy(tour.order, saved.order)
            copy(tour.position, saved.position)
            gain = _double_bridge(descent, rounds.walk, rng)
        gain += descend(descent, rounds.most_starts)
        if is_restarting or (is_kicking and gain != 0):
            copy(tour.order, optima[n_optima])
            n_optima += 1
        if gain < 0:
            copy(saved.order, tour.order)
            copy(saved.position, tour.position)
    apply_noise(descent, noise, 0.0, int64(0))  # This restores the plain costs.
    return n_optima


def descend_gradually(descent: Descent, starts_per_yield: int, rng: Array) -> Iterator[Array]:
    """Descend to a local optimum, and yield the tour each time that so many nodes were tried.

    What is yielded is the descent's own array, which goes on changing.
    """
    rounds = _Rounds(number=0, most_starts=starts_per_yield)
    no_noise = StartNoise.none(descent)
    # Without kicks the kernel writes to neither, so any arrays of the right types will do.
    unused_tour, unused_optima = descent.tour, descent.tour.order[None]
    while True:
        _iterate(descent, rounds, unused_tour, no_noise, rng, unused_optima)
        yield descent.tour.order
        if is_done(descent):
            return


def descend_fully(descent: Descent, rng: Array, expired: Callable[[], bool]) -> Array:
    """Descend to a local optimum, or until time is up. Returns the descent's own order array."""
    for _ in descend_gradually(descent, _NODES_PER_CALL, rng):
        if expired():
            break
    return descent.tour.order


def never_expired() -> bool:
    """Stand in for `expired` where there is no time limit."""
    return False


def fresh_optima(
    descent: Descent,
    count: int,
    skip_chance: float,
    rng: Array,
    expired: Callable[[], bool],
    noise_sizes: Array | None = None,
) -> Array:
    """Return the local optima of `count` new tours. If time is up there are fewer, but never none.

    `skip_chance` is that of `construct_tour`, and must be positive. With `noise_sizes`, each tour
    is built and improved under its own `StartNoise`.
    """
    n = len(descent.queue)
    optima = np.empty((count, n), np.int16)
    noise = StartNoise.none(descent) if noise_sizes is None else StartNoise.on(descent, noise_sizes)
    unused_tour = descent.tour
    tours_per_call = 1 + _NODES_PER_CALL // n
    n_done = 0
    while n_done == 0 or (n_done < count and not expired()):
        rounds = _Rounds(number=min(tours_per_call, count - n_done), skip_chance=skip_chance)
        n_done += _iterate(descent, rounds, unused_tour, noise, rng, optima[n_done:])
    return optima[:n_done]


def kick_and_descend(
    descent: Descent, kicks: Kicks, rng: Array, expired: Callable[[], bool]
) -> Iterator[Array]:
    """Kick the descent's tour and descend again, going on from each result that is no worse.

    Yields batches of the local optima whose cost differs from that of the tour that was kicked.
    Each batch is overwritten by the next. The descent is left with the best tour.
    """
    n = len(descent.queue)
    saved = descent.tour.empty(n)
    no_noise = StartNoise.none(descent)
    optima = np.empty((min(kicks.number, _KICKS_PER_CALL), n), np.int16)
    for n_done in range(0, kicks.number, _KICKS_PER_CALL):
        if expired():
            return
        rounds = _Rounds(number=min(kicks.number - n_done, len(optima)), walk=kicks.walk)
        n_optima = _iterate(descent, rounds, saved, no_noise, rng, optima)
        yield optima[:n_optima]
