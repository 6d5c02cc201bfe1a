"""Telling the formats of fleets' instances from each other, and from tables."""

import operator
import re
from enum import StrEnum
from itertools import pairwise

from pymoo_pad._base.errors import InputError
from pymoo_pad._files.formats.number_lines import content_lines


class FleetFormat(StrEnum):
    """A format, with the words by which messages name a file in it."""

    VRPLIB = "a VRPLIB instance"
    SOLOMON = "a Solomon instance"
    LI_LIM = "a Li and Lim instance"
    CORDEAU = "a Cordeau instance"
    CMT = "a Christofides, Mingozzi and Toth instance"
    TAILLARD = "a Taillard instance"


#: The characters at the start of a file that tell its format.
_HEAD_LENGTH = 20_000
#: The same for VRPLIB, whose telling sections may come after many coordinates.
_VRPLIB_HEAD_LENGTH = 2**21

_FLAGS = re.IGNORECASE | re.MULTILINE
_TSPLIB_LINE = re.compile(
    r"^[ \t]*(DIMENSION[ \t:]+\d|[A-Z_]+_SECTION[ \t:]*$|TYPE[ \t]*:[ \t]*[\w-]+[ \t]*$)", _FLAGS
)
#: In a file with TSPLIB's syntax, these show a fleet.
_VRPLIB_SIGN = re.compile(
    r"^[ \t]*("
    r"TYPE[ \t:]+[\w-]*(VRP|PDP|TSP[-_]?TW|CPTP)[\w-]*"
    r"|CAPACITY(?=[ \t:]+\d)"
    r"|(DEMAND|DEPOT|TIME_WINDOW|PICKUP_AND_DELIVERY)_SECTION"
    r")",
    _FLAGS,
)
_SOLOMON_FLEET = re.compile(r"^[ \t]*VEHICLES?[\s:]+NUMBER\s+CAPACITY[ \t]*$", _FLAGS)
#: The headings of Solomon's customers. With commas or the like, they are those of a table.
_SOLOMON_HEADER = re.compile(r'^[ \t]*CUST(?!.*[,;|"])(?=.*DEMAND)(?=.*READY)(?=.*DUE).*', _FLAGS)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)

#: The cells in a row of Li and Lim's format.
LI_LIM_WIDTH = 9
#: The fewest cells in a row of Cordeau's format.
CORDEAU_WIDTH = 7
#: The cells in a row of Solomon's format.
_SOLOMON_WIDTH = 7
#: Without headings, that format shows itself by so many rows, which are too many for a matrix.
_SOLOMON_ROWS = 9


def fleet_format(text: str) -> FleetFormat | None:
    """The format of a text that begins like a fleet's instance."""
    if _vrplib_sign(text):
        return FleetFormat.VRPLIB
    head = text[:_HEAD_LENGTH]
    if _is_solomon(head) or _is_bare_solomon(head):
        return FleetFormat.SOLOMON
    return _bare_format(_opening_rows(head))


def refuse_fleet_file(text: str, source: str) -> None:
    """Raise if a text that is read as a file of costs is a fleet's instance."""
    found = fleet_format(text)
    if found is None:
        return
    advice = (
        "which holds a whole fleet problem and must be the only file: use `pymoo-pad solve FILE` "
        "(in Python, MultiObjectiveVRP.from_files(FILE)) with a regular file"
    )
    if sign := _vrplib_sign(text):
        words = " ".join(sign[1].replace(":", " ").split())
        line = text.count("\n", 0, sign.start()) + 1
        cause = f"{words} would change the problem: this is {found}, {advice}"
        raise InputError.at(source, cause, line)
    raise InputError.at(source, f"this is {found}, {advice}")


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell.replace(",", ".")) is not None


def _vrplib_sign(text: str) -> re.Match[str] | None:
    if not _TSPLIB_LINE.search(text, 0, _HEAD_LENGTH):
        return None
    return _VRPLIB_SIGN.search(text, 0, _VRPLIB_HEAD_LENGTH)


def _is_solomon(head: str) -> bool:
    if _SOLOMON_FLEET.search(head):
        return True
    header = _SOLOMON_HEADER.search(head)
    if header is None:
        return False
    has_capacity = "CAPACITY" in head[: header.start()].upper()
    # Without the lines on vehicles, it is a table unless spaces both part and join its headings.
    is_no_table = "\t" not in header[0] and "READY TIME" in header[0].upper()
    return has_capacity or is_no_table


def _is_bare_solomon(head: str) -> bool:
    """Are these Solomon's rows without their headings, perhaps below a title and the fleet?"""
    rows = _opening_rows(head) or _opening_rows(head.lstrip().partition("\n")[2])
    if rows and len(rows[0]) == 2:
        del rows[0]
    rows = rows[:_SOLOMON_ROWS]
    if [len(row) for row in rows] != [_SOLOMON_WIDTH] * _SOLOMON_ROWS:
        return False
    nodes, _, _, demands, opens, closes, services = zip(*rows, strict=True)
    is_numbered = nodes[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(nodes))
    begins_with_depot = demands[0] == opens[0] == services[0] == 0 and closes[0] == max(closes)
    return is_numbered and begins_with_depot and all(map(operator.lt, opens, closes))


def _opening_rows(head: str) -> list[list[float]]:
    """The numbers of each line, up to the first line that holds anything else."""
    rows = []
    for _, content in content_lines(head):
        cells = content.split()
        if not all(map(is_number, cells)):
            break
        rows.append([float(cell.replace(",", ".")) for cell in cells])
    return rows


def _bare_format(rows: list[list[float]]) -> FleetFormat | None:
    """A format without words, by the lengths of its first rows, which no matrix or list has."""
    widths = [len(row) for row in rows]
    if widths[:4] == [4, 2, 3, 3]:
        return FleetFormat.CMT
    if widths[:4] == [2, 1, 2, 4]:
        return FleetFormat.TAILLARD
    if widths[:3] in ([2, LI_LIM_WIDTH, LI_LIM_WIDTH], [3, LI_LIM_WIDTH, LI_LIM_WIDTH]):
        _, depot, first_stop = rows[:3]
        if depot[0] == 0 and depot[-2:] == [0, 0] and first_stop[0] == 1:
            return FleetFormat.LI_LIM
    if widths[:2] in ([3, 2], [4, 2], [5, 2]):
        first_node = next((row for row in rows[1:] if len(row) != 2), [])
        if len(first_node) >= CORDEAU_WIDTH and first_node[0] in (0, 1):
            return FleetFormat.CORDEAU
    return None
