"""A fleet's moves, as the search calls them.

`solve`, `improve` and `explore` all make walks (see `walks`), which offer every feasible plan on
their way to the archive. They differ in a walk's start, its goal and its length. PyVRP provides
the first starts, and the archive most of the later ones. The engine's solutions are the rows that
`plans` describes.
"""

from functools import partial

import numpy as np

from pymoo_pad._archive.archive import Archive, Batch
from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._problems.fleet import encoding
from pymoo_pad._problems.fleet.goal import Goal
from pymoo_pad._problems.fleet.goal_setting import GoalSetter
from pymoo_pad._problems.fleet.plans import LATENESS, LONGEST, Fleet, measure_rows
from pymoo_pad._problems.fleet.ruins import StringRemoval
from pymoo_pad._problems.fleet.tuning import FleetTuning
from pymoo_pad._problems.fleet.walks import Walk, WalkState, continue_walk
from pymoo_pad._problems.fleet.weighted import PyvrpProblem, import_pyvrp
from pymoo_pad._search.engine import Engine
from pymoo_pad._search.task import EngineTask


def _nearest_stops(fleet: Fleet, count: int) -> Array:
    """For each stop, `count` stops in order of the length there and back, itself first."""
    lengths = fleet.costs[:, :, 0]
    round_trips = lengths + lengths.T
    if fleet.has_forbidden:
        is_forbidden = fleet.costs[:, :, -1] > 0
        round_trips[is_forbidden & is_forbidden.T] = np.inf
    np.fill_diagonal(round_trips, -np.inf)
    return np.argsort(round_trips, axis=1, kind="stable")[:, :count].astype(np.int16)


class FleetEngine(Engine):
    tuning = FleetTuning()
    #: A fleet's noise lies on the objectives' weights, and not on the costs of single legs.
    perturbation = 0.3

    def __init__(self, fleet: Fleet, scales: Array) -> None:
        import_pyvrp()  # It may be missing or slow to import, so this is before the clock starts.
        tuning = self.tuning
        self.fleet = fleet
        self.scales = scales
        self.n = len(fleet.stops)

        nearest = _nearest_stops(fleet, tuning.n_nearest)
        self._goals = GoalSetter(fleet, nearest, tuning)
        # In a small problem, a ruin removes no more than about a third of the stops on average.
        mean_removed = min(tuning.mean_removed, 1 + self.n / 3)
        self._removal = StringRemoval(
            nearest=nearest,
            mean_removed=float(mean_removed),
            longest_string=float(tuning.longest_string),
        )
        base_seconds, seconds_per_stop = tuning.iteration_seconds
        self._iteration_seconds = base_seconds + seconds_per_stop * self.n

    def seconds_per_solve(self) -> float:
        iterations = self.tuning.walks_per_good_solve * self.tuning.solve_iterations * self.n
        return iterations * self._iteration_seconds

    def encode(self, X: Array) -> Batch:
        rows = encoding.rows_of(self.fleet, X)
        costs, n_broken = measure_rows(self.fleet, rows)
        is_feasible = n_broken == 0
        return Batch(rows[is_feasible], costs[is_feasible])

    def decode(self, rows: Array) -> Array:
        # Blocks keep the temporary arrays small. Even no rows make one, which gives X its shape.
        blocks = row_blocks(max(len(rows), 1), 8 * rows.shape[1])
        return np.concatenate(
            [encoding.permutations_of(self.fleet, rows[block]) for block in blocks]
        )

    def least_infeasible(self) -> Array:
        """PyVRP's best plan under even weights, as an x."""
        even_weights = 1 / self._goals.typical_changes
        goal = self._goals.goal(even_weights, np.random.default_rng(0))
        routes = PyvrpProblem(self.fleet, goal, keeps_windows=True).solve(
            iterations=self.tuning.nearest_miss_iterations,
            seconds=np.inf,
            seed=0,
            expired=lambda: False,
        )
        row = encoding.row_of(self.fleet, routes)
        return self.decode(row[None])[0]

    def solve(self, weights: Array, task: EngineTask) -> None:
        """Walk from PyVRP's plan, or from the archived plan that suits the weights best."""
        tuning = self.tuning
        cap, start = self._cap_and_start(weights, task.archive)
        goal = self._goals.goal(weights, task.rng, cap=cap)
        seconds = task.seconds
        is_for_pyvrp = task.subproblem is None or task.subproblem % tuning.pyvrp_one_in == 0
        if start is None or is_for_pyvrp:
            start = self._start_from_pyvrp(weights, goal, task)
            seconds *= 1 - tuning.pyvrp_share
        self._walk(
            start,
            goal,
            task,
            iterations=self._iterations_within(seconds),
            temperatures=tuning.solve_temperatures,
            state=WalkState.empty(self.fleet),
        )

    def improve(self, x: Array, weights: Array, task: EngineTask) -> None:
        """Walk towards a varied goal, from the incumbent `x` or from a random archived plan.

        Most plans of the front are best under no weights, and so are never an incumbent.
        """
        weights = weights * task.noise(len(weights))
        start = x
        if task.rng.random() < self.tuning.random_start_chance:
            start = task.archive.rows[task.rng.choice(task.archive.slots())]
        costs, _ = measure_rows(self.fleet, start[None])
        self._walk(
            start,
            self._goals.varied_goal(costs[0], weights, task.rng),
            task,
            iterations=self._iterations_within(task.seconds),
            temperatures=self.tuning.solve_temperatures,
            state=WalkState.empty(self.fleet),
        )

    def explore(self, X: Array, weights: Array, task: EngineTask) -> None:
        """Make a short, cool walk from each row of `X`, towards a varied goal."""
        tuning = self.tuning
        is_revisit = task.locations.revisited
        per_stop = tuning.revisit_iterations if is_revisit else tuning.first_visit_iterations
        state = WalkState.empty(self.fleet)
        for row, cost, slope in zip(X, task.locations.costs, weights, strict=True):
            if task.expired():
                return
            self._walk(
                row,
                self._goals.varied_goal(cost, slope, task.rng),
                task,
                iterations=tuning.base_visit_iterations + per_stop * self.n,
                temperatures=tuning.visit_temperatures,
                state=state,
            )

    def _cap_and_start(self, weights: Array, archive: Archive) -> tuple[float, Array | None]:
        """The cap on a route's length for these weights, and the best archived row within it.

        The cap is inf if the longest route has no weight. The row is None if the archive is empty.
        """
        slots = archive.slots()
        is_capped = self._goals.entry(weights, LONGEST) > 0
        cap = self._goals.least_cap if is_capped else np.inf
        if len(slots) == 0:
            return cap, None

        costs = archive.costs[slots]
        weighted_costs = (costs * weights).sum(axis=1)
        if is_capped:
            cap = self._goals.cap_within(costs, weights)
            # The cap stands in for the longest route's weight, so the other objectives decide.
            j = int((self.fleet.objectives == LONGEST).argmax())
            weighted_costs -= weights[j] * costs[:, j]
            weighted_costs = np.where(costs[:, j] <= cap, weighted_costs, np.inf)
        return cap, archive.rows[slots[weighted_costs.argmin()]]

    def _start_from_pyvrp(self, weights: Array, goal: Goal, task: EngineTask) -> Array:
        """PyVRP's plan for the goal as a row, found in its share of the task's time."""
        tuning = self.tuning
        keeps_windows = True
        if self.fleet.has_soft_windows:
            scores = weights * self._goals.typical_changes
            lateness_score = self._goals.entry(scores, LATENESS)
            keeps_windows = lateness_score > tuning.hard_windows_share * scores.sum()

        base_iterations, iterations_per_stop = tuning.pyvrp_iterations
        iterations = base_iterations + iterations_per_stop * self.n
        if task.seconds != np.inf:
            iterations *= self.n

        routes = PyvrpProblem(self.fleet, goal, keeps_windows=keeps_windows).solve(
            iterations=iterations,
            seconds=tuning.pyvrp_share * task.seconds,
            seed=int(task.rng.integers(2**31)),
            expired=task.expired,
        )
        return encoding.row_of(self.fleet, routes)

    def _iterations_within(self, seconds: float) -> float:
        """The iterations of a solve or a pull that has `seconds`, which is inf without a limit."""
        tuning = self.tuning
        usual = tuning.solve_iterations * self.n
        if seconds == np.inf:
            return usual
        proportion = max(self.n / tuning.usual_stops, tuning.least_proportion)
        most = tuning.most_walks_per_solve * usual * proportion
        return min(seconds / self._iteration_seconds, most)

    def _walk(
        self,
        start: Array,
        goal: Goal,
        task: EngineTask,
        *,
        iterations: float,
        temperatures: tuple[float, float],
        state: WalkState,
    ) -> None:
        """Walk from the row `start`, until the iterations are made or the run's time is up."""
        first_temperature, last_temperature = temperatures
        walk = Walk(
            start=start,
            iterations=max(int(iterations), 1),
            iterations_per_call=1 + int(self.tuning.call_seconds / self._iteration_seconds),
            first_temperature=first_temperature,
            last_temperature=last_temperature,
            mating_chance=self.tuning.mating_chance,
            goal=goal,
        )
        is_archive_empty = len(task.archive) == 0
        mates = np.empty((0, len(start)), start.dtype) if is_archive_empty else task.archive.rows
        run_kernel = partial(
            continue_walk, self.fleet, self._removal, walk, mates, state, task.state
        )
        # The task counts its progress in rows, so each iteration gets one. They share their memory.
        row_per_iteration = np.broadcast_to(start, (walk.iterations, len(start)))
        task.count(walk.iterations)
        task.run_kernel(run_kernel, row_per_iteration, at_least_once=is_archive_empty)
