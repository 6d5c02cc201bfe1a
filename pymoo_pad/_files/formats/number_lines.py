"""Lines of numbers with spaces between them, as in TSPLIB and in the formats of fleets."""

import math
import re

from pymoo_pad._base.errors import InputError
from pymoo_pad._files.account import Account
from pymoo_pad._files.hints import option

#: A line's number from 1, and its text.
Line = tuple[int, str]

#: A number such as 1,500, whose comma may be a decimal mark or a thousands separator.
_AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def content_lines(text: str) -> list[Line]:
    """The stripped lines of a text, without blank ones and comments."""
    stripped = ((line, raw.strip()) for line, raw in enumerate(text.split("\n"), 1))
    return [(line, content) for line, content in stripped if content and content[0] != "#"]


class NumberFile:
    """A text file's lines, the means to read their numbers, and the account of its parts."""

    def __init__(self, text: str, account: Account, decimal: str | None) -> None:
        self.source = account.source
        self.account = account
        self.lines = content_lines(text)
        self._decimal = decimal

    @property
    def last_line(self) -> int:
        return self.lines[-1][0] if self.lines else 1

    def error(self, line: int, cause: str) -> InputError:
        return InputError.at(self.source, cause, line)

    def count(self, line: int, value: float, what: str) -> int:
        """A number that counts something, of which there must be at least one."""
        if value < 1 or not value.is_integer():
            raise self.error(line, f"{what} must be a positive whole number, got {value:g}")
        return int(value)

    def numbers(self, line: int, text: str) -> list[float]:
        """The numbers in a line of data."""
        return [self._number(line, token) for token in text.replace("\u2212", "-").split()]

    def _number(self, line: int, token: str) -> float:
        if self._decimal is None and _AMBIGUOUS_COMMA.fullmatch(token):
            remedy = option("decimal", "','", "'.'")
            raise self.error(line, f"the comma in {token!r} is ambiguous; use {remedy}")
        comma_becomes = "" if self._decimal == "." else "."
        try:
            value = float(token.replace(",", comma_becomes))
        except ValueError:
            value = math.nan
        if math.isnan(value) or token.endswith(","):
            raise self.error(line, f"{token!r} is not a number")
        return value
