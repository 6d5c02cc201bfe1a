"""How a fleet's plan is written and shown."""

from collections.abc import Sequence

from pymoo_pad._base.forms import Parts, RouteForm, Step


class FleetForm(RouteForm):
    """A row holds the routes one after another, with the depot before each of them."""

    noun = "plan"
    prefixes = ("stop",)
    mark_column = "depot"
    needs_mark = True
    group_heading = "vehicle"
    when_empty = "no vehicle leaves the depot"

    def read_mark(self, cell: str, first_row: Parts) -> str | None:
        return cell if cell == first_row["stop"][0] else None

    def legs(self, stops: Sequence[int], names: Sequence[str]) -> list[Step]:
        """Each time that the depot is left, the next vehicle begins. They are counted from 1."""
        vehicle = 0
        found = []
        for leg in super().legs(stops, names):
            if leg.path[0] == stops[0]:
                vehicle += 1
            found.append(leg._replace(group=str(vehicle)))
        return found
