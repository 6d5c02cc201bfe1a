"""A front as people look at it, whether it comes from a run or from a saved file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from pymoo.core.result import Result

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Form, RouteForm, Step
from pymoo_pad._base.solutions import Objectives
from pymoo_pad._costs.table import CostTable, Map
from pymoo_pad._files.maps import map_for
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._problems.black_box import front_file
from pymoo_pad._problems.black_box.saved_variables import SavedVariables
from pymoo_pad._problems.compiled import CompiledProblem, model_of, names_of, objectives_of

#: Values are rounded to so many digits, unless they are exact with the decimals below.
_SIGNIFICANT_DIGITS = 5
_EXACT_DECIMALS = 3
#: A float holds no more.
_MOST_DECIMALS = 15


def decimals_for(values: Array) -> int:
    """The decimals to show: all that the values have if those are few, or else five digits."""
    if not values.any():
        return 0
    typical = float(np.median(np.abs(values[values != 0])))
    whole_digits = int(np.floor(np.log10(typical))) + 1
    enough = min(max(_SIGNIFICANT_DIGITS - whole_digits, 0), _MOST_DECIMALS)
    for decimals in range(max(enough, _EXACT_DECIMALS) + 1):
        if np.allclose(values.round(decimals), values, rtol=1e-12, atol=0):
            return decimals
    return enough


def fixed_point(value: float, decimals: int) -> str:
    return "" if np.isnan(value) else f"{value:z.{decimals}f}"


def drawn_map(problem: CompiledProblem) -> Map | None:
    """The problem's map, unless the user has set its `coordinates` to something else."""
    own = model_of(problem).map
    coordinates = getattr(problem, "coordinates", None)
    if coordinates is None:
        return own
    if own is not None and np.array_equal(own.flat()[: len(coordinates)], coordinates):
        return own
    return Map(np.asarray(coordinates, float))


@dataclass
class View:
    """All that text, exports, plots and the page need of a front."""

    objectives: Objectives
    F: Array
    form: Form
    #: Gives the steps of the solution in a row of F.
    steps: Callable[[int], list[Step]]
    #: The titles of the steps' remarks.
    remarks: tuple[str, ...] = ()
    map: Map | None = None
    #: The names of the places, which are the first points of the map.
    names: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, problem: CompiledProblem, X: Array, F: Array) -> "View":
        model = model_of(problem)
        names = names_of(problem)

        def steps(row: int) -> list[Step]:
            return model.steps(X[row].astype(int), names)

        objectives = objectives_of(problem)
        return cls(objectives, F, model.form, steps, model.remarks, drawn_map(problem), names)

    @classmethod
    def of_result(cls, result: Result, F: Array) -> "View":
        """From a run on any pymoo problem. Of one that is not ours, it shows the variables."""
        if isinstance(result.problem, CompiledProblem):
            return cls.of(result.problem, result.X, F)
        rows, _ = front_file.rows_of(result)
        names = front_file.variable_names(result.problem, len(rows[0]))
        objectives = front_file.objectives_of_any(result.problem, F.shape[1])
        form = front_file.VariablesForm()
        return cls(objectives, F, form, lambda row: front_file.steps_of(names, rows[row]))

    @classmethod
    def of_saved(cls, saved: SavedFront, F: Array) -> "View":
        """From a front file alone. Its steps have no costs."""
        return cls(saved.objectives, F, saved.form, lambda row: saved.form.steps(saved.parts(row)))

    @classmethod
    def of_saved_variables(cls, saved: SavedVariables, F: Array) -> "View":
        """The same for the front of a problem that is not ours."""
        form = front_file.VariablesForm()
        return cls(saved.objectives, F, form, partial(front_file.saved_steps, saved))

    @classmethod
    def of_saved_routes(
        cls, saved: SavedFront, F: Array, coordinates: CostTable | None, *, is_round_trip: bool
    ) -> "View":
        """The same for a front of routes, which can be drawn on `coordinates`."""
        form = saved.form
        assert isinstance(form, RouteForm)
        names = form.places(saved.rows())

        def legs(row: int) -> list[Step]:
            return form.saved_legs(saved.parts(row), names, is_round_trip)

        drawn = None if coordinates is None else map_for(coordinates, names, len(names))
        return cls(saved.objectives, F, form, legs, map=drawn, names=names)

    @property
    def n_obj(self) -> int:
        return int(self.F.shape[1])

    @cached_property
    def values(self) -> Array:
        """F in the user's own sign."""
        return self.objectives.signed(self.F)

    @cached_property
    def decimals(self) -> list[int]:
        """For each objective, the decimals to show of a solution's value."""
        return [decimals_for(column) for column in self.F.T]

    def step_decimals(self, steps: Iterable[Step]) -> list[int]:
        """The decimals to show of some steps. They can need more, as 0.5 and 2.5 make 3."""
        costs = np.array([step.costs for step in steps if step.costs]).reshape(-1, self.n_obj)
        own = [decimals_for(column[np.isfinite(column)]) for column in costs.T]
        return list(map(max, own, self.decimals))

    def text(self, j: int, value: float, *, padded: bool = False) -> str:
        """A value of objective j, rounded. `padded` keeps its trailing zeros, as for a column."""
        text = fixed_point(value, self.decimals[j])
        if padded or "." not in text:
            return text
        return text.rstrip("0").removesuffix(".")

    def amount(self, j: int, value: float) -> str:
        """A value of objective j with its unit."""
        return f"{self.text(j, value)} {self.objectives.unit(j)}".rstrip()

    def totals(self, row: int) -> str:
        """All of a solution's values, as in "distance 12 km, toll 3"."""
        return ", ".join(
            f"{name} {self.amount(j, self.values[row, j])}"
            for j, name in enumerate(self.objectives.names)
        )
