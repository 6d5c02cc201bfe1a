"""Forms: how a kind of solution is laid out in the front file, and shown as steps.

A form needs no costs, so a saved front can be shown without its problem. Each problem's folder has
its own in `form.py`. The front file, the picks, the exports and the page ask the form, and never
which problem they have.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.names import name_key

#: One row of a front file. For each prefix, the cells of its columns prefix_1, prefix_2 and so on.
Parts = Mapping[str, list[str]]


class Block(NamedTuple):
    """The columns prefix_1, prefix_2 and so on of a front file, for all its rows."""

    prefix: str
    #: The texts that the cells can hold.
    words: Sequence[str]
    #: [solution, column]: the position of the cell's text in `words`, or -1 for an empty cell.
    codes: Array


class Step(NamedTuple):
    """One part of a solution as it is shown: a leg, a packed item, or an agent with its task."""

    #: One text for each of the form's `headings`.
    cells: tuple[str, ...]
    #: What it adds to each objective, in the sign of F. NaN stands for an objective that is no
    #: sum over the steps. It is empty where the problem is not known.
    costs: tuple[float, ...] = ()
    #: Steps of one group, such as a vehicle or a mode, share a colour.
    group: str = ""
    #: The points of the map that it passes.
    path: tuple[int, ...] = ()
    #: One text for each of the model's `remarks`, such as the time of arrival.
    remarks: tuple[str, ...] = ()

    def with_costs(self, costs: Iterable[float]) -> "Step":
        # A page makes a million steps, for which `_replace` is too slow.
        return Step(self.cells, tuple(costs), self.group, self.path, self.remarks)


class Form:
    """A solution as a list of steps, of which each has one cell in each block of columns."""

    #: What one solution is called.
    noun: str
    #: The blocks of columns in the front file, in order. All have the same width. A subclass that
    #: sets them is one of the forms that a front file can have.
    prefixes: tuple[str, ...] = ()
    #: The blocks that hold the same names in every row, each once. A row that does not is damaged.
    permutations: tuple[str, ...] = ()
    #: A block of texts that would still look valid if they were cut short.
    free_text = ""
    #: The title of a last column that is the same in every row, such as the depot.
    mark_column = ""
    #: Whether only that column tells this form from another one with the same blocks.
    needs_mark = False

    #: The titles of a step's cells.
    headings: tuple[str, ...]
    #: The title of the column that counts the steps in an export.
    counter_heading = "number"
    #: What a group is called, such as "vehicle", if each group's steps are listed apart.
    group_heading = ""
    #: What is shown of a solution without any step.
    when_empty = "nothing"

    def read_mark(self, cell: str, first_row: Parts) -> str | None:
        """The mark in a cell of the `mark_column`, or None if the cell is somebody's own note."""
        return None

    def steps(self, parts: Parts) -> list[Step]:
        """The steps of one solution, without their costs."""
        blocks = [parts[prefix] for prefix in self.prefixes]
        return [Step(cells) for cells in zip(*blocks, strict=True) if cells[0]]

    def groups(self, steps: list[Step]) -> list[tuple[str, list[Step]]]:
        """The groups that are listed apart, each with its steps; or else all steps as one."""
        if not self.group_heading:
            return [("", steps)]
        return [(group, list(own)) for group, own in groupby(steps, lambda step: step.group)]

    def group_label(self, group: str) -> str:
        """A group as people read it, such as "vehicle 2" or "bus"."""
        return f"{self.group_heading} {group}" if self.group_heading else group

    def lines(self, steps: list[Step]) -> list[str]:
        """A solution in one line, or in one for each group."""
        if not steps:
            return [self.when_empty]
        if not self.group_heading:
            return [self._line(steps)]
        groups = self.groups(steps)
        return [f"{self.group_label(group)}: {self._line(own)}" for group, own in groups]

    def full_lines(self, steps: list[Step]) -> list[str]:
        """As `lines`, with all that is needed to tell two solutions apart."""
        return self.lines(steps)

    def identity(self, step: Step) -> Hashable:
        """Two solutions share a step if it has the same identity in both."""
        return step.cells, step.group, step.costs

    def _line(self, steps: list[Step]) -> str:
        return ", ".join(": ".join(step.cells) for step in steps)


class RouteForm(Form):
    """A solution whose steps are legs between places, and which can be drawn on a map.

    The front file's first block holds the stops in order. A leg's first two cells are its ends.
    """

    headings: tuple[str, ...] = ("from", "to")
    counter_heading = "leg"

    def is_round_trip(self, rows: Iterable[Parts], marks: Mapping[str, str]) -> bool | None:
        """Whether the routes of a front file return to their start; None if it does not tell."""
        return True

    def route_marks(self, is_round_trip: bool) -> dict[str, str]:
        """The last column with which a front file tells whether its routes return."""
        return {}

    def stops(self, parts: Parts) -> list[str]:
        """The names of one solution's stops, in order."""
        return [stop for stop in parts[self.prefixes[0]] if stop]

    def places(self, rows: Iterable[Parts]) -> list[str]:
        """The names of all places in a front file. Numbers from 0 are put in their own order."""
        names: dict[str, None] = {}
        for parts in rows:
            names.update(dict.fromkeys(self.stops(parts)))
            if self.prefixes[0] in self.permutations:
                break  # The other rows have the same places.
        numbers = [str(i) for i in range(len(names))]
        return numbers if names.keys() == set(numbers) else list(names)

    def legs(self, stops: Sequence[int], names: Sequence[str]) -> list[Step]:
        """The legs along some stops, which are given by their positions in `names`."""
        return [Step((names[a], names[b]), path=(a, b)) for a, b in pairwise(stops)]

    def saved_legs(self, parts: Parts, names: Sequence[str], is_round_trip: bool) -> list[Step]:
        """The legs of one row of a front file, whose `places` are `names`."""
        positions = {name_key(name): i for i, name in enumerate(names)}
        stops = [positions[name_key(stop)] for stop in self.stops(parts)]
        if is_round_trip and len(stops) > 1 and stops[-1] != stops[0]:
            stops.append(stops[0])
        return self.legs(stops, names)

    def identity(self, step: Step) -> Hashable:
        """A leg that is driven the other way at the same cost is the same leg."""
        return frozenset(step.cells[:2]), step.costs

    def _line(self, steps: list[Step]) -> str:
        return " > ".join(stops_along(steps))


def stops_along(legs: list[Step]) -> list[str]:
    """The names of the stops of legs that follow each other, with the end of the last one."""
    return [*(leg.cells[0] for leg in legs), legs[-1].cells[1]]


def points_along(legs: list[Step]) -> list[int]:
    """The points of the map that such legs pass."""
    return [*(point for leg in legs for point in leg.path[:-1]), legs[-1].path[-1]]
