"""Judging candidates before they are evaluated, by what the surrogate predicts for them.

The surrogate's *outputs* are the objectives, followed by the constraints. If there are many
constraints, their total violation stands for them all, as a single inequality.
"""

import numpy as np
from pymoo.core.problem import Problem

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.black_box.evaluations import UNUSABLE, Evaluated, n_costs
from pymoo_pad._problems.black_box.parents import Draw, ParentPool
from pymoo_pad._problems.black_box.spaces import Integers, Orders, Space, Vectors
from pymoo_pad._problems.black_box.surrogate import Surrogate
from pymoo_pad._problems.black_box.tuning import TUNING

#: Violations are capped at this before any arithmetic, in which `UNUSABLE` would overflow.
VIOLATION_CAP = 1e100
#: The largest change that is learnt, as a multiple of a typical one. Raising it lets rare large
#: changes weigh more in a fit.
_MOST_TIMES_TYPICAL = 100


class Screening:
    """Trains the surrogate, and ranks candidates with it."""

    def __init__(self, problem: Problem, space: Space) -> None:
        self._n_obj = n_costs(problem)
        self._predicts_each_constraint = problem.n_constr <= TUNING.most_predicted_constraints
        if self._predicts_each_constraint:
            n_constraints = problem.n_constr
            self._n_inequalities = problem.n_ieq_constr
        else:
            n_constraints = self._n_inequalities = 1
        #: The space whose codes the surrogate takes, if that is not the search's own.
        self._likeness = space.likeness if isinstance(space, Vectors) else None
        space = self._likeness or space
        #: None if the space has no variables to learn from.
        self.surrogate: Surrogate | None = None
        if isinstance(space, Integers | Orders) and space.length:
            self.surrogate = Surrogate(space, self._n_obj + n_constraints)

    def _learnable(self, codes: Array) -> Array:
        """The codes as the surrogate takes them."""
        return codes if self._likeness is None else self._likeness.encode(codes)[0]

    def constraints(self, solutions: Evaluated) -> Array:
        """The solutions' true values of the constraints that the surrogate predicts."""
        if self._predicts_each_constraint:
            return solutions.constraints
        return solutions.violations[:, None]

    def violation(self, constraints: Array) -> Array:
        """The total violation of such values, which lie along the last axis."""
        G = constraints[..., : self._n_inequalities]
        H = constraints[..., self._n_inequalities :]
        return np.maximum(G, 0).sum(axis=-1) + np.abs(H).sum(axis=-1)

    def promise(
        self, codes: Array, draw: Draw, pool: ParentPool, rng: np.random.Generator
    ) -> Array:
        """A score for each candidate, whose parent is in the same row of `draw`.

        Higher is better. The scores serve to rank the candidates of one parent under one vector
        of weights. Without a surrogate they are random.
        """
        if self.surrogate is None:
            return rng.random(len(codes))
        parents = pool.members.take(draw.parents)
        changes = self.surrogate.predict(self._learnable(codes), self._learnable(parents.codes))
        objective_changes = changes[:, : self._n_obj]
        constraint_changes = changes[:, self._n_obj :]

        parent_constraints = np.minimum(self.constraints(parents), VIOLATION_CAP)
        violations = self.violation(parent_constraints + constraint_changes)
        if not pool.n_front:  # nothing is feasible, so only feasibility counts
            return -violations

        weighted_gains = -(objective_changes * draw.weights).sum(axis=1)
        leads = pool.lead(parents.F + objective_changes)
        gains = (1 - TUNING.lead_share) * weighted_gains + TUNING.lead_share * leads
        if violations.any():
            relative_violations = violations / violations[violations > 0].mean()
            gains -= TUNING.violation_penalty * gains.std() * np.sqrt(relative_violations)
        return gains

    def train(self, children: Evaluated, parents: Evaluated) -> None:
        """Teach the surrogate how each child differs from the parent in the same row."""
        is_usable = (children.violations < UNUSABLE) & (parents.violations < UNUSABLE)
        if self.surrogate is None or not is_usable.any():
            return
        children = children.take(is_usable)
        parents = parents.take(is_usable)
        changes = self._outputs(children) - self._outputs(parents)
        changes[~(children.has_costs & parents.has_costs), : self._n_obj] = 0
        new_codes, old_codes = self._learnable(children.codes), self._learnable(parents.codes)
        self.surrogate.learn(new_codes, old_codes, _without_outliers(changes))

    def _outputs(self, solutions: Evaluated) -> Array:
        return np.hstack([solutions.F, self.constraints(solutions)])


def _without_outliers(changes: Array) -> Array:
    """The changes, capped so that a penalty such as 1e9 does not drown what the others show.

    An output's typical change is the one a third of the way up its non-zero changes, by size.
    """
    is_change = changes != 0
    sizes = np.sort(np.where(is_change, np.abs(changes), np.inf), axis=0)
    typical = sizes[is_change.sum(axis=0) // 3, np.arange(changes.shape[1])]
    limits = _MOST_TIMES_TYPICAL * typical
    return np.clip(changes, -limits, limits)
