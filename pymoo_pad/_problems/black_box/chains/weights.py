"""The weights of the chains' sub-problems, and the bandit that gives the fruitful ones more."""

import numpy as np
from numpy.random import Generator

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.black_box.chains.tuning import TUNING
from pymoo_pad._search.bandit import Bandit

#: The parameter of the Dirichlet distribution of three or more weights. Below 1 favours the ends.
_WEIGHT_CONCENTRATION = 0.6
#: The least share that an objective has in a sub-problem, so that it still breaks ties.
_LEAST_SHARE = 1e-3
#: The shares that are drawn for each arm, to find some that lie in its region.
_DRAWS_PER_ARM = 8


def spread_shares(count: int, n_obj: int, rng: Generator) -> Array:
    """The objectives' shares in so many sub-problems, which are dense near the front's ends.

    Two objectives have a lattice, whose every point gets new noise in each turn.
    """
    if n_obj == 2:
        positions = (np.arange(count) + rng.random(count)) / count
        first = np.sin(np.pi / 2 * positions) ** 2
        shares = np.column_stack([first, 1 - first])
    else:
        shares = rng.dirichlet(np.full(n_obj, _WEIGHT_CONCENTRATION), count)
    return np.maximum(shares, _LEAST_SHARE)


def _distances(shares: Array, others: Array) -> Array:
    return np.abs(shares[:, None] - others).sum(axis=2)


class SubProblems:
    """Chooses the weights of each turn of annealing.

    An arm of the bandit is a region of the weights. It is rewarded if, after a turn, the front has
    a better weighted sum for a chain of that region.
    """

    def __init__(self, n_obj: int, rng: Generator) -> None:
        self._centres = rng.permutation(spread_shares(TUNING.n_regions, n_obj, rng))
        self._bandit = Bandit()
        self._bandit.ensure_arms(TUNING.n_regions)
        # For each chain of the last turn: its arm, its weights, and the best sum under them before.
        self._arms = np.zeros(0, int)
        self._weights = np.zeros((0, n_obj))
        self._best_sums = np.zeros(0)

    def choose(self, count: int, costs: Array, ranges: Array, rng: Generator) -> Array:
        """The objectives' shares for so many chains. `costs` are those of the front."""
        self._reward_last_turn(costs, rng)
        n_obj = len(ranges)
        shares = spread_shares(count, n_obj, rng)
        arms = _distances(shares, self._centres).argmin(axis=1)

        yielding = rng.permutation(count)[: int(TUNING.bandit_share * count)]
        for chain, arm in zip(yielding, self._bandit.select(rng, arms[yielding]), strict=True):
            if arm != arms[chain]:
                arms[chain] = arm
                shares[chain] = self._shares_in(arm, rng)

        self._arms = arms
        self._weights = shares / ranges
        self._best_sums = self._least_sums(costs)
        return shares

    def _shares_in(self, arm: int, rng: Generator) -> Array:
        """The centre of an arm's region, with noise."""
        drawn = spread_shares(_DRAWS_PER_ARM * len(self._centres), self._centres.shape[1], rng)
        nearest_first = np.argsort(_distances(drawn, self._centres[[arm]])[:, 0])
        return drawn[nearest_first[rng.integers(_DRAWS_PER_ARM)]]

    def _least_sums(self, costs: Array) -> Array:
        return np.einsum("cj,pj->cp", self._weights, costs).min(axis=1)

    def _reward_last_turn(self, costs: Array, rng: Generator) -> None:
        gains = np.maximum(self._best_sums - self._least_sums(costs), 0)
        rewards = gains / gains.max() if gains.any() else gains
        for arm, reward in zip(self._arms, rewards, strict=True):
            self._bandit.reward(arm, reward)
        if self._bandit.has_tried_arms():
            self._bandit.reset_worst(rng)
