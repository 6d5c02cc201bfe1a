"""A list of the stops to visit in a network: one name a line, or a table with a column of names."""

import csv
from collections.abc import Sequence

from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import name_key, suggestion
from pymoo_pad._files.account import Account
from pymoo_pad._files.cells import headings
from pymoo_pad._files.formats.source import PathLike, Source
from pymoo_pad._files.hints import Hints, Told
from pymoo_pad._files.networks.places import PlaceIndex
from pymoo_pad._files.tables.columns import tell

_MOST_BYTES = 2**26
#: Only so many characters of a line are split into cells, since csv refuses a very long cell.
_LONGEST_LINE = 10_000
_DELIMITERS = "\t;,"
_REMEDY = f"name the column of the stops with {tell('name')}"

#: A line's number, and its text.
_Line = tuple[int, str]


def read_stop_names(path: PathLike, known: Sequence[str], hints: Hints) -> list[str]:
    """The stops in a file, as it spells them.

    Each line must name one of the `known` places, unless it is a header or a remark after "#".
    """
    source = Source(path, hints.encoding)
    hints.obey("encoding")
    source.check_size(_MOST_BYTES)
    lines = [
        (i, line.rstrip()) for i, line in enumerate(source.lines(), 1) if line.strip(" \t\n,;")
    ]
    places = PlaceIndex(known)
    for told in hints.columns:
        cells = _told_cells(source, lines, told, places, hints) if told.role == "name" else None
        if cells is not None:
            for number, cell in cells:
                if places.find(cell) is None:
                    raise _unknown_stop(source, cell, known, number)
            return [cell for _, cell in cells]
    return _found_stops(source, [(i, line.strip()) for i, line in lines], known, places)


def _told_cells(
    source: Source, lines: list[_Line], told: Told, places: PlaceIndex, hints: Hints
) -> list[_Line] | None:
    """The cells of the column that the user named, or None if it may be meant for another file."""
    lines = [(number, line) for number, line in lines if not line.startswith("# ")]
    first_line = lines[0][1] if lines else ""
    delimiter = max(_DELIMITERS, key=lambda each: len(_cells(first_line, each)))
    titles = [name_key(title) for title in _cells(first_line, delimiter)]
    if name_key(told.heading) in titles:
        column = titles.index(name_key(told.heading))
        has_header = True
    elif told.heading.isdecimal() and 1 <= int(told.heading) <= len(titles):
        column = int(told.heading) - 1
        has_header = places.find(titles[column]) is None and not titles[column].isdecimal()
    else:
        cause = f"{source.name} has no column {told.heading!r}, and begins {first_line[:80]!r}"
        hints.uptake.missed.setdefault(told, cause + suggestion(told.heading, titles))
        return None
    hints.obey(told)
    cells = []
    for number, line in lines[1:] if has_header else lines:
        row = _cells(line, delimiter)
        cells.append((number, row[column] if column < len(row) else ""))
    return cells


def _found_stops(
    source: Source, lines: list[_Line], known: Sequence[str], places: PlaceIndex
) -> list[str]:
    """The one known place in each line."""
    stops = []
    columns = set()
    for rank, (number, line) in enumerate(lines):
        matches = _matches(line, places)
        if len({places.find(cell) for _, cell in matches}) > 1:
            cause = f"{line!r} names several places; give one a line, or {_REMEDY}"
            raise InputError.at(source.name, cause, number)
        is_header = rank == 0 and headings.is_heading_of_names(line)
        if matches:
            stops.append(matches[0][1])
            columns.add(frozenset(column for column, _ in matches))
        elif not is_header and not line.startswith("#"):
            is_table = rank == 0 and any(each in line for each in _DELIMITERS)
            remedy = f"; if this is a header, {_REMEDY}" if is_table else ""
            raise _unknown_stop(source, line, known, number, remedy)
    if columns and not frozenset.intersection(*columns):
        Account(source.name).warn(f"the stops are taken from different columns; {_REMEDY}")
    return stops


def _matches(line: str, places: PlaceIndex) -> list[tuple[int, str]]:
    """The cells of a line that name places, each with its column, under any usual delimiter."""
    if places.find_as_written(line) is not None:  # A name may hold a comma.
        return [(0, line)]
    cells = [cell for each in _DELIMITERS for cell in enumerate(_cells(line, each))]
    # Beside a name that is written just so, 5.0 is more likely an amount than the junction 5.
    exact = [(i, cell) for i, cell in cells if places.find_as_written(cell) is not None]
    as_floats = [
        (i, cell) for i, cell in cells if "," not in cell and places.find(cell) is not None
    ]
    begins_with_float = [match for match in as_floats if match[0] == 0]
    return exact + begins_with_float if exact else as_floats


def _cells(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line[:_LONGEST_LINE]], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _unknown_stop(
    source: Source, stop: str, known: Sequence[str], line: int, remedy: str = ""
) -> InputError:
    cause = f"the stop {stop[:80]!r} is not in the network{suggestion(stop, known)}"
    return InputError.at(source.name, cause + remedy, line)
