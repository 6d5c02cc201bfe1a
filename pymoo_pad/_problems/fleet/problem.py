"""The multi-objective vehicle routing problem as a pymoo problem."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.checks import whole_number
from pymoo_pad._base.resources import building
from pymoo_pad._costs.scales import to_whole_numbers
from pymoo_pad._costs.stacking import places_of, stack
from pymoo_pad._costs.table import check_size
from pymoo_pad._files.formats.source import PathLike
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.maps import map_of
from pymoo_pad._files.obedience import obeying
from pymoo_pad._problems.compiled import CompiledProblem
from pymoo_pad._problems.fleet import encoding
from pymoo_pad._problems.fleet.matrices import aligned_matrices, find_travel_times
from pymoo_pad._problems.fleet.model import FleetModel
from pymoo_pad._problems.fleet.objectives import (
    chosen_objectives,
    objective_scales,
    objective_units,
)
from pymoo_pad._problems.fleet.pairs import pair_arrays
from pymoo_pad._problems.fleet.plans import LATENESS, PRIZE, Fleet, measure_rows
from pymoo_pad._problems.fleet.scaling import mark_forbidden, scale_loads, scale_times
from pymoo_pad._problems.fleet.servable import check_servable
from pymoo_pad._problems.fleet.sources import read_fleet
from pymoo_pad._problems.fleet.stops import StopArguments, checked_stops, stop_label
from pymoo_pad._problems.tsp.rules import City


class MultiObjectiveVRP(CompiledProblem):
    """Serve stops with vehicles that start and end at a depot.

    Solving it needs the extra `fleet`. A solution x is a permutation, which `routes` spells out.
    G has one column, which counts the rules that a plan breaks.

    `demands`, `time_windows`, `service_times` and `prizes` have an entry for every stop, the depot
    too. Each is a list, an array, a pandas object, or a dict by name or number that may leave stops
    out. All but `time_windows` may also be one number for all stops other than the depot. No entry
    may be negative.

    Args:
        costs: One or more square matrices as for `MultiObjectiveTSP`, in a list or in a dict by
            name. `matrix[a][b]` is the cost of the leg from stop a to stop b, and inf forbids that
            leg.
        depot: The stop at which every route starts and ends, by name or by number from 0. The
            default is the first stop.
        vehicles: The most vehicles that a plan may use, at least 1. By default there are as many
            as are needed.
        demands: What each stop adds to its vehicle's load, in the unit of `capacity`. The default
            is 0. A demand at the depot is ignored, with a warning.
        capacity: The most load of one vehicle, a positive number. It needs `demands`. By default
            there is no limit.
        travel_time: The time that each leg takes: the name or number of a matrix in `costs`, or a
            matrix of its own. If there are time windows or service times, the default is the only
            matrix, or else the only one that is named like a time.
        time_windows: Each stop's earliest and latest start of service, in the unit of the travel
            times. A vehicle that is early waits. The depot's window bounds the day. The default is
            (0, inf), for which None in a list stands too.
        service_times: The time spent at each stop, in the unit of the travel times. That of the
            depot is spent before setting off. The default is 0.
        prizes: What it costs to leave each stop out. With the objective "missed_prizes", a stop
            whose prize is above 0 is optional. Without it, prizes are ignored, with a warning. The
            default is 0, so that every stop must be served.
        pairs: Pairs of stops, by name or number. One vehicle serves both, the first before the
            second, or else neither is served. There are none by default.
        objectives: Two or more names, in a list or separated by commas. A matrix's name stands for
            the plan's total in it, and "total" for that in the first matrix. The others are
            "longest" (the longest route in the first matrix), "vehicles" (the number used),
            "lateness" (the summed time by which windows are missed, which makes them soft) and
            "missed_prizes". The default is every matrix's total, and "longest" too if there is only
            one matrix.
        names: The stops' names. If the matrices have the same ones, these set their order. The
            default is the labels of the matrices, or else those of a pandas object above.
        map: Where to draw the stops: one row of x and y per stop, or a file of coordinates. The
            default is the coordinates that the costs came with, if any.

    Attributes:
        names: The stops' names, or None.
        objective_names: The name of each objective.
        coordinates: Where to draw the stops, as one row of x and y each, or None.

    Raises:
        TypeError: If `costs` is a path, or is no collection of matrices.
        ValueError: If an argument has the wrong shape or range, names an unknown stop or objective,
            or needs another that is missing. Also if it is plain that no plan can exist: a required
            stop's demand is above the capacity, the stop cannot be reached or not in time, the
            vehicles are too few for the load, or a pair cannot be served in its order.
    """

    _model: FleetModel

    def __init__(
        self,
        costs: Iterable[Any] | Mapping[str, Any],
        *,
        depot: City | None = None,
        vehicles: int | None = None,
        demands: Any = None,
        capacity: float | None = None,
        travel_time: Any = None,
        time_windows: Any = None,
        service_times: Any = None,
        prizes: Any = None,
        pairs: Iterable[Sequence[City]] = (),
        objectives: str | Sequence[str] | None = None,
        names: Sequence[str] | None = None,
        map: Any = None,
    ) -> None:
        # Check the arguments, and put the stops of all of them in one order.
        by_stop = StopArguments(
            demands=demands, time_windows=time_windows, service_times=service_times, prizes=prizes
        )
        tables, time_table = aligned_matrices(costs, travel_time, names, by_stop)
        places = places_of(tables)
        n = places.count
        self.names = tables[0].names
        most_legs = 2 * n  # A plan has nearly so many if each stop has a vehicle to itself.
        check_size(most_legs, len(tables), "the fleet")
        depot_number = 0 if depot is None else places.find("depot", depot)
        self.objective_names, kinds = chosen_objectives(objectives, tables)
        stops = checked_stops(by_stop, places, names=self.names, depot=depot_number, kinds=kinds)
        has_times = any(given is not None for given in (time_windows, service_times, travel_time))
        if has_times and time_table is None:
            time_table = find_travel_times(tables, travel_time)

        # Turn costs, times, loads and prizes into whole numbers. This changes `stops` in place.
        with building(f"the costs of {n:,} stops"):
            leg_costs, matrix_scales = stack(tables, [False] * len(tables), most_legs)
            times, time_scale = scale_times(time_table, stops, leg_costs)
            leg_costs, has_forbidden = mark_forbidden(leg_costs)
        load_limit, load_scale = scale_loads(stops, capacity, has_demands=demands is not None)
        prize_scale = to_whole_numbers(stops[:, PRIZE, None], n, "prizes", integers=False)

        # Add the rules, and see whether they can be kept.
        n_vehicles = n - 1
        if vehicles is not None:
            n_vehicles = min(whole_number("vehicles", vehicles, 1), n - 1)
        partner_starts, partners, rings = pair_arrays(pairs, depot_number, places)
        fleet = Fleet(
            costs=leg_costs,
            times=times,
            stops=stops,
            depot=depot_number,
            vehicles=n_vehicles,
            capacity=load_limit,
            has_soft_windows=LATENESS in kinds,
            has_forbidden=has_forbidden,
            objectives=np.array(kinds, np.int64),
            partner_starts=partner_starts,
            partners=partners,
            rings=rings,
        )
        per_minute = None if time_table is None else time_table.per_minute
        check_servable(
            fleet, self.names, load_scale=load_scale, time_scale=time_scale, per_minute=per_minute
        )

        stop_map = map_of(map, tables, self.names)
        self.coordinates = None if stop_map is None else stop_map.flat()
        scales = objective_scales(
            kinds, matrix_scales, time_scale=time_scale, prize_scale=prize_scale
        )
        self._model = FleetModel(
            fleet=fleet,
            scales=scales,
            load_scale=load_scale,
            time_scale=time_scale,
            objective_units=objective_units(kinds, tables, time_table),
            map=stop_map,
            per_minute=per_minute,
            depot_label=stop_label(depot_number, self.names),
        )
        n_var = encoding.length_of(fleet)
        super().__init__(
            n_var=n_var, n_obj=len(kinds), n_ieq_constr=1, xl=0, xu=n_var - 1, vtype=int
        )

    @classmethod
    def from_files(cls, *paths: PathLike, **options: Any) -> "MultiObjectiveVRP":
        """Read a fleet from a VRPLIB or Solomon file, or from files of costs and a table of stops.

        Args:
            *paths: One VRPLIB or Solomon file, one table of stops with their coordinates, or files
                of costs as for `MultiObjectiveTSP.from_files`. Without any, the costs are the
                distances between the coordinates in `stops`.
            **options: The constructor's arguments, which outrank what the files say; the options
                for reading of `MultiObjectiveTSP.from_files`, such as `columns` and `units`; and
                two more, which default to None. `stops` is the path of a table with a row per stop,
                whose columns may give its name, coordinates, demand, opening and closing time,
                service time, prize, the stop that it comes "before", and whether it is the depot.
                `speed` is in km/h, and turns the first matrix into travel times in minutes. That
                matrix is taken to be in km, unless it states another unit of length.

        Returns:
            The problem. Without `depot`, its depot is the one that a file marks, or else the stop
            that is named like a depot, or else the first.

        Raises:
            OSError: If a file cannot be opened.
            ValueError: If no file is given, a file is not understood, the files do not agree,
                `speed` is not positive or comes with `travel_time`, or the constructor refuses what
                was read.
        """
        with obeying(Hints.take(options)) as hints:
            costs, arguments = read_fleet(paths, hints, options, readings=[])
        return cls(costs, **arguments)

    def routes(self, x: Array) -> list[list[int]]:
        """Spell out one solution as the routes of its vehicles.

        Args:
            x: One solution, such as `res.X[0]`. It need not be feasible.

        Returns:
            For each vehicle that is used, its stops in order, by number from 0 and without the
            depot.

        Raises:
            ValueError: If `x` is not exactly one permutation of 0 to `n_var` - 1.
        """
        return self._model.routes(x)

    @staticmethod
    def __pad_miniature__(n_obj: int, variant: str) -> CompiledProblem:
        return MultiObjectiveVRP([1 + np.tri(4)], objectives=("f1", "longest", "vehicles")[:n_obj])

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        fleet = self._model.writable()
        costs, n_broken = measure_rows(fleet, encoding.rows_of(fleet, x))
        out["G"] = n_broken
        out["F"] = costs / self._model.scales
