"""Searching the sub-problems again: the bandit's pulls and the reset (the paper's steps 3 and 4).

A pull searches from a sub-problem's incumbent under its perturbation, which leads to solutions
that no plain weighted sum would give. A bandit favours the sub-problems whose pulls add most to
the archive, and the worst get a new perturbation. The rivals' kicks are the same search without a
perturbation or a bandit.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from pymoo_pad._base.arrays import Array
from pymoo_pad._search.bandit import Bandit
from pymoo_pad._search.phases.pace import Pace
from pymoo_pad._search.phases.pls import explore_level
from pymoo_pad._search.search import Call, Search
from pymoo_pad._search.task import Noise

#: A pull may take a time limit divided by this. Raising it gives more and weaker pulls.
_PULLS_PER_LIMIT = 100
#: Stands in for a time of zero in a division.
_INSTANT = 1e-9


def _seconds_per_pull(search: Search) -> float:
    """How long a pull should take. On a narrow front, fewer and more thorough pulls yield more."""
    budget = search.budget
    n_useful = search.engine.useful_weights
    if n_useful is None:
        return budget.seconds / _PULLS_PER_LIMIT
    thorough = budget.seconds / min(n_useful, _PULLS_PER_LIMIT)
    return min(thorough, budget.remaining() / 2)


def improve(
    search: Search,
    subproblems: Iterable[int],
    *,
    noise: float,
    screen: bool = False,
    starts: Array | None = None,
) -> list[int]:
    """Search on each of some sub-problems, and return how many solutions each added to the archive.

    `noise` is the size of the perturbations. A search begins at its row of `starts`, or by default
    at the incumbent. Without `screen`, solutions that the archive refuses can still become
    incumbents.
    """
    calls = []
    for i, k in enumerate(subproblems):
        task = search.task(screen=screen, seconds=_seconds_per_pull(search))
        task.perturbation = Noise(noise, int(search.subproblems.noise_seeds[k]))
        start = search.subproblems.rows[k] if starts is None else starts[i]
        weights = search.subproblems.weights[k]
        calls.append(Call(search.engine.improve, (start.copy(), weights), task))
    return search.absorb(search.run(calls))


def _reset_worst(search: Search, bandit: Bandit, count: int) -> None:
    """Give the worst sub-problem a new perturbation and an empty record, `count` times over."""
    if not bandit.has_tried_arms():
        return
    for _ in range(count):
        worst = bandit.reset_worst(search.rng)
        search.subproblems.renew_perturbation(worst, search.rng)


@dataclass(frozen=True)
class PullsInTurn:
    """The paper's step 3: as many pulls as sub-problems, each after the last one's reward."""

    #: The bandit, which `ResetWorst` shares.
    bandit: Bandit
    #: The size of the perturbations.
    noise: float

    def __call__(self, search: Search) -> None:
        n_arms = len(search.subproblems)
        self.bandit.ensure_arms(n_arms)
        for _ in range(n_arms):
            if search.budget.spent():
                return
            random_arm = search.rng.integers(n_arms, size=1)
            (arm,) = self.bandit.select(search.rng, fallbacks=random_arm)
            (n_new,) = improve(search, [arm], noise=self.noise)
            self.bandit.reward(arm, n_new)


@dataclass(frozen=True)
class ResetWorst:
    """The paper's step 4: the sub-problem with the worst record gets a new perturbation."""

    #: The bandit that holds the records of the pulls.
    bandit: Bandit

    def __call__(self, search: Search) -> None:
        _reset_worst(search, self.bandit, count=1)


@dataclass(frozen=True)
class WaveOfPulls:
    """Our steps 3 and 4: a wave of pulls that run side by side, and then many resets.

    The benchmark suite `ablation` measures what the pulls and the bandit are worth.
    """

    #: The pace of Pareto local search, which shows whether there is time for pulls.
    pace: Pace
    #: The size of the perturbations. By default it is the engine's.
    noise: float | None = None
    #: The record of the pulls.
    bandit: Bandit = field(default_factory=Bandit)
    #: A wave has this many pulls divided by the number of variables, so more where each is cheap.
    work: int = 6400
    #: The fewest pulls that `work` may give.
    least: int = 16
    #: The most pulls in a wave.
    most: int = 64
    #: The highest reward, and so the highest chance that a pull goes to the best arm. The other
    #: pulls go to the sub-problems whose turn it is.
    greed: float = 0.3
    #: The number of new solutions that earn half of the highest reward. Plain counts as rewards
    #: would make nearly every choice greedy. Raising it makes fewer choices greedy.
    half_reward: int = 10
    #: The share of a wave's sub-problems that get a new perturbation afterwards. It is high because
    #: one run of a strong solver finds nearly all that a perturbation can yield.
    reset_share: float = 0.75
    #: A wave runs only if there is time for so many visits to each unexplored solution, since
    #: visits yield more than pulls. Raising it leaves more of a time limit to exploring.
    backlog_factor: float = 3.0

    def __call__(self, search: Search) -> None:
        self.bandit.ensure_arms(len(search.subproblems))
        n_pulls = self._wave_size(search)
        # The generation right after the first phase has no pulls.
        if search.generation > 1 and self._has_time(search):
            self._pull(search, n_pulls)
        _reset_worst(search, self.bandit, count=int(n_pulls * self.reset_share))

    def _wave_size(self, search: Search) -> int:
        """The number of pulls in this generation's wave."""
        wanted = max(self.least, self.work // search.n_var)
        n_pulls = min(wanted, self.most, len(search.subproblems))
        remaining = search.budget.remaining()
        is_narrow = search.engine.useful_weights is not None
        if is_narrow and 0 < remaining < math.inf:
            # Thorough pulls would use all the time, and leave none to explore what they find.
            in_half_the_time = int(remaining / 2 / max(_seconds_per_pull(search), _INSTANT))
            n_pulls = min(n_pulls, max(in_half_the_time, 1) * search.n_jobs)
        return n_pulls

    def _has_time(self, search: Search) -> bool:
        """Is there time for pulls, beyond what the unexplored solutions need?"""
        backlog_seconds = self.pace.seconds_for(len(search.archive.unexplored()))
        return search.budget.remaining() >= self.backlog_factor * backlog_seconds

    def _pull(self, search: Search, n_pulls: int) -> None:
        """Choose arms, pull them side by side, and reward them."""
        noise = search.engine.perturbation if self.noise is None else self.noise
        arms = self.bandit.select(search.rng, fallbacks=search.turns.take(n_pulls))
        counts = improve(search, arms, noise=noise, screen=True)
        for arm, n_new in zip(arms, counts, strict=True):
            self.bandit.reward(arm, self.greed * n_new / (n_new + self.half_reward))


def kick_every_incumbent(search: Search) -> None:
    """MOMAD's phase: a kick and a descent from each incumbent, without a perturbation."""
    improve(search, range(len(search.subproblems)), noise=0.0)


@dataclass(frozen=True)
class LevelOrKicks:
    """One level of Pareto local search or, if all is explored, kicks of random solutions."""

    #: The number of archived solutions to kick. Each descends under the front's slope there.
    n_kicks: int

    def __call__(self, search: Search) -> None:
        had_unexplored = explore_level(search)
        if had_unexplored:
            return
        archive = search.archive
        slots = search.rng.choice(archive.slots(), self.n_kicks)
        subproblems, _ = search.subproblems.locate(archive.costs[slots])
        improve(search, subproblems, noise=0.0, starts=archive.rows[slots])
