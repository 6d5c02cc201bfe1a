"""What one cell holds: numbers, amounts, durations and angles, as people and programs write them.

One cell seldom shows whether its comma or its point is the decimal mark, so `quantity` is told.
`numbers.py` finds that out from all cells together.
"""

import math
import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from pymoo_pad._files.cells.units import CURRENCIES, known_unit

#: A cell as it was read: text from a CSV file, and text or a number from a workbook.
Cell = str | float

_NO_VALUE = {
    "",
    "-",
    "--",
    "\u2013",
    "\u2014",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    "<null>",
    "<na>",
    "nat",
}
_YES = {"yes", "y", "true", "t", "1", "1.0", "ja", "oui", "si", "sí", "sim", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "0", "0.0", "nein", "non", "não", "nao", "nee", "falsch", "faux"}
_INFINITE = {"inf", "+inf", "infinity", "∞"}
#: A whole number with fewer digits than this is sure to fit a float.
_FLOAT_DIGITS = 300
#: Any other cell that is longer than this is text, and no pattern is tried on it.
_LONGEST_QUANTITY = 100

#: Translates the minus sign, and full-width digits and signs, to ASCII.
_AS_ASCII = {0x2212: ord("-"), **{wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1B)}}
#: A space or an apostrophe as a thousands separator, as in 1 200 and 1'200.
_SPACE_IN_NUMBER = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'\u2019](?=\d{3}(?!\d))")

#: The spellings of each part of a duration by its length in seconds, longest first.
_PERIODS = {
    86400: "d|days?",
    3600: "h|hrs?|hours?|std|heures?",
    60: "m|mn|mins?|minutes?|minuten",
    1: "s|secs?|seconds?|sek",
}
#: A duration such as "1 hour 5 mins". It has one group for the count of each period.
_DURATION = re.compile(
    "".join(rf"(?:(\d[\d.,]*?) ?(?:{spellings})\.?,? ?)?" for spellings in _PERIODS.values())
)
_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?"  # days
    r"(\d+):([0-5]\d)"  # hours and minutes
    r"(?::([0-5]\d(?:[.,]\d+)?))?"  # seconds
    r"(?: ?h)?"
)
_AMOUNT = re.compile(
    r"([+-]?)"  # a sign before the currency
    r"([^\d\s.,+-]{1,3}\.?)?\s*"  # a currency before the number
    r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*"  # the number
    r"(\D.*)?"  # a unit after it
)
_ANGLE = re.compile(
    r"([NSEW+-]?) ?"  # a compass letter or a sign
    r"(\d+(?:[.,]\d+)?) ?(?:[°º˚d:]|deg)? ?"  # degrees
    r"(?:(\d+(?:[.,]\d+)?) ?['\u2032\u2019m:]? ?)??"  # minutes
    r"(?:(?<![\d.,])(\d+(?:[.,]\d+)?) ?(?:[\"\u2033\u201ds]|''|\u2032\u2032)?)?"  # seconds
    r" ?([NSEW]?)"  # a compass letter
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    """Matches a number with these marks. Groups of two digits are allowed, as in 1,20,000."""
    point = re.escape(decimal)
    separator = re.escape(thousands)
    grouped = rf"[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{2}})*(?:{separator}[0-9]{{3}})+"
    mantissa = rf"(?:[0-9]+|{grouped})(?:{point}[0-9]*)?|{point}[0-9]+"
    return re.compile(rf"[+-]?(?:{mantissa})(?:[eE][+-]?[0-9]+)?")


#: The thousands separator that goes with each decimal mark.
_THOUSANDS = {".": ",", ",": "."}
_NUMBER = {decimal: _number_pattern(decimal, other) for decimal, other in _THOUSANDS.items()}


class Kind(IntEnum):
    """What a cell holds."""

    EMPTY = 0
    #: A mark that there is no value, such as a dash or n/a.
    NO_VALUE = 1
    #: A number, also with a known unit or as a duration.
    NUMBER = 2
    TEXT = 3


class Quantity(NamedTuple):
    #: The number, in minutes for a duration. It is NaN if the cell is empty or marks no value.
    value: float
    #: The name of its unit, or "" for a bare number.
    unit: str = ""
    #: False if `unit` is only the text behind the number, as in "3 stops".
    is_known: bool = True


def cell_text(cell: Cell) -> str:
    """The cell as text, with single spaces between its words."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


@lru_cache(maxsize=2**17)
def quantity(cell: Cell, decimal: str) -> Quantity | None:
    """The number and the unit in a cell under this decimal mark, or None if it is text."""
    if not isinstance(cell, str):
        return Quantity(float(cell))
    if cell.isascii() and cell.isdigit() and len(cell) < _FLOAT_DIGITS:
        return Quantity(float(cell))
    if cell.lower() in _NO_VALUE:
        return Quantity(math.nan)
    if cell.lower() in _INFINITE:
        return Quantity(math.inf)
    if len(cell) > _LONGEST_QUANTITY:
        return None
    text = _SPACE_IN_NUMBER.sub("", cell.translate(_AS_ASCII))
    text = " ".join(text.split())
    if (value := _number(text, decimal)) is not None:
        return Quantity(value)
    if (minutes := _minutes(text.lower(), decimal)) is not None:
        return Quantity(minutes, "min")
    return _amount(text, decimal)


def any_quantity(cell: Cell) -> Quantity | None:
    """The cell's quantity with a decimal point or, failing that, with a decimal comma."""
    return quantity(cell, ".") or quantity(cell, ",")


def _number(text: str, decimal: str) -> float | None:
    """The value of a finite number that has no unit."""
    if not _NUMBER[decimal].fullmatch(text):
        return None
    value = float(text.replace(_THOUSANDS[decimal], "").replace(",", "."))
    return value if math.isfinite(value) else None


def _minutes(text: str, decimal: str) -> float | None:
    """The minutes in a duration in lower case: 1:05, 1:05:30, 1h55, 1 hour 5 mins or pt1h5m."""
    if clock := _CLOCK.fullmatch(text):
        parts = [float(part.replace(",", ".")) for part in clock.groups(default="0")]
        days, hours, minutes, seconds = parts
        return 1440 * days + 60 * hours + minutes + seconds / 60
    if re.fullmatch(r"[\d.,]+ ?m\.?", text):  # On its own, "m" means metres.
        return None
    text = re.sub(r"(?<=h) ?([0-5]?\d)$", r"\1m", text)  # 1h55 becomes 1h55m.
    text = re.sub(r"^p(\d+d)?t", r"\1", text)  # ISO 8601's p1dt2h becomes 1d2h.
    match = _DURATION.fullmatch(text)
    if not text or not match:
        return None
    part_seconds = []
    for period, written in zip(_PERIODS, match.groups(), strict=True):
        if written:
            count = _number(written, decimal)
            if count is None:
                return None
            part_seconds.append(period * count)
    return round(sum(part_seconds), 9) / 60


def _amount(text: str, decimal: str) -> Quantity | None:
    """A number with a currency before it, or with any word after it."""
    match = _AMOUNT.fullmatch(text)
    if not match:
        return None
    sign, before, digits, after = match.groups(default="")
    value = _number(sign + digits, decimal)
    if value is None or (before and after):
        return None
    # Accounting programs write -5 as "5-", so that dash is no unit. "5.-" is a round price.
    if after.partition(" ")[0] == "-" and digits[-1].isdigit():
        return None
    if before:
        currency = CURRENCIES.get(before.lower().removesuffix("."))
        return Quantity(value, currency) if currency else None
    if unit := known_unit(after):
        return Quantity(value, unit)
    return Quantity(value, after.lower(), is_known=False)


def kind_of(cell: Cell) -> Kind:
    found = any_quantity(cell)
    if found is None or not found.is_known:
        return Kind.TEXT
    if not math.isnan(found.value):
        return Kind.NUMBER
    return Kind.NO_VALUE if cell else Kind.EMPTY


def is_text(cell: Cell) -> bool:
    return kind_of(cell) == Kind.TEXT


def is_number(cell: Cell) -> bool:
    return kind_of(cell) == Kind.NUMBER


def is_zero(cell: Cell) -> bool:
    """Is it 0, with a decimal point if any, and without a unit?"""
    return quantity(cell, ".") == Quantity(0.0)


def is_blank_or_zero(cell: Cell) -> bool:
    """Does it hold what a matrix's diagonal usually does: nothing, a dash or the like, or 0?"""
    return kind_of(cell) in (Kind.EMPTY, Kind.NO_VALUE) or is_zero(cell)


def yes_or_no(cell: Cell) -> bool | None:
    """Whether a cell says yes, or None if it says neither yes nor no."""
    word = cell_text(cell).lower()
    if word in _YES:
        return True
    return False if word in _NO else None


class Angle(NamedTuple):
    #: In decimal degrees, negative to the south and the west.
    degrees: float
    #: N, S, E or W, or "" if the cell has none.
    compass_letter: str


def is_number_or_degrees(cell: Cell) -> bool:
    """Is it a number, or an angle with a degree sign?"""
    return is_number(cell) or ("°" in cell_text(cell) and angle(cell) is not None)


def angle(cell: Cell) -> Angle | None:
    """The angle in a cell such as 44°58'57"N, W 0 33.5 or -7.25, or None if it holds none."""
    match = _ANGLE.fullmatch(cell_text(cell).translate(_AS_ASCII))
    if not match:
        return None
    before, *written, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    letters = (before + after).strip("+-")
    has_two_directions = len(letters) > 1 or (before == "-" and after != "")
    if has_two_directions or any(part > 60 for part in parts[1:]):
        return None
    degrees = sum(part / 60**i for i, part in enumerate(parts))
    is_negative = before == "-" or letters in ("S", "W")
    return Angle(-degrees if is_negative else degrees, letters)
