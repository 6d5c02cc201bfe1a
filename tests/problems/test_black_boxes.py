"""PAD on black boxes: what a script that was written for NSGA2 relies on."""

from itertools import permutations, product

import numpy as np
import pytest
from pymoo.core.crossover import Crossover
from pymoo.core.evaluator import Evaluator
from pymoo.core.mutation import Mutation
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.variable import Binary, Choice, Integer
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.static import StaticProblem

from pymoo_pad import PAD
from tests.truth import front_of, points


def costs(x):
    """Two conflicting objectives of a vector of whole numbers."""
    x = np.asarray(x, int)
    rising = np.arange(1, len(x) + 1)
    falling = rising[::-1]
    return [x @ rising**2, (x - 3) ** 2 @ falling - 9 * x[-1]]


class Recording(ElementwiseProblem):
    """A problem with two objectives that lists in `seen` every solution that it evaluates."""

    def __init__(self, function=costs, **options):
        super().__init__(n_obj=2, **options)
        self.function = function
        self.seen = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.seen.append(x.copy())
        out["F"] = self.function(x)


@pytest.mark.parametrize(
    ("declared", "arguments", "space"),
    [
        ({"xl": 0, "xu": 1, "vtype": bool}, {}, product((0, 1), repeat=4)),
        ({"xl": [0, 1, 0, 0], "xu": 1, "vtype": int}, {}, product((0, 1), [1], (0, 1), (0, 1))),
        (
            {"xl": -2, "xu": [0, 1, 2, -2], "vtype": int},
            {},
            product(range(-2, 1), range(-2, 2), range(-2, 3), [-2]),
        ),
        ({"xl": 1, "xu": 4, "vtype": int}, {"encoding": "permutation"}, permutations(range(1, 5))),
        (
            {"xl": 0, "xu": 3, "vtype": int},
            {"sampling": PermutationRandomSampling()},
            permutations(range(4)),
        ),
    ],
)
def test_a_small_space_is_evaluated_once_as_declared(declared, arguments, space):
    problem = Recording(n_var=4, **declared)
    space = sorted(space)
    result = minimize(problem, PAD(**arguments), ("n_eval", 5000), seed=1)
    assert points(problem.seen) == space
    assert {x.dtype.kind for x in problem.seen} == {np.dtype(declared["vtype"]).kind}
    assert points(result.F) == front_of([costs(x) for x in space])


def test_mixed_variables():
    variables = {
        "on": Binary(),
        "count": Integer(bounds=(2, 5)),
        "kind": Choice(options=["a", "bbb"]),
    }

    def function(x):
        return costs([x["on"], x["count"], len(x["kind"])])

    result = minimize(Recording(function, vars=variables), PAD(), ("n_eval", 999), seed=1)
    assert points(result.F) == front_of([costs(x) for x in product((0, 1), range(2, 6), (1, 3))])
    assert [function(x) for x in result.X] == result.F.tolist()


def test_real_variables_are_sent_elsewhere():
    with pytest.raises(ValueError, match="NSGA2"):
        minimize(get_problem("zdt1"), PAD(), ("n_gen", 2))


def test_every_solution_is_repaired():
    class Even(Repair):
        def _do(self, problem, X, **kwargs):
            return X - X % 2

    problem = Recording(n_var=8, xl=0, xu=9, vtype=int)
    minimize(problem, PAD(repair=Even()), ("n_eval", 600), seed=1)
    assert len(set(points(problem.seen))) == len(problem.seen) == 600
    assert not np.any(np.array(problem.seen) % 2)


def test_a_representation_of_the_users_own():
    class Words(Sampling):
        def _do(self, problem, n_samples, **kwargs):
            return np.array([["aaaaa"], ["bcbcb"]] * (n_samples // 2), object)

    class JoinHalves(Crossover):
        def _do(self, problem, X, **kwargs):
            children = np.empty(X.shape, object)
            for mating, (a, b) in enumerate(X[:, :, 0].T):
                children[0, mating, 0] = a[:2] + b[2:]
                children[1, mating, 0] = b[:2] + a[2:]
            return children

    class Shift(Mutation):
        def _do(self, problem, X, random_state=None, **kwargs):
            words = [word[1:] + random_state.choice(list("abc")) for word in X[:, 0]]
            return np.array(words, object)[:, None]

    problem = Recording(lambda x: [-x[0].count("a"), -x[0].count("b")], n_var=1)
    algorithm = PAD(sampling=Words(), crossover=JoinHalves(2, 2), mutation=Shift(), pop_size=10)
    result = minimize(problem, algorithm, ("n_eval", 240), seed=1)
    assert points(result.F) == [(-k, k - 5) for k in range(5, -1, -1)]


def test_evaluation_outside_the_process_with_further_keys():
    problem = Problem(n_var=10, n_obj=2, xl=0, xu=5, vtype=int)
    algorithm = PAD().setup(problem, termination=("n_gen", 5), seed=1)
    while algorithm.has_next():
        asked = algorithm.ask()
        X = asked.get("X")
        told = StaticProblem(problem, F=np.array([costs(x) for x in X]), total=X.sum(axis=1))
        algorithm.tell(infills=Evaluator().eval(told, asked))
    result = algorithm.result()
    assert [costs(x) for x in result.X] == result.F.tolist()
    assert np.array_equal(result.opt.get("total"), result.X.sum(axis=1))


def test_a_tight_constraint_is_met_or_the_nearest_miss_returned():
    class Tight(Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            n_even = X[:, ::2].sum(axis=1)
            n_odd = X[:, 1::2].sum(axis=1)
            out["F"] = -np.column_stack([n_even, n_odd])
            out["G"] = n_even + n_odd - self.data["most"]

    def solve(most):
        problem = Tight(n_var=60, n_obj=2, n_ieq_constr=1, xl=0, xu=1, vtype=bool, most=most)
        return minimize(problem, PAD(return_least_infeasible=True), ("n_eval", 2500), seed=1)

    assert points(solve(3).F) == [(-3, 0), (-2, -1), (-1, -2), (0, -3)]
    with pytest.warns(UserWarning, match="feasible"):
        assert solve(-1).CV.tolist() == [[1]]


def test_equal_bounds_pin_a_place_of_a_permutation():
    problem = Recording(n_var=4, xl=[1, 3, 1, 1], xu=[4, 3, 4, 4], vtype=int)
    minimize(problem, PAD(encoding="permutation"), ("n_eval", 999), seed=1)
    assert points(problem.seen) == [(a, 3, b, c) for a, b, c in permutations([1, 2, 4])]


def test_bounds_that_the_sampling_exceeds_are_ignored_and_others_are_checked():
    sampled = PAD(sampling=PermutationRandomSampling())
    exceeded = Recording(n_var=4, xl=0, xu=1, vtype=int)
    minimize(exceeded, sampled, ("n_eval", 999), seed=1)
    assert points(exceeded.seen) == sorted(permutations(range(4)))
    with pytest.raises(ValueError, match="variable 2 has the bounds 0 to 1"):
        minimize(Recording(n_var=4, xl=0, xu=[3, 3, 1, 3], vtype=int), sampled, ("n_eval", 99))


@pytest.mark.parametrize("lowest", [0, [0, 3, 0, 0]])
def test_bounds_that_fit_a_permutation_need_an_encoding(lowest):
    with pytest.raises(ValueError, match="permutations or free integers"):
        minimize(Recording(n_var=4, xl=lowest, xu=3, vtype=int), PAD(), ("n_eval", 99))
