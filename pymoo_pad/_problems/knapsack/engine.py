"""The knapsack's search moves.

Under weights on the objectives, each item has one value. The linear relaxation puts a price on the
room that an item takes, and the value minus that price is its reduced profit. Items whose reduced
profit is far from 0 are plainly in or plainly out, so the search flips those near 0: in small sets
around a packing (`kernels.py`), and in large sets by meeting in the middle (`core.py`).

Here `weights` are always those of the objectives, and `item_weights` those that fill the knapsack.
"""

from dataclasses import dataclass
from functools import partial
from importlib import import_module

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.arrays import Array, row_blocks
from pymoo_pad._base.encodings import check_bits
from pymoo_pad._problems.knapsack.core import (
    CoreSearch,
    FlipSets,
    cheapest_sets,
    load_grid,
    meet_in_the_middle,
)
from pymoo_pad._problems.knapsack.kernels import (
    FlipStack,
    Items,
    PricedFlips,
    explore_packings,
    pack_greedily,
)
from pymoo_pad._problems.knapsack.relaxation import MOST_LINE_SEARCHED, capacity_prices
from pymoo_pad._search.engine import Engine, PerSubproblem
from pymoo_pad._search.task import EngineTask

#: Values that differ by less than this share of the largest item's value count as equal.
_TOLERANCE = 1e-9
#: Stands in for 0 where a price must be positive.
_LEAST_PRICE = 1e-12
#: An item counts as this many elements in `row_blocks`, since pricing flips makes many copies.
_ELEMENTS_PER_ITEM = 16


@dataclass(frozen=True)
class KnapsackTuning:
    """The knapsack's tuned numbers. The benchmark suite `exact` fits them."""

    # The neighbourhood of flips.

    #: How many of a packing's cheapest flips are combined. Raising it admits dearer flips.
    flips: int = 64
    #: The sets of flips tried on a packing's first visit. Raising it finds rarer points, slowly.
    first_visit_effort: int = 100
    #: The same number for each later visit.
    revisit_effort: int = 200
    #: The same number for each iteration of a weighted problem's descent.
    descent_effort: int = 4000
    #: The range of the random factor on a flip's loss. Widening it makes visits differ more.
    jitter: tuple[float, float] = (0.6, 1.4)
    #: Every flip pays a fee of about the loss of this rank. Raising it favours smaller sets.
    fee_rank: int = 16
    #: This share of the dearest flip's loss is added to the fee, which matters where the cheap
    #: flips lose nothing. Raising it also favours smaller sets.
    fee_share_of_dearest: float = 1e-3
    #: The fee is doubled or halved at random up to this often. Raising it varies the sets' sizes.
    fee_doublings: float = 2

    # The search of the core, which ends each pull.

    #: The items in the core. Raising it admits dearer flips.
    core_size: int = 256
    #: The sets listed for each half of the core, for each second that the task may take. Raising
    #: this or one of the next three limits finds rarer points, and makes a pull longer.
    sets_per_second: float = 1e6
    #: The least number of sets to aim for in each half.
    least_sets: int = 256
    #: The most sets to aim for in each half.
    most_sets: int = 12_000
    #: The most sets to aim for in each half, for each item of the problem.
    most_sets_per_item: int = 64
    #: Each weight changes at random by up to this share, so that the search also looks between
    #: the sub-problems. Raising it looks further from the pulled one.
    weight_jitter: float = 0.02
    #: The search looks for packings that are as good, under the weights, as the archived one of
    #: this rank. Raising it reaches points that lie further from the convex hull.
    target_rank: int = 10
    #: A random share of the archive's size is added to that rank. This is the share's range.
    target_rank_shares: tuple[float, float] = (0.01, 0.1)


def _magnitude(values: Array) -> float:
    """Return the largest absolute value, or 1 if all are 0, so that it can be divided by."""
    return np.abs(values).max() or 1.0


class KnapsackEngine(Engine):
    """Searches packings, which are rows of one boolean an item.

    `scales` are those of the profits, followed by those of the items' weights.
    """

    tuning = KnapsackTuning()

    def __init__(self, items: Items, scales: Array) -> None:
        self.items = items
        self.n_obj = items.columns.shape[1] - len(items.capacities)
        self.scales = scales[: self.n_obj]
        self._load_scales = scales[self.n_obj :]
        self._item_weights = items.columns[:, self.n_obj :].T.copy()
        self._reduced_by_subproblem = PerSubproblem(self._reduced_profits)
        if len(items.capacities) > MOST_LINE_SEARCHED:
            # The prices will need this slow import. Here it comes before the clock starts.
            import_module("scipy.optimize")

    def encode(self, X: Array) -> Batch:
        packings = check_bits(X, len(self.items.columns))
        totals = self.items.totals(packings)
        fits = (totals[:, self.n_obj :] <= self.items.capacities).all(axis=1)
        return Batch(packings[fits], np.ascontiguousarray(totals[fits, : self.n_obj]))

    def constraints(self, rows: Array) -> tuple[Array, Array]:
        excess = self.items.totals(rows)[:, self.n_obj :] - self.items.capacities
        return excess / self._load_scales, np.zeros((len(rows), 0))

    def solve(self, weights: Array, task: EngineTask) -> None:
        self._descend(self._relative_values(weights), None, task)

    def improve(self, x: Array, weights: Array, task: EngineTask) -> None:
        self._descend(self._relative_values(weights) * task.noise(len(x)), x, task)
        factors = 1 + self.tuning.weight_jitter * task.rng.uniform(-1, 1, len(weights))
        self._search_core(weights * factors, task)

    def explore(self, X: Array, weights: Array, task: EngineTask) -> None:
        # This lines up with X because a task's packings come sorted by their sub-problem.
        reduced: list[Array] = []
        for rows, reduced_profits in self._reduced_by_subproblem.groups(weights, task):
            reduced += [reduced_profits] * len(rows)
        tuning = self.tuning
        effort = tuning.revisit_effort if task.locations.revisited else tuning.first_visit_effort
        for block in row_blocks(len(X), _ELEMENTS_PER_ITEM * X.shape[1]):
            if task.expired():
                return
            self._offer_flips(X[block], np.array(reduced[block]), effort, task)

    def _values(self, weights: Array) -> Array:
        """Return the weighted sum of each item's profits."""
        return -(self.items.columns[:, : self.n_obj] * weights).sum(axis=1)

    def _relative_values(self, weights: Array) -> Array:
        """Return the items' values, divided by the largest in size."""
        values = self._values(weights)
        return values / _magnitude(values)

    def _capacity_prices(self, values: Array) -> Array:
        return capacity_prices(values, self._item_weights, self.items.capacities)

    def _room_prices(self, prices: Array) -> Array:
        """Return the price of the room that each item takes, given the capacities' prices."""
        return (prices[:, None] * self._item_weights).sum(axis=0)

    def _reduced_profits(self, weights: Array) -> Array:
        values = self._relative_values(weights)
        return values - self._room_prices(self._capacity_prices(values))

    def _descend(self, values: Array, x: Array | None, task: EngineTask) -> None:
        """Pack greedily, then go on to the best neighbour of that packing or of `x`, and so on."""
        room_prices = self._room_prices(self._capacity_prices(values))
        reduced = values - room_prices
        greedy = self._greedy_packing(values, room_prices)
        task.offer(*self.encode(greedy[None]))

        packings = np.array([greedy] if x is None else [greedy, x])
        best_value = -np.inf
        while not task.expired():
            reduced_by_packing = np.tile(reduced, (len(packings), 1))
            self._offer_flips(packings, reduced_by_packing, self.tuning.descent_effort, task)
            latest = [batch.rows for batch in task.found()[-2:]]
            candidates = np.concatenate([packings, *latest])
            candidate_values = np.einsum("si,i->s", candidates.astype(float), values)
            if candidate_values.max() <= best_value + _TOLERANCE:
                return
            best_value = candidate_values.max()
            packings = candidates[candidate_values.argmax()][None]

    def _greedy_packing(self, values: Array, room_prices: Array) -> Array:
        """Pack the items of positive value, in the order of their value for their room's price."""
        order = np.argsort(-values / np.maximum(room_prices, _LEAST_PRICE), kind="stable")
        packing = np.zeros(len(values), bool)
        room = self.items.capacities.copy()
        pack_greedily(order[values[order] > 0], self._item_weights, room, packing)
        return packing

    def _offer_flips(self, packings: Array, reduced: Array, effort: int, task: EngineTask) -> None:
        """Try about the `effort` cheapest sets of flips on each packing, and offer what fits.

        `reduced` has a row of reduced profits for each packing.
        """
        flips = self._price_flips(packings, reduced, task.rng)
        stack = FlipStack.empty(self.items.columns.shape[1])
        task.run_kernel(partial(explore_packings, self.items, flips, effort, stack), packings)

    def _price_flips(
        self, packings: Array, reduced: Array, rng: np.random.Generator
    ) -> PricedFlips:
        """Return each packing's cheapest flips.

        A flip's price is its loss, the reduced profit that it gives up, plus a fee that keeps the
        sets small. Both vary at random, so that a second visit tries other sets.
        """
        tuning = self.tuning
        n_packings, n_items = packings.shape
        losses = np.maximum(np.where(packings, reduced, -reduced), 0)
        losses *= rng.uniform(*tuning.jitter, losses.shape)
        losses += _TOLERANCE * rng.random(losses.shape)  # This breaks ties at random.
        cheapest = np.ascontiguousarray(np.argsort(losses, axis=1)[:, : tuning.flips])
        losses = np.take_along_axis(losses, cheapest, axis=1)

        ranked_loss = losses[:, min(n_items, tuning.fee_rank) - 1, None]
        typical_fees = ranked_loss + tuning.fee_share_of_dearest * losses[:, -1:]
        doublings = rng.uniform(-tuning.fee_doublings, tuning.fee_doublings, (n_packings, 1))
        fees = typical_fees * 2**doublings
        return PricedFlips(
            packings=packings,
            totals=self.items.totals(packings),
            items=cheapest,
            prices=losses + fees + _LEAST_PRICE,
        )

    def _search_core(self, weights: Array, task: EngineTask) -> None:
        """Look for the packings that are about as good, under the weights, as the front's best."""
        values = self._values(weights)
        magnitude = _magnitude(values)
        prices = self._capacity_prices(values / magnitude) * magnitude
        reduced = values - self._room_prices(prices)
        base = reduced > 0
        bound = reduced[base].sum() + (prices * self.items.capacities).sum()
        max_shortfall = float(bound - self._target_value(weights, task)) + _TOLERANCE * magnitude

        first, second = self._sets_of_both_halves(reduced, max_shortfall, task)
        search = CoreSearch(
            base=base,
            totals=self.items.totals(base[None])[0],
            capacities=self.items.capacities,
            prices=prices,
            max_shortfall=max_shortfall,
            first=first,
            second=second,
            grid=load_grid(second, self.n_obj),
            cost=np.zeros(self.n_obj),
        )
        # The task reads only the shape and the type of these rows.
        one_row_a_set = np.broadcast_to(base, (len(first.losses), len(base)))
        task.run_kernel(partial(meet_in_the_middle, search), one_row_a_set)

    def _target_value(self, weights: Array, task: EngineTask) -> float:
        """Return the weighted profit of one of the best archived packings, of a random rank."""
        archive = task.archive
        weighted_costs = np.sort((archive.costs[archive.slots()] * weights).sum(axis=1))
        share = np.exp(task.rng.uniform(*np.log(self.tuning.target_rank_shares)))
        rank = self.tuning.target_rank + int(len(weighted_costs) * share)
        return -weighted_costs[min(rank, len(weighted_costs) - 1)]

    def _sets_of_both_halves(
        self, reduced: Array, max_loss: float, task: EngineTask
    ) -> list[FlipSets]:
        """Split the core in two at random, and return the cheapest sets of flips of each half."""
        tuning = self.tuning
        most_sets = min(tuning.most_sets, tuning.most_sets_per_item * len(reduced))
        n_sets = int(np.clip(task.seconds * tuning.sets_per_second, tuning.least_sets, most_sets))
        losses = np.abs(reduced)
        changes = self.items.columns * np.where(reduced > 0, -1, 1)[:, None]

        # Of two items that are next to each other by loss, each half gets one.
        core = np.argsort(losses)[: tuning.core_size]
        pairs = core[: len(core) // 2 * 2].reshape(-1, 2)
        halves = np.ascontiguousarray(task.rng.permuted(pairs, axis=1).T)
        return [
            cheapest_sets(half, losses=losses, changes=changes, max_loss=max_loss, n_sets=n_sets)
            for half in halves
        ]
