"""Pricing and building the Pareto neighbours of a tour whose legs have choices.

A solution's row is its tour of n nodes, followed by the choice of the leg that leaves each
position. In a neighbour, the legs that stay keep their choices, and each new leg gets the one that
is best under the sub-problem's weights. Further neighbours give one new leg at a time a choice
that is close to its best one.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, claim, n_objectives
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64
from pymoo_pad._problems.tsp.tours.exchange import Exchange, wire, write
from pymoo_pad._problems.tsp.tours.tour import Tour, adjacent, beside, copy, load

#: A new leg also tries this many choices on either side of its best one. More find rarer points,
#: and slow every move down.
_WINDOW = 3
#: Only moves with at most this many ends, two for each removed leg, try those other choices.
#: Raising it spends that time on larger moves too.
_MOST_VARIED_ENDS = 8
#: An estimated cost that no front covers, whatever a move adds to it.
_UNBEATABLE = -1e300
#: The rows of `ChoiceVisit.totals`.
_TOUR, _NEIGHBOUR = 0, 1


class NodeChoices(NamedTuple):
    """The choices between the graph's nodes. Those of one pair are sorted by their first cost."""

    #: [node, node]: the row of `costs` that holds the pair's choice 0. Its other choices follow.
    first: Array
    #: [node, node]: the number of the pair's choices, which is 0 where there is no leg.
    counts: Array
    #: [row, objective]: the costs of all choices.
    costs: Array


class ChoiceVisit(NamedTuple):
    """Takes the place of `neighbours.Visit` where legs have choices.

    The neighbourhoods know only one choice for each pair, so they cannot price a move. Their
    estimate is therefore made to pass always, and `offer` tests the true costs.
    """

    tour: Tour
    #: [objective]: `_UNBEATABLE`, to which the neighbourhoods add a move's change.
    cost: Array
    #: [objective]: the estimate for the neighbour that is being tried, and later its true cost.
    candidate: Array
    #: The move that leads to that neighbour.
    exchange: Exchange
    choices: NodeChoices
    #: [node, node]: the choice that is best under the sub-problem's weights.
    best: Array
    #: [position]: the choice of the tour's leg that leaves it.
    chosen: Array
    #: [2, objective]: the true cost of the tour, and of the neighbour with its best new choices.
    totals: Array

    @classmethod
    def on(cls, choices: NodeChoices, best: Array) -> "ChoiceVisit":
        """Space for visits in which new legs get the choices in `best`."""
        n = len(best)
        n_obj = choices.costs.shape[1]
        return cls(
            tour=Tour.empty(n),
            cost=np.full(n_obj, _UNBEATABLE),
            candidate=np.full(n_obj, _UNBEATABLE),
            exchange=Exchange.empty(n),
            choices=choices,
            best=best,
            chosen=np.zeros(n, np.int16),
            totals=np.zeros((2, n_obj)),
        )


def begin(visit: ChoiceVisit, row: Array, cost: Array) -> None:
    """Make a solution, given with its cost, the one that is explored."""
    n = len(visit.chosen)
    load(visit.tour, row[:n])
    copy(row[n:], visit.chosen)
    copy(cost, visit.totals[_TOUR])


@inlined
def _choice_of(visit: ChoiceVisit, a: int, b: int) -> int:
    """The choice that the explored tour has between its adjacent nodes `a` and `b`."""
    earlier = a if beside(visit.tour, a, True) == b else b
    return int64(visit.chosen[visit.tour.position[earlier]])


@helper
def _write(
    visit: ChoiceVisit, n_ends: int, varied: tuple[int, int, int], sieve: Sieve, out: Array
) -> None:
    """Write the wired neighbour, which costs `visit.candidate`, to a row of `out`.

    `varied` holds the lower and the higher node of one new leg, and the choice that this leg gets
    in place of its best one.
    """
    row = claim(sieve, visit.candidate)
    if row < 0:
        return
    n = len(visit.chosen)
    lower, higher, varied_choice = varied
    write(visit.exchange, n_ends, visit.tour.order, out[row])
    for i in range(n):
        following = i + 1 if i + 1 < n else 0
        a, b = int64(out[row, i]), int64(out[row, following])
        if min(a, b) == lower and max(a, b) == higher:
            out[row, n + i] = varied_choice
        elif adjacent(visit.tour, a, b):
            out[row, n + i] = _choice_of(visit, a, b)
        else:
            out[row, n + i] = visit.best[a, b]


@helper
def _build(visit: ChoiceVisit, n_ends: int, sieve: Sieve, out: Array) -> bool:
    """Price the staged neighbour and its variants, and write those that the sieve admits.

    Returns whether any was admitted and is a single tour.
    """
    first, counts, costs = visit.choices
    ends, joins = visit.exchange.ends, visit.exchange.joins
    totals = visit.totals
    n_obj = n_objectives(sieve.own)

    # Price the neighbour in which every new leg has its best choice. At each end, the leg ab goes
    # and the leg ac comes. So a leg comes up at both of its ends, and counts at the lower node.
    copy(totals[_TOUR], totals[_NEIGHBOUR])
    for i in range(n_ends):
        a, b, c = ends[i], ends[i ^ 1], ends[joins[i]]
        if counts[a, c] == 0:
            return False
        old = first[a, b] + _choice_of(visit, a, b)
        new = first[a, c] + visit.best[a, c]
        for j in range(n_obj):
            added = costs[new, j] if a < c else 0.0
            removed = costs[old, j] if a < b else 0.0
            totals[_NEIGHBOUR, j] += added - removed

    # Vary the choice of one new leg at a time. The unvaried neighbour comes up with each of the
    # legs, and is tried with the first. The move is wired only once some cost has been admitted.
    window = _WINDOW if n_ends <= _MOST_VARIED_ENDS else 0
    is_first_leg = True
    is_wired = False
    for i in range(n_ends):
        a, c = ends[i], ends[joins[i]]
        if a >= c:
            continue
        best = int64(visit.best[a, c])
        for choice in range(max(best - window, 0), min(best + window + 1, counts[a, c])):
            for j in range(n_obj):
                change = costs[first[a, c] + choice, j] - costs[first[a, c] + best, j]
                visit.candidate[j] = totals[_NEIGHBOUR, j] + change
            is_untried = is_first_leg or choice != best
            if is_untried and admits(sieve, visit.candidate):
                if not is_wired and not wire(visit.exchange, n_ends, visit.tour):
                    return False
                is_wired = True
                _write(visit, n_ends, (a, c, choice), sieve, out)
        is_first_leg = False
    return is_wired


def offer(visit: ChoiceVisit, n_ends: int, sieve: Sieve, out: Array) -> bool:
    """`offer_staged` for this visit. It is inlined into hot loops, so it holds only a call."""
    return _build(visit, n_ends, sieve, out)
