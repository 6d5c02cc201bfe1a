"""Coordinates to draw routes on: reading them, and matching them with a problem's places."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pymoo_pad._base.errors import InputError
from pymoo_pad._base.labels import Axis, align, goes_by_row, share_a_label
from pymoo_pad._base.names import name_key, suggestion
from pymoo_pad._costs.arrays import table_from_points
from pymoo_pad._costs.stacking import places_of
from pymoo_pad._costs.table import CostTable, Map
from pymoo_pad._files.account import ReadingWarning
from pymoo_pad._files.cells import headings
from pymoo_pad._files.formats.source import PathLike
from pymoo_pad._files.hints import Hints, Uptake
from pymoo_pad._files.read import read_file
from pymoo_pad._files.tables.naming import NAME_ROLES


def read_map(path: PathLike, hints: Hints) -> CostTable:
    """The first table in a file that has coordinates, or its first table if none has."""
    # The other hints describe the files of costs.
    own_roles = (*headings.AXES, *NAME_ROLES, "ignore")
    own_hints = Hints(
        encoding=hints.encoding,
        decimal=hints.decimal,
        metric=hints.metric,
        columns=tuple(told for told in hints.columns if told.role in own_roles),
        uptake=Uptake(missed=hints.uptake.missed),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReadingWarning)  # No cost depends on a map.
        tables = [table for reading in read_file(path, own_hints) for table in reading.tables()]
    hints.obey(*own_hints.uptake.obeyed - {"layout", "labels", "sheet"})
    return next((table for table in tables if table.map), tables[0])


def with_map(options: dict[str, Any], hints: Hints) -> dict[str, Any]:
    """These keyword arguments with their `map` read, if it is a path."""
    given = options.get("map")
    if isinstance(given, str | os.PathLike):
        return {**options, "map": read_map(given, hints)}
    return options


def map_table(given: Any) -> CostTable:
    """The argument `map` as a table. It may be a path, or one row of coordinates a place."""
    if isinstance(given, CostTable):
        return given
    if isinstance(given, str | os.PathLike):
        return read_map(given, Hints())
    titles = [str(column) for column in getattr(given, "columns", ())]
    metric = "haversine" if "lat" in headings.axes(titles) else "euclidean"
    return table_from_points(given, metric, "map")


def map_of(
    given: Any, tables: Sequence[CostTable], names: Sequence[str] | None, count: int | None = None
) -> Map | None:
    """The map of a problem's places, in their order.

    Args:
        given: The argument `map`. If it is None, the first table that has a map gives it.
        tables: The problem's costs. There may be none if `count` is given.
        names: The places' names, if they have any.
        count: The number of places. By default, it is that of the tables.
    """
    if given is None:
        return next((table.map for table in tables if table.map), None)
    table = map_table(given)
    count = count or len(tables[0])
    places = places_of(tables).index() if tables else names
    if table.index is not None and len(table) == count and goes_by_row(table.axis(), places):
        table = replace(table, names=None, index=None)
    elif tables and table.names and not share_a_label(table.names, names or ()):
        # The map may know the places by their other names.
        names = places_of(tables).aliases or names
    return map_for(table, names, count)


def map_for(table: CostTable, names: Sequence[str] | None, count: int) -> Map:
    """A table's coordinates for `count` places, in the order of `names`.

    If both the table and the places have names, the table may hold further places. Otherwise it
    must have one row for each place.
    """
    if table.map is None:
        raise InputError(f"{table.source} holds no coordinates to draw on", table.source)
    if names is None or table.names is None:
        if len(table) != count:
            message = f"{table.source} has {len(table)} places, but {count} are needed"
            raise InputError(message, table.source)
        places = Axis("the places", count, range(count) if names is None else names)
        _, (_, order) = align([places, table.axis()], "places")
        return table.map._replace(points=table.map.points[order])
    row_of = _rows_by_name([table.names, *table.aliases], names)
    for name in names:
        if name_key(name) not in row_of:
            message = f"{table.source} has no coordinates for {name!r}"
            raise InputError(message + suggestion(name, table.names), table.source)
    rows = [row_of[name_key(name)] for name in names]
    return table.map._replace(points=table.map.points[rows])


def _rows_by_name(namings: list[list[str]], wanted: Sequence[str]) -> dict[str, int]:
    """Each name's row, in that one of a table's namings which has the most of the wanted names."""
    lookups = []
    for naming in namings:
        lookups.append({name_key(name): row for row, name in enumerate(naming)})
    return max(lookups, key=lambda lookup: sum(name_key(name) in lookup for name in wanted))
