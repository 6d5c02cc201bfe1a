"""Seeded problems that PAD may only evaluate, each with the operators that suit its variables."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling

from pymoo_pad._base.arrays import Array
from pymoo_pad._problems.standard_operators import standard_operators

Generator = np.random.Generator


class BlackBox(Problem):
    """`function` gives the two objectives, then the constraints."""

    def __init__(
        self, encoding: str, n: int, function: Callable[[Array], list[Array]], top: int = 1
    ):
        self.encoding, self.function = encoding, function
        top = n - 1 if encoding == "permutation" else top
        n_outputs = len(function(np.arange(n)[None] % (top + 1)))
        vtype = bool if encoding == "binary" else int
        super().__init__(n_var=n, n_obj=2, n_ieq_constr=n_outputs - 2, xl=0, xu=top, vtype=vtype)

    def _evaluate(self, X: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        outputs = np.column_stack(self.function(X.astype(int)))
        out["F"] = outputs[:, :2]
        if self.has_constraints():
            out["G"] = outputs[:, 2:]

    def operators(self) -> dict[str, Any]:
        if self.encoding != "integer":
            return standard_operators(self.encoding)
        options = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
        return {
            "sampling": IntegerRandomSampling(),
            "crossover": SBX(**options),
            "mutation": PM(**options),
        }


def _map(rng: Generator, n: int) -> Array:
    x, y = rng.uniform(0, 100, (2, n))
    return np.hypot(x[:, None] - x, y[:, None] - y)


def tour(rng: Generator) -> BlackBox:
    """50 cities on two maps."""
    maps = _map(rng, 50), _map(rng, 50)
    return BlackBox("permutation", 50, lambda X: [m[np.roll(X, 1, 1), X].sum(1) for m in maps])


def flow_shop(rng: Generator) -> BlackBox:
    """20 jobs on 10 machines: makespan and flow time."""
    times = rng.integers(1, 100, (20, 10))

    def schedule(X: Array) -> list[Array]:
        free, flow = np.zeros((len(X), 10)), np.zeros(len(X))
        for jobs in X.T:
            ends = np.cumsum(times[jobs], axis=1)
            free = ends + np.maximum.accumulate(free - ends + times[jobs], axis=1)
            flow += free[:, -1]
        return [free[:, -1], flow]

    return BlackBox("permutation", 20, schedule)


def time_windows(rng: Generator) -> BlackBox:
    """25 stops on two maps. The windows lie around the arrivals of one random route."""
    minutes, tolls, known = _map(rng, 26), _map(rng, 26), 1 + rng.permutation(25)
    centres = np.zeros(26)
    centres[known] = np.cumsum(minutes[np.append(0, known[:-1]), known])
    opens, closes = centres - rng.uniform(50, 250, 26), centres + rng.uniform(50, 250, 26)

    def drive(X: Array) -> list[Array]:
        stops = np.pad(X + 1, ((0, 0), (1, 1)))
        clock, late = np.zeros((2, len(X)))
        for a, b in zip(stops.T[:-2], stops.T[1:-1], strict=True):
            clock = np.maximum(clock + minutes[a, b], opens[b])
            late += np.maximum(clock - closes[b], 0)
        return [*(m[stops[:, :-1], stops[:, 1:]].sum(1) for m in (minutes, tolls)), late]

    return BlackBox("permutation", 25, drive)


def layout(rng: Generator) -> BlackBox:
    """A quadratic assignment of 20 machines to places, with two kinds of flow."""
    apart, flows = _map(rng, 20), rng.integers(0, 10, (2, 20, 20)) * (rng.random((2, 20, 20)) < 0.3)
    return BlackBox(
        "permutation",
        20,
        lambda X: [(apart[X[:, :, None], X[:, None]] * f).sum((1, 2)) for f in flows],
    )


def knapsack(rng: Generator) -> BlackBox:
    """500 items, and room for half of their weight."""
    first, second, weights = rng.integers(10, 101, (3, 500))
    return BlackBox(
        "binary", 500, lambda X: [-X @ first, -X @ second, X @ weights - weights.sum() // 2]
    )


def set_covering(rng: Generator) -> BlackBox:
    """200 sets with two costs. The one constraint counts what is uncovered, of 60 elements."""
    covers, costs = rng.random((200, 60)) < 0.05, rng.integers(1, 100, (2, 200))
    covers[rng.integers(200, size=60), np.arange(60)] = True
    return BlackBox("binary", 200, lambda X: [*(costs @ X.T), (X @ covers == 0).sum(1)])


def feature_subset(rng: Generator) -> BlackBox:
    """60 correlated features of a ridge regression: its error on new rows, and their number."""
    rows = rng.normal(size=(300, 60)) + rng.normal(size=(300, 10)) @ rng.normal(size=(10, 60)) / 3
    truth = rows @ (rng.normal(size=60) * (rng.random(60) < 0.35)) + rng.normal(size=300)
    gram, moments = rows[:150].T @ rows[:150], truth[:150] @ rows[:150]

    def error(x: Array) -> float:
        used = np.flatnonzero(x)
        fit = np.linalg.solve(gram[np.ix_(used, used)] + np.eye(len(used)), moments[used])
        return float(np.mean((rows[150:, used] @ fit - truth[150:]) ** 2))

    return BlackBox("binary", 60, lambda X: [np.array([error(x) for x in X]), X.sum(1)])


def allocation(rng: Generator) -> BlackBox:
    """0 to 9 units at each of 30 sites, which help the next site too: cost and unmet demand."""
    price, opening, demand = rng.integers(1, (20, 30, 100), (30, 3)).T
    rate = rng.uniform(0.1, 0.6, 30)

    def plan(X: Array) -> list[Array]:
        unmet = np.exp(-rate * (X + 0.3 * np.roll(X, 1, 1))) @ demand
        return [X @ price + np.sign(X) @ opening, unmet]

    return BlackBox("integer", 30, plan, top=9)


def machines(rng: Generator) -> BlackBox:
    """60 jobs, each on one of 6 unlike machines: makespan and energy."""
    times, energy = rng.integers(5, 100, (2, 60, 6))

    def plan(X: Array) -> list[Array]:
        chosen = X[:, :, None] == np.arange(6)
        return [(chosen * times).sum(1).max(1), (chosen * energy).sum((1, 2))]

    return BlackBox("integer", 60, plan, top=5)


MAKERS = {
    make.__name__.replace("_", " "): make
    for make in (
        tour,
        flow_shop,
        time_windows,
        layout,
        knapsack,
        set_covering,
        feature_subset,
        allocation,
        machines,
    )
}
