"""What the bare numbers in a column of times mean: their stated unit, or else a guess."""

import re
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._files.cells import headings
from pymoo_pad._files.cells.times import DAY, EARLY_HOUR
from pymoo_pad._files.cells.units import CLOCK_DIGITS, MINUTES
from pymoo_pad._files.hints import option
from pymoo_pad._files.tables.listing import Listing

#: The minutes past the hour that windows mostly have.
_USUAL_MINUTES = (0, 15, 30, 45, 59)
#: A typical closing time beyond so many days is more likely in a smaller unit.
_MOST_DAYS = 3
_UNIT_WORDS = {"min": "minutes", "h": "hours", "s": "seconds", "ms": "milliseconds", "days": "days"}


class Guess(NamedTuple):
    #: The unit, or "" for that of the travel times.
    unit: str
    #: What the numbers are taken as and why, to warn with. It is "" if there is no doubt.
    doubt: str = ""


def time_unit(listing: Listing, column: int, role: str, *, is_needed: bool) -> str:
    """The unit of time that the user or the heading states for a column, or "".

    A heading's unit that is none of time is an error if `is_needed`, since there are bare numbers.
    """
    title = listing.titles[column]
    told = listing.body.hints.unit_of(role, title)
    in_brackets = headings.stated_unit(title)
    unit = told or headings.unit(title) or in_brackets
    if not told and re.search(r"\d", in_brackets):  # It may be a multiple, as in "(15 min)".
        unit = in_brackets
    if unit == "m":
        return "min"
    if role != "service" and re.fullmatch(r"(?i)hh?[:.]?mm(:ss)?|24 ?h", unit):
        return CLOCK_DIGITS
    if unit in MINUTES:
        return unit
    if told or (unit and is_needed):
        remedy = option("units", f"{role}=min")
        cause = f"{listing.label(column)} is in {unit!r}, which is not a known unit of time"
        raise InputError.at(listing.body.source, f"{cause}; give its unit as in {remedy}")
    return ""


def to_minutes(numbers: Array, unit: str) -> Array:
    """Bare numbers as minutes. Under `CLOCK_DIGITS`, one that is no time of day gives NaN."""
    if unit != CLOCK_DIGITS:
        return numbers * MINUTES[unit]
    # Small numbers are hours, as in 9 and 9.30, unless they stand beside the likes of 0930.
    has_long_ones = (numbers >= 100).any()
    hours, minutes = np.divmod(numbers if has_long_ones else (100 * numbers).round(6), 100)
    return np.where((minutes < 60) & (minutes % 1 == 0), 60 * hours + minutes, np.nan)


def is_clock_digits(numbers: Array, texts: list[str]) -> bool:
    """Could these all be times of day like 0930, or all like 9.30? `texts` are as written."""
    if not texts:
        return False
    given = numbers[~np.isnan(numbers)]
    if all(re.fullmatch(r"0|\d?\d[0-5]\d", text) for text in texts):
        is_daytime = (given[given > 0] >= 100 * EARLY_HOUR).all()
        return bool(given.max() <= 2400 and (is_daytime or _has_leading_zero(texts)))
    are_dotted = all(re.fullmatch(r"\d?\d([.,][0-5]\d)?", text) for text in texts)
    return bool(are_dotted and given.max() <= 24 and (given % 1).any())


def _has_leading_zero(texts: list[str]) -> bool:
    return any(re.fullmatch(r"0\d{3}", text) for text in texts)


def guess_unit(numbers: Array, texts: list[str], travel_unit: str | None) -> Guess:
    """The unit of opening and closing times that are all bare numbers, and not all 0.

    They are in the unit of the travel times unless they look otherwise.

    Args:
        numbers: The times as [row, end], with NaN where there is none.
        texts: The same as they were written.
        travel_unit: The unit of the travel times. It is "" if they state none, and None if nothing
            shows that they are times at all, as in a benchmark.
    """
    could_be_digits = is_clock_digits(numbers, texts)
    as_clock = Guess(CLOCK_DIGITS, f"times of day, as they look like {max(texts, key=len)}")
    if could_be_digits and _has_leading_zero(texts):
        return as_clock
    given = numbers[numbers > 0]
    if travel_unit is None or not len(given):
        return Guess("")
    as_they_are = _UNIT_WORDS.get(travel_unit, "being in the unit of the travel times")
    has_real_unit = travel_unit not in ("", "h", "days")

    if given.max() <= 24:
        is_daytime = given.min() >= EARLY_HOUR
        if could_be_digits and is_daytime and not _are_decimal_hours(given):
            return as_clock if travel_unit else Guess("", f"{as_they_are}, not as times of day")
        if has_real_unit and given.max() <= 1:
            return Guess("days", "fractions of a day, as spreadsheets store times")
        if has_real_unit and is_daytime:
            return Guess("h", "hours of the day, as none is above 24")
        is_in_doubt = has_real_unit or (not travel_unit and is_daytime)
        return Guess("", f"{as_they_are}, though they may be hours" if is_in_doubt else "")

    if could_be_digits and len(set(given)) > 1:
        if travel_unit in ("min", "h") and given.max() > DAY:
            return as_clock
        if np.isin(given % 100, _USUAL_MINUTES).all():
            return Guess("", f"{as_they_are}, though they may be times of day")
    if travel_unit:
        if np.median(given) * MINUTES[travel_unit] > _MOST_DAYS * DAY:
            return Guess("", f"{as_they_are}, though most are then days away")
        if MINUTES[travel_unit] < 1 and given.max() <= DAY:
            return Guess("", f"{as_they_are}, though they may be minutes")
    return Guess("")


def _are_decimal_hours(numbers: Array) -> bool:
    """Are all fractions quarters, as in 9.50, which is more likely half past than ten to?"""
    return bool((4 * numbers % 1 == 0).all())
