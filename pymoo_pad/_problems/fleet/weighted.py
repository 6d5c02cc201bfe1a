"""One goal, solved by PyVRP (Wouda, Lan and Kool, 2024).

PyVRP takes integers, hard windows, and disjoint pairs whose load is on board only between their
two stops. So the problem that it gets is only close to ours, and its plan is a start: a walk
measures that plan by our own rules, and mends it if need be.
"""

import threading
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.fleet.goal import Goal
from pymoo_pad._problems.fleet.plans import (
    CLOSES,
    DEMAND,
    OPENS,
    PRIZE,
    SERVICE,
    Fleet,
    departure_time,
)

#: Distances, times and loads are each scaled so that a typical one is about this integer. Raising
#: it rounds them more finely.
_TYPICAL_INTEGER = 10_000
#: The typical one is judged from at most this many values.
_SAMPLE_SIZE = 10_000
#: The largest integer that PyVRP gets. It leaves room in 64 bits for penalties to multiply it.
_LARGEST_INTEGER = 2**36
#: What is added to the scaled cap, since the rounded legs of a route may add up to a little more.
_CAP_SLACK = 10

# PyVRP's own settings suit long runs, and its penalties would never adapt in ours.
#: The solutions between two updates of the penalties. Raising it makes them adapt more slowly.
_PENALTY_PERIOD = 20
#: The largest penalty for a violation. Raising it presses harder towards feasible plans.
_LARGEST_PENALTY = 2000
#: The length of the history for late acceptance. Raising it accepts worse plans for longer.
_HISTORY_LENGTH = 20


def import_pyvrp() -> Any:
    """The module `pyvrp`, or an ImportError that says how to install it."""
    try:
        import pyvrp
    except ImportError:
        raise ImportError('solving a fleet needs PyVRP: pip install "pymoo-pad[fleet]"') from None
    return pyvrp


def _integers(values: Array | float, rounding: Callable[[Any], Any] = np.rint) -> Any:
    """The values rounded, and clipped to the range that PyVRP gets."""
    return np.clip(rounding(values), 0, _LARGEST_INTEGER).astype(np.int64)


def _integer(value: float, rounding: Callable[[Any], Any] = np.rint) -> int:
    return int(_integers(value, rounding))


def _scale_for(values: Array) -> float:
    """The factor that takes a typical one of the values to about `_TYPICAL_INTEGER`.

    Unless the values are too large, the factor is whole, so that whole numbers need no rounding.
    """
    stride = 1 + values.size // _SAMPLE_SIZE
    sample = np.abs(values.ravel()[::stride])
    typical = np.median(sample[sample > 0]) if sample.any() else 1.0
    scale = _TYPICAL_INTEGER / typical
    return float(np.floor(scale) if scale >= 1 else scale)


def _shipments(fleet: Fleet) -> list[tuple[int, int]]:
    """The pairs that PyVRP can take, as (first, second). It gets the others' stops one by one."""
    shipments = []
    for second in range(len(fleet.stops)):
        partners = fleet.partners[fleet.partner_starts[second] : fleet.partner_starts[second + 1]]
        for partner, partner_is_first in partners.tolist():
            if not partner_is_first:
                continue
            is_disjoint = fleet.rings[partner] == second and fleet.rings[second] == partner
            # PyVRP refuses a pair whose windows are in the wrong order, which soft ones may be.
            is_in_order = fleet.stops[partner, OPENS] < fleet.stops[second, CLOSES] - 1
            if is_disjoint and is_in_order:
                shipments.append((partner, second))
    return shipments


class _WithoutPenaltyWarning:
    """Inside, PyVRP does not warn of its largest penalty, which our tight caps often reach.

    Python's filters belong to the process. So the first thread in sets ours, and the last one out
    restores the user's.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._n_inside = 0
        self._filters = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._n_inside == 0:
                category = import_pyvrp().exceptions.PenaltyBoundWarning
                ignoring = warnings.catch_warnings(action="ignore", category=category)
                self._filters.enter_context(ignoring)
            self._n_inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._n_inside -= 1
            if self._n_inside == 0:
                self._filters.close()


_WITHOUT_PENALTY_WARNING = _WithoutPenaltyWarning()


class PyvrpProblem:
    """A fleet and a goal as PyVRP's data. Without `keeps_windows`, all times are ignored.

    PyVRP's distances are the legs' weighted costs. Loads and times are rounded against the plan:
    amounts up, and limits down.
    """

    def __init__(self, fleet: Fleet, goal: Goal, *, keeps_windows: bool) -> None:
        self._pyvrp = import_pyvrp()
        self._fleet = fleet
        self._goal = goal
        self._has_windows = keeps_windows and len(fleet.times) > 0

        self._shipments = _shipments(fleet)
        shipped = {stop for pair in self._shipments for stop in pair}
        self._clients = sorted(set(range(len(fleet.stops))) - shipped - {fleet.depot})

        leg_costs = self._leg_costs()
        self._cost_scale = _scale_for(leg_costs)
        self._time_scale = _scale_for(fleet.times) if self._has_windows else 0.0
        self._load_scale = _scale_for(fleet.stops[:, DEMAND])
        self._prizes = _integers(self._cost_scale * goal.prize_weight * fleet.stops[:, PRIZE])
        self._data = self._problem_data(leg_costs)

    def solve(
        self, *, iterations: float, seconds: float, seed: int, expired: Callable[[], bool]
    ) -> list[list[int]]:
        """The routes of PyVRP's best plan, which need not be feasible.

        PyVRP stops after the iterations, after the seconds, or once `expired()` is true.
        """
        pyvrp = self._pyvrp
        deadline = time.perf_counter() + seconds
        n_done = count()

        def should_stop(_best_cost: float) -> bool:
            return next(n_done) >= iterations or time.perf_counter() > deadline or expired()

        search = pyvrp.IteratedLocalSearchParams(history_length=_HISTORY_LENGTH)
        penalty = pyvrp.PenaltyParams(
            solutions_between_updates=_PENALTY_PERIOD, max_penalty=_LARGEST_PENALTY
        )
        params = pyvrp.SolveParams(search, penalty)
        with _WITHOUT_PENALTY_WARNING:
            result = pyvrp.solve(self._data, should_stop, seed, collect_stats=False, params=params)
        return [self._stops_of(route) for route in result.best.routes()]

    def _stops_of(self, route: Any) -> list[int]:
        """One of PyVRP's routes as our stops, without the depot."""
        stops = []
        for activity in route:
            if activity.is_client():
                stops.append(self._clients[activity.idx])
            elif not activity.is_depot():
                first, second = self._shipments[activity.idx]
                stops.append(second if activity.is_delivery() else first)
        return stops

    def _leg_costs(self) -> Array:
        """The weighted cost of each leg, as [from, to]."""
        weights = self._goal.matrix_weights.copy()
        if self._goal.cap < np.inf:
            # PyVRP can cap only the distance that it minimises, so that must be the length alone.
            # The matrix of forbidden legs keeps its weight.
            end = len(weights) - 1 if self._fleet.has_forbidden else len(weights)
            weights[1:end] = 0
        return (self._fleet.costs * weights).sum(axis=2)

    def _problem_data(self, leg_costs: Array) -> Any:
        pyvrp = self._pyvrp
        shift = min(leg_costs.min(), 0)  # PyVRP takes no negative distances.
        distances = _integers(self._cost_scale * (leg_costs - shift))
        np.fill_diagonal(distances, 0)
        if self._has_windows:
            durations = _integers(self._time_scale * self._fleet.times, np.ceil)
            np.fill_diagonal(durations, 0)
        else:
            durations = np.zeros_like(distances)

        locations = [pyvrp.Location(0, 0)] * len(distances)  # Only the matrices matter.
        clients = [self._client(stop) for stop in self._clients]
        shipments = [self._shipment(first, second) for first, second in self._shipments]
        return pyvrp.ProblemData(
            locations=locations,
            clients=clients,
            depots=[pyvrp.Depot(self._fleet.depot)],
            vehicle_types=[self._vehicle_type()],
            distance_matrices=[distances],
            duration_matrices=[durations],
            shipments=shipments,
        )

    def _vehicle_type(self) -> Any:
        goal = self._goal
        options = {
            "capacity": [_integer(self._load_scale * self._fleet.capacity, np.floor)],
            "fixed_cost": _integer(self._cost_scale * goal.vehicle_weight),
        }
        if goal.cap < np.inf:
            scaled_cap = self._cost_scale * goal.matrix_weights[0] * goal.cap
            options["max_distance"] = _integer(scaled_cap + _CAP_SLACK)
        if self._has_windows:
            options["tw_early"], options["tw_late"] = self._window(self._fleet.depot)
        return self._pyvrp.VehicleType(goal.most_routes, **options)

    def _client(self, stop: int) -> Any:
        return self._pyvrp.Client(
            stop,
            delivery=self._load([stop]),
            **self._time_options(stop),
            **self._prize_options([stop]),
        )

    def _shipment(self, first: int, second: int) -> Any:
        return self._pyvrp.Shipment(
            first,
            second,
            amount=self._load([first, second]),
            **self._time_options(first, prefix="pickup_"),
            **self._time_options(second, prefix="delivery_"),
            **self._prize_options([first, second]),
        )

    def _load(self, stops: list[int]) -> list[int]:
        """The stops' summed demand. PyVRP takes a list, with an entry for each kind of load."""
        demand = self._fleet.stops[stops, DEMAND].sum()
        return [_integer(self._load_scale * demand, np.ceil)]

    def _window(self, stop: int) -> tuple[int, int]:
        """A stop's time window on PyVRP's clock, which starts when the vehicles set off."""
        opens, closes = self._fleet.stops[stop, [OPENS, CLOSES]] - departure_time(self._fleet)
        early = _integer(self._time_scale * opens, np.ceil)
        late = _integer(self._time_scale * closes, np.floor)
        return early, max(early, late)

    def _time_options(self, stop: int, prefix: str = "") -> dict[str, int]:
        """PyVRP's keyword arguments for a stop's window and service time."""
        if not self._has_windows:
            return {}
        early, late = self._window(stop)
        service = _integer(self._time_scale * self._fleet.stops[stop, SERVICE], np.ceil)
        return {
            f"{prefix}tw_early": early,
            f"{prefix}tw_late": late,
            f"{prefix}service_duration": service,
        }

    def _prize_options(self, stops: list[int]) -> dict[str, Any]:
        """PyVRP's keyword arguments for stops that are served together or not at all."""
        are_all_optional = self._fleet.stops[stops, PRIZE].all()
        return {"prize": int(self._prizes[stops].sum()), "required": not are_all_optional}
