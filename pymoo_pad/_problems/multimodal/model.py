"""The checked data of a tour with choices."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, ClassVar

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Block, Step
from pymoo_pad._base.names import counted, name_key
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._problems.model import digest_of
from pymoo_pad._problems.multimodal.choices import Choices
from pymoo_pad._problems.multimodal.engine import ChoiceEngine
from pymoo_pad._problems.multimodal.form import PATH_LINK, ChoiceForm
from pymoo_pad._problems.tsp.model import TourModel
from pymoo_pad._problems.tsp.narrow import NARROW
from pymoo_pad._search.engine import Engine

#: Where a row of the front file is longer than so many bytes, as paths can make it, the command
#: keeps only as many solutions as fill a file of about the size below.
_LONG_ROW_BYTES = 500
_FILE_BYTES = 10**8
#: It keeps this many however long their rows are.
_FEWEST_TO_SAVE = 1000


@dataclass(eq=False)
class Ways:
    """What the choices' labels stand for: modes, or in a network paths.

    A negative label is the path of the positive one, driven backwards.
    """

    modes: list[str]
    #: In a network, each path as the numbers of its junctions.
    paths: list[Array] | None = None
    #: The junctions as the user knows them.
    junctions: Sequence[Any] = ()
    #: Each junction's point on the map, if all have one.
    points: Array | None = None

    def path(self, label: int) -> Array:
        assert self.paths is not None
        return self.paths[label] if label > 0 else self.paths[-label][::-1]

    def via(self, label: int) -> Any:
        """The mode's name, or the list of the path's junctions."""
        if self.paths is None:
            return self.modes[label]
        return [self.junctions[i] for i in self.path(label).tolist()]

    def text(self, label: int) -> str:
        if self.paths is None:
            return self.modes[label]
        return PATH_LINK.join(map(str, self.via(label)))

    def count_alike(self, label: int, labels: list[int]) -> int:
        """How many of `labels` read the same: by one mode, or by the same junctions."""
        if self.paths is None:
            return labels.count(label)
        own = self.path(label)
        paths = map(self.path, labels)
        return sum(len(path) == len(own) and np.array_equal(path, own) for path in paths)


@dataclass(eq=False, kw_only=True)
class ChoiceModel(TourModel):
    """A tour in which each pair of stops has choices. Its `costs` are those of the first ones.

    A row of X is the route, and then for each leg the rank of its choice among its pair's.
    Choices are numbered through all pairs, and the number 0 stands for no leg.
    """

    choices: Choices
    ways: Ways

    form: ClassVar[ChoiceForm] = ChoiceForm()
    encoding = "custom"

    def _solver(self, costs: Array) -> Engine:
        """The engine for the plain tour that is left once each pair has one choice."""
        solver = self.tour_engine(costs)
        if self.is_narrow:
            # It gets a narrow front's large populations, but choices widen the front again.
            solver.narrow_to(NARROW.usual_weights)
        return solver

    def engine(self, n_subproblems: int) -> Engine:
        return ChoiceEngine(self.choices, self.graph, self._solver, self.scales, n_subproblems)

    def operators(self) -> dict[str, Any]:
        from pymoo_pad._problems.multimodal import operators

        return {
            "sampling": operators.ChoiceSampling(),
            "crossover": operators.ChoiceCrossover(),
            "mutation": operators.ChoiceMutation(),
        }

    def fingerprint(self) -> str:
        kind = f"choices {super().fingerprint()}"
        return digest_of(kind, self.choices.counts, self.choices.costs)

    def facts(self) -> list[str]:
        facts = super().facts()
        if self.ways.paths:
            facts.append(counted(len(self.ways.junctions), "junction"))
        facts.append(f"up to {counted(self.choices.counts.max(), 'choice')} a leg")
        return facts

    def can_be_positive(self, objective: int) -> bool:
        return bool((self.choices.costs[:, objective] > 0).any())

    def taken(self, routes: Array, ranks: Array) -> Array:
        """[solution, leg]: the number of the choice that each rank stands for."""
        following = np.roll(routes, -1, axis=1)
        counts = np.maximum(self.choices.counts[routes, following], 1)
        taken = self.choices.first[routes, following] + ranks % counts
        if not self.rules.closed:
            taken[:, -1] = 0
        return taken

    @cached_property
    def _first_of_pair(self) -> Array:
        """For each choice, the first choice of its pair."""
        return np.append(0, np.repeat(self.choices.first.ravel(), self.choices.counts.ravel()))

    def text(self, choice: int) -> str:
        """A choice's name. A pair's second bus, or a parallel road, gets a number as well."""
        if choice == 0:
            return ""
        labels_so_far = self.choices.labels[self._first_of_pair[choice] : choice + 1].tolist()
        label = labels_so_far[-1]
        count = self.ways.count_alike(label, labels_so_far)
        text = self.ways.text(label)
        if not text:
            return f"option {count}"
        return f"{text} #{count}" if count > 1 else text

    # The front file.

    def blocks(self, X: Array, names: Sequence[str]) -> list[Block]:
        routes, ranks = np.split(X, 2, axis=1)
        taken = self.taken(routes, ranks)
        # A network can have millions of choices, so only those in use are spelt out.
        is_used = np.bincount(taken.ravel()) > 0
        texts = [self.text(choice) for choice in np.flatnonzero(is_used).tolist()]
        position_in_texts = np.cumsum(is_used) - 1
        return [Block("stop", names, routes), Block("via", texts, position_in_texts[taken])]

    def _ranks_by_name(self, pair: tuple[int, int]) -> dict[str, int]:
        first = self.choices.first[pair]
        return {
            name_key(self.text(first + rank)): rank for rank in range(self.choices.counts[pair])
        }

    def solutions(self, saved: SavedFront, names: Sequence[str]) -> Array:
        routes = super().solutions(saved, names)
        ranks = np.zeros_like(routes)
        ranks_by_name = cache(self._ranks_by_name)
        n_unknown = 0
        for row, route in enumerate(routes):
            vias = saved.parts(row).get("via", [""] * self.size)  # A plain tour's front has none.
            for leg, pair in enumerate(self.legs(route)):
                rank = ranks_by_name(pair).get(name_key(vias[leg]))
                if rank is None:
                    n_unknown += 1
                else:
                    ranks[row, leg] = rank
        if n_unknown:
            warnings.warn(
                f"{saved.source}: {n_unknown:,} legs go by a way that is not among the problem's "
                "choices, and take its first instead",
                stacklevel=3,
            )
        return np.hstack([routes, ranks])

    def most_to_save(self, names: Sequence[str]) -> int | None:
        if self.ways.paths is None:
            return None
        # The paths from each stop to its second nearest one are about as long as a route's.
        costs = np.where(self.choices.counts > 0, self.costs[:, :, 0], np.inf)
        second_nearest = np.argsort(costs, axis=1)[:, 1]
        typical_choices = self.choices.first[np.arange(self.size), second_nearest]
        row_bytes = sum(len(self.text(choice)) + 1 for choice in typical_choices)
        if row_bytes <= _LONG_ROW_BYTES:
            return None
        return max(_FILE_BYTES // row_bytes, _FEWEST_TO_SAVE)

    # The steps.

    def _with_choice(self, leg: Step, choice: int) -> Step:
        """Give a leg the costs of its choice, and its mode or its points on the map."""
        ways = self.ways
        label = self.choices.labels[choice]
        group = ""
        path = leg.path
        if choice and ways.paths is None:
            group = ways.modes[label]
        if choice and ways.points is not None:
            path = tuple(ways.points[ways.path(label)].tolist())
        costs = self.choices.costs[choice] / self.scales
        return Step(leg.cells, tuple(costs.tolist()), group, path)

    def steps(self, x: Array, names: Sequence[str]) -> list[Step]:
        routes, ranks = np.split(x[None], 2, axis=1)
        taken = self.taken(routes, ranks)[0].tolist()
        legs = self.form.legs(self.stops(x), names)
        legs = self.form.with_vias(legs, [self.text(choice) for choice in taken])
        return list(map(self._with_choice, legs, taken))
