"""Searching the core of a knapsack by meeting in the middle (Horowitz and Sahni, 1974).

The base packing holds every item whose reduced profit is positive (see `relaxation.py`), and need
not fit. Any other packing is the base with some items flipped, that is, added or taken out. A
flip's loss is the size of the item's reduced profit. A packing falls short of the relaxation's
bound by the losses of its flips, plus the price of the room that it leaves unused.

The core is the items with the least losses. It is split in two, and the cheapest sets of flips are
listed for each half. The second half's sets are sorted into a grid by how they change the loads.
Each set of the first half then looks only in those cells whose sets nearly fill the room left.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, claim, has_room, n_objectives
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, kernel

#: The bins into which losses are rounded for counting sets. Raising it makes the count closer.
_BINS = 128
#: The grid's cells along each axis. Raising it leaves fewer sets to test, and more cells to visit.
_CELLS = 160
#: The first half's sets that one call pairs, with two objectives. With more it pairs fewer.
#: Raising it has the clock checked less often.
_SETS_PER_CALL = 4096
#: Stands in for 0 in a divisor.
_TINY = 1e-300


class FlipSets(NamedTuple):
    """Sets of flips, as a tree. Set 0 is empty, and each other is its parent plus one item."""

    #: Shape (sets,): the summed loss of the flips.
    losses: Array
    #: Shape (sets, objectives + constraints): what the flips add to the costs and to the loads.
    changes: Array
    #: Shape (sets,): the number of the parent set.
    parents: Array
    #: Shape (sets,): the item that the parent lacks.
    items: Array


class LoadGrid(NamedTuple):
    """Sets of flips, sorted by their cell in a square grid and then by their loss.

    The axes are the changes of the first two loads. With one constraint both axes are its load,
    so only the diagonal is filled. A cell's number is `row * _CELLS + column`.
    """

    #: Shape (sets,): the number that each of the sorted sets has in its `FlipSets`.
    order: Array
    #: Shape (sets,): `FlipSets.losses`, sorted.
    losses: Array
    #: Shape (sets, objectives + constraints): `FlipSets.changes`, sorted.
    changes: Array
    #: Shape (cells + 1,): cell c has the sorted sets from starts[c] up to starts[c + 1].
    starts: Array
    #: Shape (2,): the change of load at which each axis begins.
    origin: Array
    #: Shape (2,): how many cells a change of load of 1 spans on each axis.
    cells_per_load: Array


class CoreSearch(NamedTuple):
    """All that `meet_in_the_middle` needs to pair the sets of the two halves."""

    #: Shape (items,): the base packing.
    base: Array
    #: Shape (objectives + constraints,): the base packing's costs and loads.
    totals: Array
    #: Shape (constraints,): the most that each load may be.
    capacities: Array
    #: Shape (constraints,): the prices of the capacities in the relaxation.
    prices: Array
    #: The most by which a packing may fall short of the relaxation's bound.
    max_shortfall: float
    #: The cheapest sets of the core's first half.
    first: FlipSets
    #: The cheapest sets of the core's second half.
    second: FlipSets
    #: The sets of `second`, by their loads.
    grid: LoadGrid
    #: Shape (objectives,): scratch space for the costs of the packing that is being tried.
    cost: Array


def _loss_limit(losses: Array, max_loss: float, n_sets: int) -> float:
    """Return the summed loss, at most `max_loss`, below which there are about `n_sets` sets."""
    # counts[b] is the number of sets, of the items so far, whose rounded losses add up to b bins.
    counts = np.zeros(_BINS + 1)
    counts[0] = 1
    binned_losses = np.rint(losses[losses <= max_loss] * (_BINS / max_loss)).astype(int)
    for bins in binned_losses.tolist():
        counts[bins:] += counts[: _BINS + 1 - bins].copy()
    first_bin_too_many = np.searchsorted(np.cumsum(counts), n_sets)
    return max_loss * max(first_bin_too_many - 0.5, 0.5) / _BINS


@kernel
def _list_sets(items: Array, losses: Array, changes: Array, limit: float, sets: FlipSets) -> int:
    """Write the sets of `items` that lose at most `limit`, while they fit. Returns their number."""
    count = 1
    for item in items:
        for parent in range(count):
            loss = sets.losses[parent] + losses[item]
            if loss <= limit and count < len(sets.losses):
                sets.losses[count] = loss
                sets.parents[count] = parent
                sets.items[count] = item
                for j in range(changes.shape[1]):
                    sets.changes[count, j] = sets.changes[parent, j] + changes[item, j]
                count += 1
    return count


def cheapest_sets(
    items: Array, *, losses: Array, changes: Array, max_loss: float, n_sets: int
) -> FlipSets:
    """Return about the `n_sets` sets of `items` that lose least, none more than `max_loss`.

    `losses` and `changes` say what each flip does, and have a row for every item of the problem.
    """
    limit = _loss_limit(losses[items], max_loss, n_sets)
    items = items[losses[items] <= limit]
    size = min(2 * n_sets, 2 ** len(items))  # The limit is an estimate, so leave room for more.
    sets = FlipSets(
        losses=np.zeros(size),
        changes=np.zeros((size, changes.shape[1])),
        parents=np.zeros(size, np.int32),
        items=np.zeros(size, np.int32),
    )
    # Each item scans all the sets so far. Dear items add few, so they keep the scans short.
    dearest_first = items[np.argsort(-losses[items])]
    count = _list_sets(dearest_first, losses, changes, limit, sets)
    return FlipSets(*(array[:count] for array in sets))


def load_grid(sets: FlipSets, n_obj: int) -> LoadGrid:
    """Sort sets into a grid that just spans their changes of load."""
    second_load = min(n_obj + 1, sets.changes.shape[1] - 1)
    loads = sets.changes[:, [n_obj, second_load]]
    origin = loads.min(axis=0)
    cells_per_load = (_CELLS - 1) / np.maximum(loads.max(axis=0) - origin, 1)
    rows, columns = ((loads - origin) * cells_per_load).astype(np.int64).T
    cells = rows * _CELLS + columns
    # The losses are shrunk to below 1, so that they only order the sets within a cell.
    order = np.argsort(cells + sets.losses / (2 * sets.losses.max() + _TINY))
    sets_per_cell = np.bincount(cells, minlength=_CELLS**2)
    return LoadGrid(
        order=order,
        losses=sets.losses[order],
        changes=sets.changes[order],
        starts=np.append(0, np.cumsum(sets_per_cell)),
        origin=origin,
        cells_per_load=cells_per_load,
    )


@helper
def _offer(search: CoreSearch, first_set: int, second_set: int, sieve: Sieve, out: Array) -> None:
    """Offer the base packing with the flips of both sets. The sieve must admit `search.cost`."""
    slot = claim(sieve, search.cost)
    if slot >= 0:
        for item in range(out.shape[1]):
            out[slot, item] = search.base[item]
        while first_set > 0:
            out[slot, search.first.items[first_set]] ^= True
            first_set = search.first.parents[first_set]
        while second_set > 0:
            out[slot, search.second.items[second_set]] ^= True
            second_set = search.second.parents[second_set]


@inlined
def _cell_range(
    search: CoreSearch, first_set: int, n_obj: int, axis: int, margin: float
) -> tuple[int, int]:
    """Return the range of cells, on one axis, whose sets may complete a set of the first half.

    Sets beyond it would not fit. Sets before it leave room whose price is more than `margin`.
    """
    grid = search.grid
    j = min(axis, len(search.capacities) - 1)
    base_room = search.capacities[j] - search.totals[n_obj + j]
    room = base_room - search.first.changes[first_set, n_obj + j]
    high = (room - grid.origin[axis]) * grid.cells_per_load[axis]
    most_unused = margin / max(search.prices[j], _TINY)
    low = high - most_unused * grid.cells_per_load[axis]
    begin = int(min(max(low, 0.0), _CELLS))
    end = int(min(max(high + 1, 0.0), _CELLS))
    return begin, end


@inlined
def _try_pair(
    search: CoreSearch, first_set: int, entry: int, margin: float, sieve: Sieve, out: Array
) -> None:
    """Offer a set of the first half together with an entry of the grid, if that is worthwhile.

    The packing must fit, and the price of its unused room must be at most `margin`.
    """
    n_obj = n_objectives(sieve.own)
    first = search.first.changes
    second = search.grid.changes
    for j in range(len(search.capacities)):
        load = search.totals[n_obj + j] + first[first_set, n_obj + j] + second[entry, n_obj + j]
        if load > search.capacities[j]:
            return
        margin -= search.prices[j] * (search.capacities[j] - load)
    for j in range(n_obj):
        search.cost[j] = search.totals[j] + first[first_set, j] + second[entry, j]
    if margin >= 0 and admits(sieve, search.cost):
        _offer(search, first_set, search.grid.order[entry], sieve, out)


@kernel
def meet_in_the_middle(search: CoreSearch, sieve: Sieve, out: Array, start: int) -> int:
    """Pair some sets of the first half, from `start` on, with those of the second half.

    Returns the number of the first set that is left for the next call.
    """
    grid = search.grid
    n_obj = n_objectives(sieve.own)
    n_sets = _SETS_PER_CALL // (n_obj - 1) ** 3 + 1
    end = min(len(search.first.losses), start + n_sets)
    for first_set in range(start, end):
        if not has_room(sieve.own):
            return first_set
        # The margin is how much further the packing may fall short of the bound.
        margin = search.max_shortfall - search.first.losses[first_set]
        row_begin, row_end = _cell_range(search, first_set, n_obj, 0, margin)
        column_begin, column_end = _cell_range(search, first_set, n_obj, 1, margin)
        for row in range(row_begin, row_end):
            if len(search.capacities) == 1:  # Only the diagonal is filled.
                column_begin, column_end = row, row + 1
            for cell in range(row * _CELLS + column_begin, row * _CELLS + column_end):
                for entry in range(grid.starts[cell], grid.starts[cell + 1]):
                    if grid.losses[entry] > margin:
                        break
                    _try_pair(search, first_set, entry, margin - grid.losses[entry], sieve, out)
    return end
