"""The knapsack's data, its greedy packing, and its neighbourhood of flips.

To flip an item is to add it to a packing or to take it out. The engine gives each flip a positive
price, and a packing's neighbours are its cheapest sets of flips. A depth-first search lists all
sets up to some total price. That limit is raised until enough sets lie below it.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, claim, has_room, n_objectives
from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._compiling.jit import helper, inlined, kernel

#: The most flips in one set. Raising it reaches neighbours that are further away.
_MOST_FLIPS = 12
#: The first limit on a set's price, as a multiple of the cheapest flip's price. Raising it saves
#: the first searches, but may overshoot the effort.
_FIRST_LIMIT = 2
#: The factor by which the limit grows. Raising it repeats less work, but overshoots further.
_LIMIT_GROWTH = 1.2
#: One search is cut off at this multiple of the effort. Raising it lets more searches finish.
_MOST_OVERSHOOT = 4
#: The summed effort of one call's packings. Raising it has the clock checked less often.
_EFFORT_PER_CALL = 100_000


class Items(NamedTuple):
    """A knapsack's data, in whole numbers.

    These fields, in this order, make the fingerprint in users' checkpoints. They must not change.
    """

    #: Shape (items, objectives + constraints): minus an item's profits, then its weights.
    columns: Array
    #: Shape (constraints,): the most that each load may be.
    capacities: Array

    def totals(self, packings: Array) -> Array:
        """Return the sum of each packing's columns: minus its profits, then its loads."""
        totals = np.empty((len(packings), self.columns.shape[1]))
        for rows in row_blocks(*packings.shape):
            totals[rows] = np.einsum("si,ij->sj", packings[rows].astype(float), self.columns)
        return totals


class PricedFlips(NamedTuple):
    """Packings to explore, each with the flips that its neighbours are made of."""

    #: Shape (packings, items): whether each item is packed.
    packings: Array
    #: Shape (packings, objectives + constraints): the result of `Items.totals`.
    totals: Array
    #: Shape (packings, flips): the items that may be flipped, cheapest first.
    items: Array
    #: Shape (packings, flips): the price of each of those flips, which is above 0.
    prices: Array


class FlipStack(NamedTuple):
    """The stack of the depth-first search. Level k describes the set's first k flips."""

    #: Shape (levels,): the flip that leads to the next level, as a column of `PricedFlips.items`.
    chosen: Array
    #: Shape (levels,): the summed price of the flips.
    spent: Array
    #: Shape (levels, objectives + constraints): the packing's totals after the flips.
    totals: Array

    @classmethod
    def empty(cls, n_columns: int) -> "FlipStack":
        levels = _MOST_FLIPS + 1
        return cls(
            chosen=np.zeros(levels, np.int64),
            spent=np.zeros(levels),
            totals=np.zeros((levels, n_columns)),
        )


@kernel
def pack_greedily(order: Array, item_weights: Array, room: Array, packing: Array) -> None:
    """Add to `packing` each item of `order` that still fits, and take its weights off `room`."""
    for item in order:
        fits = True
        for j in range(len(room)):
            fits &= item_weights[j, item] <= room[j]
        if fits:
            packing[item] = True
            for j in range(len(room)):
                room[j] -= item_weights[j, item]


@helper
def _offer(
    flips: PricedFlips, packing: int, stack: FlipStack, size: int, sieve: Sieve, out: Array
) -> None:
    """Offer a packing with the first `size` flips of the stack. The sieve must admit its costs."""
    slot = claim(sieve, stack.totals[size, : n_objectives(sieve.own)])
    if slot >= 0:
        for item in range(out.shape[1]):
            out[slot, item] = flips.packings[packing, item]
        for flip in stack.chosen[:size]:
            out[slot, flips.items[packing, flip]] ^= True


@inlined
def _try_sets(
    items: Items,
    flips: PricedFlips,
    packing: int,
    price_range: tuple[float, float],
    most_sets: int,
    stack: FlipStack,
    sieve: Sieve,
    out: Array,
) -> int:
    """Offer the sets of flips that fit, and whose price lies in `price_range`, as (low, high].

    Returns how many sets were listed, which includes the cheaper ones and is at most `most_sets`.
    """
    chosen, spent, totals = stack
    low, high = price_range
    n_obj = n_objectives(sieve.own)
    size = 0
    flip = 0
    n_listed = 0
    while size >= 0 and n_listed < most_sets:
        cannot_grow = flip == flips.items.shape[1] or size == _MOST_FLIPS
        # The flips are sorted by price, so if this one is too dear then so are all later ones.
        if cannot_grow or spent[size] + flips.prices[packing, flip] > high:
            size -= 1
            flip = chosen[size] + 1
            continue

        item = flips.items[packing, flip]
        sign = -1.0 if flips.packings[packing, item] else 1.0
        for j in range(totals.shape[1]):
            totals[size + 1, j] = totals[size, j] + sign * items.columns[item, j]
        chosen[size] = flip
        spent[size + 1] = spent[size] + flips.prices[packing, flip]
        size += 1
        flip += 1
        n_listed += 1

        is_new_and_fits = spent[size] > low
        for j in range(len(items.capacities)):
            is_new_and_fits &= totals[size, n_obj + j] <= items.capacities[j]
        if is_new_and_fits and admits(sieve, totals[size, :n_obj]):
            _offer(flips, packing, stack, size, sieve, out)
    return n_listed


@kernel
def explore_packings(
    items: Items,
    flips: PricedFlips,
    effort: int,
    stack: FlipStack,
    sieve: Sieve,
    out: Array,
    start: int,
) -> int:
    """Try about the `effort` cheapest sets of flips on each of a few packings, from `start` on.

    Returns the number of the first packing that is left for the next call.
    """
    end = min(len(flips.packings), start + 1 + _EFFORT_PER_CALL // effort)
    most_sets = _MOST_OVERSHOOT * effort
    for packing in range(start, end):
        if not has_room(sieve.own):
            return packing
        for j in range(stack.totals.shape[1]):
            stack.totals[0, j] = flips.totals[packing, j]
        highest_price = _MOST_FLIPS * flips.prices[packing, -1]
        low = 0.0
        high = _FIRST_LIMIT * flips.prices[packing, 0]
        while low < highest_price:
            n_listed = _try_sets(items, flips, packing, (low, high), most_sets, stack, sieve, out)
            if n_listed > effort:
                break
            low = high
            high = _LIMIT_GROWTH * high
    return end
