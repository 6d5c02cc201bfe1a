"""CSV and TSV text as a grid, whatever its delimiter.

Each possible delimiter is tried on the first lines. The right one yields the most numbers.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from pymoo_pad._base.errors import InputError
from pymoo_pad._files.cells.grid import Grid, filled
from pymoo_pad._files.cells.store import MOST_CELLS, MOST_COLUMNS
from pymoo_pad._files.cells.values import Cell, is_number_or_degrees
from pymoo_pad._files.formats.source import Source
from pymoo_pad._files.hints import Hints

#: Of delimiters that score the same, the earlier one is taken.
_DELIMITERS = "\t;|, "
#: The lines that the delimiters are tried on. Raising it gives more evidence, and takes longer.
_SAMPLE_LINES = 60
#: The characters that are used of each of those lines. Raising it has the same effect.
_SAMPLE_WIDTH = 2000
#: A factor on the score of the space, which needs a clear lead since names and units hold spaces
#: too. Raising it has more files split at spaces.
_SPACE_HANDICAP = 0.75

#: A semicolon, a bar, or a comma that cannot be a decimal mark.
_OTHER_THAN_SPACE = re.compile(r"[;|]|[^\d ],\S|,[^\d\s]")
#: A first line such as "sep=;", which tells Excel the delimiter.
_DECLARATION = re.compile(r'(?i)"?sep=(.)"?[;,\t]*\n')
#: A header as numpy.savetxt writes it, such as "# x,y".
_HEADER_AS_REMARK = re.compile(r"# \w+[,;\t]\w")
_REMARK_START = "# "


class _Score(NamedTuple):
    """How well a delimiter splits the sample. Scores compare by their fields in this order."""

    #: The share of all filled cells that are numbers in a row of several cells.
    share_of_numbers: float = 0.0
    #: The number of rows that have several filled cells.
    n_split_rows: int = 0


def read_grid(source: Source, hints: Hints) -> Grid:
    """All rows of a text file as a grid, with any titles and footnotes."""
    if source.is_large:
        _check_size(source)
    lines = _without_remarks(source.lines())
    first_lines = list(islice(lines, _SAMPLE_LINES))
    declaration = _DECLARATION.fullmatch(first_lines[0]) if first_lines else None
    if declaration:
        delimiter = declaration[1]
        first_lines[0] = "\n"
    else:
        delimiter = _find_delimiter(first_lines)
    rows = _split_rows(chain(first_lines, lines), delimiter, source.name)
    return Grid.of(rows, source.name, delimiter, hints)


def _split_rows(
    lines: Iterable[str], delimiter: str, source: str
) -> Iterator[tuple[int, list[Cell]]]:
    """Each row's line number and cells."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError.at(source, str(error), reader.line_num) from None


def _score(sample: list[str], delimiter: str) -> _Score:
    try:
        rows = [filled(cells) for _, cells in _split_rows(sample, delimiter, source="")]
    except ValueError:
        return _Score()
    split_rows = [cells for cells in rows if len(cells) > 1]
    n_numbers = sum(map(is_number_or_degrees, chain.from_iterable(split_rows)))
    n_cells = sum(map(len, rows))
    share_of_numbers = n_numbers / max(n_cells, 1)
    if delimiter != " ":
        return _Score(share_of_numbers, len(split_rows))
    n_otherwise_delimited = sum(1 for line in sample if _OTHER_THAN_SPACE.search(line))
    if 2 * n_otherwise_delimited > len(sample):
        return _Score()
    return _Score(_SPACE_HANDICAP * share_of_numbers)


def _find_delimiter(lines: Iterable[str]) -> str:
    """The delimiter that turns the largest share of the first lines' cells into numbers."""
    filled_lines = (line for line in lines if line.strip())
    sample = [line[:_SAMPLE_WIDTH] for line in islice(filled_lines, _SAMPLE_LINES)]
    scores = {delimiter: _score(sample, delimiter) for delimiter in _DELIMITERS}
    # Splitting at decimal commas gives numbers too, but it does not split the header. So the comma
    # drops out if another delimiter gives numbers and splits more rows.
    rivals = [scores[other] for other in "\t;|" if scores[other].share_of_numbers > 0]
    if any(rival.n_split_rows > scores[","].n_split_rows for rival in rivals):
        del scores[","]
    return max(scores, key=lambda delimiter: scores[delimiter])


def _without_remarks(lines: Iterator[str]) -> Iterator[str]:
    """The lines with remarks made empty, so that the others keep their numbers.

    numpy.savetxt writes a header as a remark. So the last one in a run of remarks is kept if it
    looks like a header, once in a file.
    """
    has_header = False
    for line, following in pairwise(chain(lines, [""])):
        if not line.startswith(_REMARK_START):
            yield line
            continue
        ends_run = not following.startswith(_REMARK_START)
        if ends_run and not has_header and _HEADER_AS_REMARK.match(line):
            has_header = True
            yield line.removeprefix(_REMARK_START)
        else:
            yield "\n"


def _check_size(source: Source) -> None:
    """Refuse a file that has too many columns or cells, without parsing it."""
    lines = source.glimpse().split("\n")[:_SAMPLE_LINES]
    delimiter = _find_delimiter(lines)
    separator = delimiter.strip() or None  # None splits at any run of white space.
    width = max(len(line.strip(delimiter).split(separator)) for line in lines)
    has_quotes = any('"' in line for line in lines)  # Delimiters in quotes would inflate the width.
    is_too_large = width > MOST_COLUMNS and not has_quotes
    if not is_too_large:
        source.check_size()
        is_too_large = _count_cell_ends(source, delimiter) > MOST_CELLS
    if is_too_large:
        cause = (
            f"too large: the limit is the {MOST_CELLS // 10**6} million cells of 16,384 places, "
            f"and its rows have {width:,}"
        )
        raise InputError.at(source.name, cause)


def _count_cell_ends(source: Source, delimiter: str) -> int:
    """The number of line ends and delimiters. Spaces do not count, since they come in runs."""
    cell_ends = b"\n" if delimiter == " " else b"\n" + delimiter.encode()
    return sum(block.count(byte) for block in source.blocks() for byte in cell_ends)
