"""The multi-objective linear assignment problem as a pymoo problem."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.checks import finite_array
from pymoo_pad._base.encodings import check_permutations
from pymoo_pad._base.solutions import directions, distinct_names
from pymoo_pad._costs.scales import to_whole_numbers
from pymoo_pad._files.formats.source import PathLike
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.obedience import obeying
from pymoo_pad._problems.assignment.engine import assignment_costs
from pymoo_pad._problems.assignment.matrices import align_matrices, labelled_matrices
from pymoo_pad._problems.assignment.model import AssignmentModel
from pymoo_pad._problems.assignment.sources import assignment_from, read_matrices
from pymoo_pad._problems.compiled import CompiledProblem

#: The engine stores an assignment's columns as int16.
_MOST_ROWS = np.iinfo(np.int16).max


class MultiObjectiveAssignment(CompiledProblem):
    """Give each agent a task of its own, at the least total costs.

    The agents are the rows of the cost matrices, and the tasks their columns. X is a permutation:
    agent i gets task X[i].

    Args:
        costs: What each pair of an agent and a task adds to each objective, as finite numbers in
            any unit. The shape is (objectives, n, n), with at least two objectives and n from 1
            to 32,767. A dict of matrices names the objectives, which are otherwise f1, f2 and so
            on. Data frames are aligned by the labels of their rows and of their columns.
        names: A distinct name for each agent. If the rows are labelled with the same names, these
            set the agents' order. By default the agents keep the rows' labels, if there are any.
        tasks: A distinct name for each task, which does for the columns what `names` does for the
            rows.
        maximise: The objectives in which more is better, as one or several names or numbers from
            0. F holds minus their values. By default all are minimised.
        maximize: Another spelling of `maximise`.

    Attributes:
        names: The agents' names in the order of X, or None if they have none.
        objective_names: The objectives' names in the order of F.

    Raises:
        ValueError: If the shapes, the labels or the names do not match, if a cost is not finite,
            if the costs are too large to add up exactly, or if `maximise` names an unknown
            objective or conflicts with `maximize`.
    """

    _model: AssignmentModel

    def __init__(
        self,
        costs: ArrayLike | Mapping[str, ArrayLike],
        *,
        names: Sequence[str] | None = None,
        tasks: Sequence[str] | None = None,
        maximise: Any = None,
        maximize: Any = None,
    ) -> None:
        aligned = align_matrices(labelled_matrices(costs), agents=names, tasks=tasks)
        self.names = aligned.agents
        values = finite_array("costs", aligned.values)
        _check_shape(values)
        n_obj, n, _ = values.shape

        labels = [str(key) for key in costs] if isinstance(costs, Mapping) else [""] * n_obj
        self.objective_names = distinct_names(labels)
        maximised = directions(self.objective_names, maximise, maximize)
        whole_costs, scales = _as_whole_numbers(values, maximised)
        self._model = AssignmentModel(
            costs=whole_costs,
            scales=scales,
            tasks=aligned.tasks or [str(i) for i in range(n)],
            objective_units=[""] * n_obj,
            maximised=maximised,
        )
        super().__init__(n_var=n, n_obj=n_obj, xl=0, xu=n - 1, vtype=int)

    @classmethod
    def from_files(cls, *paths: PathLike, **options: Any) -> "MultiObjectiveAssignment":
        """Read one matrix an objective, with the agents as rows and the tasks as columns.

        If one side is longer, the rest of it is paired with "(none 1)" and so on, at no cost.

        Args:
            *paths: The files, such as CSV files, workbooks or .npy files. A workbook may hold a
                matrix on each sheet, and a .npy file a stack of matrices. A table may also list
                every pair in a row of an agent, a task and one cost for each objective.
            **options: The constructor's keyword arguments, and the reading options of
                `MultiObjectiveTSP.from_files`, such as `sheet`. Of those, `objectives` chooses
                and orders the files or sheets by name. By default all are used.

        Returns:
            The problem, with its objectives named after the files or the sheets.

        Raises:
            OSError: If a file cannot be opened.
            ValueError: If a cost is missing, if there are fewer than two matrices, if their agents
                or tasks differ, or if the constructor refuses the numbers or an option's value.
        """
        with obeying(Hints.take(options)) as hints:
            readings = read_matrices(paths, hints)
        return assignment_from(cls, readings, hints, **options)

    @staticmethod
    def __pad_miniature__(n_obj: int, variant: str) -> CompiledProblem:
        return MultiObjectiveAssignment(np.random.default_rng(0).integers(99, size=(n_obj, 5, 5)))

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        assignments = check_permutations(x, self.n_var)
        out["F"] = assignment_costs(self._model.costs, assignments) / self._model.scales


def _check_shape(values: Array) -> None:
    are_square_matrices = values.ndim == 3 and values.shape[1] == values.shape[2]
    if not are_square_matrices or len(values) < 2 or values.size == 0:
        raise ValueError(f"costs must have shape (2 or more, n, n), got {values.shape}")
    n = values.shape[1]
    if n > _MOST_ROWS:
        raise ValueError(f"at most {_MOST_ROWS:,} rows are supported, got {n:,}")


def _as_whole_numbers(values: Array, maximised: list[bool]) -> tuple[Array, Array]:
    """Return the costs as whole numbers of shape (rows, columns, objectives), and their scales.

    `values` has the shape (objectives, rows, columns), and the user's own signs.
    """
    signs = np.where(maximised, -1.0, 1.0)
    costs = values * signs[:, None, None]
    integers = values.dtype.kind in "iu"
    scales = []
    for j, matrix in enumerate(costs):
        scales.append(to_whole_numbers(matrix, len(matrix), f"costs[{j}]", integers=integers))
    return costs.transpose(1, 2, 0).copy(), np.array(scales)
