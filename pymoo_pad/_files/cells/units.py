"""The units and currencies that cells and headings may name, and how they convert."""

import re
from functools import lru_cache
from typing import NamedTuple


class _Unit(NamedTuple):
    #: What it measures. Units of one dimension convert into each other.
    dimension: str
    #: Its size in that dimension's unit of size 1.
    size: float
    #: A regular expression for its spellings, in lower case.
    spellings: str


#: By the name that the user is shown.
_UNITS = {
    "km": _Unit("length", 1000, "km|kms|kilomet(er|re)s?"),
    "m": _Unit("length", 1, "m|met(er|re)s?"),
    "mi": _Unit("length", 1609.344, "mi|miles?"),
    "ft": _Unit("length", 0.3048, "ft|feet|foot"),
    "yd": _Unit("length", 0.9144, "yds?|yards?"),
    "nmi": _Unit("length", 1852, "nmi"),
    "kg": _Unit("mass", 1000, "kg|kgs|kilos?|kilograms?"),
    "g": _Unit("mass", 1, "g|grams?"),
    "t": _Unit("mass", 1e6, "t|tonnes?"),
    "lb": _Unit("mass", 453.59237, "lbs?|pounds?"),
    "l": _Unit("volume", 1, "l|lit(er|re)s?"),
    "ml": _Unit("volume", 0.001, "ml"),
    "m³": _Unit("volume", 1000, "m3|m³"),
    "kWh": _Unit("energy", 1000, "kwh"),
    "Wh": _Unit("energy", 1, "wh"),
    "%": _Unit("share", 1, "%"),
}
#: The minutes in each unit of time.
MINUTES = {"min": 1, "h": 60, "s": 1 / 60, "ms": 1 / 60_000, "days": 1440}
#: What stands in place of a unit for times of day that are written as 0930 or 9.30.
CLOCK_DIGITS = "hhmm"

_CURRENCY_CODES = (
    "USD EUR GBP JPY CHF CAD AUD NZD CNY INR SEK NOK DKK PLN CZK HUF BRL MXN ZAR RUB TRY KRW SGD "
    "HKD"
)
_CURRENCY_SIGNS = ("¥", "₹", "₩", "₽", "₺", "R$", "C$", "A$", "kr", "zł", "Kč", "Rs")
#: Each currency's name, by its spellings in lower case.
CURRENCIES = {
    **{code.lower(): code for code in _CURRENCY_CODES.split()},
    **{sign.lower(): sign for sign in _CURRENCY_SIGNS},
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **dict.fromkeys(("$", "us$", "dollars"), "USD"),
    "£": "GBP",
}


@lru_cache(maxsize=2**10)
def known_unit(word: str) -> str | None:
    """The name of the unit or currency that a word spells, if any. Times are not among them."""
    word = word.lower().removesuffix(".")
    for name, unit in _UNITS.items():
        if re.fullmatch(unit.spellings, word):
            return name
    return CURRENCIES.get(word)


def conversion_factor(unit: str, wanted: str) -> float | None:
    """What turns a value in `unit` into one in `wanted`, or None if they do not convert."""
    if unit == wanted:
        return 1.0
    if wanted == "min":
        # Among durations, "5 m" is five minutes.
        return 1.0 if unit == "m" else MINUTES.get(unit)
    if unit in _UNITS and wanted in _UNITS and _UNITS[unit].dimension == _UNITS[wanted].dimension:
        return _UNITS[unit].size / _UNITS[wanted].size
    return None
