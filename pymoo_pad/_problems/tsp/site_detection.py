"""Telling from a weighted matrix which stops share a site.

Each stop sorts its own legs. Those below a clear jump in cost lead to the stops that it *sees* as
its site. A site is a group of stops that all see the same group. To compare those groups cheaply,
each is summed up as its first stop, its last stop and its size.

Two kinds of site are looked for. Stops *coincide* if the legs between them are tied for the
cheapest. Otherwise they only lie close together. A stop that `is_tied` by a rule of the route is
always a site of its own.
"""

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._costs.weighted import PENALTY

#: With a stop's cheapest leg subtracted, its legs out of the site cost more than this many times
#: its legs within. Raising it finds only tighter sites.
_JUMP_FACTOR = 5
#: The fewest stops in a site. Any two stops that are each other's nearest would pass for one.
_LEAST_STOPS = 3
#: Most problems have no sites, and a sample of up to this many stops shows that quickly.
_SAMPLE_SIZE = 200


def _dearest_inner_legs(legs: Array, *, coinciding: bool) -> Array:
    """Return, for each row of legs, the most that one within the site costs; -inf for no site."""
    if coinciding:
        return legs.min(axis=1)
    cheaper_half = np.sort(legs, axis=1)[:, : legs.shape[1] // 2 + 1]
    above_cheapest = cheaper_half - cheaper_half[:, :1]
    is_before_jump = above_cheapest[:, 1:] > _JUMP_FACTOR * above_cheapest[:, :-1]
    is_before_jump &= cheaper_half[:, 1:] < PENALTY  # A jump to a forbidden leg does not count.
    return np.where(is_before_jump, cheaper_half[:, :-1], -np.inf).max(axis=1)


def _seen_sites(matrix: Array, stops: Array, is_tied: Array, *, coinciding: bool) -> Array:
    """Return the site that each of the stops sees in its own row, as (first, last, size)."""
    n = len(matrix)
    seen = np.zeros((len(stops), 3), int)
    for rows in row_blocks(len(stops), 4 * n):
        own_stops = stops[rows]
        legs = matrix[own_stops]
        legs[:, is_tied] = PENALTY
        legs[is_tied[own_stops]] = PENALTY
        limits = _dearest_inner_legs(legs, coinciding=coinciding)
        is_inner = (legs <= limits[:, None]) & (legs < PENALTY)
        is_inner[np.arange(len(legs)), own_stops] = True
        firsts = is_inner.argmax(axis=1)
        lasts = n - 1 - is_inner[:, ::-1].argmax(axis=1)
        seen[rows] = np.column_stack([firsts, lasts, is_inner.sum(axis=1)])
    return seen


def _count_in_sample(matrix: Array, is_tied: Array, *, coinciding: bool) -> int:
    """Return how many stops of a sample see a site that one other stop of that site confirms."""
    sample = np.arange(0, len(matrix), 1 + len(matrix) // _SAMPLE_SIZE)
    seen = _seen_sites(matrix, sample, is_tied, coinciding=coinciding)
    firsts, lasts, sizes = seen.T
    is_large = sizes >= _LEAST_STOPS
    partners = np.where(firsts == sample, lasts, firsts)
    seen_by_partners = _seen_sites(matrix, partners[is_large], is_tied, coinciding=coinciding)
    return int((seen_by_partners == seen[is_large]).all(axis=1).sum())


def first_stops(matrix: Array, is_tied: Array, *, coinciding: bool) -> Array:
    """Return, for each stop, the first stop of its site. A stop in no site is its own first."""
    stops = np.arange(len(matrix))
    # A service time on each leg into a stop hides its site from the rows, but not from the columns.
    n_by_rows = _count_in_sample(matrix, is_tied, coinciding=coinciding)
    n_by_columns = _count_in_sample(matrix.T, is_tied, coinciding=coinciding)
    if n_by_rows == n_by_columns == 0:
        return stops
    legs = matrix if n_by_rows >= n_by_columns else matrix.T

    seen = _seen_sites(legs, stops, is_tied, coinciding=coinciding)
    firsts, _, sizes = seen.T
    _, group_of, group_sizes = np.unique(seen, axis=0, return_inverse=True, return_counts=True)
    n_agreeing = group_sizes[group_of.ravel()]
    is_in_site = (n_agreeing == sizes) & (sizes >= _LEAST_STOPS)
    # With equal costs, stops can agree on a first stop that itself sees another site.
    is_in_site &= (seen[firsts] == seen).all(axis=1)
    return np.where(is_in_site, firsts, stops)
