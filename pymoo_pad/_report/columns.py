"""Fitting text into the columns of a terminal."""

import shutil
import sys
import unicodedata
from collections.abc import Iterator, Sequence

from pymoo_pad._base.terminal import printable


def terminal_width() -> int | None:
    """The width of standard output, or None if it is no terminal."""
    if sys.stdout is None or not sys.stdout.isatty():
        return None
    return shutil.get_terminal_size().columns


def _character_width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    is_wide = unicodedata.east_asian_width(character) in ("W", "F")
    return 2 if is_wide else 1


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(map(_character_width, text))


def shortened(text: str, most: int) -> str:
    """Text of at most `most` characters. The middle goes, since both ends of a path matter."""
    if len(text) <= most:
        return text
    half = (most - len("...")) // 2
    head = text[:half]
    tail = text[-half:]
    for link in (" > ", ", "):
        if link in head and link in tail:  # It is a list of names, which should stay whole.
            return link.join([head.rpartition(link)[0], "...", tail.partition(link)[2]])
    return f"{head}...{tail}"


def aligned(
    rows: Sequence[Sequence[str]], is_flush_right: Sequence[bool], indent: str = "  "
) -> Iterator[str]:
    """The lines of a table, in which each column is as wide as its widest cell."""
    rows = [[printable(" ".join(cell.split())) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for cell, width, is_right in zip(row, widths, is_flush_right, strict=True):
            padding = " " * (width - _width(cell))
            cells.append(padding + cell if is_right else cell + padding)
        yield (indent + "  ".join(cells)).rstrip()
