"""How many sub-problems there are, and how their weights follow the front's ranges.

A sub-problem starts as a vector of *shares*, which sum to 1 and say how much each objective
counts. Once the front's ends are known, the shares become weights for the costs, which may differ
in size from one objective to the next. Both are arrays of shape (n_subproblems, n_obj).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._search import weights


@dataclass(frozen=True)
class Lattice(ABC):
    """A rule for a run's sub-problems."""

    #: The most sub-problems. By default, their number follows the problem's size.
    size: int | None = None

    def shares(self, n_var: int, n_obj: int, n_useful: int | None = None) -> Array:
        """The sub-problems' shares. `n_useful` bounds their number, unless a size was given."""
        count = self._default_size(n_var, n_obj)
        if self.size:
            count = self.size
        elif n_useful:
            count = min(count, n_useful)
        return weights.simplex_lattice(n_obj, max(count, n_obj))

    @abstractmethod
    def weights_for(self, shares: Array, costs: Array) -> Array:
        """Turn shares into weights, given the costs of solutions from end to end of the front."""

    @abstractmethod
    def _default_size(self, n_var: int, n_obj: int) -> int:
        """The most sub-problems, where the user gave no number."""


@dataclass(frozen=True)
class EvenLattice(Lattice):
    """The paper's lattice: as many evenly spaced weights as there are variables."""

    #: The most sub-problems by default. Raising it makes a large instance's generations longer.
    most: int = 600

    def weights_for(self, shares: Array, costs: Array) -> Array:
        magnitudes = weights.nearest_powers_of_ten(weights.objective_ranges(costs))
        even = weights.denser_at_edges(shares, power=1.0)
        return np.maximum(even, weights.TIE_BREAK) / magnitudes

    def _default_size(self, n_var: int, n_obj: int) -> int:
        return min(n_var, self.most)


@dataclass(frozen=True)
class DenseEndsLattice(Lattice):
    """Fewer weights than the paper's on large instances, and more of them near the front's ends.

    The numbers are tuned on the benchmark suite `paper`.
    """

    #: The sub-problems for each variable. More give a closer hull, but each gets less time.
    per_variable: float = 0.6
    #: The fewest sub-problems with two objectives. Each further objective adds as many again.
    #: A tiny instance gets two for each variable, and one more, instead.
    least: int = 65
    #: The most sub-problems.
    most: int = 257
    #: The most costs that all sub-problems together may read, at n^2 each. Raising it gives huge
    #: instances more sub-problems.
    cost_reads: float = 6.5e9
    #: The fewest sub-problems that `cost_reads` may leave.
    least_when_huge: int = 33
    #: The weights stay even while an objective's worst cost is at most so many times its best.
    even_up_to: float = 7.0
    #: How fast the push towards the ends grows with the logarithm of that ratio.
    push_rate: float = 0.3
    #: The strongest push, as the power that the shares are raised to.
    most_push: float = 1.7

    def weights_for(self, shares: Array, costs: Array) -> Array:
        pushed = weights.denser_at_edges(shares, power=self._push(costs))
        return np.maximum(pushed, weights.TIE_BREAK) / weights.objective_ranges(costs)

    def _default_size(self, n_var: int, n_obj: int) -> int:
        least = min(2 * n_var + 1, self.least) * (n_obj - 1)
        wanted = min(max(self.per_variable * n_var, least), self.most)
        affordable = max(self.least_when_huge, self.cost_reads / n_var**2)
        return int(min(wanted, affordable))

    def _push(self, costs: Array) -> float:
        """The power to raise the shares to, where 1 leaves them even.

        It grows with the distance between the front's ends, since more of the front then lies
        under weights near the simplex's edges.
        """
        best = costs.min(axis=0)
        worst = costs.max(axis=0)
        if (best <= 0).any():  # A ratio of such costs means nothing.
            return 1.0
        log_ratio = np.log(worst / best / self.even_up_to).mean()
        return float(np.clip(1 + self.push_rate * log_ratio, 1, self.most_push))
