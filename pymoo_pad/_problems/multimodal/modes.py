"""Modes of transport, as users give them: each mode's matrices or files, or one list of legs.

Modes need not agree on the order of their objectives or of their stops, and a mode may leave out
stops. Most of this file matches them up by name.
"""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.labels import as_text
from pymoo_pad._base.names import name_key
from pymoo_pad._costs.legs import Legs
from pymoo_pad._costs.stacking import checked_tables
from pymoo_pad._costs.table import CostTable, Map
from pymoo_pad._files.costs import read_all, tables_of
from pymoo_pad._files.formats.source import PathLike
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.maps import map_for
from pymoo_pad._files.reading import Reading
from pymoo_pad._problems.multimodal.choices import complete_legs
from pymoo_pad._problems.multimodal.connections import Connections

#: For each mode's name, one table an objective. A mode's tables have the same stops in one order.
_TablesByMode = dict[str, list[CostTable]]


def from_legs(legs: Legs) -> Connections:
    """Return the connections of a list of legs, in which several rows for a pair are choices."""
    arcs = legs.arcs(by_mode=True)
    complete_legs(legs.costs, legs.source)  # This warns of rows, and not of each direction.
    arcs = arcs.part(np.flatnonzero(np.isfinite(arcs.costs).all(axis=1)))
    modes, labels = _numbered_modes(legs, arcs)
    return Connections(
        n_stops=len(legs.places),
        names=legs.places,
        objectives=legs.objectives,
        units=legs.units,
        pairs=arcs.pairs,
        costs=arcs.costs,
        labels=labels,
        modes=modes,
        map=legs.map,
    )


def from_mode_files(
    modes: Mapping[str, Sequence[PathLike]], hints: Hints, readings: list[Reading]
) -> Connections:
    """Return the connections in each mode's files.

    What is read is appended to `readings`, so that the caller can show it even after an error.
    """
    by_mode = {}
    for mode, paths in modes.items():
        files = [paths] if isinstance(paths, str | os.PathLike) else paths
        mode_readings = read_all(files, hints)
        readings += mode_readings
        for reading in mode_readings:
            if isinstance(reading.content, list):
                for table in reading.content:
                    table.label = _without_mode(table.label, mode)
        by_mode[mode] = tables_of(mode_readings, hints)
    return from_matrices(by_mode)


def from_matrices(modes: Mapping[str, Any]) -> Connections:
    """Return the connections in each mode's matrices: the argument `modes` of `MultiModalTSP`."""
    if not isinstance(modes, Mapping) or not modes:
        raise TypeError('modes must be a dict such as {"bus": [fare, time], "train": [fare, time]}')
    by_mode = {str(mode): _checked_mode(mode, costs) for mode, costs in modes.items()}
    objectives = _align_objectives(by_mode)
    _name_default_numbers(by_mode)
    names, n_stops = _all_stops(by_mode)

    pairs_by_mode = []
    costs_by_mode = []
    labels_by_mode = []
    fixed_edges = []
    for label, (mode, tables) in enumerate(by_mode.items()):
        stops = _stop_numbers(tables, names, n_stops)
        tails, heads = np.nonzero(~np.eye(len(stops), dtype=bool))
        costs = np.column_stack([table.matrix()[tails, heads] for table in tables])
        exists = complete_legs(costs, f"mode {mode!r}")
        pairs_by_mode.append(np.column_stack([stops[tails], stops[heads]])[exists])
        costs_by_mode.append(costs[exists])
        labels_by_mode.append(np.full(exists.sum(), label))
        for table in tables:
            fixed_edges += [(int(stops[a]), int(stops[b])) for a, b in table.fixed_edges]
    return Connections(
        n_stops=n_stops,
        names=names,
        objectives=objectives,
        units=_objective_units(by_mode),
        pairs=np.concatenate(pairs_by_mode),
        costs=np.concatenate(costs_by_mode),
        labels=np.concatenate(labels_by_mode),
        modes=list(by_mode),
        map=_first_full_map(by_mode, names, n_stops),
        fixed_edges=fixed_edges,
        stop_labels=_stops_as_given(by_mode, names),
    )


def _numbered_modes(legs: Legs, arcs: Legs) -> tuple[list[str], Array]:
    """Return the modes' names, and the number of each arc's mode. Unnamed modes are called ""."""
    # The walk is backwards, so that a mode keeps the first of its spellings.
    spellings = {name_key(mode): mode for mode in reversed(legs.modes or [""])}
    number_of = {key: number for number, key in enumerate(spellings)}
    arc_modes = arcs.modes or [""] * len(arcs.pairs)
    numbers = np.array([number_of[name_key(mode)] for mode in arc_modes], int)
    return list(spellings.values()), numbers


def _checked_mode(mode: str, costs: Any) -> list[CostTable]:
    """Return one mode's tables. An error gets the mode's name, and keeps its kind and source."""
    try:
        return checked_tables(costs, least_places=2)
    except InputError as error:
        raise type(error)(f"mode {mode!r}: {error}", error.source) from None
    except ValueError as error:
        raise ValueError(f"mode {mode!r}: {error}") from None


def _without_mode(objective: str | None, mode: str) -> str | None:
    """Take the mode's name out of an objective's, so that "fare_bus" becomes "fare".

    A name of which nothing would be left stays as it is.
    """
    mode_as_word = rf"(?i)(^|[ _.-]){re.escape(mode)}($|[ _.-])"
    shortened = re.sub(mode_as_word, "_", objective or "").strip("_")
    return shortened or objective


def _align_objectives(by_mode: _TablesByMode) -> list[str | None]:
    """Put all modes' tables in one order of objectives, in place, and return their names.

    The first mode that names all its objectives sets the order, or else the first of all. A mode
    with the same names may give them in any order. Any other is taken in the order that it has.
    """
    names_by_mode = {}
    for mode, tables in by_mode.items():
        names_by_mode[mode] = [_without_mode(table.label, mode) for table in tables]
    fully_named = [mode for mode, names in names_by_mode.items() if all(names)]
    leader = fully_named[0] if fully_named else next(iter(by_mode))
    leader_names = names_by_mode[leader]
    leader_keys = [name_key(name) for name in leader_names]

    for mode, names in names_by_mode.items():
        if len(names) != len(leader_names):
            raise ValueError(
                f"every mode needs the same objectives, but {leader!r} has {len(leader_names)} and "
                f"{mode!r} has {len(names)}"
            )
        if mode in fully_named:
            keys = [name_key(name) for name in names]
            are_distinct = len(set(keys)) == len(keys)
            if are_distinct and sorted(keys) == sorted(leader_keys):
                by_mode[mode] = [by_mode[mode][keys.index(key)] for key in leader_keys]
            elif keys != leader_keys:
                warnings.warn(
                    f"the objectives {names} of {mode!r} are taken, in that order, for "
                    f"{leader_names} of {leader!r}",
                    stacklevel=4,
                )
        _check_same_units(by_mode[mode], by_mode[leader])
    return leader_names


def _check_same_units(tables: list[CostTable], others: list[CostTable]) -> None:
    """Raise if two modes state different units for an objective."""
    for table, other in zip(tables, others, strict=True):
        if table.unit and other.unit and table.unit != other.unit:
            message = f"{table.source} is in {table.unit}, but {other.source} is in {other.unit}"
            raise InputError(message, table.source)


def _objective_units(by_mode: _TablesByMode) -> list[str]:
    """Return each objective's unit, from the first mode that states one, or else ""."""
    units = []
    for tables in zip(*by_mode.values(), strict=True):
        stated = [table.unit for table in tables if table.unit]
        units.append(stated[0] if stated else "")
    return units


def _name_default_numbers(by_mode: _TablesByMode) -> None:
    """Let the default index of pandas name a mode's stops, if it has all the other modes' names.

    So a data frame with the index 0 to 9 can be matched to one that serves only 2, 5 and 7.
    """
    first_tables = [tables[0] for tables in by_mode.values()]
    keys = {name_key(name) for table in first_tables for name in table.names or ()}
    if not keys:
        return
    for table in first_tables:
        if isinstance(table.index, range) and keys <= set(map(str, table.index)):
            table.names = as_text(table.index)


def _stop_names(tables: list[CostTable]) -> list[str] | None:
    """Return the names of one mode's stops, or None if its tables have none."""
    return next((table.names for table in tables if table.names), None)


def _all_stops(by_mode: _TablesByMode) -> tuple[list[str] | None, int]:
    """Return the names of all modes' stops in their order of appearance, and their number.

    A mode with names may leave out stops that it does not serve. A mode without names is matched
    by position, so it must have all stops, and the other modes must list them in the same order.
    """
    name_lists = [names for names in map(_stop_names, by_mode.values()) if names]
    key_lists = [tuple(map(name_key, names)) for names in name_lists]
    # The walk is backwards, so that a stop keeps the spelling of the first mode that has it.
    spellings = {name_key(name): name for names in reversed(name_lists) for name in names}
    all_keys = dict.fromkeys(key for keys in key_lists for key in keys)
    all_names = [spellings[key] for key in all_keys]

    first_tables = next(iter(by_mode.values()))
    n_stops = len(all_names) if all_names else len(first_tables[0])
    named_modes_differ = len(set(key_lists)) > 1
    for mode, tables in by_mode.items():
        if _stop_names(tables) is None and (len(tables[0]) != n_stops or named_modes_differ):
            raise ValueError(
                f"the mode {mode!r} has {len(tables[0])} stops without names, which cannot be "
                f"matched to the others' {n_stops}"
            )
    return all_names or None, n_stops


def _stop_numbers(tables: list[CostTable], all_names: list[str] | None, n_stops: int) -> Array:
    """Return for each of one mode's stops its number among all stops."""
    names = _stop_names(tables)
    if names is None:
        return np.arange(n_stops)
    number_of = {name_key(name): number for number, name in enumerate(all_names or ())}
    return np.array([number_of[name_key(name)] for name in names])


def _first_full_map(by_mode: _TablesByMode, names: list[str] | None, n_stops: int) -> Map | None:
    """Return the map of the first table that has coordinates for all stops, if there is one."""
    for tables in by_mode.values():
        for table in tables:
            if table.map is not None and len(table) == n_stops:
                return map_for(table, names, n_stops)
    return None


def _stops_as_given(by_mode: _TablesByMode, names: list[str] | None) -> list[Any] | None:
    """Return the named stops as the data frames' indexes have them, which may be as integers."""
    if names is None:
        return None
    as_given = {}
    for tables in by_mode.values():
        for label in tables[0].index or ():
            as_given[name_key(label)] = label
    return [as_given.get(name_key(name), name) for name in names]
