"""One problem's runs, measured by the protocol in section 3.3 of the paper.

All runs are measured against one reference set and one reference point. A front's *gap* is the
share of the reference set's hypervolume that it lacks, in parts per million.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pymoo_pad._archive import indicators
from pymoo_pad._base.arrays import Array
from pymoo_pad._compare.run import Outcome
from pymoo_pad._compare.statistics import pairwise_tests

#: The gap of a front that has no hypervolume at all: a million parts per million.
_FULL_GAP = 1e6
#: By how many parts per million a gap may miss a level through rounding, and still reach it.
_GAP_TOLERANCE = 1e-9
#: The least time that a speed-up is divided by, in seconds.
_LEAST_SECONDS = 1e-9
#: With up to this many objectives, hypervolumes are exact however large the fronts are.
_MOST_OBJECTIVES_ALWAYS_EXACT = 3
#: The indicators that are tested, each with the column of `Scores.rows` in which lower is better.
TESTED_COLUMNS = {"hypervolume": "gap_ppm", "epsilon": "epsilon", "IGD+": "igd_plus"}


class Curve(NamedTuple):
    """How one run's gap developed."""

    times: Array  # the seconds at which its front was recorded, in rising order
    gaps: Array  # the gap at each of those times, in parts per million


class Scores:
    """The indicators and tests of one problem, which is called `name`.

    `outcomes` holds the runs by algorithm and seed. Without a `reference_set`, the runs' merged
    front is used, and then some run must have found a point.
    """

    def __init__(
        self, name: str, outcomes: dict[str, dict[int, Outcome]], reference_set: Array | None
    ) -> None:
        self.name = name
        self.outcomes = outcomes
        final_fronts = [run.final_front for runs in outcomes.values() for run in runs.values()]
        if reference_set is None:
            reference_set = np.concatenate(final_fronts)
        self.reference_set = indicators.non_dominated(reference_set)
        self.reference_point = indicators.reference_point(self.reference_set)
        self.n_obj = len(self.reference_point)

        longest_front = max(map(len, final_fronts))
        are_small = max(longest_front, len(self.reference_set)) <= indicators.EXACT_UP_TO
        self._are_volumes_exact = self.n_obj <= _MOST_OBJECTIVES_ALWAYS_EXACT or are_small
        #: The points of the reference set that epsilon and IGD+ are measured against.
        self._targets = indicators.affordable_reference(self.reference_set, longest_front)
        self._reference_volume = self._volume(self.reference_set)

        #: By algorithm, the curve of each run.
        self.curves = {
            algorithm: [self._curve(run) for run in runs.values()]
            for algorithm, runs in outcomes.items()
        }
        #: This problem's rows of runs.csv.
        self.rows = list(self._rows())
        #: This problem's rows of tests.csv.
        self.tests = list(self._tests())
        #: Sentences for the summary, on figures that are estimated or missing.
        self.notes = list(self._notes())

    def _volume(self, front: Array) -> float:
        return indicators.hypervolume(front, self.reference_point, exact=self._are_volumes_exact)

    def _curve(self, run: Outcome) -> Curve:
        volumes = np.array([self._volume(front) for front in run.fronts])
        return Curve(run.times, _FULL_GAP * (1 - volumes / self._reference_volume))

    def _rows(self) -> Iterator[dict[str, Any]]:
        for algorithm, runs in self.outcomes.items():
            for (seed, run), curve in zip(runs.items(), self.curves[algorithm], strict=True):
                yield {
                    "problem": self.name,
                    "algorithm": algorithm,
                    "seed": seed,
                    "hypervolume": self._volume(run.final_front),
                    "gap_ppm": float(curve.gaps[-1]),
                    "epsilon": indicators.epsilon(run.final_front, self._targets),
                    "igd_plus": indicators.igd_plus(run.final_front, self._targets),
                    "points": len(run.final_front),
                    "seconds": float(run.times[-1]),
                    "n_eval": run.n_eval,
                }

    def _tests(self) -> Iterator[dict[str, Any]]:
        """The tests of all pairs of algorithms, for each indicator that every run has."""
        for indicator, key in TESTED_COLUMNS.items():
            samples = {algorithm: self.column(algorithm, key) for algorithm in self.outcomes}
            if any(np.isnan(sample).any() for sample in samples.values()):
                continue
            for test in pairwise_tests(samples):
                yield {"problem": self.name, "indicator": indicator, **test}

    def _notes(self) -> Iterator[str]:
        if not self._are_volumes_exact:
            yield "Hypervolumes are estimates, since the fronts are large."
        n_targets = len(self._targets)
        if n_targets < len(self.reference_set):
            yield f"Epsilon and IGD+ are against {n_targets:,} well-spread reference points."
        if any(np.isnan(row["epsilon"]) for row in self.rows):
            yield "Epsilon is not defined here: an objective reaches or crosses zero."

    def column(self, algorithm: str, key: str) -> Array:
        """One column of `rows`, for the runs of one algorithm."""
        return np.array([row[key] for row in self.rows if row["algorithm"] == algorithm], float)

    def seconds_to_reach(self, algorithm: str, gap: float) -> float:
        """The median time at which the algorithm's runs were first seen at or below a gap.

        A run that never got there counts as infinitely slow.
        """
        first_times = []
        for curve in self.curves[algorithm]:
            has_reached = curve.gaps <= gap + _GAP_TOLERANCE
            first_times.append(curve.times[has_reached].min(initial=np.inf))
        return float(np.median(first_times))

    def speed_ups(self) -> Iterator[dict[str, Any]]:
        """This problem's rows of speed-ups.csv: the first algorithm against each rival."""
        first, *rivals = self.outcomes
        for rival in rivals:
            ratio = self._speed_up(first, rival)
            yield {"problem": self.name, "algorithm": first, "rival": rival, "speed_up": ratio}

    def _speed_up(self, algorithm: str, rival: str) -> float:
        """The time that the rival needs to reach its own final gap, over the algorithm's time.

        The rival is not charged for what it spends after that, since an algorithm would then seem
        faster than itself. The ratio is 0 if the algorithm does not reach that gap, and NaN if
        the rival has no hypervolume.
        """
        # Of two middle runs the worse one counts, so that most of the rival's runs reach the gap.
        gap = float(np.quantile(self.column(rival, "gap_ppm"), 0.5, method="higher"))
        if gap >= _FULL_GAP:
            return np.nan
        own_seconds = max(self.seconds_to_reach(algorithm, gap), _LEAST_SECONDS)
        return self.seconds_to_reach(rival, gap) / own_seconds
