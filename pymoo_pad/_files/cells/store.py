"""The cells of a file in nine bytes each, so that a large matrix fits in memory.

A cell is a float64 in `data`, and a byte in `formats` that says how to read it. Most often the
float is a code: the index of the cell's content in the vocabulary `words`. So each distinct content
is parsed once, however often it comes. When the vocabulary is full, a new plain number is stored as
its value, and its format tells how it was written: its notation, and how many decimals it had. The
decimals matter since 1.1 and 1.10 may be the IDs of two places.

The rows lie end to end, without the empty cells at their ends. A cell's index in the two arrays is
its position. Position 0 is an empty cell, which stands for all that lies beyond a row.
"""

import re
from array import array
from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._files.cells.values import Cell, Kind, kind_of

#: The columns of the largest matrix, with room for names and notes.
MOST_COLUMNS = 16_400
MOST_CELLS = MOST_COLUMNS**2
#: From this size on, the vocabulary takes no more plain numbers. Raising it takes more memory.
_MOST_WORDS = 20_000
#: A format is a Notation plus this times the number of decimals, which is 0 if it is not kept.
_PER_DECIMAL = 8
_MOST_DECIMALS = 255 // _PER_DECIMAL
#: A number without a unit, and with at most one point or comma.
_PLAIN_NUMBER = re.compile(
    r"-?(?:0|([1-9]\d{0,2})|[1-9]\d{3,14})"  # the whole part, as a group if it is 1 to 999
    r"(?:([.,])(\d+)([eE][+-]?\d\d?)?)?",  # the mark, the digits after it, and an exponent
    re.ASCII,
)


class Notation(IntEnum):
    """How to read a cell's float. All but the first are plain numbers."""

    #: The float is a code in the vocabulary.
    WORD = 0
    #: A whole number, or a number from a workbook.
    NO_MARK = 1
    #: A number such as 1.5.
    POINT = 2
    #: A number such as 1,5.
    COMMA = 3
    #: A number such as 1.234, whose point may separate thousands. It is stored as a fraction.
    AMBIGUOUS_POINT = 4
    #: The same with a comma.
    AMBIGUOUS_COMMA = 5


def _as_plain_number(cell: Cell) -> tuple[int, float] | None:
    """The cell's format and value, or None if it is no plain number."""
    if not isinstance(cell, str):
        return Notation.NO_MARK, cell
    match = _PLAIN_NUMBER.fullmatch(cell)
    if not match:
        return None
    short_whole_part, mark, fraction, exponent = match.groups()
    if not mark:
        return Notation.NO_MARK, float(cell)
    decimals = 0 if exponent or len(fraction) > _MOST_DECIMALS else len(fraction)
    is_ambiguous = short_whole_part and decimals == 3
    if mark == ".":
        notation = Notation.AMBIGUOUS_POINT if is_ambiguous else Notation.POINT
    else:
        notation = Notation.AMBIGUOUS_COMMA if is_ambiguous else Notation.COMMA
    return notation + _PER_DECIMAL * decimals, float(cell.replace(",", "."))


def _as_written(cell_format: int, value: float) -> Cell:
    """A cell that reads as the plain number did, under either decimal mark."""
    decimals, notation = divmod(cell_format, _PER_DECIMAL)
    if notation == Notation.NO_MARK:
        return value
    # The exponent keeps a number such as 1.234e0 from becoming an ambiguous one.
    text = f"{value:.{decimals}f}" if decimals else np.format_float_scientific(value, trim="0")
    has_comma = notation in (Notation.COMMA, Notation.AMBIGUOUS_COMMA)
    return text.replace(".", ",") if has_comma else text


class Store:
    """The rows of a file that hold anything. `rows` gives each row's line number and cells.

    Attributes:
        data: [position] The cell's code or value.
        formats: [position] The cell's Notation, and its number of decimals.
        words: [code] The vocabulary. Code 0 is the empty cell.
        word_kinds: [code] The word's Kind.
        lines: [row] The row's line number in the file.
        lengths: [row] The number of its cells as it was written, with all empty ones.
        widths: [row] The number of its cells up to the last filled one.
        indents: [row] The number of empty cells before its first filled one.
        starts: [row] The position of its first cell.
    """

    def __init__(self, rows: Iterable[tuple[int, list[Cell]]], source: str) -> None:
        self._code_of: dict[Cell, int] = {"": 0}
        self._data = array("d", [0])
        self._formats = bytearray([Notation.WORD])
        row_shapes = array("i")
        for line, cells in rows:
            width = len(cells)
            while width and cells[width - 1] == "":
                width -= 1
            if width > MOST_COLUMNS or len(self._data) > MOST_CELLS:
                raise InputError.at(source, "too large: the limit is 16,384 places", line)
            if width:
                indent = next(i for i, cell in enumerate(cells) if cell != "")
                row_shapes.extend((line, len(cells), width, indent))
                self._append(cells[:width])
        shapes = np.frombuffer(row_shapes, np.int32).reshape(-1, 4)
        self.lines, self.lengths, self.widths, self.indents = shapes.T
        self.starts = 1 + np.cumsum(self.widths, dtype=np.int32) - self.widths
        self.data = np.frombuffer(self._data)
        self.formats = np.frombuffer(self._formats, np.uint8)
        self.words = list(self._code_of)
        self.word_kinds = np.array([kind_of(word) for word in self.words], np.uint8)

    def _append(self, cells: list[Cell]) -> None:
        code_of = self._code_of
        # For speed, the known words are looked up all at once, and only the rest one by one.
        data: list[float | None] = list(map(code_of.get, cells))
        formats = bytearray(len(cells))  # Zero is Notation.WORD.
        unknown = [i for i, code in enumerate(data) if code is None]
        for i in unknown:
            plain = _as_plain_number(cells[i]) if len(code_of) >= _MOST_WORDS else None
            if plain is None:
                data[i] = code_of.setdefault(cells[i], len(code_of))
            else:
                formats[i], data[i] = plain
        self._data.extend(data)  # type: ignore[arg-type]
        self._formats += formats

    def positions(self, rows: Array, columns: Array) -> Array:
        """The positions of the cells in some rows and columns, as [row, column].

        `columns` may also have the shape [row, 1], which gives each row a column of its own.
        """
        is_inside = (columns >= 0) & (columns < self.widths[rows, None])
        return np.where(is_inside, self.starts[rows, None] + columns, 0)

    def notations(self, positions: Array) -> Array:
        """The Notation of each cell."""
        return self.formats[positions] % _PER_DECIMAL

    def codes(self, positions: Array) -> Array:
        """The cells' codes in the vocabulary. Plain numbers get 0."""
        is_word = self.formats[positions] == Notation.WORD
        return np.where(is_word, self.data[positions], 0).astype(np.int32)

    def kinds(self, positions: Array) -> Array:
        """The Kind of each cell."""
        is_word = self.formats[positions] == Notation.WORD
        return np.where(is_word, self.word_kinds[self.codes(positions)], np.uint8(Kind.NUMBER))

    def cells(self, positions: Array) -> list[Cell]:
        """The cells at a vector of positions."""
        formats = self.formats[positions].tolist()
        data = self.data[positions].tolist()
        word = Notation.WORD.value
        return [
            self.words[int(value)] if cell_format == word else _as_written(cell_format, value)
            for cell_format, value in zip(formats, data, strict=True)
        ]
