"""The objectives as users know them: their names, their units and their directions."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.labels import is_integer
from pymoo_pad._base.names import find_name, name_key

#: How the name of an objective can spell a unit out, as "minutes" does.
_SPELT_OUT = {"min": "minute", "km": "kilomet", "s": "second", "h": "hour", "mi": "mile"}


def numbered_names(n_obj: int) -> list[str]:
    """The names f1, f2 and so on, for objectives that have none."""
    return [f"f{j + 1}" for j in range(n_obj)]


class Objectives(NamedTuple):
    """Each list has one entry an objective."""

    names: list[str]
    #: Such as "km", or "" where none is known.
    units: list[str]
    #: F holds minus the values of these, as pymoo minimises.
    maximised: list[bool]

    @classmethod
    def plain(cls, names: Sequence[str]) -> "Objectives":
        """Minimised objectives without units."""
        return cls(list(names), [""] * len(names), [False] * len(names))

    def signed(self, F: Array) -> Array:
        """Turn F into the values in the user's own sign, or those back into F."""
        return F * np.where(self.maximised, -1.0, 1.0) + 0.0  # Adding 0 turns -0.0 into 0.0.

    def unit(self, j: int) -> str:
        """The unit to show beside an objective's name, or "" if the name gives it already."""
        unit = self.units[j]
        name = name_key(self.names[j])
        words = "".join(c if c.isalnum() else " " for c in name).split()
        is_spelt_out = unit in _SPELT_OUT and _SPELT_OUT[unit] in name
        return "" if unit.lower() in words or is_spelt_out else unit

    def title(self, j: int) -> str:
        """An objective's name with its unit, as in "distance (km)"."""
        unit = self.unit(j)
        return f"{self.names[j]} ({unit})" if unit else self.names[j]

    def titles(self) -> list[str]:
        return [self.title(j) for j in range(len(self.names))]

    def find(self, name: str) -> int:
        """The number of the objective with that name. All also answer to f1, f2 and so on."""
        key = name_key(name)
        numbered = numbered_names(len(self.names))
        if key in numbered and key not in map(name_key, self.names):
            return numbered.index(key)
        return find_name(name, self.names, "objective")


def unlike(titles: Sequence[str], taken: Iterable[str]) -> list[str]:
    """The objectives' titles, changed where needed to differ from each other and from `taken`."""
    used = set(map(name_key, taken))
    found = []
    for title in titles:
        while name_key(title) in used:
            title += " (objective)"
        used.add(name_key(title))
        found.append(title)
    return found


def distinct_names(labels: Sequence[str | None]) -> list[str]:
    """Name the objectives by their labels. Missing and repeated ones get the objective's number."""
    names = [label or f"f{j + 1}" for j, label in enumerate(labels)]
    return [name if names.count(name) == 1 else f"{name}_{j + 1}" for j, name in enumerate(names)]


def _maximised(names: Sequence[str], chosen: Any) -> list[bool]:
    if isinstance(chosen, str) or not isinstance(chosen, Iterable):
        chosen = [chosen]
    flags = [False] * len(names)
    for each in chosen:
        if is_integer(each) and 0 <= each < len(names):
            flags[int(each)] = True
        elif each is not None:
            flags[Objectives.plain(names).find(str(each))] = True
    return flags


def directions(names: Sequence[str], maximise: Any, maximize: Any = None) -> list[bool]:
    """Which objectives are maximised, from one or several names or numbers in either spelling."""
    flags = _maximised(names, maximize if maximise is None else maximise)
    if maximize is not None and flags != _maximised(names, maximize):
        raise ValueError(f"maximise={maximise!r} and maximize={maximize!r} conflict; give one")
    return flags
