"""Finding the place that a user means, by one rule in every problem.

A place is first looked up as it was named: text among the names, and an integer among names that
are integers. Failing that, a whole number counts the places from 0.
"""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pymoo_pad._base.labels import is_integer, is_numbering
from pymoo_pad._base.names import name_key, suggestion


class Position(int):
    """A place's number from 0 that the package worked out itself, and so is never a name."""


def _as_number(given: Any) -> int | None:
    """Return an integer, or a text of digits, as an int. Anything else gives None."""
    is_digits = isinstance(given, str) and given.strip().isdecimal()
    return int(given) if is_digits or is_integer(given) else None


@dataclass
class Places:
    """A problem's places, with all the names by which a user may refer to them."""

    #: The number of places.
    count: int
    #: The places' names as the user gave them, which need not be text.
    labels: Sequence[Any] | None = None
    #: Other names of the same places, in the same order.
    aliases: Sequence[Any] = ()
    #: In a network, the names of all junctions, whether they are stops or not.
    junctions: Collection[Any] = ()
    #: Whether the costs are data frames with the default index of pandas.
    has_default_index: bool = False

    def index(self) -> Sequence[Any] | None:
        """Return the labels that the index of a series can be matched to, if there are any."""
        if self.aliases and is_numbering(self.aliases):
            return self.aliases
        return range(self.count) if self.has_default_index else self.labels

    def find(self, role: str, place: Any) -> int:
        """Return the number from 0 of one place. See `find_all`."""
        return self.find_all([(role, place)])[0]

    def find_all(self, given: Sequence[tuple[str, Any]]) -> list[int]:
        """Return the number from 0 of each place, or raise a ValueError for one that is unknown.

        Each place comes after its role, such as "start", for messages. The integers among the
        places are read alike: all as names, or all as numbers from 0. The user is warned of the
        first number that could be meant as a name.
        """
        integers = [p for _, p in given if is_integer(p) and not isinstance(p, Position)]
        are_integers_names = self._are_names(integers)
        numbers = []
        doubts = []
        for role, place in given:
            number = None
            if isinstance(place, Position):
                number = int(place)
            elif are_integers_names or not is_integer(place):
                number = self._by_name(place)
            if number is None:
                number = self._by_position(role, place)
                if self.labels and self._is_in_doubt(number, self.labels[number]):
                    doubts.append(
                        f"{role} is {number}, which is counted from 0 and so is the place named "
                        f"{str(self.labels[number])!r}; give the names as text to leave no doubt"
                    )
            numbers.append(number)
        if doubts:
            warnings.warn(doubts[0], stacklevel=2)
        return numbers

    @cached_property
    def _number_of_name(self) -> dict[str, int]:
        """Each place's number, by the exact text of its names and by their `name_key`.

        The exact text tells apart names that differ only in case. Labels override aliases.
        """
        numbers: dict[str, int] = {}
        for names in (self.aliases, self.labels or ()):
            numbers.update({name_key(name): i for i, name in enumerate(names)})
            numbers.update({str(name): i for i, name in enumerate(names)})
        return numbers

    def _by_name(self, given: Any) -> int | None:
        """Return the number of the place that has this name, or None. An exact match wins."""
        if str(given) in self._number_of_name:
            return self._number_of_name[str(given)]
        return self._number_of_name.get(name_key(given))

    def _are_names(self, integers: Sequence[int]) -> bool:
        """Should integers that were given together be read as names, not as numbers from 0?"""
        if any(self._by_name(number) is None for number in integers):
            return False
        can_be_positions = all(0 <= number < self.count for number in integers)
        has_integer_names = any(map(is_integer, self.labels or ()))
        return has_integer_names or bool(self.junctions) or not can_be_positions

    def _by_position(self, role: str, given: Any) -> int:
        """Return `given` as a place's number from 0, or raise a ValueError that says why not."""
        is_name = self._by_name(given) is not None
        if not is_name and name_key(given) in map(name_key, self.junctions):
            raise ValueError(f"{role} is the junction {given!r}, which is not among the stops")
        if is_name and is_integer(given) and given >= self.count:
            raise ValueError(
                f"{role} is the name {given}, but another place is given by its number from 0; "
                "give all by name, or all by number"
            )
        number = _as_number(given)
        if number is None or not 0 <= number < self.count:
            labels = self.labels or ()
            allowed = f"a number from 0 to {self.count - 1}"
            if labels:
                allowed += " or a place's name"
            raise ValueError(f"{role} must be {allowed}, got {given!r}{suggestion(given, labels)}")
        return number

    def _is_in_doubt(self, number: int, label: Any) -> bool:
        """Could the user have meant another place than the one with this number and label?"""
        is_named_by_another_number = _as_number(label) not in (None, number)
        is_name_of_another_place = self._by_name(number) not in (None, number)
        return is_named_by_another_number or is_name_of_another_place
