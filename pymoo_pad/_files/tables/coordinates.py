"""A grid as a list of places and their coordinates."""

import re
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, first_index
from pymoo_pad._costs.arrays import table_from_points
from pymoo_pad._costs.table import CostTable
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.grid import Grid, is_header
from pymoo_pad._files.cells.numbers import read_columns
from pymoo_pad._files.cells.units import conversion_factor
from pymoo_pad._files.cells.values import (
    Cell,
    Kind,
    angle,
    cell_text,
    is_number_or_degrees,
    is_text,
    is_zero,
)
from pymoo_pad._files.cells.vocabulary import FLEET_ROLES
from pymoo_pad._files.hints import option
from pymoo_pad._files.reading import Reading
from pymoo_pad._files.tables.columns import Columns, is_told_any, tell
from pymoo_pad._files.tables.listing import Listing, counts_up
from pymoo_pad._files.tables.naming import NAME_ROLES, namings

#: A point in the "well-known text" of GIS programs, such as POINT (7.1 50.7).
_WKT_POINT = re.compile(r"(?i)POINT ?Z? ?\( ?(-?[\d.]+) (-?[\d.]+)( -?[\d.]+)? ?\)")
#: The largest latitude and longitude. Longitudes may also run from 0 to 360.
_LARGEST_DEGREES = (90, 360)
_RADIANS = re.compile(r"(?i:(?<![a-z])rad(s|ians?)?(?![a-z]))|(?<=[a-z])Rad(ians?)?$")


class Coordinates(NamedTuple):
    #: [place, axis] The coordinates. Under the metric haversine, the latitude comes first.
    points: Array
    #: The columns that they were read from.
    columns: list[int]
    #: The metric that the user or the table names, if either does.
    metric: str | None
    #: The unit of plane coordinates, or "" if it is unknown.
    unit: str = ""


def why_coordinates(grid: Grid) -> str | None:
    """The reason to read a trimmed grid as coordinates, or None if there is none."""
    first_row = grid.row(0)
    body = grid.without_header()
    if len(body) and _wkt_column(body.row(0)) is not None:
        return "a column holds POINT geometry"
    if is_header(first_row):
        return _why_by_header(first_row, body)
    return _why_by_shape(body)


def _why_by_header(header: list[Cell], body: Grid) -> str | None:
    axes = headings.axes(header)
    row_names = {name.lower() for name in body.column_texts(0)}
    if not axes or row_names == axes.keys():  # A matrix's places may well be called x, y and z.
        return None
    titles = [repr(header[i]) for i in sorted(axes.values())]
    return f"its headings include {' and '.join(titles)}"


def _why_by_shape(body: Grid) -> str | None:
    width = len(body.row(0))
    if len(body) < 3 or len(body.row(1)) != width or len(body.row(-1)) > width:
        return None
    first_column = body.column(0)
    if any(map(_is_name, first_column)):
        if width == 3 and all(_may_be_coordinate(body.cell(row, 1)) for row in (0, 1)):
            return "each row has a name and two numbers"
        return None
    if width == 2:
        return "each row has two numbers"
    if width == 3 and len(body) > 3 and counts_up(first_column):
        return "each row has two numbers after its own"
    return None


def _is_name(cell: Cell) -> bool:
    return is_text(cell) and not is_number_or_degrees(cell)


def _may_be_coordinate(cell: Cell) -> bool:
    return angle(cell) is not None or not is_text(cell)


def _wkt_column(row: list[Cell]) -> int | None:
    return first_index([bool(_WKT_POINT.fullmatch(cell_text(cell))) for cell in row])


def read_coordinates(grid: Grid, reason: str) -> Reading:
    """Read a trimmed grid. `reason` tells the user why it is read as coordinates."""
    listing = Listing.of(grid)
    columns = Columns(listing, (*headings.AXES, *NAME_ROLES))
    coordinates = settle_coordinates(columns) or _coordinates_by_position(columns)
    table = table_of_places(listing, coordinates, namings(columns))
    _leave_the_rest(columns)
    if grid.hints.layout is None and not is_told_any(grid, headings.AXES):
        _doubt_square(listing)
    layout = (
        "latitudes and longitudes" if coordinates.metric == "haversine" else "points in a plane"
    )
    return Reading(grid.source, layout, reason, [table], grid.account)


def table_of_places(
    listing: Listing, coordinates: Coordinates, all_namings: list[list[str]]
) -> CostTable:
    """The distances between a listing's places, whose coordinates are checked on the way."""
    body = listing.body
    points, columns, metric, unit = coordinates
    _check_range(body, coordinates, all_namings)
    is_wkt = len(columns) == 1
    may_be_degrees = _look_like_degrees(points, are_x_and_y=listing.is_headed or is_wkt)
    if metric is None and not unit and may_be_degrees:
        body.warn(
            "read as points in a plane, though they look like degrees; say which with "
            + option("metric", "haversine", "euclidean")
        )
    table = table_from_points(points, metric or "euclidean", body.source)
    table.unit = table.unit or unit
    if all_namings:
        table.names = all_namings[0]
        table.aliases = all_namings[1:]
    return table


def _doubt_square(listing: Listing) -> None:
    """Warn if the columns of numbers make a square with a diagonal of zeros, as costs do."""
    body = listing.body
    if len(body) > len(listing.titles):
        return
    square = body.part(columns=range(len(listing.titles) - len(body), len(listing.titles)))
    has_diagonal = all(is_zero(square.cell(i, i)) for i in range(len(square)))
    if has_diagonal and len(body) > 2 and not square.count(Kind.TEXT):
        body.warn(
            "read as coordinates, though its numbers make a square with a diagonal of zeros; say "
            f"which it is with {option('layout', 'matrix', 'coordinates')}"
        )


def _leave_the_rest(columns: Columns) -> None:
    """Leave the free columns unused, with a warning for those that would be a fleet's rules."""
    listing = columns.listing
    for i in columns.free():
        is_rule = headings.role_of(
            listing.titles[i], (*FLEET_ROLES, "rule")
        ) or listing.holds_times(i)
        if is_rule and not listing.is_empty(i):
            remedy = f"a fleet reads it from {option('stops', 'FILE')}; {columns.to_confirm(i)}"
            columns.leave(i, "perhaps a rule or a time", remedy=remedy)
        else:
            columns.leave(i, "not needed")


def _axes(columns: Columns, metric: str | None) -> tuple[str, ...]:
    """The axes that the table has, in the order in which they are read. Told ones come first."""

    def is_there(axis: str) -> bool:
        return bool(columns.with_role(axis) or columns.headed_as(axis))

    pairs = [("lat", "lon"), ("x", "y")]
    if any(map(columns.with_role, ("x", "y"))):
        pairs.reverse()
    for pair in pairs:
        if all(map(is_there, pair)):
            break
        if any(map(columns.with_role, pair)):
            cause = f"only one coordinate is named; name both with {tell(*pair)}"
            raise columns.listing.body.error(0, cause)
    else:
        return ()
    if pair == ("lat", "lon"):
        return pair
    if metric == "haversine":
        return ("y", "x")
    return ("x", "y", "z") if is_there("z") else pair


def settle_coordinates(columns: Columns) -> Coordinates | None:
    """Read the coordinates in the columns that are told or headed so, or that hold WKT points."""
    listing = columns.listing
    body = listing.body
    metric = body.hints.metric
    if axes := _axes(columns, metric):
        found = [column for axis in axes if (column := columns.find(axis)) is not None]
        if axes == ("lat", "lon"):
            metric = metric or "haversine"
            if metric == "dimacs":
                body.warn(
                    "--metric dimacs takes the degrees as points in a plane, and cuts their "
                    "distances to one decimal; leave it out to get kilometres"
                )
        return _read_columns(listing, found, metric, is_longitude_first=axes[0] == "x")
    wkt_column = _wkt_column(body.row(0))
    if wkt_column is None:
        return None
    body.hints.obey("metric")
    columns.know(wkt_column, "point", by="its cells")
    points = _wkt_points(body.column_texts(wkt_column))
    if metric == "haversine":
        points = points[:, ::-1]
    return Coordinates(points, [wkt_column], metric)


def _coordinates_by_position(columns: Columns) -> Coordinates:
    """Read all free columns as coordinates, except a first one of names or row numbers."""
    listing = columns.listing
    found = columns.free()
    if found[:1] == [0]:
        first_column = listing.body.column(0)
        if any(map(_is_name, first_column)) or (len(found) > 2 and counts_up(first_column)):
            found.remove(0)
    if not found:
        raise listing.body.error(0, "a list of places needs two columns of coordinates")
    for column in found:
        columns.know(column, "point", by="its position")
    if listing.is_headed:
        labels = " and ".join(listing.label(i) for i in found)
        listing.body.warn(
            f"{labels} are taken as the coordinates, as no heading names any; say which they are "
            f"with {tell('x', 'y')} or --columns lat=HEADING,lon=HEADING"
        )
    return _read_columns(listing, found, listing.body.hints.metric, is_longitude_first=False)


def _read_columns(
    listing: Listing, columns: list[int], metric: str | None, *, is_longitude_first: bool
) -> Coordinates:
    body = listing.body
    body.hints.obey("metric")
    if len(columns) == 2 and _has_angle_as_text(body.part(columns=columns)):
        points = _angles(body, columns[::-1] if is_longitude_first else columns)
        return Coordinates(points, columns, "haversine")
    points, units = read_columns(body, columns, [listing.titles[i] for i in columns])
    for axis, column in enumerate(columns):
        if _RADIANS.search(listing.titles[column]) or _RADIANS.search(units[axis]):
            points[:, axis] = np.degrees(points[:, axis])
    lengths = [unit for unit in units if conversion_factor(unit, "m")]
    if metric == "haversine" or not lengths:
        return Coordinates(points, columns, metric)
    # An axis that states no unit is in that of the others.
    factors = [conversion_factor(unit, lengths[0]) or 1 for unit in units]
    return Coordinates(points * factors, columns, metric, lengths[0])


def _wkt_points(texts: list[str]) -> Array:
    """The x and y of each text. They are NaN if it is no point."""
    matches = map(_WKT_POINT.fullmatch, texts)
    pairs = [[match[1], match[2]] if match else [np.nan, np.nan] for match in matches]
    return np.array(pairs, float)


def _has_angle_as_text(grid: Grid) -> bool:
    """Is any cell an angle that is no plain number, such as 44°58'N?"""
    text_cells = np.argwhere(grid.kinds() == Kind.TEXT)
    return any(angle(grid.cell(row, column)) for row, column in text_cells)


def _angles(body: Grid, columns: list[int]) -> Array:
    """Two columns as latitudes and longitudes. A compass letter outranks the columns' order."""
    points = np.full((len(body), 2), np.nan)
    for column_axis, column in enumerate(columns):
        for row, cell in enumerate(body.column(column)):
            found = angle(cell)
            if found is None:
                raise body.error(row, f"{cell!r} is not a number or an angle", column)
            if found.compass_letter:
                axis = 0 if found.compass_letter in ("N", "S") else 1
            else:
                axis = column_axis
            points[row, axis] = found.degrees
    return points


def _check_range(body: Grid, coordinates: Coordinates, all_namings: list[list[str]]) -> None:
    """Refuse coordinates that are missing or infinite, or that are not on the globe."""
    points, columns, metric, _ = coordinates
    if metric == "haversine" and points.shape[1] == 2:
        is_valid = np.abs(points) <= _LARGEST_DEGREES
    else:
        is_valid = np.isfinite(points)
    if (row := first_index(~is_valid.all(axis=1))) is not None:
        cells = [body.cell(row, column) for column in columns]
        whose = f" of {all_namings[0][row]!r}" if all_namings else ""
        expected = "a latitude and a longitude" if metric == "haversine" else "finite coordinates"
        raise body.error(row, f"{cells}{whose} are not {expected}")


def _look_like_degrees(points: Array, *, are_x_and_y: bool) -> bool:
    """Could these be degrees? As x and y the longitude would be first, and otherwise second."""
    # Degrees need decimals to tell places apart. Under x and y, it takes two to raise the doubt.
    shifted = points * 10 if are_x_and_y else points
    has_decimals = (np.abs(shifted - np.rint(shifted)) > 1e-6).any()
    if points.shape[1] != 2 or not has_decimals:
        return False
    largest = (180, 90) if are_x_and_y else (90, 180)
    sizes = np.abs(points)
    is_in_unit_square = sizes.max() <= 1
    return bool((sizes <= largest).all() and not is_in_unit_square)
