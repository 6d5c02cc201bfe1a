"""The table of choices: for each pair of stops, the ways to travel that no other one dominates."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import moocore
import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import counted
from pymoo_pad._costs.scales import to_whole_numbers

#: The most choices that a pair may have, since a solution holds a choice's rank as an int16.
MOST_CHOICES = 2**15 - 1
#: Pairs with up to this many choices are filtered all at once, and the others one by one.
#: Raising it by one adds a pass over all choices.
_FEW_CHOICES = 9


class Choices(NamedTuple):
    """All pairs' choices in one list.

    A pair's choices are consecutive, and sorted by their first cost. A choice's *number* is its
    row in the list, and its *rank* counts from its pair's first choice. Number 0 costs nothing
    and belongs to no pair: it stands in where there is no leg.
    """

    #: [from, to]: the number of the pair's first choice, or 0 if it has none.
    first: Array
    #: [from, to]: how many choices the pair has.
    counts: Array
    #: [choice, objective]: the costs, as whole numbers.
    costs: Array
    #: [choice]: the number of its mode or its path, which `Ways` spells out.
    labels: Array

    @classmethod
    def of(cls, n: int, pairs: Array, costs: Array, labels: Array) -> "Choices":
        """Build the table for n stops from one row a leg, without the dominated ones.

        Of a pair's legs with equal costs, the first one stays.
        """
        pair_keys = pairs[:, 0].astype(np.int64) * n + pairs[:, 1]
        order = np.lexsort((*costs.T[::-1], pair_keys))
        kept = order[_are_undominated(pair_keys[order], costs[order])]
        counts = np.bincount(pair_keys[kept], minlength=n * n).astype(np.int32)
        if counts.max() > MOST_CHOICES:
            raise ValueError(
                f"a pair may have {MOST_CHOICES:,} choices, but one has {counts.max():,}"
            )
        first = np.where(counts > 0, 1 + np.cumsum(counts) - counts, 0)
        return cls(
            first=first.reshape(n, n),
            counts=counts.reshape(n, n),
            costs=np.pad(costs[kept], ((1, 0), (0, 0))),
            labels=np.append(0, labels[kept]),
        )

    def best(self, weights: Array) -> Array:
        """Return [from, to]: the rank of the pair's cheapest choice under the weights.

        A tie goes to the lower rank, and a pair without choices gets 0.
        """
        weighted = (self.costs * weights).sum(axis=1)
        has_leg = self.counts > 0
        firsts = self.first[has_leg]
        least_by_pair = np.minimum.reduceat(weighted, firsts)
        is_least = weighted[1:] == np.repeat(least_by_pair, self.counts[has_leg])
        cheapest = 1 + np.flatnonzero(is_least)
        ranks = np.zeros(self.first.shape, np.int16)
        ranks[has_leg] = cheapest[np.searchsorted(cheapest, firsts)] - firsts
        return ranks

    def matrices(self, chosen: Array | int) -> Array:
        """Return [from, to, objective]: the costs of one choice a pair, or inf if it has none.

        `chosen` is a rank for each pair, or one rank for all.
        """
        numbers: Array = self.first + chosen
        return np.where((self.counts > 0)[:, :, None], self.costs[numbers], np.inf)

    def is_directed(self) -> bool:
        """Whether the choices from some a to b differ in number or costs from those from b to a."""
        if not np.array_equal(self.counts, self.counts.T):
            return True
        # Adding its shift to a choice's number gives the choice of equal rank on the way back.
        shifts = np.repeat((self.first.T - self.first).ravel(), self.counts.ravel())
        ways_back = 1 + np.arange(len(shifts)) + shifts
        return not np.array_equal(self.costs[1:], self.costs[ways_back])


def _are_undominated(pair_keys: Array, costs: Array) -> Array:
    """Mark the rows that no earlier row of the same pair dominates or equals.

    The rows must be sorted by pair and then by their costs, so that no later row can dominate.
    """
    keep = np.ones(len(pair_keys), bool)
    for shift in range(1, _FEW_CHOICES):
        is_other_pair = pair_keys[shift:] != pair_keys[:-shift]
        is_better_somewhere = (costs[shift:] < costs[:-shift]).any(axis=1)
        keep[shift:] &= is_other_pair | is_better_somewhere
    _, starts, counts = np.unique(pair_keys, return_index=True, return_counts=True)
    has_many = counts > _FEW_CHOICES
    for start, count in zip(starts[has_many], counts[has_many], strict=True):
        rows = start + np.flatnonzero(keep[start : start + count])
        keep[rows] = moocore.is_nondominated(costs[rows])
    return keep


def complete_legs(costs: Array, source: str) -> Array:
    """Mark the legs whose costs [leg, objective] are all finite. Warn of those with only some."""
    if (costs == -np.inf).any():
        raise InputError(f"{source} holds -inf", source)
    is_given = np.isfinite(costs)
    is_complete = np.asarray(is_given.all(axis=1))
    n_partial = int((is_given.any(axis=1) & ~is_complete).sum())
    if n_partial:
        warnings.warn(
            f"{source}: a cost is missing for {counted(n_partial, 'leg')}, taken not to exist",
            stacklevel=3,
        )
    return is_complete


def as_whole_numbers(
    costs: Array, n_terms: int, names: Sequence[str], maximised: Sequence[bool]
) -> tuple[Array, Array]:
    """Return costs [leg, objective] as whole numbers to minimise, and each objective's scale.

    Any `n_terms` of an objective's whole numbers add up exactly.
    """
    if not len(costs):
        raise ValueError("no leg has all of its costs")
    signs = np.where(maximised, -1.0, 1.0)
    columns = np.ascontiguousarray((costs * signs).T)
    # `to_whole_numbers` rewrites each column in place.
    scales = [
        to_whole_numbers(column[:, None], n_terms, name, integers=False)
        for column, name in zip(columns, names, strict=True)
    ]
    return np.ascontiguousarray(columns.T), np.array(scales)
