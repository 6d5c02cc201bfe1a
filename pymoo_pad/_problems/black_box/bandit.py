"""The bandit that shares a batch among the ways to make a child, which are its arms.

An arm's chance follows its reward per pull. Both records fade with each generation, so the shares
follow what works at the current stage of the search.
"""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.black_box.tuning import TUNING

#: The pulls that an arm is charged for a child that was known already, and so was not evaluated.
#: Raising it makes an arm that repeats itself fade sooner.
_PULLS_FOR_A_REPEAT = 0.3
#: What each generation adds to every arm's rewards and pulls. The reward per pull of an unused arm
#: drifts towards their ratio, so raising the ratio gives such an arm more chances.
_BASE_REWARD, _BASE_PULLS = 0.01, 0.1


class MoveBandit:
    def __init__(self, n_arms: int) -> None:
        self._n_arms = n_arms
        self._rewards = np.ones(n_arms)
        self._pulls = np.ones(n_arms)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Draw an arm for each of `count` children."""
        rates = self._rewards / self._pulls
        earned_chances = (1 - TUNING.even_share) * rates / rates.sum()
        chances = earned_chances + TUNING.even_share / self._n_arms
        return rng.choice(self._n_arms, count, p=chances)

    def charge_repeats(self, arms: Array) -> None:
        """Record pulls of these arms that gave no new solution."""
        np.add.at(self._pulls, arms, _PULLS_FOR_A_REPEAT)

    def credit(self, arms: Array, gains: Array) -> None:
        """Record a generation: the arm of each evaluated child, and its gain of at least 0."""
        rewards = np.sqrt(gains)
        if rewards.any():  # an average success counts 1, however large the gains are at this stage
            rewards = rewards / rewards[rewards > 0].mean()
        new_rewards = np.bincount(arms, rewards, self._n_arms)
        new_pulls = np.bincount(arms, minlength=self._n_arms)
        self._rewards = TUNING.memory * self._rewards + new_rewards + _BASE_REWARD
        self._pulls = TUNING.memory * self._pulls + new_pulls + _BASE_PULLS
