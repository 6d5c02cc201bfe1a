"""The multi-objective knapsack problem as a pymoo problem, and the checks of its arguments."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.checks import finite_array
from pymoo_pad._base.encodings import check_bits
from pymoo_pad._base.labels import (
    Axis,
    align,
    as_text,
    in_order_of,
    is_labelled,
    is_series,
    share_a_label,
    split_labels,
    without_shared_repeats,
)
from pymoo_pad._base.solutions import distinct_names
from pymoo_pad._costs.scales import scale_of, to_whole_numbers
from pymoo_pad._files.formats.source import PathLike
from pymoo_pad._files.hints import Hints, as_names
from pymoo_pad._files.obedience import obeying
from pymoo_pad._problems.compiled import CompiledProblem
from pymoo_pad._problems.knapsack.kernels import Items
from pymoo_pad._problems.knapsack.model import KnapsackModel
from pymoo_pad._problems.knapsack.sources import knapsack_from, read_item_table


class MultiObjectiveKnapsack(CompiledProblem):
    """Choose items for the most profit within capacities.

    X has one boolean an item, F is minus the profits, and G is each load minus its capacity.
    Series, data frames and dicts are aligned by their labels, both those of the items and those
    of the constraints. All numbers must be finite.

    Args:
        profits: What each item adds to each objective, in any unit and of either sign. The shape
            is (objectives, items), with at least two objectives. A dict of rows names the
            objectives, which are otherwise f1, f2 and so on.
        weights: What each item adds to each load, at least 0. The shape is (constraints, items),
            or (items,) for one constraint.
        capacities: The most that each load may be, at least 0 and in the unit of its weights. A
            single number will do for one constraint.
        names: A distinct name for each item. If the profits are labelled with the same names,
            these set the items' order in X. By default the items keep their labels, if they have
            any.

    Attributes:
        names: The items' names in the order of X, or None if they have none.
        objective_names: The objectives' names in the order of F.

    Raises:
        ValueError: If the shapes, the labels or the names do not match, if a number is out of
            range, or if the numbers are too large to add up exactly.

    Warns:
        UserWarning: If several capacities have labels of which the weights have none. They are
            then matched by their order.
    """

    _model: KnapsackModel

    def __init__(
        self,
        profits: ArrayLike | Mapping[str, ArrayLike],
        weights: ArrayLike,
        capacities: ArrayLike,
        *,
        names: Sequence[str] | None = None,
    ) -> None:
        profit_rows = _split_rows("profits", profits)
        constraint_labels, weight_rows = _split_weights(weights)
        profit_array = finite_array("profits", profit_rows.values)
        weight_array = finite_array("weights", weight_rows.values, least=0)
        capacities = _in_order_of_weights(capacities, constraint_labels)
        capacity_array = np.atleast_1d(finite_array("capacities", capacities, least=0))
        _check_shapes(profit_array, weight_array, capacity_array)
        n_obj, n_items = profit_array.shape

        axes = without_shared_repeats(profit_rows.axes + weight_rows.axes)
        item_labels, orders = align(axes, "items", names)
        self.names = as_text(item_labels)
        profit_array = np.take_along_axis(profit_array, np.array(orders[:n_obj]), axis=1)
        weight_array = np.take_along_axis(weight_array, np.array(orders[n_obj:]), axis=1)

        items, scales = _as_whole_numbers(profit_array, weight_array, capacity_array)
        labels = [str(key) for key in profits] if isinstance(profits, Mapping) else [""] * n_obj
        self.objective_names = distinct_names(labels)
        self._model = KnapsackModel(
            items=items, scales=scales, objective_units=[""] * n_obj, maximised=[True] * n_obj
        )
        super().__init__(
            n_var=n_items, n_obj=n_obj, n_ieq_constr=len(capacity_array), xl=0, xu=1, vtype=bool
        )

    @classmethod
    def from_files(
        cls,
        path: PathLike,
        *,
        capacity: float | Mapping[str, float],
        maximise: Any = None,
        maximize: Any = None,
        **options: Any,
    ) -> "MultiObjectiveKnapsack":
        """Read a table with a header and one item a row.

        Args:
            path: The file, such as a CSV file or a workbook.
            capacity: The capacity for the column "weight", or a dict of capacities by the titles
                of their columns. Each is at least 0, and in the unit of its column.
            maximise: The objectives in which more is better, as one or several names or numbers
                from 0. The others are then minimised. By default all are maximised.
            maximize: Another spelling of `maximise`.
            **options: The constructor's `names`, and the reading options of
                `MultiObjectiveTSP.from_files`, such as `sheet`. Of those, `objectives` chooses
                and orders the objectives. By default they are all columns of numbers that have
                no capacity.

        Returns:
            The problem, with the names and the units that the table gives.

        Raises:
            OSError: If the file cannot be opened.
            ValueError: If the file is not one table of items, if it lacks a value or a column
                that was named, if fewer than two objectives are left, or if the constructor
                refuses the numbers.
        """
        hints = Hints.take(options)
        hints = replace(hints, maximised=as_names(maximise) + as_names(maximize))
        with obeying(hints):
            items = read_item_table([path], hints, capacity)
        return knapsack_from(cls, items, hints, capacity, [maximise, maximize], **options)

    @staticmethod
    def __pad_miniature__(n_obj: int, variant: str) -> CompiledProblem:
        return MultiObjectiveKnapsack(1 + 5 * np.eye(n_obj, 6), np.ones(6), 1)

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        totals = self._model.items.totals(check_bits(x, self.n_var))
        totals[:, self.n_obj :] -= self._model.items.capacities
        out["F"], out["G"] = np.split(totals / self._model.scales, [self.n_obj], axis=1)


class _Rows(NamedTuple):
    """The rows of the profits or of the weights, each of which may list the items differently."""

    #: For each row, the items that it lists.
    axes: list[Axis]
    #: For each row, its numbers, which are not checked yet.
    values: list[list[Any]]


def _split_rows(name: str, table: Any) -> _Rows:
    """Separate the labels of a table from its values. A row may be a list, a series or a dict."""
    rows = _Rows(axes=[], values=[])
    try:
        _, given_rows = split_labels(name, table)
        for j, row in enumerate(given_rows):
            axis, values = split_labels(f"{name}[{j}]", row)
            rows.axes.append(axis)
            rows.values.append(values)
    except TypeError:  # The table or one of its rows is a single number.
        raise ValueError(
            f"{name} must have shape (2 or more, items), got {np.shape(table)}"
        ) from None
    return rows


def _split_weights(weights: Any) -> tuple[Sequence[Any] | None, _Rows]:
    """Return the constraints' labels, or None if they have none, and their rows of weights."""
    if not isinstance(weights, Iterable):
        weights = [weights]
    axis, entries = split_labels("weights", weights)
    is_one_row = not any(isinstance(entry, Iterable) for entry in entries)
    if is_one_row:
        return None, _Rows(axes=[axis], values=[entries])
    labels = axis.labels
    if labels is None and all(is_series(row) and row.name is not None for row in entries):
        labels = [row.name for row in entries]
    return labels, _split_rows("weights", entries)


def _in_order_of_weights(capacities: Any, constraint_labels: Sequence[Any] | None) -> Any:
    """Return the capacities in the order of the rows of weights, by label if both have labels."""
    if not is_labelled(capacities):
        return capacities
    axis, values = split_labels("capacities", capacities)
    if constraint_labels is not None and share_a_label(constraint_labels, axis.labels or ()):
        return in_order_of(constraint_labels, "the weights", capacities, "the capacities")
    if len(values) > 1 and not isinstance(axis.labels, range):
        warnings.warn(
            f"no weights are labelled {axis.labels}, so the capacities go by their order",
            stacklevel=3,
        )
    return values


def _check_shapes(profits: Array, weights: Array, capacities: Array) -> None:
    if profits.ndim != 2 or len(profits) < 2 or profits.shape[1] == 0:
        raise ValueError(f"profits must have shape (2 or more, items), got {profits.shape}")
    n = profits.shape[1]
    if weights.shape != (len(capacities), n) or capacities.ndim != 1 or len(capacities) == 0:
        raise ValueError(
            f"for {n} items, weights must have shape (m, {n}) and capacities (m,), "
            f"got {weights.shape} and {capacities.shape}"
        )


def _as_whole_numbers(profits: Array, weights: Array, capacities: Array) -> tuple[Items, Array]:
    """Return the items in whole numbers, and the scale of each of their columns."""
    n_items = profits.shape[1]
    columns = []
    scales = []
    for j, row in enumerate(profits):
        costs = -row.astype(float)
        integers = row.dtype.kind in "iu"
        scales.append(to_whole_numbers(costs[None], n_items, f"profits[{j}]", integers=integers))
        columns.append(costs)

    whole_capacities = []
    for j, (row, capacity) in enumerate(zip(weights, capacities, strict=True)):
        whole_weights, whole_capacity, scale = _whole_constraint(row, capacity, f"weights[{j}]")
        columns.append(whole_weights)
        whole_capacities.append(whole_capacity)
        scales.append(scale)

    items = Items(columns=np.column_stack(columns), capacities=np.array(whole_capacities))
    return items, np.array(scales)


def _whole_constraint(weights: Array, capacity: float, source: str) -> tuple[Array, float, float]:
    """Return one row of weights and its capacity in whole numbers, and the scale of both."""
    integers = weights.dtype.kind in "iu"
    weights = weights.astype(float)
    total = weights.sum()
    # Capacity beyond the weights' total can never bind. It is left out of the choice of the
    # scale, where it would only cost the weights precision.
    numbers = np.append(weights, min(capacity, total))
    scale = scale_of(numbers[None], len(weights), source, integers=integers)
    whole_weights = scale.amounts(weights)
    whole_capacity = float(scale.limits(np.float64(capacity)))
    if capacity > total:
        # All the items fit together, and rounding must not change that.
        whole_capacity = max(whole_capacity, whole_weights.sum())
    return whole_weights, whole_capacity, scale.factor
