"""The picks that `solve` and `pick` are asked for: from the flags to rows of the front."""

from argparse import Namespace
from typing import NamedTuple

import numpy as np

from pymoo_pad import picks
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import OptionError
from pymoo_pad._base.solutions import Objectives
from pymoo_pad._cli.messages import say
from pymoo_pad._files.stored.front_writing import number_text
from pymoo_pad._report.view import View

_AT_MOST = 1
_AT_LEAST = -1


class Picked(NamedTuple):
    #: Rows of the front by their labels.
    rows: dict[str, int]
    #: False if no solution is within the bounds. The user has been told.
    are_bounds_met: bool

    def or_knee(self, F: Array) -> dict[str, int]:
        """The picks, or the knee if none was asked for."""
        if self.rows or not self.are_bounds_met:
            return self.rows
        return {"knee": picks.knee(F)}


def _number(text: str, flag: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if np.isnan(number):
        raise OptionError(f"{flag}: {text!r} is not a number")
    return number


class _Bound(NamedTuple):
    objective: int
    #: `_AT_MOST` or `_AT_LEAST`.
    side: int
    #: In the user's own sign.
    value: float
    #: As in "toll <= 5".
    label: str

    @classmethod
    def parse(cls, text: str, side: int, objectives: Objectives) -> "_Bound":
        flag, relation = ("--at-most", "<=") if side == _AT_MOST else ("--at-least", ">=")
        name, equals, value = text.rpartition("=")
        if not equals:
            raise OptionError(f"{flag} takes NAME=VALUE, got {text!r}")
        return cls(objectives.find(name), side, _number(value, flag), f"{name} {relation} {value}")

    def overrun(self, view: View) -> Array:
        """How far each solution is beyond the bound. It is 0 or less for those within it."""
        return self.side * (view.values[:, self.objective] - self.value)

    def admitting(self, view: View, row: int) -> str:
        """The value that the bound needs to admit a solution. It is rounded to the safe side."""
        j = self.objective
        value = view.values[row, j]
        rounded = float(view.text(j, value))
        if self.side * (value - rounded) > 0:
            rounded += self.side * 10.0 ** -view.decimals[j]
        return view.amount(j, rounded)


def _nearest_for_each(bounds: list[_Bound], view: View) -> list[str]:
    """For each bound that could be loosened on its own, the nearest value that a solution has."""
    overrun = np.array([bound.overrun(view) for bound in bounds])
    advice = []
    for i, bound in enumerate(bounds):
        keeps_others = (np.delete(overrun, i, axis=0) <= 0).all(axis=0)
        if keeps_others.any():
            row = int(np.where(keeps_others, overrun[i], np.inf).argmin())
            subject = f"the nearest {view.objectives.names[bound.objective]}"
            if len(bounds) > 1:
                subject += " that keeps the other bounds"
            advice.append(f"{subject} is {bound.admitting(view, row)} ({view.totals(row)})")
    return advice


def _nearest_for_all(bounds: list[_Bound], view: View) -> str:
    """The values of the solution whose worst overrun, as a share of the front's range, is least."""
    ranges = np.maximum(np.ptp(view.F, axis=0), 1e-300)  # A range of 0 cannot be divided by.
    shares = [bound.overrun(view) / ranges[bound.objective] for bound in bounds]
    row = int(np.max(shares, axis=0).argmin())
    names = view.objectives.names
    values = [f"{names[bound.objective]} {bound.admitting(view, row)}" for bound in bounds]
    return f"the nearest has {', '.join(values)}"


def _best_label(objectives: Objectives, j: int) -> str:
    return f"{'most' if objectives.maximised[j] else 'least'} {objectives.names[j]}"


def _best_in(F: Array, objective: int) -> int:
    return picks.best_within(F, [None] * F.shape[1], objective)


def ends_of(view: View) -> dict[str, int]:
    """The best row in each objective, under a label such as "least toll"."""
    return {_best_label(view.objectives, j): _best_in(view.F, j) for j in range(view.n_obj)}


class PickRequests:
    """The flags that ask for picks. They are checked here, so a slip shows before the search."""

    def __init__(self, arguments: Namespace, objectives: Objectives) -> None:
        self._wants_knee = arguments.knee
        self._n_spread = arguments.spread
        self._weights = []
        if arguments.weights:
            self._weights = [_number(text, "--weights") for text in arguments.weights.split(",")]
            picks.by_weights(np.eye(len(objectives.names)), self._weights)  # This checks them.
        self._bounds = [_Bound.parse(text, _AT_MOST, objectives) for text in arguments.at_most]
        self._bounds += [_Bound.parse(text, _AT_LEAST, objectives) for text in arguments.at_least]
        self._goal = None if arguments.minimise is None else objectives.find(arguments.minimise)

    def _objective_to_minimise(self, n_obj: int) -> int:
        """The one that was named, or else the first without a bound, or else the first."""
        if self._goal is not None:
            return self._goal
        bounded = {bound.objective for bound in self._bounds}
        return next((j for j in range(n_obj) if j not in bounded), 0)

    def _best_within_bounds(self, view: View) -> Picked:
        goal = self._objective_to_minimise(view.n_obj)
        label = ", ".join(bound.label for bound in self._bounds)
        is_within = np.ones(len(view.F), bool)
        for bound in self._bounds:
            is_within &= bound.overrun(view) <= 0
        if not is_within.any():
            advice = _nearest_for_each(self._bounds, view) or [_nearest_for_all(self._bounds, view)]
            say("error", f"no {view.form.noun} has {label}: {'; '.join(advice)}")
            return Picked({}, are_bounds_met=False)
        rows = np.flatnonzero(is_within)
        best = int(rows[_best_in(view.F[rows], goal)])
        return Picked({label or _best_label(view.objectives, goal): best}, are_bounds_met=True)

    def pick(self, view: View) -> Picked:
        """Make every pick that was asked for. Bounds that nothing meets do not stop the others."""
        picked = Picked({}, are_bounds_met=True)
        if self._bounds or self._goal is not None:
            picked = self._best_within_bounds(view)
        if self._weights:
            label = "weights " + ",".join(map(number_text, self._weights))
            picked.rows[label] = picks.by_weights(view.F, self._weights)
        if self._wants_knee:
            picked.rows["knee"] = picks.knee(view.F)
        if self._n_spread:
            for number, row in enumerate(picks.spread(view.F, self._n_spread), 1):
                picked.rows[f"choice {number}"] = int(row)
        return picked
