"""The multi-objective TSP as a pymoo problem."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._base.checks import whole_number
from pymoo_pad._base.encodings import check_permutations
from pymoo_pad._base.resources import building
from pymoo_pad._base.solutions import directions, distinct_names
from pymoo_pad._costs.arrays import table_from_points
from pymoo_pad._costs.stacking import checked_tables, is_directed, places_of, stack
from pymoo_pad._costs.weighted import Extent
from pymoo_pad._files.costs import read_all, tables_of
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.maps import map_of, with_map
from pymoo_pad._files.obedience import obeying
from pymoo_pad._problems.compiled import CompiledProblem
from pymoo_pad._problems.tsp.generate import generate_tables
from pymoo_pad._problems.tsp.model import TourModel, as_variant, miniature_costs
from pymoo_pad._problems.tsp.rules import City, RouteOptions, checked_rules, n_constraints


class MultiObjectiveTSP(CompiledProblem):
    """Visit every city once, with one cost matrix an objective.

    A row of X is a route: the cities' numbers from 0, in the order of their visits. If an order
    can be infeasible, there is one constraint, which counts the forbidden edges that a route uses
    and the fixed edges and ends that it lacks. A forbidden edge adds nothing to F.

    Args:
        costs: Two or more n x n matrices (arrays, nested lists or data frames), or a dict of
            them by objective name, for n of at least 3. `costs[j][a][b]` is the cost from a to b,
            in any unit. `inf` in one matrix forbids the edge, and the diagonal is ignored. Data
            frames are aligned by their labels.
        names: The cities' names. If the matrices have the same ones, these set their order. By
            default they are the matrices' own, if those have any.
        open_route: Whether a route ends at its last city. By default it returns to the first.
        start: The first city, by its name or its number from 0. By default it may be any.
        end: The last city of an open route, given like `start`. By default it may be any.
        fixed_edges: Pairs of cities that must follow each other; in that order, if the costs are
            directed. By default there are none.
        maximise: The objective or objectives in which more is better, by name or by number from 0.
            F holds minus their values. By default all are minimised.
        maximize: Another spelling of `maximise`.
        map: Where to draw the cities: one row of x and y for each, or a file of coordinates. It
            changes no cost. By default, the first objective that has coordinates gives them.

    Attributes:
        names: The cities' names, or None if they have none.
        objective_names: One name an objective.
        coordinates: One row of x and y for each city to draw it at, or None if there is no map.
        directed: Whether some cost depends on the direction.
        n_forbidden: The number of forbidden edges. If the costs are directed, each direction
            counts on its own.

    Raises:
        TypeError: If `costs` is no collection of matrices, as when it is a file's name.
        ValueError: If a matrix or an option is invalid, the matrices do not fit together, the
            problem is too large, or it is plain that no route can exist.
    """

    _model: TourModel

    def __init__(
        self,
        costs: Iterable[Any] | Mapping[str, Any],
        *,
        names: Sequence[str] | None = None,
        open_route: bool = False,
        start: City | None = None,
        end: City | None = None,
        fixed_edges: Iterable[tuple[City, City]] = (),
        maximise: Any = None,
        maximize: Any = None,
        map: Any = None,
    ) -> None:
        tables = checked_tables(costs, names)
        n = len(tables[0])
        self.names = tables[0].names
        self.objective_names = distinct_names([table.label for table in tables])
        maximised = directions(self.objective_names, maximise, maximize)
        with building(f"the costs of {n:,} places"):
            whole_costs, scales = stack(tables, maximised)
            self.directed = is_directed(whole_costs)
            fixed_in_files = [edge for table in tables for edge in table.fixed_edges]
            options = RouteOptions.of(open_route, start, end, fixed_edges, fixed_in_files)
            places = places_of(tables)
            rules, self.n_forbidden = checked_rules(whole_costs, self.directed, options, places)
            extent = Extent.of(whole_costs)
        drawn = map_of(map, tables, self.names)
        self.coordinates = None if drawn is None else drawn.flat()
        self._model = TourModel(
            costs=whole_costs,
            scales=scales,
            rules=rules,
            extent=extent,
            n_forbidden=self.n_forbidden,
            objective_units=[table.unit for table in tables],
            maximised=maximised,
            map=drawn,
        )
        super().__init__(
            n_var=n,
            n_obj=len(tables),
            n_ieq_constr=n_constraints(rules, self.n_forbidden),
            xl=0,
            xu=n - 1,
            vtype=int,
        )

    @classmethod
    def from_coordinates(
        cls, *coordinates: ArrayLike, metric: str | Sequence[str] = "euclidean", **options: Any
    ) -> "MultiObjectiveTSP":
        """Take each objective's costs to be the distances between points. They are not rounded.

        Args:
            *coordinates: Two or more sets of coordinates, one an objective, each with one row a
                city.
            metric: One name for all sets, or one for each. It is "euclidean", the default;
                "haversine" for kilometres between (latitude, longitude) in degrees; or "dimacs"
                for Euclidean distances truncated to one decimal.
            **options: The constructor's.

        Returns:
            The problem.

        Raises:
            ValueError: If a metric is unknown, the metrics are too few or too many, a set of
                coordinates is invalid, or the constructor refuses the problem.
        """
        metrics = [metric] * len(coordinates) if isinstance(metric, str) else list(metric)
        if len(metrics) != len(coordinates):
            raise ValueError(f"got {len(metrics)} metrics for {len(coordinates)} coordinate sets")
        tables = [
            table_from_points(points, metrics[j], f"coordinate set {j}")
            for j, points in enumerate(coordinates)
        ]
        return cls(tables, **options)

    @classmethod
    def from_files(
        cls,
        *paths: str | os.PathLike[str],
        layout: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        metric: str | None = None,
        sheet: str | None = None,
        labels: str | None = None,
        objectives: str | Sequence[str] | None = None,
        no_road: Any = None,
        columns: str | Mapping[str, Any] | None = None,
        units: str | Mapping[str, str] | None = None,
        **options: Any,
    ) -> "MultiObjectiveTSP":
        """Read tables, workbooks, TSPLIB files, saved matrix replies, GeoJSON or GPX.

        The arguments from `layout` to `labels` settle what a file leaves ambiguous. By default
        the file's content decides, and an error or a warning says when one of them is needed.

        Args:
            *paths: The files. Each gives one objective, named after it, unless it holds several.
                Files with place names are aligned by those.
            layout: What a table is: "matrix", "triangle", "coordinates", or a list of "edges"
                (two-way) or of "arcs" (one-way).
            encoding: The encoding of text, such as "cp1250".
            decimal: The decimal mark, "." or ",".
            metric: For coordinates, "euclidean"; "haversine" for kilometres between latitudes and
                longitudes in degrees; or "dimacs" for Euclidean ones truncated to one decimal.
            sheet: The name of the only sheet to read from a workbook.
            labels: "both" if a matrix's first row and column are the places' IDs, or "none" if
                they are costs. With "rows" or "columns", only those have IDs.
            objectives: The columns, sheets or files to use, by name and in this order, as a list
                or joined by commas. By default all are used.
            no_road: The value, or the values, that stand for a missing leg, or "none" to confirm
                that every number is a cost. By default a suspect value, such as -1, is taken as a
                cost with a warning.
            columns: The roles of a table's columns, as in {"from": "a_node", "to": "b_node"} or
                "from=a_node,to=b_node". A column is given by its heading, or by its number from 1.
                By default the headings decide. The manual's page on files lists the roles.
            units: The unit of each objective or column that states none, as in {"time": "s"} or
                "time=s". By default it is unknown.
            **options: The constructor's.

        Returns:
            The problem.

        Raises:
            OSError: If a file cannot be opened.
            ValueError: If an argument is invalid, no file can obey it, a file is faulty or
                ambiguous, or the constructor refuses the problem.
        """
        options.update(layout=layout, encoding=encoding, decimal=decimal, metric=metric)
        options.update(sheet=sheet, labels=labels, objectives=objectives, no_road=no_road)
        options.update(columns=columns, units=units)
        with obeying(Hints.take(options)) as hints:
            tables = tables_of(read_all(paths, hints), hints)
            options = with_map(options, hints)
        return cls(tables, **options)

    @classmethod
    def generate(
        cls,
        n_cities: int,
        family: str = "euclidean",
        *,
        n_obj: int = 2,
        seed: int | None = None,
        **options: Any,
    ) -> "MultiObjectiveTSP":
        """Draw a symmetric instance from one of the paper's families, with whole numbers as costs.

        Args:
            n_cities: The number of cities, at least 3.
            family: How each objective is drawn. "euclidean", the default, gives the distances
                between points in a square, and "clustered" those between points in clusters.
                "random" gives independent costs. "mixed" alternates "euclidean" and "random".
            n_obj: The number of objectives: at least 2, which is the default.
            seed: The same seed gives the same instance. By default each call gives another.
            **options: The constructor's.

        Returns:
            The problem.

        Raises:
            ValueError: If the family is unknown, a number is out of range, the instance is too
                large, or the constructor refuses an option.
        """
        n_cities = whole_number("n_cities", n_cities, 3)
        n_obj = whole_number("n_obj", n_obj, 2)
        return cls(generate_tables(family, n_cities, n_obj, seed), **options)

    @property
    def open_route(self) -> bool:
        """Whether a route ends at its last city instead of returning."""
        return not self._model.rules.closed

    def matrix(self, objective: int) -> Array:
        """Return a copy of one objective's costs, in the sign of F: negated if it is maximised.

        Args:
            objective: The objective's number from 0.

        Returns:
            The n x n costs by from and to, with inf for forbidden edges and a zero diagonal.

        Raises:
            IndexError: If there is no such objective.
        """
        matrix = self._model.costs[:, :, objective] / self._model.scales[objective]
        np.fill_diagonal(matrix, 0)
        return matrix

    @staticmethod
    def __pad_miniature__(n_obj: int, variant: str) -> CompiledProblem:
        return as_variant(MultiObjectiveTSP(miniature_costs(n_obj, variant)), variant)

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        model = self._model
        routes = check_permutations(x, self.n_var)
        costs = np.empty((len(routes), self.n_obj))
        G = np.zeros(len(routes))
        for rows in row_blocks(len(routes), self.n_var * self.n_obj):
            block = routes[rows]
            leg_costs = model.costs[block, np.roll(block, -1, axis=1)]  # [route, leg, objective]
            if not model.rules.closed:
                leg_costs = leg_costs[:, :-1]
            if self.n_ieq_constr:
                is_forbidden = np.isinf(leg_costs[:, :, 0])
                leg_costs[is_forbidden] = 0
                G[rows] = is_forbidden.sum(axis=1) + model.rules.violations(block)
            costs[rows] = np.einsum("rlj->rj", leg_costs)  # This sums over the legs.
        out["F"] = costs / model.scales
        if self.n_ieq_constr:
            out["G"] = G
