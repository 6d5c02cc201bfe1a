"""A knapsack's checked data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Block, Step
from pymoo_pad._base.names import counted
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._problems.knapsack.engine import KnapsackEngine
from pymoo_pad._problems.knapsack.form import KnapsackForm
from pymoo_pad._problems.knapsack.kernels import Items
from pymoo_pad._problems.model import Model, digest_of
from pymoo_pad._search.engine import Engine


@dataclass(eq=False)
class KnapsackModel(Model):
    items: Items
    #: The factors that made the profits, and then the weights, whole numbers.
    scales: Array
    objective_units: list[str]
    maximised: list[bool]

    form = KnapsackForm()
    encoding = "binary"

    @property
    def size(self) -> int:
        return len(self.items.columns)

    def engine(self, n_subproblems: int) -> Engine:
        # Copies are writable. Read-only arrays would make the kernels compile anew.
        return KnapsackEngine(Items(*map(np.array, self.items)), self.scales)

    def fingerprint(self) -> str:
        return digest_of("knapsack", *self.items, self.scales)

    def facts(self) -> list[str]:
        return [counted(self.size, "item")]

    def can_be_positive(self, objective: int) -> bool:
        return bool((self.items.columns[:, objective] > 0).any())

    def blocks(self, X: Array, names: Sequence[str]) -> list[Block]:
        is_packed = X.astype(bool)
        width = max(is_packed.sum(axis=1).max(), 1)
        packed_first = np.argsort(~is_packed, axis=1, kind="stable")[:, :width]
        is_filled = np.take_along_axis(is_packed, packed_first, axis=1)
        return [Block("item", names, np.where(is_filled, packed_first, -1))]

    def solutions(self, saved: SavedFront, names: Sequence[str]) -> Array:
        # Empty cells have the position -1, and so mark one more column, which is then dropped.
        X = np.zeros((len(saved), self.size + 1), bool)
        np.put_along_axis(X, saved.positions("item", names, "item"), True, axis=1)
        return X[:, :-1]

    def steps(self, x: Array, names: Sequence[str]) -> list[Step]:
        packed = np.flatnonzero(x).tolist()
        items = self.form.steps({"item": [names[item] for item in packed]})
        n_obj = len(self.maximised)
        costs = self.items.columns[packed, :n_obj] / self.scales[:n_obj]
        return list(map(Step.with_costs, items, costs.tolist()))
