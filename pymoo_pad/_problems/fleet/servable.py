"""The plain reasons why no plan can exist, named before the search. The search finds the others."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.names import listing
from pymoo_pad._files.cells.times import clock_text
from pymoo_pad._problems.fleet.plans import (
    CLOSES,
    DEMAND,
    OPENS,
    PRIZE,
    SERVICE,
    Fleet,
    departure_time,
)
from pymoo_pad._problems.fleet.stops import stop_label

#: The most stops that one message names.
_MOST_NAMED = 3


def check_servable(
    fleet: Fleet,
    names: Sequence[str] | None,
    *,
    load_scale: float,
    time_scale: float,
    per_minute: float | None,
) -> None:
    """Raise if a required stop cannot be served, or if the vehicles are too few for the load.

    An optional stop that cannot be served gets a warning. The constructor must call this directly,
    for that to point at the user's line. See `FleetModel` for the scales and `per_minute`.
    """

    def time_text(time: float) -> str:
        if per_minute is None:
            return f"{time / time_scale:g}"
        return clock_text(time / time_scale / per_minute)

    obstacles = _travel_obstacles(fleet, names, time_text) | _load_obstacles(fleet, load_scale)
    obstacles.pop(fleet.depot, None)
    required = []
    optional = []
    for stop, obstacle in obstacles.items():
        reason = f"{stop_label(stop, names)} cannot be served: {obstacle}"
        if fleet.stops[stop, PRIZE] == 0:
            required.append(reason)
        else:
            optional.append(reason)

    if required:
        named = required[:_MOST_NAMED]
        if len(required) > _MOST_NAMED:
            named.append(f"nor can {len(required) - _MOST_NAMED} more")
        raise ValueError("; ".join(named))
    if optional:
        warnings.warn(f"the optional {listing(optional, _MOST_NAMED)}", stacklevel=3)
    _check_vehicles(fleet, load_scale)


def _check_vehicles(fleet: Fleet, load_scale: float) -> None:
    """Raise if the vehicles are fewer than a lower bound for the required stops' demands."""
    is_required = fleet.stops[:, PRIZE] == 0
    demands = fleet.stops[is_required, DEMAND]
    if not demands.any():
        return
    load = demands.sum()
    n_large = (2 * demands > fleet.capacity).sum()  # No two of these can share a vehicle.
    n_needed = max(np.ceil(load / fleet.capacity), n_large)
    if n_needed > fleet.vehicles:
        raise ValueError(
            f"too few vehicles: the load of {load / load_scale:g} needs at least {n_needed:.0f} "
            f"with a capacity of {fleet.capacity / load_scale:g}, but vehicles is {fleet.vehicles}"
        )


def _load_obstacles(fleet: Fleet, load_scale: float) -> dict[int, str]:
    """Why, by stop, a demand fits no vehicle. The stops that pairs tie together count as one."""
    obstacles = {}
    for stop in range(len(fleet.stops)):
        load = fleet.stops[stop, DEMAND]
        member = fleet.rings[stop]
        while member != stop:
            load += fleet.stops[member, DEMAND]
            member = fleet.rings[member]
        if load > fleet.capacity:
            whose = "its demand" if fleet.rings[stop] == stop else "the demand of its pair"
            obstacles[stop] = (
                f"{whose} of {load / load_scale:g} is above the capacity of "
                f"{fleet.capacity / load_scale:g}"
            )
    return obstacles


def _travel_obstacles(
    fleet: Fleet, names: Sequence[str] | None, time_text: Callable[[float], str]
) -> dict[int, str]:
    """Why, by stop, no vehicle can get there and back, or not in time, or not with its pair."""
    if not fleet.has_forbidden and len(fleet.times) == 0:
        return {}
    opens, closes, services = fleet.stops[:, [OPENS, CLOSES, SERVICE]].T
    depot = fleet.depot
    durations = _durations(fleet)
    ways_back = _shortest_paths(durations.T, depot) - services[depot]

    def obstacle(stop: int, arrival: float) -> str | None:
        """What keeps a vehicle that cannot arrive earlier from serving a stop, if anything."""
        back = max(arrival, opens[stop]) + services[stop] + ways_back[stop]
        if back == np.inf:
            return "no allowed legs lead there and back"
        if not fleet.has_soft_windows and arrival > closes[stop]:
            return (
                f"its window closes at {time_text(closes[stop])}, but it cannot be reached before "
                f"{time_text(arrival)}"
            )
        if not fleet.has_soft_windows and back > closes[depot]:
            return (
                f"after its window, a vehicle is back at {time_text(back)}, but the depot "
                f"{stop_label(depot, names)} closes at {time_text(closes[depot])}"
            )
        return None

    # These are lower bounds. The quickest way may pass other stops.
    arrivals = departure_time(fleet) + _shortest_paths(durations, depot) - services
    departures = np.maximum(arrivals, opens) + services
    obstacles = {
        stop: why for stop, arrival in enumerate(arrivals) if (why := obstacle(stop, arrival))
    }
    for first, second in _pairs(fleet):
        start = departures[first] - services[second]
        is_direct_way_open = not obstacle(second, start + durations[first, second])
        if is_direct_way_open or first in obstacles or second in obstacles:
            continue
        if why := obstacle(second, start + _shortest_paths(durations, first)[second]):
            first_label, second_label = stop_label(first, names), stop_label(second, names)
            if fleet.stops[first, PRIZE] == 0 and fleet.stops[second, PRIZE] > 0:
                obstacles[first] = f"its pair {second_label} must come after it, and then {why}"
            else:
                obstacles[second] = f"it must come after its pair {first_label}, and then {why}"
    return obstacles


def _pairs(fleet: Fleet) -> list[tuple[int, int]]:
    """The first and the second stop of each pair."""
    owners = np.repeat(np.arange(len(fleet.stops)), np.diff(fleet.partner_starts))
    entries = zip(owners.tolist(), fleet.partners.tolist(), strict=True)
    return [(partner, stop) for stop, (partner, is_first) in entries if is_first]


def _durations(fleet: Fleet) -> Array:
    """Each leg's time with the service at its end. It is inf for a forbidden leg."""
    n = len(fleet.stops)
    durations = fleet.times + fleet.stops[:, SERVICE] if len(fleet.times) else np.zeros((n, n))
    if fleet.has_forbidden:
        return np.where(fleet.costs[:, :, -1] > 0, np.inf, durations)
    return durations


def _shortest_paths(legs: Array, origin: int) -> Array:
    """The length of the shortest path from `origin` to each stop, by Dijkstra's algorithm."""
    lengths = legs[origin].copy()
    is_settled = np.zeros(len(legs), bool)
    for _ in range(len(legs)):
        nearest = np.where(is_settled, np.inf, lengths).argmin()
        is_settled[nearest] = True
        np.minimum(lengths, lengths[nearest] + legs[nearest], out=lengths)
    return lengths
