"""Separating a matrix's costs from its margins: the places' names or IDs, notes and totals.

The easy case is a column whose names come again in the first row. Otherwise the first row and the
first column are each judged by what they hold. `numeric_margins.py` does that where both hold
numbers.
"""

import re
from collections import Counter
from typing import NamedTuple

from pymoo_pad._base.names import name_key
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.grid import Grid, column_letters
from pymoo_pad._files.cells.values import (
    Cell,
    Kind,
    cell_text,
    is_number,
    is_text,
)
from pymoo_pad._files.tables.columns import is_told_any, told_column
from pymoo_pad._files.tables.listing import are_ids
from pymoo_pad._files.tables.naming import NAME_ROLES, are_distinct
from pymoo_pad._files.tables.numeric_margins import find_numeric_margins
from pymoo_pad._files.tables.totals import find_totals, last_row_holds_sums

#: The rows and columns that are looked at to find a diagonal's mark. Raising it gives more
#: evidence, and takes longer.
_SAMPLE = 60
#: The columns from the left among which the names may be. Raising it allows more before them.
_MOST_LABEL_COLUMNS = 3
#: The share of a column's names that the first row must repeat. Raising it asks for a closer match.
_SHARE_REPEATED = 0.6


class Framed(NamedTuple):
    """A matrix, taken apart."""

    #: The cells that hold the costs.
    body: Grid
    #: The name of each row, if the rows are named.
    row_names: list[str] | None
    #: The name of each column, if the columns are named.
    column_names: list[str] | None
    #: Further lists of names for the rows, such as their IDs.
    aliases: list[list[str]]
    #: Which margins were found, in words for the user.
    reason: str


class Margins(NamedTuple):
    #: Whether the first row names the columns.
    has_header: bool
    #: Whether the first column names the rows.
    has_row_names: bool


def frame(grid: Grid, margins: Margins | None = None) -> Framed:
    """Take a trimmed grid apart into its costs and its names. The caller may know its margins."""
    margins = margins or _told_margins(grid)
    grid = without_told_columns(grid)
    label = label_column(grid) if margins is None or all(margins) else None
    aliases: list[list[str]] = []
    if label is None:
        has_header, has_row_names = margins or _find_margins(grid)
    else:
        grid, aliases = _without_other_columns(grid, label)
        has_header = has_row_names = True
    body = grid.part(slice(1, None)) if has_header else grid
    if not len(body):
        raise grid.error(0, "the file ends after its header; is it truncated?")

    row_names = None
    if has_row_names:
        row_names = _row_names(body)
        body = body.part(columns=slice(1, None))
    column_names = None
    if has_header:
        header = grid.row(0)
        if row_names is not None and (label is not None or _has_corner(header, row_names, body)):
            header = header[1:]
        if _ends_in_idle_heading(header, row_names, body):
            grid.account.unused(f"the heading {header.pop()!r}, which has no cells below it")
        column_names = grid.checked_names(header, across=True)

    # Empty columns on the right are kept as far as the matrix needs them, as a triangle does.
    n_places = len(column_names) if column_names else len(body)
    body = body.part(columns=slice(max(body.widths().max(), n_places)))
    reason = _describe_margins(has_header, has_row_names)
    return _without_totals(Framed(body, row_names, column_names, aliases, reason))


def _told_margins(grid: Grid) -> Margins | None:
    grid.hints.obey("labels")
    if labels := grid.hints.labels:
        return Margins(labels in ("both", "columns"), labels in ("both", "rows"))
    return Margins(True, True) if grid.has_header() and is_told_any(grid, NAME_ROLES) else None


def without_told_columns(grid: Grid) -> Grid:
    """The grid without the columns that the user has told to ignore, and with told names first."""
    titles = [cell_text(cell) if grid.has_header() else "" for cell in grid.row(0)]
    order = list(range(len(grid.columns)))
    for told in grid.hints.columns:
        column = told_column(grid, titles, told) if told.role in (*NAME_ROLES, "ignore") else None
        if column is None or column not in order:
            continue
        grid.hints.obey(told)
        order.remove(column)
        if told.role == "ignore":
            grid.account.unused(f"column {told.heading!r}", "as told")
        else:
            grid.account.told(f"column {told.heading!r}", "the names")
            order.insert(0, column)
    return grid.part(columns=order)


def loose_key(cell: Cell) -> str:
    """A key that is the same for "New York" and R's "New.York", and for 101, 101.0 and R's X101."""
    key = re.sub(r"^x(?=\d)|(?<=\d)\.0$", "", name_key(cell_text(cell)))
    return re.sub(r"[\W_]", "", key) or key


def label_column(grid: Grid) -> int | None:
    """The one of the first columns whose names or IDs come again in the first row, if any."""
    header = grid.row(0)
    body = grid.part(slice(1, None))
    if len(body) < 3:
        return None
    if loose_key(header[0]) in _loose_keys(body.column(0)):
        return None  # The header lacks its corner, so it does not line up with the columns.
    for i in range(min(_MOST_LABEL_COLUMNS, len(header) - 2)):
        cells = body.column(i)
        # Numbers count as names only in a later column, and if it and the first have a heading.
        is_headed = i > 0 and is_text(header[i]) and is_text(header[0])
        if not is_headed and not any(map(is_text, cells)):
            continue
        repeated = _loose_keys(cells) & _loose_keys(header[i + 1 :])
        if len(repeated) >= max(3, _SHARE_REPEATED * len(cells)):
            return i
    return None


def _loose_keys(cells: list[Cell]) -> set[str]:
    return set(map(loose_key, cells)) - {""}


def _without_other_columns(grid: Grid, label: int) -> tuple[Grid, list[list[str]]]:
    """The grid with only its column of names and the columns of costs, and the rows' aliases.

    An alias comes from each column that is left out and tells the rows apart.
    """
    header = grid.row(0)
    body = grid.part(slice(1, None))
    places = set(map(loose_key, body.column(label)))
    kept = [label]
    aliases = []
    for i in range(len(grid.columns)):
        if i == label:
            continue
        title = cell_text(header[i]) if i < len(header) else ""
        is_spare = i > label + len(places)  # The places' columns would all fit before it.
        if i > label and (loose_key(title) in places or not _is_aside(body, header, i, is_spare)):
            kept.append(i)
            continue
        shown = repr(title) if title else column_letters(grid.columns[i])
        grid.account.unused(f"column {shown}", "no place")
        names = body.column_texts(i)
        if are_distinct(names):
            aliases.append(names)
    return grid.part(columns=kept), aliases


def _is_aside(body: Grid, header: list[Cell], column: int, is_spare: bool) -> bool:
    """Does a column that is not named after a place hold text, IDs, coordinates or nothing?"""
    cells = body.part(columns=[column])
    if cells.count(Kind.TEXT) > cells.count(Kind.NUMBER):
        return True
    title = cell_text(header[column]) if column < len(header) else ""
    if not title:
        return False
    if headings.fits(title, "notes") or headings.is_identifier(title):
        return True
    return (is_spare and cells.is_empty()) or column in headings.axes(header).values()


def _find_margins(grid: Grid) -> tuple[bool, bool]:
    """Whether the first row holds names, and whether the first column does."""
    mark = _diagonal_mark(grid)
    first_row = ["-" if cell == mark else cell for cell in grid.row(0)]
    first_column = ["-" if cell == mark else cell for cell in grid.column(0)]
    corner = first_row[0]
    is_square = len(first_row) == len(first_column)
    has_header = _are_text_names(first_row[1:])
    has_row_names = _are_text_names(first_column[1:])
    if has_header and has_row_names:
        return True, True
    # If one margin has names, the other may number the same places. The corner helps to tell.
    if has_header:
        rows_are_numbered = is_square and are_ids(first_column[1:])
        return True, corner == "" or rows_are_numbered
    if has_row_names:
        is_headed = headings.is_identifier(corner) or headings.fits(corner, "name")
        columns_are_numbered = is_square and is_headed and are_ids(first_row[1:])
        return corner == "" or columns_are_numbered, True
    return find_numeric_margins(grid, first_row, first_column)


def _diagonal_mark(grid: Grid) -> Cell | None:
    """A word such as X that stands in nearly every row, each time in another column."""
    rows = [grid.row(i) for i in range(min(len(grid), _SAMPLE))]
    rows_with = Counter(cell for row in rows for cell in dict.fromkeys(row) if is_text(cell))
    if not rows_with:
        return None
    word, n_rows = rows_with.most_common(1)[0]
    columns = {row.index(word) for row in rows if word in row}
    is_in_nearly_all = n_rows >= max(3, len(rows) - 2)  # A header and totals may lack it.
    return word if is_in_nearly_all and len(columns) == n_rows else None


def _are_text_names(cells: list[Cell]) -> bool:
    """Are these names, of which at least one is text?

    A few words among many numbers are mistyped costs, unless those numbers could be IDs.
    """
    others = [cell for cell in cells if not is_text(cell)]
    n_texts = len(cells) - len(others)
    if n_texts == 0:
        return False
    return 2 * n_texts >= sum(map(is_number, others)) or are_ids(others)


def _row_names(body: Grid) -> list[str]:
    """The names in the first column. A last row of sums needs none."""
    cells = body.column(0)
    if cells[-1] == "" and len(cells) > 3 and last_row_holds_sums(body.part(columns=[1, 2])):
        cells[-1] = "Total"
    return body.checked_names(cells)


def _has_corner(header: list[Cell], row_names: list[str], costs: Grid) -> bool:
    """Does the header's first cell stand above the rows' names, and not name the first place?"""
    if loose_key(header[0]) in map(loose_key, row_names):
        return header[0] in header[1:] and len(header) > len(row_names)  # A corner of 0 is common.
    has_one_cell_a_place = len(header) == costs.widths().max() == len(row_names)
    return header[0] == "" or not has_one_cell_a_place


def _ends_in_idle_heading(header: list[Cell], row_names: list[str] | None, costs: Grid) -> bool:
    """Is the header's last cell a word such as "Total", "notes" or "(km)" above nothing?"""
    last = cell_text(header[-1]) if header else ""
    is_no_place = (
        headings.fits(last, "total") or headings.fits(last, "notes") or last.startswith(("(", "["))
    )
    if not is_no_place or not row_names:
        return False
    # In a triangle, the column of a last place that is called so is empty too.
    widths = costs.widths()
    return bool((widths == len(header) - 1).all())


def _describe_margins(has_header: bool, has_row_names: bool) -> str:
    if has_header and has_row_names:
        return "the rows and the columns are named"
    if has_header:
        return "the columns are named"
    if has_row_names:
        return "the rows are named"
    return "it holds only numbers"


def _without_totals(framed: Framed) -> Framed:
    """The matrix without a last row or column of totals, which is listed as ignored."""
    body, row_names, column_names, aliases, reason = framed
    totals = find_totals(body, row_names, column_names)
    if totals is None:
        return framed
    if totals.in_last_row:
        body.account.unused(f"the totals in line {body.line(-1)}")
        body = body.part(slice(-1))
        aliases = [names[:-1] for names in aliases]
        if row_names:
            row_names = row_names[:-1]
    if totals.in_last_column:
        body.account.unused(f"the totals in column {column_letters(body.columns[-1])}")
        body = body.part(columns=slice(-1))
        if column_names and len(column_names) > len(body.columns):  # Totals may have no heading.
            column_names = column_names[:-1]
    return Framed(body, row_names, column_names, aliases, reason)
