"""From a fleet's instance file to the arguments of `MultiObjectiveVRP`.

The parser of each format returns all that the file states. This module applies the user's options,
and refuses what the problem cannot state, so that no file is solved as another problem.
"""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_pad._base.errors import InputError, OptionError
from pymoo_pad._base.places import Position
from pymoo_pad._costs.arrays import table_from_points
from pymoo_pad._costs.table import CostTable, check_size
from pymoo_pad._files.account import Account
from pymoo_pad._files.fleets import bare_numbers
from pymoo_pad._files.fleets.instance import (
    PAIRED_LOADS,
    ROUTE_LIMIT,
    SEVERAL_DEPOTS,
    UNROUNDED,
    FleetInstance,
)
from pymoo_pad._files.fleets.solomon import read_solomon
from pymoo_pad._files.fleets.vrplib import read_vrplib
from pymoo_pad._files.formats.fleet_formats import FleetFormat, fleet_format
from pymoo_pad._files.formats.number_lines import NumberFile
from pymoo_pad._files.formats.source import PathLike, Source, damage_as_error
from pymoo_pad._files.formats.tsplib_costs import check_dimension
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.no_road import mark_no_road
from pymoo_pad._files.reading import Reading

#: The largest file that is read, in bytes.
_MOST_BYTES = 2**30
#: The parsers of the formats other than VRPLIB.
_PARSERS = {
    FleetFormat.SOLOMON: read_solomon,
    FleetFormat.LI_LIM: bare_numbers.read_li_lim,
    FleetFormat.CORDEAU: bare_numbers.read_cordeau,
    FleetFormat.CMT: bare_numbers.read_cmt,
    FleetFormat.TAILLARD: bare_numbers.read_taillard,
}
#: The distances under each value of the option `metric`.
_DESCRIPTIONS = {
    "euclidean": UNROUNDED,
    "dimacs": "distances rounded down to one decimal",
    "haversine": "kilometres between latitudes (first) and longitudes",
}
#: The fields of an instance that are the constructor's arguments of the same names.
_ARGUMENTS = ("vehicles", "capacity", "demands", "time_windows", "service_times", "prizes")


def is_fleet_file(path: PathLike) -> bool:
    """Whether the path is that of a file which begins like a fleet's instance."""
    return Path(path).is_file() and fleet_format(Source(path).glimpse()) is not None


def read_instance(
    path: PathLike, hints: Hints, given: Collection[str] = ()
) -> tuple[Reading, dict[str, Any]]:
    """A reading that holds the file's distances, and its other arguments to `MultiObjectiveVRP`.

    `given` names the arguments that the user gave, about which the file may then be silent.
    """
    source = Source(path, hints.encoding)
    check_dimension(source.glimpse(), source.name)
    source.check_size(_MOST_BYTES)
    hints.obey("encoding", "decimal")
    text = source.text(names_matter=False)
    found = fleet_format(text)
    if found is None:
        raise InputError.at(source.name, "not a fleet's instance in this encoding")

    account = Account(source.name, given)
    with damage_as_error(source.name, "instance of a fleet"):
        if found is FleetFormat.VRPLIB:
            instance = read_vrplib(text, account, hints)
        else:
            instance = _PARSERS[found](NumberFile(text, account, hints.decimal))
    check_size(2 * len(instance.distances), 2, source.name)
    _apply_metric(instance, hints)
    distances = instance.distances
    distances.label = "distance"
    distances.unit = distances.unit or hints.unit_of(distances.label)
    _apply_no_road(distances, hints)
    _drop_idle_rules(instance, account)
    if needs := _missing_features(instance):
        cause = f"this is {found} that is not supported: it needs {' and '.join(needs)}"
        raise InputError.at(source.name, cause)

    reading = Reading(
        source.name,
        layout=f"{found} with {instance.description}",
        reason=f"it has that format's {'keywords' if found is FleetFormat.VRPLIB else 'layout'}",
        content=[distances],
        account=account,
    )
    return reading, _arguments(instance)


def _apply_metric(instance: FleetInstance, hints: Hints) -> None:
    """Replace straight lines by the user's metric. Other distances cannot obey that option."""
    if hints.metric and instance.is_euclidean:
        old = instance.distances
        instance.distances = table_from_points(old.points, hints.metric, old.source)
        instance.description = _DESCRIPTIONS[hints.metric]
        hints.obey("metric")


def _apply_no_road(distances: CostTable, hints: Hints) -> None:
    if distances.values is not None:
        sources = [distances.source]
        mark_no_road([distances.values], ["distance"], sources, hints, may_share_addresses=True)
    elif declared := [word for word in hints.no_road if word.lower() != "none"]:
        cause = f"{distances.source} has coordinates"
        raise OptionError(f"--no-road {declared[0]} needs listed distances, but {cause}")


def _drop_idle_rules(instance: FleetInstance, account: Account) -> None:
    """Take out the rules that no plan can break, since they need no feature."""
    if instance.route_limit:
        name, limit = instance.route_limit
        if limit == 0:
            instance.route_limit = None
        elif limit >= _longest_duration(instance):
            account.unused(name, f"no route can reach {limit:g}")
            instance.route_limit = None
    if instance.pairs and instance.demands is not None:
        all_pickups = instance.demands.clip(min=0).sum()
        if instance.capacity is None or all_pickups <= instance.capacity:
            account.unused("the capacity", "all loads together fit in one vehicle")
            instance.demands = instance.capacity = None


def _longest_duration(instance: FleetInstance) -> float:
    """A bound on any route: all waiting, all service, and the longest leg from each node."""
    legs = instance.distances.matrix()
    longest_legs = legs.max(axis=1, where=np.isfinite(legs), initial=0)
    service_times = 0 if instance.service_times is None else instance.service_times
    waiting = 0 if instance.time_windows is None else instance.time_windows[:, 0].max()
    return float(waiting + np.sum(longest_legs + service_times))


def _missing_features(instance: FleetInstance) -> list[str]:
    """What the instance needs that `MultiObjectiveVRP` lacks."""
    needs = []
    if len(instance.depots) > 1:
        needs.append(f"{SEVERAL_DEPOTS} (it has {len(instance.depots)})")
    if instance.route_limit:
        name, limit = instance.route_limit
        needs.append(f"{ROUTE_LIMIT} ({name} is {limit:g})")
    if instance.pairs and instance.demands is not None:
        needs.append(PAIRED_LOADS)
    return needs


def _arguments(instance: FleetInstance) -> dict[str, Any]:
    stated = {name: getattr(instance, name) for name in _ARGUMENTS}
    arguments = {name: value for name, value in stated.items() if value is not None}
    (arguments["depot"],) = instance.depots
    if instance.pairs:
        arguments["pairs"] = [(Position(a), Position(b)) for a, b in instance.pairs]
    return arguments
