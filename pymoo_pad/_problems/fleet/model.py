"""A fleet's checked data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Block, Step
from pymoo_pad._base.names import counted
from pymoo_pad._costs.table import Map
from pymoo_pad._files.cells.times import clock_text
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._problems.fleet import encoding
from pymoo_pad._problems.fleet.engine import FleetEngine
from pymoo_pad._problems.fleet.form import FleetForm
from pymoo_pad._problems.fleet.plans import (
    CLOSES,
    DEMAND,
    LATENESS,
    OPENS,
    PRIZE,
    SERVICE,
    Fleet,
    departure_time,
)
from pymoo_pad._problems.model import Model, digest_of
from pymoo_pad._search.engine import Engine


@dataclass(eq=False)
class FleetModel(Model):
    fleet: Fleet
    #: The factors that made each objective, the loads and the times whole numbers.
    scales: Array
    load_scale: float
    time_scale: float
    objective_units: list[str]
    map: Map | None
    #: If the times are times of day: how many of their unit make a minute.
    per_minute: float | None = None
    #: What the summary calls the depot.
    depot_label: str = "stop 0"

    form: ClassVar[FleetForm] = FleetForm()
    encoding = "permutation"

    def __post_init__(self) -> None:
        self.maximised = [False] * len(self.scales)
        self.remarks = ()
        if len(self.fleet.times):
            self.remarks += ("arrival",)
        if self.fleet.stops[:, DEMAND].any():
            self.remarks += ("load",)

    @property
    def size(self) -> int:
        return len(self.fleet.stops)

    def writable(self) -> Fleet:
        """The fleet for kernels, which would compile anew for the read-only arrays of a pickle."""
        return Fleet._make(
            np.require(field, requirements=["W", "C"]) if isinstance(field, np.ndarray) else field
            for field in self.fleet
        )

    def engine(self, n_subproblems: int) -> Engine:
        return FleetEngine(self.writable(), self.scales)

    def fingerprint(self) -> str:
        return digest_of("fleet", *self.fleet, self.scales)

    def facts(self) -> list[str]:
        fleet = self.fleet
        facts = [f"{counted(self.size - 1, 'stop')} and a depot at {self.depot_label}"]
        if fleet.vehicles < self.size - 1:
            facts.append(f"at most {counted(fleet.vehicles, 'vehicle')}")
        if fleet.capacity < np.inf:
            facts.append(f"capacity {fleet.capacity / self.load_scale:g}")
        if (fleet.stops[:, CLOSES] < np.inf).any():
            facts.append("soft time windows" if fleet.has_soft_windows else "time windows")
        if n_optional := int(np.count_nonzero(fleet.stops[:, PRIZE])):
            facts.append(counted(n_optional, "optional stop"))
        if n_pairs := len(fleet.partners) // 2:
            facts.append(counted(n_pairs, "pair"))
        return facts

    def why_infeasible(self) -> str:
        if self.fleet.vehicles >= self.size - 1:
            return "the windows, the pairs and the missing legs may allow none"
        vehicles = counted(self.fleet.vehicles, "vehicle")
        return f"{vehicles} may be too few for the loads, windows and pairs"

    def routes(self, x: Array) -> list[list[int]]:
        """The stops of each vehicle that is used, without the depot."""
        rows = encoding.rows_of(self.fleet, x)
        if len(rows) != 1:
            raise ValueError(f"routes takes one solution, such as res.X[0], got {len(rows)}")
        return encoding.routes_of(self.fleet, rows[0])

    # The front file.

    def marks(self, names: Sequence[str]) -> dict[str, str]:
        return {self.form.mark_column: names[self.fleet.depot]}

    def blocks(self, X: Array, names: Sequence[str]) -> list[Block]:
        # The search's rows have the depot after each route, and the file has it before each.
        rows = encoding.rows_of(self.fleet, X)
        stops = np.pad(rows, ((0, 0), (1, 0)), constant_values=self.fleet.depot)
        lengths = np.maximum((rows >= 0).sum(axis=1, keepdims=True), 1)
        width = lengths.max()
        is_filled = np.arange(width) < lengths
        return [Block("stop", names, np.where(is_filled, stops[:, :width], -1))]

    def _saved_plans(self, saved: SavedFront, names: Sequence[str]) -> list[list[list[int]]]:
        """The routes of each row. A tour's front, which names no depot, can be read as well."""
        depot = self.fleet.depot
        saved_depot = saved.marks.get(self.form.mark_column)
        plans = []
        for row, stops in enumerate(saved.positions("stop", names, "place")):
            if saved_depot is not None and stops[0] != depot:
                raise saved.error(row, f"the plan's depot is {saved_depot!r}, not {names[depot]!r}")
            routes = encoding.routes_of(self.fleet, np.append(stops[stops >= 0], depot))
            plans.append([route for route in routes if route])
        return plans

    def rows_that_fit(self, saved: SavedFront, names: Sequence[str]) -> list[int]:
        plans = self._saved_plans(saved, names)
        return [row for row, routes in enumerate(plans) if len(routes) <= self.fleet.vehicles]

    def _why_unfit(self, routes: list[list[int]]) -> str | None:
        """Why no X can express a plan, or None if one can."""
        fleet = self.fleet
        served = [stop for route in routes for stop in route]
        if len(set(served)) < len(served):
            return "a stop is served twice"
        if len(routes) > fleet.vehicles:
            return f"the plan has {len(routes)} routes, but there are {fleet.vehicles} vehicles"
        if len(served) < self.size - 1 and not encoding.has_optional(fleet):
            return f"the plan serves {len(served)} of the {self.size - 1} stops"
        return None

    def solutions(self, saved: SavedFront, names: Sequence[str]) -> Array:
        rows = []
        for row, routes in enumerate(self._saved_plans(saved, names)):
            if cause := self._why_unfit(routes):
                raise saved.error(row, cause)
            rows.append(encoding.row_of(self.fleet, routes))
        return encoding.permutations_of(self.fleet, np.array(rows))

    # The steps.

    def _time_text(self, time: float) -> str:
        if self.per_minute is None:
            return f"{round(time / self.time_scale, 2):.12g}"
        return clock_text(round(time / self.time_scale / self.per_minute))

    def _leg_cost(self, objective: int, a: int, b: int, lateness: float) -> float:
        """A leg's part of one of `Fleet.objectives`, or NaN if that is no sum over the legs."""
        if objective >= 0:
            return float(self.fleet.costs[a, b, objective])
        return lateness if objective == LATENESS else np.nan

    def _driven(self, legs: list[Step]) -> Iterator[Step]:
        """One vehicle's legs with their costs, their times of arrival and the load on board."""
        fleet = self.fleet
        stops = fleet.stops
        time = departure_time(fleet)
        load = sum(stops[leg.path[1], DEMAND] for leg in legs)  # It is all loaded at the depot.
        for leg in legs:
            a, b = leg.path
            arrival = time + fleet.times[a, b] if len(fleet.times) else time
            lateness = max(arrival - stops[b, CLOSES], 0)
            costs = np.array([self._leg_cost(each, a, b, lateness) for each in fleet.objectives])
            texts = {"arrival": self._time_text(arrival), "load": f"{load / self.load_scale:.10g}"}
            remarks = tuple(texts[title] for title in self.remarks)
            yield leg._replace(costs=tuple((costs / self.scales).tolist()), remarks=remarks)
            time = max(arrival, stops[b, OPENS]) + stops[b, SERVICE]
            load -= stops[b, DEMAND]

    def steps(self, x: Array, names: Sequence[str]) -> list[Step]:
        stops = [self.fleet.depot]
        for route in self.routes(x):
            stops += [*route, self.fleet.depot]
        vehicles = self.form.groups(self.form.legs(stops, names))
        return [step for _, legs in vehicles for step in self._driven(legs)]
