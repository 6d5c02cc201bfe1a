"""Writing the front file: a header, then a row a solution with its objectives and its parts."""

import codecs
import re
from collections.abc import Mapping, Sequence

import numpy as np

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._base.forms import Block
from pymoo_pad._base.names import tidy_name
from pymoo_pad._base.solutions import Objectives
from pymoo_pad._files.cells import headings
from pymoo_pad._files.stored.atomic import PathLike, atomic_writer

#: The title of the last column that says which objectives are maximised, as in "min max".
DIRECTIONS = "directions"
#: What a spreadsheet would take for a formula. An apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*[=+\-@]")
#: A cell of text takes about as much memory as this many numbers.
_NUMBERS_PER_CELL = 8


def csv_cell(text: str) -> str:
    """Text as a cell that a spreadsheet neither splits nor takes for a formula."""
    text = tidy_name(text)
    if _FORMULA.match(text):
        text = "'" + text
    if re.search('[",;]', text):
        text = '"' + text.replace('"', '""') + '"'
    return text


def without_apostrophe(cell: str) -> str:
    """Take off the apostrophe that `csv_cell` puts before a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0") if value else "0"


def _with_directions(marks: Mapping[str, str], objectives: Objectives) -> Mapping[str, str]:
    """Add the directions where they are needed.

    They also count the objectives, so one that is called "id" is not taken for row numbers.
    """
    if not any(objectives.maximised) and not any(map(headings.is_identifier, objectives.names)):
        return marks
    words = ["max" if is_maximised else "min" for is_maximised in objectives.maximised]
    return {**marks, DIRECTIONS: " ".join(words)}


def _encoded_cells(block: Block) -> Array:
    """Each word as a cell with its comma. The code -1 finds the last one, which is empty."""
    return np.array([b"," + csv_cell(word).encode() for word in [*block.words, ""]], object)


def write_front(
    path: PathLike,
    objectives: Objectives,
    F: Array,
    blocks: Sequence[Block],
    marks: Mapping[str, str],
) -> None:
    """Write a front. `marks` are its last columns by their titles, the same in every row."""
    marks = _with_directions(marks, objectives)
    titles = [f"{block.prefix}_{i + 1}" for block in blocks for i in range(block.codes.shape[1])]
    header = ",".join([*map(csv_cell, objectives.names), *titles, *marks]).encode() + b"\n"
    ending = "".join("," + csv_cell(mark) for mark in marks.values()).encode() + b"\n"
    cells = [_encoded_cells(block) for block in blocks]
    all_text = b"".join([header, ending, *map(b"".join, cells)])
    with atomic_writer(path) as file:
        if not all_text.isascii():
            file.write(codecs.BOM_UTF8)  # Without this mark, Excel assumes a code page.
        file.write(header)
        for rows in row_blocks(len(F), _NUMBERS_PER_CELL * len(titles)):
            by_block = [own[block.codes[rows]] for own, block in zip(cells, blocks, strict=True)]
            parts = np.hstack(by_block).tolist()
            values = objectives.signed(F[rows]).tolist()
            for row_values, row_parts in zip(values, parts, strict=True):
                numbers = ",".join(map(number_text, row_values)).encode()
                file.write(numbers + b"".join(row_parts) + ending)
