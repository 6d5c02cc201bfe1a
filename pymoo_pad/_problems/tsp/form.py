"""How a tour is written and shown."""

from collections.abc import Iterable, Mapping

from pymoo_pad._base.forms import Parts, RouteForm, Step, stops_along
from pymoo_pad._base.names import name_key

#: What the column `route` says. Files of version 0.2 lack that column.
_ROUND_TRIP = "round trip"
_OPEN_ROUTE = "open"


class TourForm(RouteForm):
    noun = "route"
    prefixes: tuple[str, ...] = ("stop",)
    permutations = ("stop",)
    mark_column = "route"

    def read_mark(self, cell: str, first_row: Parts) -> str | None:
        mark = name_key(cell)
        return mark if mark in (_ROUND_TRIP, _OPEN_ROUTE) else None

    def route_marks(self, is_round_trip: bool) -> dict[str, str]:
        return {self.mark_column: _ROUND_TRIP if is_round_trip else _OPEN_ROUTE}

    def is_round_trip(self, rows: Iterable[Parts], marks: Mapping[str, str]) -> bool | None:
        if self.mark_column in marks:
            return marks[self.mark_column] == _ROUND_TRIP
        # Round trips are all written from one start, but open routes may be as well.
        starts = {name_key(parts["stop"][0]) for parts in rows}
        return False if len(starts) > 1 else None

    def _line(self, steps: list[Step]) -> str:
        stops = stops_along(steps)
        if stops[0] == stops[-1]:
            stops.pop()  # A round trip does not repeat its start.
        return " > ".join(stops)
