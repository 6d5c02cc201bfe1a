"""An assignment's cost matrices, with their rows and columns put into one order by their labels."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.checks import finite_array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.labels import Axis, align, as_text, is_frame, labels_of, without_shared_repeats
from pymoo_pad._costs.arrays import with_names_as_index


class LabelledMatrix(NamedTuple):
    """One objective's costs, in the order in which they were given."""

    #: The agents.
    rows: Axis
    #: The tasks.
    columns: Axis
    #: Shape (agents, tasks): the costs.
    values: Array


class AlignedMatrices(NamedTuple):
    """The costs of all objectives, with the agents and the tasks in one order."""

    #: One matrix of shape (agents, tasks) an objective.
    values: list[Array]
    #: The agents' names, or None if they have none.
    agents: list[str] | None
    #: The tasks' names, or None if they have none.
    tasks: list[str] | None


def labelled_matrices(costs: Any) -> list[LabelledMatrix]:
    """Return one matrix an objective, from the constructor's argument `costs`."""
    if is_frame(costs) or not isinstance(costs, Iterable):
        raise ValueError(f"costs must have shape (2 or more, n, n), got {np.shape(costs)}")
    by_key = costs.items() if isinstance(costs, Mapping) else enumerate(costs)
    matrices = [_labelled_matrix(f"costs[{key!r}]", data) for key, data in by_key]
    if not matrices:
        raise ValueError("costs must have shape (2 or more, n, n), but it is empty")
    return matrices


def _labelled_matrix(source: str, data: Any) -> LabelledMatrix:
    """Check an array, nested lists or a data frame, and separate its labels from its values."""
    if isinstance(data, LabelledMatrix):
        return data
    data = with_names_as_index(data)
    values = finite_array(source, data)
    if values.ndim != 2:
        message = f"costs must have shape (2 or more, n, n), but {source} has {values.shape}"
        raise InputError(message, source)
    row_labels = labels_of(data.index) if is_frame(data) else None
    column_labels = labels_of(data.columns) if is_frame(data) else None
    return LabelledMatrix(
        rows=Axis(source, values.shape[0], row_labels),
        columns=Axis(source, values.shape[1], column_labels),
        values=values,
    )


def align_matrices(
    matrices: Sequence[LabelledMatrix],
    agents: Sequence[Any] | None = None,
    tasks: Sequence[Any] | None = None,
) -> AlignedMatrices:
    """Put the matrices into one order. `agents` and `tasks` are names, as `align` takes them."""
    row_axes = without_shared_repeats([matrix.rows for matrix in matrices])
    column_axes = without_shared_repeats([matrix.columns for matrix in matrices])
    rows = align(row_axes, "rows", agents)
    columns = align(column_axes, "columns", tasks)
    values = []
    for matrix, row_order, column_order in zip(matrices, rows.orders, columns.orders, strict=True):
        values.append(matrix.values[np.ix_(row_order, column_order)])
    return AlignedMatrices(values, agents=as_text(rows.labels), tasks=as_text(columns.labels))
