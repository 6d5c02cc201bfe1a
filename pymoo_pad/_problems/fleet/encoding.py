"""Conversions between a fleet's rows (see `plans`) and pymoo's X, which is a permutation.

With n stops, among which the depot counts, the numbers below n stand for those stops. The depot's
number and those from n on are *separators*, one per vehicle, and each ends a route. With the depot
0, four stops and two vehicles, x = [3, 1, 0, 2, 4] has the routes [3, 1] and [2].

If stops are optional, X has one more number. That largest number ends the plan, and the stops after
it are not served.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.encodings import check_permutations
from pymoo_pad._problems.fleet.plans import PRIZE, Fleet


def has_optional(fleet: Fleet) -> bool:
    """Whether any stop may be left out."""
    return bool(fleet.stops[:, PRIZE].any())


def length_of(fleet: Fleet) -> int:
    """The length of an x. A row is one longer, since the last route of an x needs no separator."""
    length = len(fleet.stops) - 1 + fleet.vehicles
    return length + 1 if has_optional(fleet) else length


def rows_of(fleet: Fleet, X: Array) -> Array:
    """The rows for X, which is checked to hold permutations."""
    X = check_permutations(X, length_of(fleet))
    n = len(fleet.stops)
    # Every separator becomes the depot, and one more depot ends the last route.
    rows = np.where(n > X, X, fleet.depot)
    rows = np.pad(rows, ((0, 0), (0, 1)), constant_values=fleet.depot)
    if has_optional(fleet):
        plan_ends = X.argmax(axis=1)[:, None]
        rows[np.arange(rows.shape[1]) > plan_ends] = -1

    # A depot that comes first, or follows another, would end an empty route.
    is_depot = rows == fleet.depot
    ends_empty_route = is_depot.copy()
    ends_empty_route[:, 1:] &= is_depot[:, :-1]
    rows = np.where(ends_empty_route, -1, rows)

    # Move each -1 to the end of its row.
    order = np.argsort(rows < 0, axis=1, kind="stable")
    return np.take_along_axis(rows, order, axis=1).astype(np.int16)


def permutations_of(fleet: Fleet, rows: Array) -> Array:
    """The X for rows, none of which may have more routes than there are vehicles."""
    n = len(fleet.stops)
    length = length_of(fleet)
    # The first route keeps the depot as its separator. The later ones get n, n + 1 and so on.
    is_depot = rows == fleet.depot
    n_ended = np.cumsum(is_depot, axis=1)
    numbers = np.where(is_depot & (n_ended > 1), n + n_ended - 2, rows)

    # An x is all numbers, sorted by a key. A number that is in the row has its position as its key.
    # The unused separators follow those, and the unserved stops come last. An extra last column
    # takes the keys of the row's -1.
    keys = np.empty((len(rows), length + 1), np.int64)
    keys[:, n:] = 2 * length
    keys[:, :n] = 3 * length
    np.put_along_axis(keys, numbers, np.arange(rows.shape[1]), axis=1)
    return np.argsort(keys[:, :-1], axis=1, kind="stable").astype(np.int32)


def routes_of(fleet: Fleet, row: Array) -> list[list[int]]:
    """The stops of each route of a row, without the depot."""
    *routes, _padding = np.split(row, np.flatnonzero(row == fleet.depot) + 1)
    return [route[:-1].tolist() for route in routes]


def row_of(fleet: Fleet, routes: Iterable[Sequence[int]]) -> Array:
    """The row for routes that are given without the depot. Empty ones are dropped."""
    entries: list[int] = []
    for route in routes:
        if len(route):
            entries += [*route, fleet.depot]
    n_padding = length_of(fleet) + 1 - len(entries)
    return np.pad(np.array(entries, np.int16), (0, n_padding), constant_values=-1)
