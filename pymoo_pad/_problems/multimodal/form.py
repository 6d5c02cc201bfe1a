"""How a tour with a choice on every leg is written and shown."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

from pymoo_pad._base.forms import Parts, Step
from pymoo_pad._problems.tsp.form import TourForm

#: What stands between the junctions of a path.
PATH_LINK = " > "


class ChoiceForm(TourForm):
    """Each leg also has a `via`: the name of its mode, or the junctions of its path."""

    prefixes = ("stop", "via")
    free_text = "via"
    headings = ("from", "to", "via")

    def route_marks(self, is_round_trip: bool) -> dict[str, str]:
        return {}  # An open route shows in that its last stop has no `via`.

    def is_round_trip(self, rows: Iterable[Parts], marks: Mapping[str, str]) -> bool | None:
        if marks:
            return super().is_round_trip(rows, marks)
        return bool(next(iter(rows))["via"][-1])

    def with_vias(self, legs: list[Step], vias: Sequence[str]) -> list[Step]:
        """Give each leg its `via`. The legs of one mode make a group, and paths make none."""
        return [
            Step((*leg.cells, via), group="" if PATH_LINK in via else via, path=leg.path)
            for leg, via in zip(legs, vias, strict=False)
        ]

    def saved_legs(self, parts: Parts, names: Sequence[str], is_round_trip: bool) -> list[Step]:
        return self.with_vias(super().saved_legs(parts, names, is_round_trip), parts["via"])

    def full_lines(self, steps: list[Step]) -> list[str]:
        """The route, with each leg's mode or inner junctions in brackets before its end."""
        words = [steps[0].cells[0]]
        for step in steps:
            origin, destination, via = step.cells
            between = via.removeprefix(origin + PATH_LINK).removesuffix(PATH_LINK + destination)
            words.append(destination if between == destination else f"({between}) {destination}")
        return [" > ".join(words)]

    def identity(self, step: Step) -> Hashable:
        junctions = sorted(step.cells[2].split(PATH_LINK))
        return super().identity(step), tuple(junctions)
