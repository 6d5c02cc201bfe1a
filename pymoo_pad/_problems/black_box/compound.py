"""Moves of many integer variables at once, put together from their predicted effects.

For each parent, one new value is drawn for each variable, and the surrogate predicts what that
change alone would do. The effects are taken to add up, so choosing changes is like filling a
knapsack, and is done greedily in three stages: take some changes that gain, then those that mend
the constraints most cheaply, then more that gain while the violation does not rise.

All parents are handled together. Arrays are indexed by parent, then variable, then constraint.
"""

from collections.abc import Callable

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.black_box.moves import other_values
from pymoo_pad._problems.black_box.spaces import Integers
from pymoo_pad._problems.black_box.surrogate import Surrogate

#: The most variables, drawn at random, whose changes are considered. Raising it costs time.
_MOST_CONSIDERED = 512
#: The most variables that one stage changes. Raising it allows longer moves.
_MOST_CHANGED = 48
#: The largest share by which noise changes a gain. Raising it makes the children more varied.
_MOST_NOISE = 0.5
#: The share of the mean burden that is added to every change's burden, so that changes with none
#: are still ranked by their gains. Raising it makes the constraints count less in the ranking.
_BASE_BURDEN = 0.01
#: Keeps a divisor above zero.
_TINY = 1e-12

#: From constraint values, which lie along the last axis, to their total violation.
Violation = Callable[[Array], Array]


class _Changes:
    """One possible change for each parent and variable, and which of them are taken so far."""

    def __init__(self, effects: Array, constraints: Array, violation: Violation) -> None:
        #: What each change adds to each constraint: (parents, variables, constraints).
        self.effects = effects
        #: The predicted values with the changes taken so far: (parents, constraints).
        self.constraints = constraints
        self.violation = violation
        self.is_taken = np.zeros(effects.shape[:2], bool)

    def added_violations(self) -> Array:
        """What each change would add to the violation, if it were the next to be taken."""
        after = self.violation(self.constraints[:, None] + self.effects)
        return after - self.violation(self.constraints)[:, None]

    def take_best(self, merits: Array, how_many: Callable[[Array], Array]) -> None:
        """Take each parent's changes of the highest merit. A merit of -inf bars a change.

        `how_many` gets each parent's violation after its best 0, 1, 2, ... changes, and returns
        the number to take for each parent.
        """
        merits = np.where(self.is_taken, -np.inf, merits)
        most = min(_MOST_CHANGED, merits.shape[1])
        rows = np.arange(len(merits))[:, None]
        best = np.argpartition(-merits, most - 1, axis=1)[:, :most]
        best = best[rows, np.argsort(-merits[rows, best], axis=1)]
        is_allowed = merits[rows, best] > -np.inf

        summed_effects = np.cumsum(self.effects[rows, best] * is_allowed[..., None], axis=1)
        summed_effects = np.pad(summed_effects, ((0, 0), (1, 0), (0, 0)))  # for taking none
        constraints_after = self.constraints[:, None] + summed_effects
        counts = np.minimum(how_many(self.violation(constraints_after)), most)

        self.is_taken[rows, best] |= is_allowed & (np.arange(most) < counts[:, None])
        self.constraints = constraints_after[rows[:, 0], counts]


def _until_least_violation(violations: Array) -> Array:
    """For each parent, the number of changes after which its violation is least."""
    return violations.argmin(axis=1)


def _while_no_worse(violations: Array) -> Array:
    """For each parent, how many changes it can take before its violation exceeds the first."""
    is_no_worse = violations <= violations[:, :1]
    return np.cumprod(is_no_worse, axis=1).sum(axis=1) - 1


def compound_moves(
    space: Integers,
    surrogate: Surrogate,
    codes: Array,
    weights: Array,
    constraints: Array,
    violation: Violation,
    rng: np.random.Generator,
) -> Array:
    """Turn the parents' `codes` into their children's, in place, and return them.

    Each parent has a row of `weights`, under which gains are measured, and a row of `constraints`
    with its values of those that the surrogate predicts.
    """
    count, n_obj = weights.shape
    columns = np.tile(rng.permutation(space.length)[:_MOST_CONSIDERED], (count, 1))
    old_values = np.take_along_axis(codes, columns, 1)
    new_values = other_values(space, old_values, columns, rng)
    effects = surrogate.single_effects(new_values, old_values, columns)
    changes = _Changes(effects[..., n_obj:], constraints, violation)

    gains = -np.einsum("svj,sj->sv", effects[..., :n_obj], weights)
    noise_levels = _MOST_NOISE * rng.random((count, 1)) ** 2
    gains *= 1 + noise_levels * rng.uniform(-1, 1, gains.shape)

    # A change's burden is the violation that it would cause if all constraints were tight.
    burdens = violation(changes.effects)
    efficiencies = gains / (burdens + _BASE_BURDEN * burdens.mean() + _TINY)
    efficiencies = np.where(gains > 0, efficiencies, -np.inf)

    # The first stage takes a log-uniform number, up to about a quarter of the variables.
    longest = min(_MOST_CHANGED, 2 + space.length / 4)
    first_counts = (longest ** rng.random(count)).astype(int)
    changes.take_best(efficiencies, lambda _: first_counts)

    if constraints.shape[1]:
        reliefs = violation(-changes.effects)
        mends = changes.added_violations() < 0
        gains_per_relief = np.where(mends, gains / (reliefs + _TINY), -np.inf)
        changes.take_best(gains_per_relief, _until_least_violation)

        fits = changes.added_violations() <= 0
        changes.take_best(np.where(fits, efficiencies, -np.inf), _while_no_worse)

    np.put_along_axis(codes, columns, np.where(changes.is_taken, new_values, old_values), 1)
    return codes
