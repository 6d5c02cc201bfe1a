"""The knapsack and the assignment find exact fronts, and refuse bad input."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy.optimize import linear_sum_assignment
from scipy.spatial import ConvexHull

from benchmarks.suites.exact import instance
from pymoo_pad import MOMAD, PAD, MultiObjectiveAssignment, MultiObjectiveKnapsack, TwoPhasePLS
from tests.truth import front_of, points

pytestmark = pytest.mark.kernels


def assert_exact_knapsack(profits, weights, capacities, make=PAD):
    """Check a short run's front against that of all packings, and its X, F and G."""
    problem = MultiObjectiveKnapsack(profits, weights, capacities)
    result = minimize(problem, make(), ("n_gen", 6), seed=1)
    packings = np.array(list(product([0, 1], repeat=profits.shape[1])))
    fits = (packings @ weights.T <= capacities).all(axis=1)
    assert points(result.F) == front_of(-packings[fits] @ profits.T)
    assert result.X.dtype == bool
    assert np.array_equal(result.F, -(result.X @ profits.T))
    assert np.array_equal(result.G, result.X @ weights.T - capacities)
    assert (result.G <= 0).all()
    assert all(map(np.array_equal, problem.evaluate(result.X), (result.F, result.G)))


@pytest.mark.parametrize(("n_obj", "n_constraints"), [(2, 1), (2, 3), (3, 1), (4, 2)])
@pytest.mark.parametrize("n", [1, 5, 13])
@pytest.mark.parametrize("seed", range(2))
def test_knapsack_against_brute_force(n_obj, n_constraints, n, seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(0, 50, (n_constraints, n))
    assert_exact_knapsack(rng.integers(-10, 99, (n_obj, n)), weights, weights.sum(axis=1) // 2)


@pytest.mark.parametrize("capacities", [[0], [10**6], [0, 30], [10**15, 30]])
@pytest.mark.parametrize("make", [PAD, PAD.paper, MOMAD])
def test_knapsacks_that_hold_nothing_or_everything(capacities, make):
    rng = np.random.default_rng(0)
    profits = rng.integers(0, 9, (2, 8))
    weights = rng.integers(0, 20, (len(capacities), 8))
    assert_exact_knapsack(profits, weights, capacities, make)


def test_decimal_weights_fill_a_knapsack_exactly():
    problem = MultiObjectiveKnapsack([[1, 1], [1, 1]], [0.1, 0.2], 0.3)
    assert minimize(problem, PAD(), ("n_gen", 2)).X.tolist() == [[True, True]]


def test_the_exact_front_of_a_public_knapsack(data):
    problem, exact = instance("2D_100_1")
    assert points(minimize(problem, PAD(), ("n_gen", 10), seed=1).F) == points(exact)


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("n", [1, 2, 5, 8])
@pytest.mark.parametrize("seed", range(3))
def test_assignment_against_brute_force(n_obj, n, seed):
    costs = np.random.default_rng(seed).integers(-20, 80, (n_obj, n, n))
    problem = MultiObjectiveAssignment(costs)
    result = minimize(problem, PAD(), ("n_gen", 8), seed=1)
    every = np.array(list(permutations(range(n))))
    assert points(result.F) == front_of(costs[:, np.arange(n), every].sum(axis=2).T)
    assert np.array_equal(result.F, costs[:, np.arange(n), result.X].sum(axis=2).T)
    assert np.array_equal(problem.evaluate(result.X), result.F)


@pytest.mark.parametrize("make", [PAD, TwoPhasePLS])
@pytest.mark.parametrize("high", [20, 1000])
def test_every_extreme_supported_assignment_at_size_100(make, high):
    """No assignment lies below any edge of the front's hull, nor beyond its ends."""
    costs = np.random.default_rng(0).integers(high, size=(2, 100, 100))
    F = minimize(MultiObjectiveAssignment(costs), make(), ("n_gen", 1), seed=1).F.astype(int)
    corners = F[np.sort(ConvexHull(F).vertices)]
    normals = [(a[1] - b[1], b[0] - a[0]) for a, b in pairwise(corners)]
    for normal in [*normals, (10**6, 1), (1, 10**6)]:
        matrix = np.tensordot(normal, costs, 1)
        assert matrix[linear_sum_assignment(matrix)].sum() == (F @ normal).min()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: MultiObjectiveKnapsack([1, 2], [1, 1], 1), "profits must have shape"),
        (lambda: MultiObjectiveKnapsack(np.ones((2, 3)), [1, 1], 1), r"got \(1, 2\) and \(1,\)"),
        (lambda: MultiObjectiveKnapsack(np.ones((2, 2)), [1, -1], 1), r"holds -1 at \[0, 1\]"),
        (
            lambda: MultiObjectiveKnapsack(np.ones((2, 2)), [1, 1], np.nan),
            "capacities must be finite",
        ),
        (
            lambda: MultiObjectiveKnapsack(np.ones((2, 2)), [1, 1], 1).evaluate(np.array([0.5, 1])),
            "only 0 and 1",
        ),
        (lambda: MultiObjectiveAssignment(np.ones((2, 3, 4))), r"got \(2, 3, 4\)"),
        (lambda: MultiObjectiveAssignment(np.full((2, 3, 3), np.inf)), "must be finite"),
        (lambda: MultiObjectiveAssignment(np.full((2, 3, 3), 2**62)), "overflow"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(ValueError, match=message):
        build()
