"""One objective's costs as they were given, the limit on their size, and aligning several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.labels import Axis, align, as_text
from pymoo_pad._base.names import name_key
from pymoo_pad._costs.distances import Metric, pairwise

#: The most bytes that a problem's costs may take. It allows 16,384 cities with two objectives.
SIZE_LIMIT = 2**32
#: Costs are stored as float64.
BYTES_PER_COST = 8


def _bytes_per_pair(n_obj: int) -> int:
    """Return the size of the costs from one node to another, counting at least two objectives."""
    return BYTES_PER_COST * max(n_obj, 2)


def most_nodes(n_obj: int) -> int:
    """Return the most nodes whose costs stay within `SIZE_LIMIT`."""
    return math.isqrt(SIZE_LIMIT // _bytes_per_pair(n_obj))


def check_size(n_nodes: int, n_obj: int, source: str) -> None:
    """Refuse costs that would exceed `SIZE_LIMIT`. Call this before allocating them."""
    if n_nodes > most_nodes(n_obj):
        needed = _bytes_per_pair(n_obj) * n_nodes**2
        raise InputError.at(
            source,
            f"too large: the costs of {n_nodes:,} nodes would take "
            f"{needed / 2**30:,.1f} GiB, and the limit is {SIZE_LIMIT // 2**30} GiB "
            "(16,384 cities with two objectives; modes and fleets count each stop twice)",
        )


class Map(NamedTuple):
    """Where to draw the places."""

    #: Shape (points, 2): x and y, or longitude and latitude in degrees.
    points: Array
    #: Whether the points are longitudes and latitudes.
    geographic: bool = False

    def stretch(self) -> float:
        """Return how long 1 in x is, relative to 1 in y, at the points' mean latitude."""
        if not self.geographic:
            return 1.0
        mean_latitude = self.points[:, 1].mean()
        return float(np.cos(np.radians(mean_latitude)))

    def flat(self) -> Array:
        """Return the points for drawing on axes of equal scale."""
        return self.points * (self.stretch(), 1)


@dataclass
class CostTable:
    """One objective's costs, as either `values`, or `points` with a `metric`."""

    #: The file, the sheet or the argument that the costs come from, for messages.
    source: str
    #: The objective's name, if it has one.
    label: str | None = None
    #: The costs, with NaN for an empty cell. The shape is (from, to) between places, (agents,
    #: tasks) for an assignment, and (items,) for a knapsack.
    values: Array | None = None
    #: Shape (places, dimensions): the coordinates from which `metric` works out the costs.
    points: Array | None = None
    #: The distance between points.
    metric: Metric | None = None
    #: The places' names as text, if they have any.
    names: list[str] | None = None
    #: Where to draw the places, if that is known.
    map: Map | None = None
    #: The edges that the file requires of every route, as pairs of the places' numbers.
    fixed_edges: list[tuple[int, int]] = field(default_factory=list)
    #: The costs' unit, such as "km", or "" if it is unknown.
    unit: str = ""
    #: What one minute is in these costs, if they are travel times set against times of the day.
    per_minute: float | None = None
    #: Other lists of names for the same places, such as their IDs.
    aliases: list[list[str]] = field(default_factory=list)
    #: The names as they were given in Python: perhaps integers, or the default range of pandas.
    index: Sequence[Any] | None = None
    #: The places' own names, where the argument `names` has replaced them.
    former_names: Sequence[str] = ()
    #: Whether the costs come from a list of legs, so that an empty cell is a pair that it lacks.
    is_from_legs: bool = False

    def axis(self) -> Axis:
        """Return the places as an axis, to align with other inputs."""
        labels = self.names if self.index is None else self.index
        return Axis(self.source, len(self), labels)

    def __len__(self) -> int:
        return len(self._values_or_points())

    def _values_or_points(self) -> Array:
        given = self.points if self.values is None else self.values
        assert given is not None
        return given

    def matrix(self) -> Array:
        """Return the costs as a new float64 array, which the caller may change."""
        if self.metric is not None:
            return pairwise(self._values_or_points(), self.metric)
        return np.array(self.values, dtype=np.float64, order="C")

    def reordered(self, order: Array) -> "CostTable":
        """Return the table whose place i is this one's place order[i]."""

        def in_order(entries: Sequence[Any]) -> list[Any]:
            return [entries[i] for i in order]

        new_number = np.argsort(order)
        table = replace(self)
        table.aliases = [in_order(names) for names in self.aliases]
        table.fixed_edges = [(int(new_number[a]), int(new_number[b])) for a, b in self.fixed_edges]
        if self.values is not None:
            table.values = self.values[np.ix_(order, order)]
        if self.points is not None:
            table.points = self.points[order]
        if self.map is not None:
            table.map = self.map._replace(points=self.map.points[order])
        if self.names is not None:
            table.names = in_order(self.names)
        if self.former_names:
            table.former_names = in_order(self.former_names)
        if self.index is not None:
            table.index = in_order(self.index)
        return table


def aligned_tables(tables: list[CostTable], names: Sequence[Any] | None = None) -> list[CostTable]:
    """Return the tables with their places in one order, and with the same names if any has some.

    `names` reorder or rename the places, as in `align`.
    """
    tables = _with_common_names(tables)
    labels, orders = align([table.axis() for table in tables], "cities", names)
    aligned = []
    for table, order in zip(tables, orders, strict=True):
        if (order != np.arange(len(order))).any():
            table = table.reordered(order)
        if labels is not None:
            former_names = table.former_names or table.names or ()
            table = replace(table, names=as_text(labels), index=labels, former_names=former_names)
        elif table.index is not None:
            table = replace(table, names=None, index=range(len(table)))
        aligned.append(table)
    return aligned


def _with_common_names(tables: list[CostTable]) -> list[CostTable]:
    """Where tables have aliases, such as IDs beside names, give all the names that they share."""
    namings = {i: _namings(table) for i, table in enumerate(tables) if table.names is not None}
    if not namings:
        return tables
    for name_set in reversed(namings[min(namings)]):
        if all(name_set in of_table for of_table in namings.values()):
            renamed = list(tables)
            for i, of_table in namings.items():
                if of_table[name_set] != tables[i].names:
                    renamed[i] = replace(tables[i], names=of_table[name_set], index=None)
            return renamed
    return tables


def _namings(table: CostTable) -> dict[frozenset[str], list[str]]:
    """Return a named table's lists of names, by the set that each holds, least preferred first.

    The table's own names come last, so they replace an alias that holds the same set.
    """
    assert table.names is not None
    lists = [*reversed(table.aliases), table.names]
    return {frozenset(map(name_key, names)): names for names in lists}


def mirror_triangle(values: Array) -> Array:
    """Return a square matrix with a wholly empty triangle, if it has one, filled from the other."""
    upper = np.triu(np.ones(values.shape, bool), 1)
    for triangle in (upper, upper.T):
        is_empty = (np.isnan(values) | ~triangle).all()
        if is_empty:
            return np.where(triangle, values.T, values)
    return values
