"""Black boxes, and domains written by users."""

import pickle
from itertools import permutations, product

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.optimize import minimize

from pymoo_pad import MOMAD, PAD, MultiObjectiveTSP
from tests.truth import front_of, points, random_matrices

RNG = np.random.default_rng(0)
PLACE_COSTS, PROFITS, WEIGHTS = (
    RNG.integers(99, size=(2, 6, 6)),
    RNG.integers(99, size=(2, 11)),
    RNG.integers(1, 30, 11),
)


class Ordering(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=6, n_obj=2, n_ieq_constr=1, xl=0, xu=5, vtype=int)
        self.calls = 0

    def _evaluate(self, x, out):
        self.calls += 1
        out["F"], out["G"] = PLACE_COSTS[:, np.arange(6), x].sum(axis=1), x[0] - x[1]


class Packing(Problem):
    def __init__(self, capacity=70):
        super().__init__(n_var=11, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=0, xu=1, vtype=bool)
        self.capacity = capacity

    def _evaluate(self, x, out):
        out["F"], out["G"], out["H"] = (
            -(x @ PROFITS.T),
            x @ WEIGHTS - self.capacity,
            x.sum(axis=1) - 4,
        )


@pytest.mark.parametrize("make", [PAD, PAD.paper, MOMAD])
def test_permutations_with_a_constraint(make):
    problem = Ordering()
    result = minimize(problem, make(encoding="permutation"), ("n_eval", 3000), seed=1)
    assert problem.calls == result.algorithm.evaluator.n_eval == 720
    F, G = problem.evaluate(np.array(list(permutations(range(6)))))
    assert points(result.F) == front_of(F[G[:, 0] <= 0])
    assert all(map(np.array_equal, problem.evaluate(result.X), (result.F, result.G)))


def test_bits_are_told_from_the_problem():
    problem = Packing()
    result = minimize(problem, PAD(), ("n_eval", 6000), seed=1)
    F, G, H = problem.evaluate(np.array(list(product([False, True], repeat=11))))
    assert points(result.F) == front_of(F[(G[:, 0] <= 0) & (H[:, 0] == 0)])
    assert result.X.dtype == bool


def test_an_unknown_encoding_is_asked_for():
    with pytest.raises(ValueError, match=r'PAD\(encoding="permutation"\)'):
        minimize(Ordering(), PAD())


def test_a_black_box_without_feasible_solutions():
    with pytest.warns(UserWarning, match="no feasible"):
        result = minimize(Packing(capacity=-1), PAD(), ("n_eval", 500), seed=1)
    assert (result.X, result.algorithm.evaluator.n_eval) == (None, 500)


def test_the_given_evaluator_sees_everything_and_a_pickle_continues_alike():
    sizes = []
    evaluator = Evaluator(callback=lambda population: sizes.append(len(population)))
    result = minimize(Packing(), PAD(), ("n_gen", 3), seed=1, evaluator=evaluator)
    assert sum(sizes) == evaluator.n_eval > 0
    algorithm = PAD().setup(Packing(), termination=("n_gen", 3), seed=1)
    algorithm.next()
    assert np.array_equal(pickle.loads(pickle.dumps(algorithm)).run().X, result.X)


def test_a_subclass_that_evaluates_differently_is_searched_as_a_black_box():
    class Doubled(MultiObjectiveTSP):
        def _evaluate(self, x, out, *args, **kwargs):
            super()._evaluate(x, out)
            out["F"] *= 2

    problem = Doubled(random_matrices(6, 0))
    result = minimize(problem, PAD(), ("n_eval", 500), seed=1)
    assert np.array_equal(problem.evaluate(result.X), result.F)


class Flips:
    """A domain that records how it is called."""

    def __init__(self):
        self.noises = []

    def solve(self, weights, task):
        self.offer([np.zeros(11, bool)], task)

    def improve(self, x, weights, task):
        self.noises.append(task.noise(11))
        assert np.array_equal(task.noise(11), self.noises[-1])
        self.offer([task.rng.random(11) < 0.3], task)

    def explore(self, X, weights, task):
        assert weights.shape == (len(X), 2)
        for x in X:
            self.offer(x ^ np.eye(11, dtype=bool), task)

    def offer(self, X, task):
        task.offer(X, Unbounded().evaluate(np.array(X)))


class Unbounded(Problem):
    def __init__(self):
        super().__init__(n_var=11, n_obj=2)

    def _evaluate(self, x, out):
        out["F"] = np.column_stack([-(x @ PROFITS[0]), x @ WEIGHTS])


def test_a_users_domain():
    result = minimize(Unbounded(), PAD(domain=Flips(), perturbation=0.2), seed=1)
    every = np.array(list(product([False, True], repeat=11)))
    assert points(result.F) == front_of(Unbounded().evaluate(every))
    assert 0.15 < np.abs(np.array(result.algorithm._domain.noises) - 1).max() <= 0.2


@pytest.mark.parametrize(
    ("X", "F", "message"),
    [
        (np.zeros(11), [0, 0], r"X of shape \(m, n_var\)"),
        (np.zeros((1, 4)), [[0, 0]], "rows of 11 numbers"),
        (np.zeros((1, 11)), [[0, np.nan]], "must be finite"),
    ],
)
def test_a_bad_offer(X, F, message):
    domain = Flips()
    domain.solve = lambda weights, task: task.offer(X, F)
    with pytest.raises(ValueError, match=message):
        minimize(Unbounded(), PAD(domain=domain), ("n_gen", 1))


def test_a_domain_that_loops_until_its_task_expires_gets_only_its_share():
    class Patient(Flips):
        def solve(self, weights, task):
            self.noises.append(task.seconds)
            while not task.expired():
                pass
            super().solve(weights, task)

    shares = minimize(
        Unbounded(), PAD(domain=Patient()), ("time", 1), seed=1
    ).algorithm._domain.noises
    assert 0 < shares[0] <= 0.1
    assert np.ndim(shares[1]) == 0


def test_a_domain_that_offers_until_its_task_expires_gets_only_its_share():
    counts = []

    class Restless(Flips):
        def solve(self, weights, task):
            counts.append(0)
            while not task.expired():
                counts[-1] += 1
                self.offer([task.rng.random(11) < 0.5], task)

    minimize(Unbounded(), PAD(domain=Restless()), ("n_eval", 1000), seed=1)
    assert max(counts) == 100
    assert sum(counts) < 700


def test_a_domain_that_offers_no_more_ends_below_the_limit():
    class Done(Flips):
        def improve(self, x, weights, task):
            pass

        def explore(self, X, weights, task):
            pass

    result = minimize(Unbounded(), PAD(domain=Done()), ("n_eval", 10**6), seed=1)
    assert 0 < result.algorithm.evaluator.n_eval < 10**6


def test_a_domain_builds_only_what_is_wanted():
    class Thrifty(Flips):
        def explore(self, X, weights, task):
            assert np.array_equal(task.costs, Unbounded().evaluate(X))
            assert not task.wants(task.costs).any()
            assert task.wants([-1e9, 0]) and not task.wants([np.nan, 0])
            for x in X:
                neighbours = x ^ np.eye(11, dtype=bool)
                F = Unbounded().evaluate(neighbours)
                is_wanted = task.wants(F)
                task.offer(neighbours[is_wanted], F[is_wanted])
                assert not task.wants(F).any()

    thrifty, plain = (minimize(Unbounded(), PAD(domain=d), seed=1) for d in (Thrifty(), Flips()))
    assert np.array_equal(thrifty.F, plain.F)
    assert thrifty.algorithm.evaluator.n_eval < plain.algorithm.evaluator.n_eval
