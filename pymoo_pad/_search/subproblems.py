"""The sub-problems of the decomposition: their weights, incumbents, perturbations and turns.

Sub-problem k is row k of every array. The kernels take the weights transposed, one row an
objective, so that their inner loops run over adjacent memory.
"""

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined, kernel
from pymoo_pad._compiling.rng import below, new_state
from pymoo_pad._search.weights import coarse_to_fine

_SEED_BOUND = 2**62


def draw_seed(rng: np.random.Generator) -> int:
    """Draw the seed for a separate stream of random numbers."""
    return int(rng.integers(_SEED_BOUND))


class Turns:
    """The endless cycle in which the sub-problems are taken up.

    It goes from coarse to fine, so the turns taken so far cover the front evenly at any time. The
    first `n_obj` turns belong to the single objectives.
    """

    def __init__(self, shares: Array) -> None:
        self._order = coarse_to_fine(shares)
        #: The number of turns so far, counting repeats.
        self.n_taken = 0

    def take(self, count: int) -> Array:
        """Take the next `count` turns, and return their sub-problems."""
        turns = np.arange(self.n_taken, self.n_taken + count)
        self.n_taken += count
        return self._order[turns % len(self._order)]

    def resume_at(self, n_taken: int) -> None:
        """Go on from the turns of an earlier run."""
        self.n_taken = n_taken


class SubProblems:
    """Weighted-sum problems, each with its incumbent: its best solution so far."""

    def __init__(self, shares: Array, rng: np.random.Generator) -> None:
        #: How much each objective counts, whatever its size; shape (n_subproblems, n_obj).
        self.shares = shares
        #: The weights on the costs. They equal the shares until the front's ranges are known.
        self.weights = shares.copy()
        #: The incumbents. The first solutions to arrive give the array its shape.
        self.rows: Array = np.zeros((0, 0))
        #: The incumbents' costs.
        self.costs = np.zeros(shares.shape)
        #: The incumbents' weighted costs, or infinity where there is no incumbent.
        self.values = np.full(len(shares), np.inf)
        #: The seeds that the perturbations follow from.
        self.noise_seeds = rng.integers(_SEED_BOUND, size=len(shares))
        self._random_state = new_state(draw_seed(rng))

    def __len__(self) -> int:
        return len(self.weights)

    def reweigh(self, weights: Array) -> None:
        """Take new weights, and forget the incumbents."""
        self.weights = weights
        self.values[:] = np.inf

    def renew_perturbation(self, k: int, rng: np.random.Generator) -> None:
        """Give sub-problem `k` a new perturbation. Only its seed is stored."""
        self.noise_seeds[k] = draw_seed(rng)

    def update(self, batch: Batch, *, replace_all: bool) -> None:
        """Let each solution replace all incumbents that it beats, or a random one of them."""
        by_objective = self.weights.T.copy()
        sums = np.empty(len(self))
        winners = np.full(len(self), -1)
        _challenge(
            by_objective, self.values, batch.costs, replace_all, self._random_state, sums, winners
        )
        changed = np.flatnonzero(winners >= 0)
        if len(changed):
            self._install(changed, batch, winners[changed])

    def update_one(self, k: int, batch: Batch) -> None:
        """Give sub-problem `k` the best solution of a batch, if that beats its incumbent."""
        values = (batch.costs * self.weights[k]).sum(axis=1)
        if values.min() < self.values[k]:
            self.values[k] = values.min()
            self._install(np.array([k]), batch, values.argmin(keepdims=True))

    def locate(self, costs: Array) -> tuple[Array, Array]:
        """Find, for each row of costs, the sub-problem whose incumbent it comes closest to.

        Returns those sub-problems, and the excess of each weighted cost over the incumbent's. The
        sub-problem's weights are the front's slope at that solution, and the excess is its
        distance from the front's convex hull.
        """
        by_objective = self.weights.T.copy()
        sums = np.empty(len(self))
        nearest = np.empty(len(costs), np.int64)
        excess = np.empty(len(costs))
        _locate(by_objective, self.values, costs, sums, nearest, excess)
        return nearest, excess

    def _install(self, subproblems: Array, batch: Batch, chosen: Array) -> None:
        """Store the chosen solutions of a batch as the incumbents of these sub-problems."""
        if len(self.rows) == 0:
            self.rows = np.zeros((len(self), batch.rows.shape[1]), batch.rows.dtype)
        self.rows[subproblems] = batch.rows[chosen]
        self.costs[subproblems] = batch.costs[chosen]


@inlined
def _weighted_sums(by_objective: Array, cost: Array, sums: Array) -> None:
    """Fill `sums` with one solution's weighted cost in each sub-problem."""
    for k in range(len(sums)):
        sums[k] = 0.0
    for j in range(len(cost)):
        value = cost[j]
        for k in range(len(sums)):
            sums[k] += by_objective[j, k] * value


@kernel
def _challenge(
    by_objective: Array,
    values: Array,
    costs: Array,
    replace_all: bool,
    rng: Array,
    sums: Array,
    winners: Array,
) -> None:
    """Let each row of `costs` in turn take over sub-problems whose `values` it beats.

    `winners[k]` becomes the last row that took over sub-problem k. `sums` is scratch space.
    """
    for i in range(len(costs)):
        _weighted_sums(by_objective, costs[i], sums)
        n_beaten = 0
        for k in range(len(sums)):
            n_beaten += sums[k] < values[k]  # This counts without a branch, for speed.
        if n_beaten:
            # The paper takes the first beaten incumbent in a random order. That is the same as a
            # uniform draw from all that are beaten.
            n_to_skip = below(rng, n_beaten)
            for k in range(len(sums)):
                if sums[k] < values[k]:
                    if replace_all or n_to_skip == 0:
                        values[k] = sums[k]
                        winners[k] = i
                    n_to_skip -= 1


@kernel
def _locate(
    by_objective: Array, values: Array, costs: Array, sums: Array, nearest: Array, excess: Array
) -> None:
    """Fill `nearest` and `excess` for `SubProblems.locate`. `sums` is scratch space."""
    for i in range(len(costs)):
        _weighted_sums(by_objective, costs[i], sums)
        best = 0
        least_excess = np.inf
        for k in range(len(sums)):
            if sums[k] - values[k] < least_excess:
                best = k
                least_excess = sums[k] - values[k]
        nearest[i] = best
        excess[i] = least_excess
