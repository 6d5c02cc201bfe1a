"""The assignment's neighbourhood of cycles.

An assignment x gives row i the column x[i]. A row may take another row's column. That row then
takes a third one's, and so on, until a row takes the column that the first one gave up. A
depth-first search lists such cycles. Each row tries only its columns of least reduced cost, and a
partial cycle is dropped once it has added too much reduced cost.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._archive.sieve import Sieve, admits, claim, has_room, n_objectives
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, kernel
from pymoo_pad._costs.weighted import Nearest

#: The most rows in a cycle. Raising it reaches neighbours that are further away.
_LONGEST_CYCLE = 12
#: The assignments that one call explores. Raising it has the clock checked less often.
_ASSIGNMENTS_PER_CALL = 16


class PricedAssignments(NamedTuple):
    """Assignments of one sub-problem, with their reduced costs under its weights."""

    #: Shape (assignments, rows): the column of each row.
    columns: Array
    #: Shape (assignments, objectives): the costs of each assignment.
    costs: Array
    #: Shape (assignments, columns): the row that holds each column.
    holders: Array
    #: Shape (assignments, rows): the reduced cost of each row's column.
    reduced_costs: Array
    #: Shape (assignments,): the most reduced cost that a partial cycle may add.
    slacks: Array


class CycleStack(NamedTuple):
    """The stack of the depth-first search. At level k, k rows have taken another column."""

    #: Shape (levels,): the row that chooses a column at each level.
    rows: Array
    #: Shape (levels,): the rank, among that row's nearest columns, of the next one to try.
    next_ranks: Array
    #: Shape (levels,): the reduced cost that the earlier rows' choices have added.
    losses: Array
    #: Shape (levels, objectives): the assignment's costs after those choices.
    costs: Array

    @classmethod
    def empty(cls, n_obj: int) -> "CycleStack":
        levels = _LONGEST_CYCLE + 1
        return cls(
            rows=np.zeros(levels, np.int64),
            next_ranks=np.zeros(levels, np.int64),
            losses=np.zeros(levels),
            costs=np.zeros((levels, n_obj)),
        )


@helper
def _offer(x: Array, stack: CycleStack, length: int, sieve: Sieve, out: Array) -> None:
    """Offer x with the cycle of the stack's first `length` rows. The sieve must admit its costs."""
    slot = claim(sieve, stack.costs[length])
    if slot >= 0:
        for row in range(len(x)):
            out[slot, row] = x[row]
        for i in range(length):
            next_row = stack.rows[(i + 1) % length]
            out[slot, stack.rows[i]] = x[next_row]


@inlined
def _try_cycles(
    priced: PricedAssignments,
    assignment: int,
    costs: Array,
    nearest: Nearest,
    effort: int,
    stack: CycleStack,
    sieve: Sieve,
    out: Array,
) -> None:
    """Offer the cycles that begin at `stack.rows[0]`, trying at most `effort` columns in all."""
    x = priced.columns[assignment]
    rows, next_ranks, losses, totals = stack
    level = 0
    next_ranks[0] = 0
    while level >= 0 and effort > 0:
        effort -= 1
        row = rows[level]
        rank = next_ranks[level]
        next_ranks[level] = rank + 1

        # The columns are sorted by reduced cost, so if this one loses too much then all later do.
        loss = np.inf
        if rank < nearest.columns.shape[1]:
            loss = losses[level] + nearest.costs[row, rank] - priced.reduced_costs[assignment, row]
        if loss > priced.slacks[assignment]:
            level -= 1
            continue

        # Of the rows in the cycle, only the first may hold the column, which closes the cycle.
        column = nearest.columns[row, rank]
        holder = priced.holders[assignment, column]
        is_repeat = holder == row
        for earlier in range(1, level):
            is_repeat |= rows[earlier] == holder
        if is_repeat:
            continue

        for j in range(n_objectives(sieve.own)):
            totals[level + 1, j] = totals[level, j] - costs[row, x[row], j] + costs[row, column, j]
        if holder == rows[0]:
            if admits(sieve, totals[level + 1]):
                _offer(x, stack, level + 1, sieve, out)
        elif level + 1 < _LONGEST_CYCLE:
            level += 1
            rows[level] = holder
            next_ranks[level] = 0
            losses[level] = loss


@kernel
def explore_assignments(
    priced: PricedAssignments,
    costs: Array,
    nearest: Nearest,
    effort: int,
    stack: CycleStack,
    sieve: Sieve,
    out: Array,
    start: int,
) -> int:
    """Try the cycles from every row of a few assignments, from `start` on.

    `costs` has the shape (rows, columns, objectives), and `nearest` goes by reduced cost. Returns
    the number of the first assignment that is left for the next call.
    """
    end = min(len(priced.columns), start + _ASSIGNMENTS_PER_CALL)
    for assignment in range(start, end):
        if not has_room(sieve.own):
            return assignment
        for j in range(n_objectives(sieve.own)):
            stack.costs[0, j] = priced.costs[assignment, j]
        for row in range(len(costs)):
            stack.rows[0] = row
            _try_cycles(priced, assignment, costs, nearest, effort, stack, sieve, out)
    return end
