"""The worksheets of an .xlsx workbook as grids."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import name_key, suggestion
from pymoo_pad._files.cells.grid import Grid
from pymoo_pad._files.cells.values import Cell
from pymoo_pad._files.formats.source import MOST_BYTES, Source, damage_as_error, sheet_source
from pymoo_pad._files.hints import Hints

#: The limit on a workbook's size as a zip archive, which is held in memory.
_MOST_ZIPPED_BYTES = 2**31
#: A duration of 24 hours or more in a cell formatted h:mm arrives as a date, counted from this one.
_DAY_ZERO = datetime.datetime(1899, 12, 31)
#: Earlier dates are taken for such durations.
_FIRST_TRUE_DATE = datetime.datetime(1900, 3, 1)


def read_sheets(source: Source, hints: Hints) -> tuple[dict[str, Grid], list[str]]:
    """The grids of a workbook's sheets by their names, and the names of the sheets not read.

    The grids still have any titles and footnotes.
    """
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise ImportError(f"{source.name}: reading .xlsx needs the extra pymoo-pad[xlsx]") from None
    source.check_size(_MOST_ZIPPED_BYTES)
    data = b"".join(source.blocks())
    with damage_as_error(source.name, ".xlsx workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # It warns of styles and charts.
        _check_unzipped_size(data, source.name)
        # openpyxl gives either the results of formulas or the formulas, and both are needed.
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = load_workbook(io.BytesIO(data), read_only=True, data_only=False)
        grids = {}
        for sheet in _wanted_sheets(book, source.name, hints):
            where = sheet_source(source.name, sheet.title)
            rows = _rows(sheet, formulas[sheet.title], where)
            grids[sheet.title] = Grid.of(rows, where, delimiter="", hints=hints)
    return grids, [title for title in book.sheetnames if title not in grids]


def _check_unzipped_size(data: bytes, source: str) -> None:
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if sum(part.file_size for part in parts) > MOST_BYTES:
        raise InputError.at(source, f"too large: over {MOST_BYTES // 2**30} GiB unpacked")


def _wanted_sheets(book: Any, source: str, hints: Hints) -> list[Any]:
    """The sheet that the option `sheet` names, or else those that are visible or objectives."""
    sheets = book.worksheets
    if hints.sheet is None:
        return [s for s in sheets if s.sheet_state == "visible" or hints.asks_for(s.title)]
    named = [sheet for sheet in sheets if name_key(sheet.title) == name_key(hints.sheet)]
    if not named:
        message = f"{source} has no sheet {hints.sheet!r}, only {book.sheetnames}"
        raise InputError(message + suggestion(hints.sheet, book.sheetnames), source)
    return named


def _rows(sheet: Any, formulas: Any, source: str) -> Iterator[tuple[int, list[Cell]]]:
    """Each row's number and cells. `formulas` is the same sheet with formulas for their results."""
    # Without this, a formatted cell far to the right would make every row that long.
    sheet.reset_dimensions()
    formulas.reset_dimensions()
    for line, (cells, formula_row) in enumerate(zip(sheet.rows, formulas.rows, strict=True), 1):
        for cell, formula in zip(cells, formula_row, strict=True):
            # A formula without a result would pass for an empty cell, and so for a forbidden edge.
            if cell.value is None and cell.data_type == "n" and formula.data_type == "f":
                cause = (
                    f"the formula in {cell.coordinate} has no stored value; open the workbook in "
                    "a spreadsheet program and save it"
                )
                raise InputError.at(source, cause, line)
        if cells:
            yield line, [_as_cell(cell.value) for cell in cells]


def _as_cell(value: object) -> Cell:
    """A value from openpyxl as a number or a text. Times become texts such as "1:05:00"."""
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.time):
        return _as_clock(datetime.datetime.combine(_DAY_ZERO, value) - _DAY_ZERO)
    if isinstance(value, datetime.datetime) and value < _FIRST_TRUE_DATE:
        return _as_clock(value - _DAY_ZERO)
    if isinstance(value, datetime.timedelta):
        return _as_clock(value)
    return str(value).strip()


def _as_clock(duration: datetime.timedelta) -> str:
    """A duration as h:mm:ss, with milliseconds if it has any."""
    minutes, seconds = divmod(round(duration.total_seconds(), 3), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours:.0f}:{minutes:02.0f}:{seconds:06.3f}".removesuffix(".000")
