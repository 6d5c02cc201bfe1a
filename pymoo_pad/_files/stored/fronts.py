"""Reading a front file, also after a spreadsheet has saved it again.

A front can have a million cells, so rows stay text until they are asked for. A file that was cut
short must not pass for a whole one, which is what most of the checks here are for.
"""

import copy
import csv
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array, first_index
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.forms import Block, Form, Parts
from pymoo_pad._base.names import name_key, suggestion
from pymoo_pad._base.solutions import Objectives
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.grid import Grid
from pymoo_pad._files.cells.numbers import read_columns
from pymoo_pad._files.cells.values import Cell
from pymoo_pad._files.formats.source import Source
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.stored.atomic import PathLike
from pymoo_pad._files.stored.front_header import (
    DamagedHeaderError,
    cells_at,
    first_part_pattern,
    read_header,
)
from pymoo_pad._files.stored.front_writing import without_apostrophe

#: A line of nothing but these is what a spreadsheet leaves of an empty row.
_BLANK = ',;|\t "\n'


class _Line(NamedTuple):
    number: int  # It is counted from 1.
    text: str


def read_costs(
    rows: Iterable[tuple[int, Sequence[Cell]]], source: str, delimiter: str, decimal: str | None
) -> Array:
    """The objective values in some rows of a front file, each given as its line and its cells."""
    # A grid skips empty rows, but here they are errors. One more cell keeps them in.
    filled = {line: [*cells, "end"] for line, cells in rows}
    grid = Grid.of(filled.items(), source, delimiter, Hints(decimal=decimal))
    n_obj = len(grid.row(0)) - 1
    values, _ = read_columns(grid, list(range(n_obj)), [""] * n_obj)
    row = first_index(~np.isfinite(values).all(axis=1))
    if row is not None:
        raise InputError.at(source, f"{grid.row(row)[:-1]} are not all costs", list(filled)[row])
    return values


class SavedFront:
    """A front file.

    Args:
        path: The file.
        forms: The forms that it could have.
        encoding: Its code page, if that is known.

    Attributes:
        form: The one that it has.
        marks: The form's mark by the title of its column, if the file has one.
        objectives: Their names and directions. The file holds no units.
    """

    def __init__(self, path: PathLike, forms: Sequence[Form], encoding: str | None = None) -> None:
        self.source = str(path)
        texts = Source(path, Hints(encoding=encoding).encoding).lines()
        lines = [_Line(number, text) for number, text in enumerate(texts, 1)]
        pattern = first_part_pattern(forms)
        title_line = next((line for line in lines if pattern.search(line.text)), None)
        if title_line is None:
            raise InputError.at(path, "not a saved front: no header with the column stop_1")
        self._delimiter, prefix = pattern.findall(title_line.text)[-1]
        self._lines = [line for line in lines[title_line.number :] if line.text.strip(_BLANK)]
        if not self._lines:
            raise InputError.at(path, "the front has no rows", title_line.number)

        titles = self._cells(title_line)
        try:
            self._header = read_header(titles, self._cells(self._lines[0]), prefix.lower(), forms)
        except DamagedHeaderError as error:
            raise InputError.at(path, str(error), title_line.number) from None
        self.form = self._header.form
        self.marks = self._header.marks
        if self._header.n_leading < max(2, len(self._header.maximised)):
            raise InputError.at(path, "objectives are missing", title_line.number)
        self._objective_columns = self._find_objective_columns(titles)
        self.objectives = Objectives.plain([titles[i] for i in self._objective_columns])
        if self._header.maximised:
            self.objectives = self.objectives._replace(maximised=self._header.maximised)
        self._check_ending()

    def __len__(self) -> int:
        return len(self._lines)

    def only(self, rows: Sequence[int]) -> "SavedFront":
        """The same front with only some of its rows."""
        part = copy.copy(self)
        part._lines = [self._lines[row] for row in rows]  # noqa: SLF001
        return part

    def error(self, row: int, cause: str) -> InputError:
        return InputError.at(self.source, cause, self._lines[row].number)

    def _cells(self, line: _Line) -> list[str]:
        try:
            cells = next(csv.reader([line.text], delimiter=self._delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError.at(self.source, str(error), line.number) from None
        return [without_apostrophe(cell.strip()) for cell in cells]

    # The objectives.

    def _leading_cells(self, line: _Line) -> list[Cell]:
        """The cells before the first block. The rest of the row is parsed only if it has to be."""
        count = self._header.n_leading
        cells = line.text.split(self._delimiter, count)[:count]
        if any('"' in cell for cell in cells):
            cells = self._cells(line)[:count]
        return [*map(str.strip, cells), *[""] * (count - len(cells))]

    def _holds_row_numbers(self, column: int) -> bool:
        cells = [self._leading_cells(line)[column] for line in self._lines]
        return all(str(cell).isdecimal() for cell in cells) and len(set(cells)) == len(cells)

    def _find_objective_columns(self, titles: list[str]) -> list[int]:
        """The leading columns, without row numbers that pandas, R or a GIS have put in front."""
        columns = list(range(self._header.n_leading))
        if self._header.maximised:
            return columns[-len(self._header.maximised) :]
        for i, title in enumerate(titles[: self._header.n_leading]):
            if len(columns) > 2 and headings.is_identifier(title) and self._holds_row_numbers(i):
                columns.remove(i)
                if title:
                    warnings.warn(
                        f"{self.source}: {title!r} numbers the rows, and is no objective",
                        stacklevel=2,
                    )
        return columns

    def costs(self, decimal: str | None = None) -> Array:
        """The objective values as F, so with those of maximised objectives negated."""
        rows = ((line.number, self._cost_cells(line)) for line in self._lines)
        return self.objectives.signed(read_costs(rows, self.source, self._delimiter, decimal))

    def _cost_cells(self, line: _Line) -> list[Cell]:
        cells = self._leading_cells(line)
        return [cells[column] for column in self._objective_columns]

    # The solutions.

    def parts(self, row: int) -> Parts:
        """One row's cells by their block. It is an error if the row is not whole."""
        parts = self._unchecked_parts(row)
        for prefix in self.form.permutations:
            self._check_permutation(row, prefix, parts[prefix])
        return parts

    def rows(self) -> Iterator[Parts]:
        return map(self.parts, range(len(self)))

    def _unchecked_parts(self, row: int) -> Parts:
        cells = self._cells(self._lines[row])
        closing = self._header.closing_column
        if closing is not None:
            at_closing = slice(closing, closing + 1)  # A row may end before that column.
            if cells[at_closing] != self._first_cells[at_closing]:
                raise self.error(
                    row, "the last cell differs from the first row's; is the file truncated?"
                )
        return cells_at(cells, self._header.blocks)

    @cached_property
    def _first_cells(self) -> list[str]:
        return self._cells(self._lines[0])

    @cached_property
    def _first_names(self) -> dict[str, set[str]]:
        """The names in each block of the first row."""
        return {prefix: set(cells) for prefix, cells in self._unchecked_parts(0).items()}

    def _check_permutation(self, row: int, prefix: str, cells: list[str]) -> None:
        names = set(cells) - {""}
        if len(names) != len(cells):
            raise self.error(
                row,
                f"expected {len(cells)} different {prefix}s, found {len(names)}; is the file "
                "truncated?",
            )
        expected = self._first_names[prefix]
        for name in sorted(names - expected):
            if name_key(name) not in map(name_key, expected):
                raise self.error(
                    row, f"{name!r} is not among the first row's {prefix}s; is the file truncated?"
                )

    def _check_ending(self) -> None:
        """Without a line end or a closing column, the very last cell may have been cut short."""
        last_row = len(self) - 1
        prefix = self.form.prefixes[-1]
        last_cell = self.parts(last_row)[prefix][-1]
        if self._lines[-1].text.endswith("\n") or self._header.closing_column is not None:
            return
        if prefix == self.form.free_text:
            is_in_other_row = any(last_cell in self.parts(row)[prefix] for row in range(last_row))
            if not is_in_other_row:
                raise self.error(
                    last_row,
                    f"it ends in {last_cell[-40:]!r} without a line end; is the file truncated?",
                )
        if len(self) == 1:
            warnings.warn(
                f"{self.source} has no line end; check that {last_cell!r} is whole", stacklevel=2
            )

    def _names_as_written(self, prefix: str, names: Sequence[str]) -> Sequence[str]:
        """`names`, or the numbers from 0 if the problem had no names when its front was saved."""
        written = set(self.parts(0)[prefix]) | set(self.parts(len(self) - 1)[prefix])
        written.discard("")
        numbers = [str(i) for i in range(len(names))]
        if not written <= set(numbers) or written <= set(names):
            return names
        warnings.warn(
            f"{self.source} has numbers in place of the problem's names, and they are counted "
            "from 0",
            stacklevel=4,
        )
        return numbers

    def positions(self, prefix: str, names: Sequence[str], noun: str) -> Array:
        """One block as [row, column] of positions in `names`, with -1 for an empty cell.

        `noun` says what the names are of, for errors.
        """
        if prefix not in self.form.prefixes:
            raise InputError(
                f"{self.source} is the front of another kind of problem: it has no {prefix}_1",
                self.source,
            )
        by_key = {name_key(name): i for i, name in enumerate(self._names_as_written(prefix, names))}
        by_cell = {"": -1}  # Keys are slow to make, so each spelling is looked up only once.
        found = np.empty((len(self), len(self._header.blocks[prefix])), np.int32)
        for row, parts in enumerate(self.rows()):
            for name in sorted(set(parts[prefix]) - by_cell.keys()):
                if name_key(name) not in by_key:
                    cause = f"the problem has no {noun} {name!r}{suggestion(name, names)}"
                    raise self.error(row, cause)
                by_cell[name] = by_key[name_key(name)]
            found[row] = [by_cell[name] for name in parts[prefix]]
        return found

    def blocks(self, rows: Sequence[int]) -> list[Block]:
        """Some rows, ready to be written again."""
        chosen = [self.parts(row) for row in rows]
        blocks = []
        for prefix in self.form.prefixes:
            words, codes = np.unique([parts[prefix] for parts in chosen], return_inverse=True)
            blocks.append(Block(prefix, words.tolist(), codes.reshape(len(rows), -1)))
        return blocks
