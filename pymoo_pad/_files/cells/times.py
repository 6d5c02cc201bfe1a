"""Times of day and time windows in one cell, as people and programs write them.

One cell seldom shows what a bare number such as 8 or 0900 means, so it is handed on as it was
written. `stops/windows.py` finds that out from all cells together.
"""

import datetime
import math
import re
import unicodedata
from enum import Enum, auto
from typing import NamedTuple

from pymoo_pad._files.cells.values import Cell, any_quantity, cell_text

DAY = 1440
NOON = 720
#: Few stops open or close before this hour. A smaller number is more likely a duration.
EARLY_HOUR = 4
#: A cell that is longer than this is prose, and no pattern is tried on it.
_LONGEST_WINDOW = 100

_NO_LIMIT = re.compile(
    r"any( ?time)?|always|all[ -]day|open|flexible|unrestricted|no (limit|window|preference)"
    r"|eod|end of( the)? day|24/7|\*|[(\[] ?[)\]]|jederzeit|ganztags|ganztägig"
)
#: In a column of opening or closing times, this would be 24:00.
_ROUND_THE_CLOCK = re.compile(r"(open )?24 ?(h|hrs?|hours)")
_NAMED_TIMES = {"noon": "12pm", "midday": "12pm", "midnight": "12am"}
_NAMED_TIME = re.compile(r"(?:12(?::00)? ?)?(noon|midday|midnight)")
_CLOCK = re.compile(
    r"(?P<hours>\d\d?)"
    r"(?:(?P<mark>[:.]| ?h ?|)(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?(?: ?m\.?)?|(?P<word>h|hs|hrs?\.?|uhr|uur|o'clock))?"
)
_DATED = re.compile(
    r"(?P<date>\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-./]\d\d?[-./](?:\d{4}|\d\d))"
    r"(?:(?:t|,? )(?P<time>.+?) ?(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?)?"
)

#: What may stand between the two ends of a window.
_SEPARATOR = re.compile(
    r" ?(?:-+>?|~|\.{2,}|→|(?<![a-z])(?:to|until|till?|through|bis|tot|à|a(?= \d)|às)(?![a-z])) ?"
)
#: The same within brackets, after "between", and between two dates.
_LIST_SEPARATOR = re.compile(r" ?(?:[,;/]|and|und) ?| ")
_BETWEEN_WINDOWS = re.compile(r"[,;/|&+]| (?:and|or|und|oder|et) |(?<=\d) (?=\d)")
_OPENS_AT = re.compile(r"(?:after|from|not before|ab|nach|von|de|après|>=?|≥) ?(.+)|(.+?) ?\+")
_CLOSES_AT = re.compile(r"(?:before|by|until|till?|no later than|bis|vor|avant|<=?|≤) ?(.+)")
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")


class Form(Enum):
    """How a time is written."""

    #: As a time of day, such as 9:30 or 5 pm.
    CLOCK = auto()
    #: As the time that has passed since 0, such as "90 min".
    DURATION = auto()
    #: As a number without a unit.
    BARE = auto()


class Time(NamedTuple):
    """One end of a time window."""

    form: Form
    #: As it was written, in lower case.
    text: str
    #: The minutes since midnight. They are NaN for a bare number, and for a date without a time.
    minutes: float = math.nan
    #: Whether am or pm, its own or that of the window's other end, has set its half of the day.
    has_half: bool = False
    #: The date, or its text if the order of day and month is unknown, or None.
    date: datetime.date | str | None = None
    #: The minutes by which its time zone is ahead of UTC, if it names one.
    zone: float | None = None


#: An opening and a closing time. None is no limit.
Window = tuple[Time | None, Time | None]


def clock_text(minutes: float) -> str:
    """The minutes since midnight as 08:30, with seconds if there are any. Hours go on past 24."""
    whole_minutes, seconds = divmod(round(60 * minutes), 60)
    hours, rest = divmod(whole_minutes, 60)
    return f"{hours:02}:{rest:02}" + (f":{seconds:02}" if seconds else "")


def time_in(cell: Cell) -> Time | None:
    """The time in a cell, or None if it sets no limit. A ValueError says why it holds neither."""
    text = _tidied(cell)
    if _is_no_limit(text):
        return None
    if time := _time(text):
        return time
    if _window(text):
        raise ValueError(f"{cell_text(cell)!r} is a window, but one time is expected")
    raise ValueError(f"{cell_text(cell)[:60]!r} is not a time, such as 09:30, 5 pm or 90 min")


def window_in(cell: Cell) -> Window:
    """The window in a cell. A ValueError says why it holds none."""
    text = _tidied(cell)
    if _is_no_limit(text) or _ROUND_THE_CLOCK.fullmatch(text):
        return None, None
    if window := _window(text):
        return _completed(*window)
    if _time(text):
        cause = "is one time, but a window has two, or says 'before' or 'after'"
    elif _has_several_windows(text):
        cause = "holds several windows, but a stop can have only one"
    else:
        cause = "is not a time window, such as 09:00-12:30"
    raise ValueError(f"{cell_text(cell)[:60]!r} {cause}")


def _tidied(cell: Cell) -> str:
    text = unicodedata.normalize("NFKC", cell_text(cell))
    return text.translate(_DASHES).lower()


def _is_no_limit(text: str) -> bool:
    found = any_quantity(text)
    return not math.isfinite(found.value) if found else bool(_NO_LIMIT.fullmatch(text))


def _time(text: str) -> Time | None:
    if len(text) > _LONGEST_WINDOW:
        return None
    if dated := _DATED.fullmatch(text):
        return _dated_time(dated)
    if clock := _clock_time(text):
        return clock
    found = any_quantity(text)
    if found is None or not math.isfinite(found.value):
        return None
    if not found.unit:
        return Time(Form.BARE, text)
    # Among times, "5 m" is five minutes.
    return Time(Form.DURATION, text, found.value) if found.unit in ("min", "m") else None


def _clock_time(text: str) -> Time | None:
    """The time of day in a text, unless that may as well be a number."""
    named = _NAMED_TIME.fullmatch(text)
    match = _CLOCK.fullmatch(_NAMED_TIMES[named[1]] if named else text)
    if not match:
        return None
    hours = int(match["hours"])
    mark = match["mark"]
    if match["half"]:
        if hours > (23 if match["half"] == "p" else 12):  # Some write 17:00 PM.
            return None
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    elif mark in (None, "", ".") and not match["word"]:
        return None
    elif mark == "." and match["word"].startswith("h") and hours < EARLY_HOUR:
        return None  # 1.25 h is an hour and a quarter, though 9.30 h is half past nine.
    elif mark == "" and hours > 24:
        return None
    minutes = 60 * hours + int(match["minutes"] or 0) + float(match["seconds"] or 0) / 60
    return Time(Form.CLOCK, text, minutes, has_half=bool(match["half"]))


def _dated_time(match: re.Match[str]) -> Time | None:
    text = match[0]
    date: datetime.date | str = match["date"]
    parts = re.split(r"\D", match["date"])
    if len(parts[0]) == 4:
        try:
            date = datetime.date(*map(int, parts))
        except ValueError:
            return None
    if not match["time"]:
        return Time(Form.CLOCK, text, date=date) if len(max(parts, key=len)) == 4 else None
    clock = _clock_time(match["time"])
    zone = match["zone"]
    # In "2030-01-31 09:00-12:00", the last part is a closing time.
    is_window = zone and zone[0] == "-" and match["time"].count(":") < 2 and " " in text
    if clock is None or is_window:
        return None
    return clock._replace(text=text, date=date, zone=_zone_minutes(zone) if zone else None)


def _zone_minutes(zone: str) -> float:
    if zone in ("z", "utc"):
        return 0
    digits = zone[1:].replace(":", "")
    minutes = 60 * int(digits[:2]) + int(digits[2:] or 0)
    return -minutes if zone[0] == "-" else minutes


def _window(text: str) -> Window | None:
    if len(text) > _LONGEST_WINDOW:
        return None
    inner = re.sub(r"^(between|zwischen) |^[(\[{ ]+|[)\]} ]+$|['\"](?!clock)", "", text)
    opening = _OPENS_AT.fullmatch(inner)
    after_opening_word = (opening[1] or opening[2]) if opening else inner
    if window := _split(after_opening_word, _SEPARATOR):
        return window
    if opening and (time := _time(after_opening_word)):
        return time, None
    if (closing := _CLOSES_AT.fullmatch(inner)) and (time := _time(closing[1])):
        return None, time
    is_list = inner != text or _DATED.match(text)
    return _split(inner, _LIST_SEPARATOR) if is_list and not _time(inner) else None


def _split(text: str, separator: re.Pattern[str]) -> Window | None:
    """The times on both sides of the first separator that has any. Dates have hyphens too."""
    if text == "-1":  # It may stand for "no window", and is hardly one that closes at 1.
        return None
    for found in separator.finditer(text):
        sides = (text[: found.start()], text[found.end() :])
        opens, closes = map(_time, sides)
        if (opens or _is_no_limit(sides[0])) and (closes or _is_no_limit(sides[1])):
            return opens, closes
    return None


def _has_several_windows(text: str) -> bool:
    text = text[: 2 * _LONGEST_WINDOW]
    parts = re.findall(r"[(\[][^()\[\]]+[)\]]", text) or _BETWEEN_WINDOWS.split(text)
    return sum(_window(part.strip()) is not None for part in parts) > 1


def _completed(opens: Time | None, closes: Time | None) -> Window:
    """The window with each end given what only the other one says, as in "9-5pm"."""
    if opens is None or closes is None:
        return opens, closes
    if closes.date is None:
        closes = closes._replace(date=opens.date, zone=opens.zone)
    if opens.form == Form.BARE and closes.form != Form.BARE:
        opens = _in_words_of(opens, closes)
    elif closes.form == Form.BARE and opens.form != Form.BARE:
        closes = _in_words_of(closes, opens)
    if closes.has_half and _lacks_half(opens):
        if closes.minutes == 0 and not closes.text.endswith("midnight"):
            raise ValueError(f"{opens.text!r} may be am or pm, if {closes.text!r} is midnight")
        morning = opens.minutes % NOON
        is_later = closes.minutes > 0 and morning + NOON < closes.minutes
        minutes = morning + NOON if is_later else morning
        opens = opens._replace(minutes=minutes, has_half=closes.minutes > 0)
    elif opens.has_half and _lacks_half(closes):
        morning = closes.minutes % NOON
        minutes = morning + NOON if morning <= opens.minutes else morning
        closes = closes._replace(minutes=minutes, has_half=True)
    return opens, closes


def _in_words_of(bare: Time, other: Time) -> Time:
    """A bare end of a window in the unit or the clock of the other end, if it can be."""
    if other.form == Form.DURATION:
        unit = re.fullmatch(r"[\d.,]+( ?[a-z]+\.?)", other.text)
        found = unit and _time(bare.text + unit[1])
    else:
        # Beside 17:00, 600 may be minutes. Beside 5pm or "17 Uhr", it is a time of day.
        is_sure = not re.fullmatch(r"\d{3,}", bare.text) or not other.text[-1].isdigit()
        found = _clock_time(f"{bare.text} uhr") if is_sure else None
        if found and found.minutes > DAY:
            found = None
    if not found:
        return bare
    return found._replace(text=bare.text, date=bare.date, zone=bare.zone)


def _lacks_half(time: Time) -> bool:
    """Could it be a time on a clock of 12 hours, without its am or pm?"""
    return time.form == Form.CLOCK and not time.has_half and 60 <= time.minutes < NOON + 60
