"""Neighbours that keep the order of the stops, and take another choice on one leg or two.

A row is a tour, and then the rank of the choice on the edge that leaves each of its positions. A
*switch* gives one leg another rank. Every switch to a nearby rank is tried alone. The few that add
least to the weighted cost are then tried in pairs.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._archive.sieve import Sieve, admits, claim, has_room, n_objectives
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64, kernel
from pymoo_pad._problems.tsp.moves.choices import NodeChoices
from pymoo_pad._problems.tsp.tours.tour import copy

#: How many ranks on either side of a leg's own are tried. Raising it tries larger changes of a
#: leg's costs, and the time grows in proportion.
_WINDOW = 4
#: How many of a tour's cheapest switches are tried in pairs. The pairs grow with its square.
_N_PAIRED = 16
#: The tours that one call works through. Raising it makes Python look at the clock less often.
_TOURS_PER_CALL = 64


class Switches(NamedTuple):
    """Scratch space for one tour: its cheapest switches, and last the one that is being tried."""

    #: [switch]: the leg's position in the tour.
    legs: Array
    #: [switch]: the rank of the leg's new choice.
    ranks: Array
    #: [switch, objective]: what it adds to the costs.
    deltas: Array
    #: [switch]: what it adds to the weighted cost, or inf if the entry is empty.
    losses: Array
    #: [objective]: the costs of the neighbour that is being tried.
    candidate: Array

    @classmethod
    def empty(cls, n_obj: int) -> "Switches":
        size = _N_PAIRED + 1
        return cls(
            legs=np.zeros(size, np.int64),
            ranks=np.zeros(size, np.int64),
            deltas=np.zeros((size, n_obj)),
            losses=np.zeros(size),
            candidate=np.zeros(n_obj),
        )


@helper
def _offer(row: Array, switches: Switches, one: int, other: int, sieve: Sieve, out: Array) -> None:
    """Offer the row with two switches made, which may be the same one, at the candidate's costs."""
    slot = claim(sieve, switches.candidate)
    if slot >= 0:
        copy(row, out[slot])
        n = len(row) // 2
        for switch in (one, other):
            out[slot, n + switches.legs[switch]] = switches.ranks[switch]


@inlined
def _try_single_switches(
    row: Array,
    cost: Array,
    choices: NodeChoices,
    weights: Array,
    switches: Switches,
    sieve: Sieve,
    out: Array,
) -> None:
    """Offer the neighbours that one switch makes, and leave the cheapest switches in `switches`."""
    n = len(row) // 2
    trial = int64(_N_PAIRED)  # The last entry holds the switch that is being tried.
    for i in range(_N_PAIRED):
        switches.losses[i] = np.inf
    for leg in range(n):
        a = row[leg]
        b = row[leg + 1 if leg + 1 < n else 0]
        first = choices.first[a, b]
        own_rank = row[n + leg]
        low = max(own_rank - _WINDOW, 0)
        high = min(own_rank + _WINDOW + 1, choices.counts[a, b])
        for rank in range(low, high):
            if rank == own_rank:
                continue
            switches.legs[trial] = leg
            switches.ranks[trial] = rank
            switches.losses[trial] = 0.0
            for j in range(n_objectives(sieve.own)):
                delta = choices.costs[first + rank, j] - choices.costs[first + own_rank, j]
                switches.deltas[trial, j] = delta
                switches.candidate[j] = cost[j] + delta
                switches.losses[trial] += weights[j] * delta
            if admits(sieve, switches.candidate):
                _offer(row, switches, trial, trial, sieve, out)

            # The switch replaces the dearest of those that are kept, if it is cheaper.
            dearest = 0
            for i in range(1, _N_PAIRED):
                if switches.losses[i] > switches.losses[dearest]:
                    dearest = i
            if switches.losses[trial] < switches.losses[dearest]:
                switches.legs[dearest] = leg
                switches.ranks[dearest] = rank
                switches.losses[dearest] = switches.losses[trial]
                copy(switches.deltas[trial], switches.deltas[dearest])


@kernel
def switch_choices(
    starts: Batch,
    choices: NodeChoices,
    weights: Array,
    switches: Switches,
    sieve: Sieve,
    out: Array,
    start: int,
) -> int:
    """Offer the neighbours of some rows from `start` on, and return the first row that is left."""
    end = min(len(starts.rows), start + _TOURS_PER_CALL)
    for t in range(start, end):
        if not has_room(sieve.own):
            return t
        row = starts.rows[t]
        cost = starts.costs[t]
        _try_single_switches(row, cost, choices, weights, switches, sieve, out)
        for one in range(_N_PAIRED):
            if switches.losses[one] == np.inf:
                continue
            for other in range(one):
                if switches.losses[other] == np.inf or switches.legs[other] == switches.legs[one]:
                    continue
                for j in range(n_objectives(sieve.own)):
                    after_one = cost[j] + switches.deltas[one, j]
                    switches.candidate[j] = after_one + switches.deltas[other, j]
                if admits(sieve, switches.candidate):
                    _offer(row, switches, one, other, sieve, out)
    return end
