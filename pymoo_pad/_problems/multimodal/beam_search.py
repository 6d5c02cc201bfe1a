"""The front of one tour whose order is fixed, over all choices on its legs.

That front is a sum of the legs' own fronts, and may be huge. So a beam search builds the part of
it that is best under given weights. It starts from the best choice on every leg. Then it takes one
leg at a time, combines each solution so far with each choice on that leg, and drops the dominated
ones. If too many remain, those with the least loss stay. A *loss* is how much the weighted cost
exceeds that of the best choices.
"""

from typing import NamedTuple

import moocore
import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.tsp.moves.choices import NodeChoices


class _Layer(NamedTuple):
    """How the beam's solutions came about when one leg was varied."""

    #: The leg's position in the tour.
    leg: int
    #: [solution]: the solution of the layer before, from which it was made.
    parents: Array
    #: [solution]: the rank of its choice on the leg.
    ranks: Array


def front_of_tour(tour: Array, choices: NodeChoices, weights: Array, width: int) -> Batch:
    """Return up to `width` solutions with this tour, of which none dominates another."""
    following = np.roll(tour, -1)
    first = choices.first[tour, following]
    counts = choices.counts[tour, following]
    choice_losses = _choice_losses(first, counts, choices.costs, weights)
    best_ranks = choice_losses.argmin(axis=1)
    runner_up_losses = _second_least(choice_losses)

    # The beam has one row of costs and one loss for each of its solutions.
    costs = choices.costs[first + best_ranks].sum(axis=0)[None]
    losses = np.zeros(1)
    # Once the beam has overflowed, a solution must not lose more than the worst one that stayed.
    loss_limit = np.inf
    layers = []
    for leg in np.argsort(runner_up_losses, kind="stable").tolist():
        if runner_up_losses[leg] >= loss_limit:
            break
        parents, ranks = np.nonzero(losses[:, None] + choice_losses[leg] < loss_limit)
        added = choices.costs[first[leg] + ranks]
        removed = choices.costs[first[leg] + best_ranks[leg]]
        costs = costs[parents] + added - removed
        losses = losses[parents] + choice_losses[leg, ranks]

        kept = np.flatnonzero(moocore.is_nondominated(costs))
        if len(kept) > width:
            kept = kept[np.argsort(losses[kept], kind="stable")[:width]]
            loss_limit = np.nextafter(losses[kept[-1]], np.inf)
        costs = costs[kept]
        losses = losses[kept]
        layers.append(_Layer(leg, parents[kept], ranks[kept]))
    return Batch(_traced_rows(tour, best_ranks, layers, len(costs)), costs)


def _choice_losses(first: Array, counts: Array, costs: Array, weights: Array) -> Array:
    """Return [leg, rank]: the loss of each choice, or inf for a rank that the leg does not have."""
    ranks = np.arange(counts.max())
    # A leg with fewer choices repeats its last one, to fill its row.
    numbers = first[:, None] + np.minimum(ranks, counts[:, None] - 1)
    weighted = (costs[numbers] * weights).sum(axis=2)
    losses = weighted - weighted.min(axis=1, keepdims=True)
    return np.where(ranks < counts[:, None], losses, np.inf)


def _second_least(values: Array) -> Array:
    """Return each row's second least value, or inf if there is only one column."""
    padded = np.column_stack([values, np.full(len(values), np.inf)])
    return np.sort(padded, axis=1)[:, 1]


def _traced_rows(tour: Array, best_ranks: Array, layers: list[_Layer], n_solutions: int) -> Array:
    """Return the rows of the last layer's solutions, by following their parents back."""
    best_row = np.append(tour, best_ranks).astype(np.int16)
    rows = np.tile(best_row, (n_solutions, 1))
    ancestors = np.arange(n_solutions)
    for layer in reversed(layers):
        rows[:, len(tour) + layer.leg] = layer.ranks[ancestors]
        ancestors = layer.parents[ancestors]
    return rows
