"""The assignment's search moves.

An assignment x gives row i the column x[i]. scipy solves the weighted problems exactly. Their dual
solution gives each row and each column a potential, and a pair's reduced cost is its weighted cost
minus both potentials. Good assignments consist of pairs of low reduced cost, so neighbours are
sought among those (`kernels.py`), and by recombining archived assignments (`recombination.py`).
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.encodings import check_permutations
from pymoo_pad._costs.weighted import (
    Extent,
    Nearest,
    nearest_columns,
    scaled_weights,
    typical_cost_gap,
)
from pymoo_pad._problems.assignment.kernels import (
    CycleStack,
    PricedAssignments,
    explore_assignments,
)
from pymoo_pad._problems.assignment.recombination import DifferenceCycles, recombine
from pymoo_pad._search.engine import BySize, Engine, PerSubproblem
from pymoo_pad._search.task import EngineTask


@dataclass(frozen=True)
class AssignmentTuning:
    """The assignment's tuned numbers. The benchmark suite `exact` fits them."""

    #: The weighted problems that a pull solves, each under new noise. Raising it gives more
    #: assignments to recombine, and makes a pull longer.
    solves_per_pull: int = 10
    #: The noise's size is divided by a random factor from 1 to this. Raising it gives more
    #: assignments that are close to the optimum.
    noise_range: float = 10
    #: The archived assignments with which each result of a pull is recombined. Raising it finds
    #: rarer points, slowly.
    pull_mates: int = 100
    #: The same number for an assignment's first visit.
    first_visit_mates: int = 16
    #: The same number for each later visit.
    revisit_mates: int = 40
    #: The columns tried in the search for cycles from one row, with two objectives. Raising it
    #: cuts fewer searches short.
    effort: BySize = BySize(500, 100_000)
    #: The same number with more objectives. It is lower because recombining pays better there.
    effort_beyond_two_objectives: int = 300
    #: The columns that a row may take in a cycle. Raising it finds rarer cycles, slowly.
    nearest_columns: int = 12
    #: The most Bellman-Ford passes for the potentials. Raising it makes them more exact, but
    #: nearly optimal ones prune as well as exact ones.
    potential_passes: int = 30
    #: The reduced cost that a partial cycle may add, as a multiple of `_Duals.typical_gap`.
    #: Raising it prunes less.
    slack: BySize = BySize(0.05, 5)
    #: A later visit multiplies the slack by a random factor from 1 to this. Raising it lets those
    #: visits try dearer cycles.
    revisit_widening: BySize = BySize(4, 400)


class _Duals(NamedTuple):
    """The potentials of one sub-problem, and what follows from them."""

    #: Shape (objectives,): the sub-problem's weights, scaled as in the weighted matrix.
    weights: Array
    #: Shape (n,): the potential of each row.
    row_potentials: Array
    #: Shape (n,): the potential of each column.
    column_potentials: Array
    #: Each row's columns of least reduced cost.
    nearest: Nearest
    #: The mean gap in reduced cost between a row's first and fifth columns.
    typical_gap: float


def assignment_costs(costs: Array, assignments: Array) -> Array:
    """Return one row of costs an assignment, from costs of shape (rows, columns, objectives)."""
    rows = np.arange(len(costs))
    totals = [costs[rows, x].sum(axis=0) for x in assignments]
    return np.array(totals).reshape(len(assignments), costs.shape[2])


def _cheapest_assignment(matrix: Array) -> Array:
    _, columns = linear_sum_assignment(matrix)
    return columns


class AssignmentEngine(Engine):
    """Searches assignments. `costs` are whole numbers of shape (rows, columns, objectives)."""

    tuning = AssignmentTuning()
    exact = True
    #: The most noise on a pair, as a share of the incumbent's mean weighted cost for a pair.
    #: Raising it leads further from the supported assignments.
    perturbation = 0.4

    def __init__(self, costs: Array, scales: Array) -> None:
        self.costs = costs
        self.scales = scales
        self.extent = Extent.of(costs)
        self.weights_avoiding_outliers = self.extent.weights_avoiding_outliers
        self._duals_by_subproblem = PerSubproblem(self._duals)

    def encode(self, X: Array) -> Batch:
        rows = check_permutations(X, len(self.costs)).astype(np.int16, order="C")
        return Batch(rows, assignment_costs(self.costs, rows))

    def decode(self, rows: Array) -> Array:
        return rows.astype(np.int32)

    def solve(self, weights: Array, task: EngineTask) -> None:
        best = _cheapest_assignment(self._weighted_matrix(weights))
        task.offer(*self.encode(best))

    def improve(self, x: Array, weights: Array, task: EngineTask) -> None:
        tuning = self.tuning
        matrix = self._weighted_matrix(weights)
        most_noise = task.perturbation.size * matrix[np.arange(len(x)), x].mean()
        found = []
        for _ in range(tuning.solves_per_pull):
            if task.expired():
                break
            # The noise is added, since a factor would not change the pairs that cost nothing.
            noise_size = most_noise * tuning.noise_range ** task.rng.uniform(-1, 0)
            found.append(_cheapest_assignment(matrix + noise_size * task.rng.random(matrix.shape)))
        if found:
            batch = self.encode(np.array(found))
            task.offer(*batch)
            self._recombine(batch, tuning.pull_mates, task)

    def explore(self, X: Array, weights: Array, task: EngineTask) -> None:
        tuning = self.tuning
        costs = task.locations.costs
        n_mates = tuning.revisit_mates if task.locations.revisited else tuning.first_visit_mates
        self._recombine(Batch(X, costs), n_mates, task)
        for members, duals in self._duals_by_subproblem.groups(weights, task):
            self._offer_cycles(X[members], costs[members], duals, task)

    def _weighted_matrix(self, weights: Array) -> Array:
        """Return the weighted sum of the costs. It is in float64, since `solve` must be exact."""
        shifted = self.costs - self.extent.shift
        return np.einsum("abj,j->ab", shifted, scaled_weights(weights, self.extent))

    def _recombine(self, parents: Batch, n_mates: int, task: EngineTask) -> None:
        """Offer the children of each parent and `n_mates` archived assignments near it."""
        _, n, n_obj = self.costs.shape
        cycles = DifferenceCycles.empty(n, n_obj)
        archived = task.archive.rows
        kernel = partial(recombine, parents, archived, self.costs, n_mates, cycles, task.state)
        task.run_kernel(kernel, parents.rows)

    def _duals(self, weights: Array) -> _Duals:
        """Solve a sub-problem, and work out its potentials from the optimum."""
        matrix = self._weighted_matrix(weights)
        n = len(matrix)
        best = _cheapest_assignment(matrix)
        best_costs = matrix[np.arange(n), best]

        # The columns' potentials are the lengths of shortest paths, found by Bellman-Ford. An arc
        # leads from a row's optimal column to any other, and costs what the row would pay more.
        extra_costs = matrix - best_costs[:, None]
        column_potentials = np.zeros(n)
        for _ in range(min(n, self.tuning.potential_passes)):
            by_one_more_arc = (column_potentials[best][:, None] + extra_costs).min(axis=0)
            column_potentials = np.minimum(column_potentials, by_one_more_arc)
        row_potentials = best_costs - column_potentials[best]

        reduced = (matrix - row_potentials[:, None] - column_potentials).astype(np.float32)
        nearest = nearest_columns(reduced, self.tuning.nearest_columns)
        return _Duals(
            weights=scaled_weights(weights, self.extent),
            row_potentials=row_potentials,
            column_potentials=column_potentials,
            nearest=nearest,
            typical_gap=typical_cost_gap(nearest),
        )

    def _offer_cycles(self, X: Array, costs: Array, duals: _Duals, task: EngineTask) -> None:
        """Offer the neighbours by one cycle of the assignments X, all of one sub-problem."""
        tuning = self.tuning
        _, n, n_obj = self.costs.shape
        pair_costs = self.costs[np.arange(n), X] - self.extent.shift
        reduced_costs = (pair_costs * duals.weights).sum(axis=2)
        reduced_costs -= duals.row_potentials + duals.column_potentials[X]
        slacks = np.full(len(X), duals.typical_gap * tuning.slack.at(n))
        if task.locations.revisited:
            slacks *= tuning.revisit_widening.at(n) ** task.rng.random(len(X))
        priced = PricedAssignments(
            columns=X,
            costs=costs,
            holders=np.argsort(X, axis=1),
            reduced_costs=reduced_costs,
            slacks=slacks,
        )

        effort = int(tuning.effort.at(n)) if n_obj == 2 else tuning.effort_beyond_two_objectives
        stack = CycleStack.empty(n_obj)
        kernel = partial(explore_assignments, priced, self.costs, duals.nearest, effort, stack)
        task.run_kernel(kernel, X)
