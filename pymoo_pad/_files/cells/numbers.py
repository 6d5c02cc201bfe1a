"""A block of cells as numbers, with one decimal mark and one unit.

A block may have millions of cells, but only a few thousand sorts of them. A sort is a word of the
store's vocabulary, or a notation of its plain numbers. The decimal mark, the unit and any error are
found from one example of each sort, and then all cells are converted by array look-ups.

A sort's key is the word's code, or minus the notation. Key 0 is the empty cell.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._base.names import name_key
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.grid import Grid
from pymoo_pad._files.cells.store import Notation
from pymoo_pad._files.cells.units import CURRENCIES, conversion_factor
from pymoo_pad._files.cells.values import Cell, Quantity, is_number, quantity
from pymoo_pad._files.hints import option

#: What a cell counts for when a grid is cut into blocks of rows. Raising it makes the blocks, and
#: so the temporary arrays, smaller.
_CELL_WEIGHT = 128


class Numbers(NamedTuple):
    #: [row, column] The values. A blank cell is NaN.
    values: Array
    #: The unit of them all, or "" if neither the cells nor the heading name one.
    unit: str


class _Example(NamedTuple):
    """The first cell of a sort."""

    row: int
    column: int
    cell: Cell
    #: The number of cells of this sort.
    n_cells: int


def read_numbers(
    grid: Grid, heading: str = "", *, mark: str | None = None, skipped: Array | None = None
) -> Numbers:
    """All cells of a grid as numbers in one unit. A cell that does not fit is an error.

    Args:
        grid: The cells, without any names or header.
        heading: The name of the column, sheet or file, which may give the unit.
        mark: The decimal mark. By default, the hints or the cells tell it.
        skipped: For each row, a column whose cell counts as empty, or -1.
    """
    mark = mark or _decimal_mark(grid, skipped)
    heading_unit = grid.hints.unit_of(heading) or headings.unit(heading)
    examples = _examples(grid, skipped)
    quantities = _quantities(grid, examples, mark, heading)
    unit = _common_unit(examples, quantities, heading_unit)
    word_values = np.zeros(len(grid.store.words))
    notation_factors = np.ones(len(Notation))
    for key, (value, own_unit, _) in quantities.items():
        is_word = key >= 0
        # The example of a notation may be 0 while other numbers in that notation are not.
        fits_any_unit = not np.isfinite(value) or (is_word and value == 0)
        factor = 1.0 if fits_any_unit or not unit else _factor(own_unit, unit, heading_unit)
        if factor is None:
            row, column, cell, _ = examples[key]
            cause = f"{cell!r} is in {own_unit or 'no unit'}, but other cells are in {unit}"
            raise grid.error(row, cause, column)
        if not is_word:
            notation_factors[-key] = factor
        elif factor == 1:
            word_values[key] = value
        else:
            word_values[key] = float(f"{value * factor:.15g}")  # This drops the rounding error.
    values = _converted(grid, skipped, mark, word_values, notation_factors)
    return Numbers(values, unit or heading_unit)


def read_columns(grid: Grid, columns: list[int], titles: list[str]) -> tuple[Array, list[str]]:
    """Some columns as numbers, and the unit of each. They share one decimal mark."""
    mark = _decimal_mark(grid.part(columns=columns), skipped=None)
    numbers = [
        read_numbers(grid.part(columns=[column]), title, mark=mark)
        for column, title in zip(columns, titles, strict=True)
    ]
    return np.hstack([each.values for each in numbers]), [each.unit for each in numbers]


def rough_numbers(grid: Grid) -> Array:
    """A small grid's values, good enough to recognise sums and IDs.

    Nothing is refused: units are ignored, and text is NaN.
    """
    rows = [grid.row(i) for i in range(len(grid))]
    needs_comma = any(is_number(cell) and not quantity(cell, ".") for row in rows for cell in row)
    likely_mark, other_mark = (",", ".") if needs_comma else (".", ",")
    values = np.full((len(grid), len(grid.columns)), np.nan)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if found := quantity(cell, likely_mark) or quantity(cell, other_mark):
                values[i, j] = found.value
    return values


def _blocks(grid: Grid, skipped: Array | None) -> Iterator[tuple[slice, Array]]:
    """Each block of rows, with its cells' positions in the store."""
    for rows in row_blocks(len(grid), _CELL_WEIGHT * len(grid.columns)):
        positions = grid.store.positions(grid.rows[rows], grid.columns)
        if skipped is not None:
            is_skipped = np.arange(len(grid.columns)) == skipped[rows, None]
            positions[is_skipped] = 0
        yield rows, positions


def _examples(grid: Grid, skipped: Array | None) -> dict[int, _Example]:
    """The example of each sort by its key, in the order of the file."""
    store = grid.store
    offset = len(Notation)  # A key plus this is not negative, and indexes `counts`.
    counts = np.zeros(offset + len(store.words), np.int64)
    firsts = {}
    for rows, block in _blocks(grid, skipped):
        positions = block.ravel()
        sorts = store.codes(positions) - store.notations(positions) + offset
        of_new_sort = np.flatnonzero(counts[sorts] == 0)
        _, first_of_each = np.unique(sorts[of_new_sort], return_index=True)
        for i in np.sort(of_new_sort[first_of_each]):
            row, column = divmod(int(i), block.shape[1])
            (cell,) = store.cells(positions[[i]])
            firsts[int(sorts[i])] = (rows.start + row, column, cell)
        counts += np.bincount(sorts, minlength=len(counts))
    return {sort - offset: _Example(*first, counts[sort]) for sort, first in firsts.items()}


def _decimal_mark(grid: Grid, skipped: Array | None) -> str:
    """The decimal mark that the hints give, or that the numbers prove, or else the point.

    A number proves a mark if it can only be read with that one. It is an error if both are proved,
    or if neither is and a number's value depends on the mark.
    """
    if grid.hints.decimal:
        return grid.hints.decimal
    proofs: dict[str, _Example] = {}
    ambiguous = []
    for example in _examples(grid, skipped).values():
        cell = example.cell
        if not isinstance(cell, str) or not ("," in cell or "." in cell):
            continue
        with_point = quantity(cell, ".")
        with_comma = quantity(cell, ",")
        if with_point and not with_comma:
            proofs.setdefault(".", example)
        elif with_comma and not with_point:
            proofs.setdefault(",", example)
        # 1.234 is taken as a fraction, unless semicolons suggest that the writer uses commas.
        elif with_point != with_comma and ("," in cell or grid.delimiter == ";"):
            ambiguous.append(example)
    if len(proofs) == 2:
        first, other = proofs.values()
        cause = f"{other.cell!r} has another decimal mark than {first.cell!r}"
        raise grid.error(other.row, f"{cause} in line {grid.line(first.row)}", other.column)
    if proofs:
        return next(iter(proofs))
    if ambiguous:
        remedy = option("decimal", "','", "'.'")
        cause = f"{ambiguous[0].cell!r} may have a decimal mark or a thousands separator"
        raise grid.error(ambiguous[0].row, f"{cause}; give the decimal mark with {remedy}")
    return "."


def _quantities(
    grid: Grid, examples: dict[int, _Example], mark: str, heading: str
) -> dict[int, Quantity]:
    """The quantity in each example. Text is an error, unless the user declared it as no road.

    An unknown word behind a number counts as a unit if most of the filled cells have it.
    """
    no_road = {name_key(word) for word in grid.hints.no_road}
    clocks_are_minutes = "m:s" in heading.lower()  # Under "mm:ss", 1:30 is a minute and a half.
    n_filled = sum(example.n_cells for key, example in examples.items() if key != 0)
    unknown_units: Counter[str] = Counter()
    for example in examples.values():
        found = quantity(example.cell, mark)
        if found and not found.is_known:
            unknown_units[found.unit] += example.n_cells
    quantities = {}
    for key, (row, column, cell, _) in examples.items():
        found = quantity(cell, mark)
        if key > 0 and name_key(cell) in no_road:
            found = Quantity(np.inf)
        elif found is None or not (found.is_known or 2 * unknown_units[found.unit] > n_filled):
            raise grid.error(row, f"{str(cell)[:60]!r} is not a number", column)
        if clocks_are_minutes and isinstance(cell, str) and cell.count(":") == 1:
            found = found._replace(value=found.value / 60)
        quantities[key] = found
    return quantities


def _common_unit(
    examples: dict[int, _Example], quantities: dict[int, Quantity], heading_unit: str
) -> str:
    """The unit to convert all cells to, or "" if no cell has one.

    Durations are in minutes. Otherwise it is the most common unit, or the heading's if that one
    converts to it.
    """
    counts: Counter[str] = Counter()
    for key, found in quantities.items():
        if found.unit:
            counts[found.unit] += examples[key].n_cells
    if not counts:
        return ""
    if "min" in counts:
        return "min"
    most_common, _ = counts.most_common()[0]
    return heading_unit if conversion_factor(most_common, heading_unit) else most_common


def _factor(own_unit: str, wanted: str, heading_unit: str) -> float | None:
    """What turns a cell's value into one in the wanted unit, or None if nothing does.

    A bare number is in the heading's unit. Without that, it fits only among amounts of money.
    """
    if own_unit or heading_unit:
        return conversion_factor(own_unit or heading_unit, wanted)
    return 1.0 if wanted in CURRENCIES.values() else None


def _converted(
    grid: Grid, skipped: Array | None, mark: str, word_values: Array, notation_factors: Array
) -> Array:
    """The values of all cells, from each word's value and each notation's factor."""
    store = grid.store
    # An ambiguous number is stored as a fraction. If its mark is not the decimal one, it separates
    # thousands.
    in_thousands = Notation.AMBIGUOUS_COMMA if mark == "." else Notation.AMBIGUOUS_POINT
    values = np.empty((len(grid), len(grid.columns)))
    for rows, positions in _blocks(grid, skipped):
        notations = store.notations(positions)
        data = store.data[positions]
        as_number = np.where(notations == in_thousands, np.rint(1000 * data), data)
        as_number *= notation_factors[notations]
        as_word = word_values[store.codes(positions)]
        values[rows] = np.where(notations == Notation.WORD, as_word, as_number)
    return values
