"""Whether the last row and the last column of a matrix hold totals.

A place may be called Total, and totals may be called anything. So the numbers count as well as the
names.
"""

import warnings
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.names import name_key
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.grid import Grid
from pymoo_pad._files.cells.numbers import rough_numbers
from pymoo_pad._files.cells.values import Cell, cell_text, is_blank_or_zero, is_zero

#: In a matrix of more rows than this, one place's costs are not the sums of the others' by chance.
#: Raising it keeps the last place of larger matrices, with a warning.
_MOST_ROWS_BY_CHANCE = 5
#: The rows, and the columns, whose sums are checked. Raising it makes a match by chance rarer.
_N_CHECKED = 3
#: The share by which a total may differ from the sum. Raising it allows for coarser rounding.
_SUM_TOLERANCE = 0.01


class Totals(NamedTuple):
    #: Whether the last row holds totals.
    in_last_row: bool
    #: Whether the last column does.
    in_last_column: bool


def find_totals(
    body: Grid, row_names: list[str] | None, column_names: list[str] | None
) -> Totals | None:
    """Where a matrix has totals. `body` holds its cells without the names.

    It is None if the matrix must stay as it is: if it is too small to tell, if it would not be
    square without its sums, or if those are a place's costs.
    """
    n_rows = len(body)
    n_columns = len(body.columns)
    if min(n_rows, n_columns) < 3 or max(n_rows, n_columns) < 4:
        return None
    row_has_sums = last_row_holds_sums(body.part(columns=slice(_N_CHECKED)))
    column_has_sums = _rows_end_in_sums(rough_numbers(body.part(slice(_N_CHECKED))))
    last_row_name = row_names[-1] if row_names else ""
    last_column_name = column_names[-1] if column_names else ""
    row_is_named = headings.fits(last_row_name, "total")
    column_is_named = headings.fits(last_column_name, "total")
    corner = body.cell(-1, -1)

    if row_is_named or column_is_named:
        # A place that is called Total has that name on both margins, and a cell on the diagonal.
        has_one_name = name_key(last_row_name) == name_key(last_column_name)
        is_place = has_one_name and is_blank_or_zero(corner)
        if is_place and is_zero(corner) and (row_has_sums or column_has_sums):
            body.warn(
                f"{last_row_name!r} in line {body.line(-1)} holds the sums of the others, and is "
                "taken as totals; if it is a place, give it another name"
            )
        return Totals(
            in_last_row=row_has_sums or (row_is_named and not is_place),
            in_last_column=column_has_sums or (column_is_named and not is_place),
        )
    if row_has_sums and column_has_sums and _is_place_that_adds_up(body, corner):
        return None
    # Sums without a name count as totals only if a square matrix remains.
    if n_rows - int(row_has_sums) != n_columns - int(column_has_sums):
        return None
    return Totals(in_last_row=row_has_sums, in_last_column=column_has_sums)


def last_row_holds_sums(grid: Grid) -> bool:
    """Does every column of this narrow grid end in the sum of its other cells?"""
    return _rows_end_in_sums(rough_numbers(grid).T)


def _rows_end_in_sums(values: Array) -> bool:
    """Does every row end in the sum of its other values, which are at least three?"""
    sums = np.nansum(values[:, :-1], axis=1)
    last = values[:, -1]
    if values.shape[1] < 4 or np.nansum(np.abs(last)) == 0:
        return False
    return bool(np.allclose(sums, last, rtol=_SUM_TOLERANCE))


def _is_place_that_adds_up(body: Grid, corner: Cell) -> bool:
    """Are a last row and column that hold sums, but are not named so, a place after all?

    A few costs can add up by chance. The `corner`, where the two meet, then holds what the diagonal
    does, and not a grand total. Either answer is a guess in that case, so it gets a warning.
    """
    if len(body) > _MOST_ROWS_BY_CHANCE or cell_text(corner) != cell_text(body.cell(0, 0)):
        return False
    is_place = cell_text(corner) != ""  # Totals often leave their corner empty.
    if is_place:
        verdict = "a place; if it holds totals, name it Total or delete it"
    else:
        verdict = "totals; if it is a place, write 0 on the diagonal"
    warnings.warn(
        f"{body.source}, line {body.line(-1)}: the last row is the sum of the others, and is "
        f"taken as {verdict}",
        stacklevel=2,
    )
    return is_place
