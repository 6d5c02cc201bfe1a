"""The header of a front file: where it is, which form it shows, and what each column holds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pymoo_pad._base.forms import Form
from pymoo_pad._files.stored.front_writing import DIRECTIONS


class Header(NamedTuple):
    """The columns of a front file, each by its position."""

    form: Form
    #: The columns before the first block. They hold the objectives, and maybe row numbers.
    n_leading: int
    #: The columns of each block, by its prefix.
    blocks: dict[str, list[int]]
    #: The form's mark by the title of its column, if the file has one.
    marks: dict[str, str]
    #: For each objective, whether it is maximised. It is empty if the file does not say.
    maximised: list[bool]
    #: The last column that is the same in every row, if there is one. It shows a row to be whole.
    closing_column: int | None


class DamagedHeaderError(Exception):
    """The header lacks a column that its form needs. The message says so."""


def first_part_pattern(forms: Sequence[Form]) -> re.Pattern[str]:
    """Finds a column such as stop_1 in a line. Its groups are the delimiter and the prefix."""
    prefixes = "|".join(re.escape(form.prefixes[0]) for form in forms)
    return re.compile(rf'([,;\t|]) *"? *({prefixes})_1\b', re.IGNORECASE)


def _block(columns: dict[str, int], prefix: str) -> list[int]:
    """The positions of the columns prefix_1, prefix_2 and so on, as far as they go."""
    found: list[int] = []
    while f"{prefix}_{len(found) + 1}" in columns:
        found.append(columns[f"{prefix}_{len(found) + 1}"])
    return found


def _blocks(columns: dict[str, int], forms: Sequence[Form]) -> dict[str, list[int]]:
    """Those blocks of the forms that the file has. They must be whole, and equally wide."""
    blocks = {}
    for prefix in dict.fromkeys(prefix for form in forms for prefix in form.prefixes):
        block = _block(columns, prefix)
        numbered = [title for title in columns if re.fullmatch(rf"{re.escape(prefix)}_\d+", title)]
        if len(numbered) > len(block):
            raise DamagedHeaderError("the header is damaged: a column is missing")
        if block:
            blocks[prefix] = block
    if len({len(block) for block in blocks.values()}) > 1:
        raise DamagedHeaderError("the header is damaged: a column is missing")
    return blocks


def cells_at(cells: list[str], blocks: dict[str, list[int]]) -> dict[str, list[str]]:
    """A row's cells by their block. Those beyond the end of the row are empty."""
    return {
        prefix: [cells[i] if i < len(cells) else "" for i in block]
        for prefix, block in blocks.items()
    }


def _form_and_marks(
    forms: Sequence[Form], first_parts: dict[str, list[str]], first_cells: dict[str, str]
) -> tuple[Form, dict[str, str]]:
    """Of the forms that the first row fits, the one that accounts for most of it."""
    for form in sorted(forms, key=lambda form: (len(form.prefixes), form.needs_mark), reverse=True):
        if not set(form.prefixes) <= first_parts.keys():
            continue
        if form.mark_column in first_cells:
            mark = form.read_mark(first_cells[form.mark_column], first_parts)
            if mark is not None:
                return form, {form.mark_column: mark}
        if not form.needs_mark:
            return form, {}
    raise DamagedHeaderError("the header is damaged: a column is missing")


def _maximised(cell: str) -> list[bool]:
    """Read the directions. A cell that holds anything else is somebody's own note."""
    if not re.fullmatch(r"m(in|ax)( m(in|ax))+", cell):
        return []
    return [word == "max" for word in cell.split()]


def read_header(
    titles: list[str], first_row: list[str], prefix: str, forms: Sequence[Form]
) -> Header:
    """Find out what the columns hold. `prefix` is that of the first block."""
    keys = [title.lower() for title in titles]
    starts = [i for i, key in enumerate(keys) if key == f"{prefix}_1"]
    if not starts:
        raise DamagedHeaderError("the header is damaged")
    n_leading = starts[-1]  # An earlier column of that name is an objective.
    columns: dict[str, int] = {}
    for i in range(n_leading, len(keys)):
        columns.setdefault(keys[i], i)

    forms = [form for form in forms if form.prefixes[0] == prefix]
    blocks = _blocks(columns, forms)
    first_cells = {title: first_row[i] for title, i in columns.items() if i < len(first_row)}
    form, marks = _form_and_marks(forms, cells_at(first_row, blocks), first_cells)
    maximised = _maximised(first_cells.get(DIRECTIONS, ""))

    closing_column = None
    if maximised:
        closing_column = columns[DIRECTIONS]
    elif marks:
        closing_column = columns[form.mark_column]
    own_blocks = {prefix: blocks[prefix] for prefix in form.prefixes}
    return Header(form, n_leading, own_blocks, marks, maximised, closing_column)
