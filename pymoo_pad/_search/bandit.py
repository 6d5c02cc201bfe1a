"""Adaptive greedy selection among mortal arms (Chakrabarti et al., 2009).

Each arm is a sub-problem, and its reward measures what a pull added to the archive. An arm is
mortal in that the worst one is reset: its record is forgotten, and it gets a new perturbation.
"""

import numpy as np

from pymoo_pad._base.arrays import Array


class Bandit:
    """The record of each arm's rewards. An untried arm counts as neither best nor worst."""

    def __init__(self) -> None:
        #: Each arm's sum of rewards, and its number of pulls, since its last reset.
        self.rewards = np.zeros(0)
        self.pulls = np.zeros(0, np.int64)

    def ensure_arms(self, n_arms: int) -> None:
        """Create the arms on the first call. A bandit is made before their number is known."""
        if len(self.pulls) == 0:
            self.rewards = np.zeros(n_arms)
            self.pulls = np.zeros(n_arms, np.int64)

    def select(self, rng: np.random.Generator, fallbacks: Array) -> list[int]:
        """Choose as many arms as there are `fallbacks`.

        Each choice is the best arm, with its mean reward as the chance, and otherwise the
        fallback. An arm that this call has already chosen no longer counts as the best.
        """
        means = self._mean_rewards(untried=-1.0)
        arms = []
        for fallback in fallbacks:
            best = int(means.argmax())
            arm = best if rng.random() < means[best] else int(fallback)
            arms.append(arm)
            means[arm] = -1.0
        return arms

    def reward(self, arm: int, reward: float) -> None:
        """Record a pull of an arm, and its reward."""
        self.rewards[arm] += reward
        self.pulls[arm] += 1

    def has_tried_arms(self) -> bool:
        """Has any arm been pulled since its last reset?"""
        return bool(self.pulls.any())

    def reset_worst(self, rng: np.random.Generator) -> int:
        """Forget the record of the worst arm, and return that arm. A tie is broken at random."""
        means = self._mean_rewards(untried=np.inf)
        worst = int(rng.choice(np.flatnonzero(means == means.min())))
        self.rewards[worst] = 0
        self.pulls[worst] = 0
        return worst

    def _mean_rewards(self, untried: float) -> Array:
        return np.where(self.pulls > 0, self.rewards / np.maximum(self.pulls, 1), untried)
