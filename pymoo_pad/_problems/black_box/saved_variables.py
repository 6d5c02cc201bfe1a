"""Reading the file that `front_file.py` writes, also after a spreadsheet has saved it again."""

import csv
import re
import warnings
from collections.abc import Sequence

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.forms import Form
from pymoo_pad._base.solutions import Objectives
from pymoo_pad._files.cells import headings
from pymoo_pad._files.formats.source import Source
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.stored.atomic import PathLike
from pymoo_pad._files.stored.front_header import first_part_pattern
from pymoo_pad._files.stored.front_writing import DIRECTIONS, without_apostrophe
from pymoo_pad._files.stored.fronts import read_costs

#: Finds the column of directions in a line. Its first group is the delimiter.
_CLOSING_TITLE = re.compile(rf'(?i)([,;\t|]) *"?{DIRECTIONS}"? *(\1|$)')
#: The title of the row numbers that pandas or R put in front.
_NO_TITLE = re.compile(r"(Unnamed: \d+)?")


class SavedVariables:
    """The front file of a problem that is not ours. Its cells stay text.

    Attributes:
        objectives: Their names. All are minimised, as in pymoo.
        names: The variables' names.
        rows: Each solution's cells for the variables, by its line.
    """

    def __init__(self, path: PathLike, encoding: str | None) -> None:
        self.source = str(path)
        lines = _lines(path, encoding)
        first = _title_line(lines)
        if first is None:
            raise InputError.at(path, f"not a front of this problem: it has no column {DIRECTIONS}")
        self._delimiter, header, rows = _table(path, lines, first)
        if not rows or not header:
            raise InputError.at(path, "the front has no rows", first + 1)
        closing = next(iter(rows.values()))[-1]
        for line, cells in rows.items():
            is_closed = cells[-1] == closing and set(closing.split()) == {"min"}
            if len(cells) != len(header) or not is_closed:
                raise InputError.at(path, "the row is not whole; is the file truncated?", line)

        n_obj = len(closing.split())
        self.objectives = Objectives.plain(header[:n_obj])
        self.names = header[n_obj:-1]
        self.rows = {line: cells[n_obj:-1] for line, cells in rows.items()}
        self._cost_cells = {line: cells[:n_obj] for line, cells in rows.items()}

    def costs(self, decimal: str | None) -> Array:
        """The objective values."""
        F = read_costs(self._cost_cells.items(), self.source, self._delimiter, decimal)
        title = self.objectives.names[0]
        counts_the_rows = F[:, 0].tolist() in (list(range(len(F))), list(range(1, len(F) + 1)))
        if headings.is_identifier(title) and counts_the_rows:
            warnings.warn(
                f"{self.source}: {title!r} is taken for an objective; if it only numbers the rows, "
                "delete that column",
                stacklevel=2,
            )
        return F


def holds_variables(path: PathLike, encoding: str | None, forms: Sequence[Form]) -> bool:
    """Whether a front file is of this kind, and has none of the `forms` of our own problems.

    A variable may have a name such as item_1. But our problems write their directions only if an
    objective is maximised, or is named like row numbers.
    """
    lines = _lines(path, encoding)
    first = _title_line(lines)
    if first is None:
        return False
    if not any(map(first_part_pattern(forms).search, lines[: first + 1])):
        return True
    _, header, rows = _table(path, lines, first)
    if not rows:
        return False
    directions = next(iter(rows.values()))[-1].split()
    has_identifier = any(map(headings.is_identifier, header[: len(directions)]))
    return set(directions) == {"min"} and not has_identifier


def _lines(path: PathLike, encoding: str | None) -> list[str]:
    return list(Source(path, Hints(encoding=encoding).encoding).lines())


def _title_line(lines: list[str]) -> int | None:
    return next((i for i, line in enumerate(lines) if _CLOSING_TITLE.search(line)), None)


def _table(
    path: PathLike, lines: list[str], first: int
) -> tuple[str, list[str], dict[int, list[str]]]:
    """The delimiter, the titles, and each row's cells by its line, from the first objective on."""
    delimiter, _ = _CLOSING_TITLE.findall(lines[first])[-1]
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    rows = {}
    try:
        for row in reader:
            rows[first + reader.line_num] = [without_apostrophe(cell.strip()) for cell in row]
    except csv.Error as error:
        raise InputError.at(path, str(error), first + reader.line_num) from None
    header = rows.pop(min(rows))
    # Any columns after the directions are somebody's own notes.
    while header and header[-1].lower() != DIRECTIONS:
        header.pop()
    start = next((i for i, title in enumerate(header) if not _NO_TITLE.fullmatch(title)), 0)
    kept = {line: cells[start : len(header)] for line, cells in rows.items()}
    return delimiter, header[start:], {line: cells for line, cells in kept.items() if any(cells)}
