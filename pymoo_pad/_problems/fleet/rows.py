"""Matching the rows of a table of stops with the places of the costs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import listing, name_key, suggestion
from pymoo_pad._base.places import Position
from pymoo_pad._files.cells.values import Kind, kind_of
from pymoo_pad._files.stops.table import StopTable

#: The constructor's argument for each role that holds one number a stop.
_ARGUMENTS = {"demand": "demands", "service": "service_times", "prize": "prizes"}


class StopRows:
    """A table of stops beside costs with n places, which may have names."""

    def __init__(self, stops: StopTable, names: Sequence[str] | None, n: int) -> None:
        self._stops = stops
        self._names = names
        self._n = n
        #: The place of each row.
        self.places = self._places()

    def _places(self) -> list[int]:
        """The place of each row: by name or, if the rows or the places have none, by position."""
        stops = self._stops
        place_by_key = {name_key(name): place for place, name in enumerate(self._names or ())}

        def n_known(naming: list[str]) -> int:
            return sum(name_key(name) in place_by_key for name in naming)

        namings = [*stops.namings, *(ids for ids in stops.ids if n_known(ids) == len(stops))]
        if not self._names or not namings:
            if len(stops) != self._n:
                cause = f"has {len(stops)} stops, but the costs have {self._n} places"
                raise InputError(f"{stops.source} {cause}, the depot too", stops.source)
            return list(range(self._n))

        row_names = max(namings, key=n_known)
        for row, name in enumerate(row_names):
            if name_key(name) not in place_by_key:
                cause = f"the costs have no place {name!r}{suggestion(name, self._names)}"
                raise stops.error(row, cause)
        return [place_by_key[name_key(name)] for name in row_names]

    def by_place(self, role: str, default: float = 0.0, factor: float = 1) -> Array:
        """The numbers of a role in the order of the places, with `default` for a blank."""
        values = self._stops.numbers[role]
        by_place = np.full(self._n, default)
        by_place[self.places] = np.where(np.isnan(values), default, values * factor)
        return by_place

    def aliases(self) -> list[list[str]]:
        """Each of the table's namings in the order of the places, with "" for one without a row."""
        aliases = []
        for naming in (*self._stops.namings, *self._stops.ids):
            name_of = dict(zip(self.places, naming, strict=True))
            aliases.append([name_of.get(place, "") for place in range(self._n)])
        return aliases

    def arguments(self, depot: int, per_minute: float) -> dict[str, Any]:
        """The constructor's arguments that the table gives.

        Times in minutes are multiplied by `per_minute`. Only the depot may lack a row.
        """
        stops = self._stops
        missing = set(range(self._n)) - set(self.places) - {depot}
        if missing and self._names:
            missing_names = listing([repr(self._names[place]) for place in sorted(missing)])
            raise InputError(f"{stops.source} has no row for {missing_names}", stops.source)

        def numbers(role: str, default: float = 0.0) -> Array:
            return self.by_place(role, default, per_minute if role in stops.in_minutes else 1)

        arguments: dict[str, Any] = {
            name: numbers(role) for role, name in _ARGUMENTS.items() if role in stops.numbers
        }
        if "opens" in stops.numbers:
            ends = [numbers("opens"), numbers("closes", np.inf)]
            arguments["time_windows"] = np.column_stack(ends)
        if pairs := self._pairs():
            arguments["pairs"] = pairs
        return arguments

    def _pairs(self) -> list[tuple[Position, Position | str]]:
        """The pairs in the column "before". Without names, the constructor looks up its cells."""
        lookups = [
            {name_key(name): place for place, name in enumerate(naming) if name}
            for naming in ([self._names, *self.aliases()] if self._names else [])
        ]
        keys = [name_key(cell) for cell in self._stops.before]
        place_of = max(lookups, key=lambda lookup: sum(key in lookup for key in keys), default={})
        pairs: list[tuple[Position, Position | str]] = []
        for row, (cell, key) in enumerate(zip(self._stops.before, keys, strict=True)):
            first = Position(self.places[row])
            if key in place_of:
                pairs.append((first, Position(place_of[key])))
            elif kind_of(cell) in (Kind.EMPTY, Kind.NO_VALUE):
                continue
            elif self._names:
                cause = f"{self._stops.label('before')} names {cell!r}, but there is no such stop"
                raise self._stops.error(row, cause + suggestion(cell, self._names))
            else:
                pairs.append((first, cell))
        return pairs
