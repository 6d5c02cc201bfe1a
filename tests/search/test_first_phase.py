"""How the first phase shares out a time limit, on a simulated clock."""

import numpy as np
import pytest

from pymoo_pad import PAD, MultiObjectiveTSP
from pymoo_pad._algorithms.methods import default_pad
from pymoo_pad._search.engine import Engine
from pymoo_pad._search.phases.decomposition import PacedWeights
from pymoo_pad._search.search import Search


class Clocked(Engine):
    """An engine that takes `slowness` times as long as it is asked to, on its own clock."""

    encode = improve = explore = None

    def __init__(self, slowness, least):
        self.slowness = slowness
        self.least = least
        self.now = 0.0
        self.asked = []

    def seconds_per_solve(self):
        return self.least

    def solve(self, weights, task):
        self.asked.append(task.seconds)
        self.now += self.slowness * task.seconds
        share = weights[0] / weights.sum()
        task.offer([[0]], [[(1 - share) ** 2, share**2]])


def first_phase(monkeypatch, slowness, least):
    engine = Clocked(slowness, least)
    for clock in ("time.time", "time.perf_counter"):
        monkeypatch.setattr(clock, lambda: engine.now)
    method = default_pad(n_subproblems=257, depth=None, noise=None)
    search = Search(engine, method, n_var=1, n_obj=2, rng=np.random.default_rng(1))
    search.budget.set_limits(start=0, seconds=100, evaluations=np.inf)
    PacedWeights(share=0.35)(search)
    return engine


@pytest.mark.parametrize("slowness", [0.3, 1, 3])
def test_the_share_is_used_on_a_fast_machine_and_kept_on_a_slow_one(monkeypatch, slowness):
    engine = first_phase(monkeypatch, slowness, least=0)
    assert len(engine.asked) == 257
    assert engine.now == pytest.approx(35)


@pytest.mark.parametrize(("slowness", "count"), [(0.25, 140), (1, 35)])
def test_little_time_goes_to_few_weights(monkeypatch, slowness, count):
    engine = first_phase(monkeypatch, slowness, least=1)
    assert engine.asked == [1] * count


def test_a_clock_that_stands_still_is_no_error(monkeypatch):
    assert len(first_phase(monkeypatch, 0, least=1).asked) == 257


def test_a_rough_front_comes_before_the_last_weights_are_solved():
    problem = MultiObjectiveTSP.generate(100, seed=1)
    algorithm = PAD().setup(problem, termination=("time", 3600), seed=1)
    sizes = {}
    algorithm._search.watchers.append(lambda s: sizes.update({s.turns.n_taken: len(s.archive)}))
    algorithm.next()
    assert list(sizes) == [2, 17, 33, 65]
    assert sizes[17] > 24 * 17  # more than the weighted problems yield


def test_a_time_limit_with_nothing_feasible_leaves_an_empty_front():
    costs = np.random.default_rng(1).uniform(1, 9, (2, 21, 21))
    costs += costs.transpose(0, 2, 1)
    costs[:, :10, :10] = costs[:, 10:, 10:] = np.inf  # a tour would have to alternate sides
    algorithm = PAD().setup(MultiObjectiveTSP(costs), termination=("time", 3600), seed=1)
    algorithm.next()
    assert len(algorithm.front()) == 0
