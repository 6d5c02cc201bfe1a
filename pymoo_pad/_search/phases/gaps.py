"""Closing the gaps of a bi-objective front that Pareto moves would take too long to cross.

A gap lies between two adjacent solutions, of which the left is lower in the first objective. Both
have the same weighted cost under the gap's normal. Tilting the normal makes the far side the
better one, so a descent from the near side moves across the gap. The solutions on its way are the
*bridge*.
"""

from dataclasses import dataclass, field

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._search.phases.pace import Pace
from pymoo_pad._search.search import Call, Search
from pymoo_pad._search.weights import objective_ranges

#: The number of gaps that are bridged side by side.
_WAVE = 8
#: A thinned front is meant to have gaps. So a gap is wide only beyond so many times the spacing
#: that `max_solutions` evenly spaced solutions would have.
_THINNED_SPACINGS = 10

#: An attempt at a gap: the serials of its left and its right solution, and the tilt.
Attempt = tuple[int, int, float]


def _bridge_wave(search: Search, rows: Array, costs: Array, tilt: float) -> None:
    """Descend across some gaps from both sides. Entry i of the arrays holds gap i's two sides."""
    bridge = search.engine.bridge
    calls = []
    for (left_row, right_row), (left, right) in zip(rows, costs, strict=True):
        normal = np.abs(right - left)[::-1]
        rightwards = normal * (1, tilt)
        leftwards = normal * (tilt, 1)
        calls.append(Call(bridge, (left_row, rightwards, right), search.task()))
        calls.append(Call(bridge, (right_row, leftwards, left), search.task()))
    search.absorb(search.run(calls))


@dataclass(frozen=True)
class Bridges:
    """Line the wide gaps with solutions, if the engine can.

    A gap's width is the larger of its two sides, each as a share of that objective's range. The
    numbers are tuned on the benchmark suite `families`.
    """

    #: The pace of Pareto local search. In a hurry, narrower gaps are bridged too.
    pace: Pace
    #: The attempts so far, none of which is made twice.
    attempted: set[Attempt] = field(default_factory=set)
    #: The factors on one weight of the normal, in the order in which they are tried. A local
    #: optimum resists a small change of weights, so the gaps that remain get larger ones.
    tilts: tuple[float, ...] = (1.1, 1.4, 2.0, 4.0)
    #: The most gaps for each tilt in one call.
    most_gaps: int = 64
    #: The most gaps for each tilt in the extra pass of a hurry.
    hurried_most_gaps: int = 200
    #: In a hurry, a gap is wide beyond so many times the median width. Raising it bridges fewer.
    hurried_medians: float = 10
    #: Even in a hurry, a gap must be wider than this.
    hurried_least_width: float = 0.0003
    #: The share of a time limit that the extra pass of a hurry may take.
    hurried_share: float = 0.1

    def __call__(self, search: Search) -> None:
        has_bridges = search.engine.wide_gap < 1
        if search.n_obj != 2 or not has_bridges:
            return
        self._bridge_wide_gaps(search, hurried=False)
        if self.pace.hurried:
            with search.budget.at_most(self.hurried_share * search.budget.seconds):
                self._bridge_wide_gaps(search, hurried=True)

    def _bridge_wide_gaps(self, search: Search, *, hurried: bool) -> None:
        """Under each tilt in turn, bridge the widest gaps that were not yet attempted with it."""
        archive = search.archive
        most_gaps = self.hurried_most_gaps if hurried else self.most_gaps
        for tilt in self.tilts:
            gaps = self._wide_gaps(search, hurried=hurried)
            attempts = [(left, right, tilt) for left, right in archive.serials[gaps].tolist()]
            untried = [i for i, attempt in enumerate(attempts) if attempt not in self.attempted]
            chosen = untried[:most_gaps]
            # These are copied now, since a wave's solutions may take the slots of later gaps.
            rows = archive.rows[gaps[chosen]]
            costs = archive.costs[gaps[chosen]]
            for start in range(0, len(chosen), _WAVE):
                if search.budget.spent():
                    return
                wave = slice(start, start + _WAVE)
                self.attempted.update(attempts[i] for i in chosen[wave])
                _bridge_wave(search, rows[wave], costs[wave], tilt)

    def _wide_gaps(self, search: Search, *, hurried: bool) -> Array:
        """The left and right slot of each wide gap, one gap a row and the widest first."""
        slots, costs = search.archive.index.members()  # They are sorted by the first objective.
        costs = search.ceiling.cap(costs)
        widths = np.abs(np.diff(costs, axis=0) / objective_ranges(costs)).max(axis=1)

        threshold = search.engine.wide_gap
        if hurried and len(widths):
            median = float(np.median(widths))
            threshold = max(self.hurried_least_width, self.hurried_medians * median)
        threshold = max(threshold, _THINNED_SPACINGS / search.max_solutions)

        wide = np.flatnonzero(widths > threshold)
        wide = wide[np.argsort(-widths[wide], kind="stable")]
        return np.column_stack([slots[wide], slots[wide + 1]])
