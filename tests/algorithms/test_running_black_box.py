"""What a script may read from, and do to, a running algorithm on a black box."""

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveTSP

VALUES = np.random.default_rng(5).integers(1, 99, (40, 2)) * [1, -1]


class Items(Problem):
    """`rule` gives G. With `skips`, the objectives of an infeasible solution are left out."""

    def __init__(self, rule=None, skips=False):
        super().__init__(40, 2, int(rule is not None), xl=0, xu=1, vtype=bool)
        self.rule, self.skips, self.count = rule, skips, 0

    def _evaluate(self, X, out, *args, **kwargs):
        self.count += len(X)
        out["F"] = (X @ VALUES).astype(float)
        if self.rule:
            out["G"] = self.rule(X)
        if self.skips:
            out["F"][out["G"] > 0] = np.nan


def test_constraints_lead_the_way_where_objectives_are_skipped():
    problem = Items(lambda X: ((np.arange(40) % 3 == 0) != X).sum(axis=1) - 2, skips=True)
    assert minimize(problem, PAD(), ("n_eval", 3000), seed=1).success


def test_pymoos_tolerances_count(monkeypatch):
    config = Individual.default_config() | {"cv_eps": 0.1}
    monkeypatch.setattr(Individual, "default_config", lambda: config)
    result = minimize(Items(lambda X: X[:, 0] + 0.05), PAD(), ("n_gen", 2), seed=1)
    assert result.opt.get("FEAS").all()
    assert not result.X[:, 0].any()


def test_there_is_a_population_while_nothing_is_feasible():
    with pytest.warns(UserWarning, match="no feasible"):
        result = minimize(Items(lambda X: 1 + X.sum(axis=1)), PAD(10), ("n_gen", 2), seed=1)
    assert result.X is None
    assert len(result.pop) == len(result.algorithm.pop) == 20


def test_offspring_reach_the_callback_the_history_and_the_archive():
    class Everything(list):
        def add(self, solutions):
            return Everything([*self, *solutions])

    seen = []
    options = {"callback": lambda algorithm: seen.extend(algorithm.off), "save_history": True}
    result = minimize(Items(), PAD(10, archive=Everything()), ("n_gen", 3), seed=1, **options)
    assert seen == result.archive == [each for entry in result.history for each in entry.off]
    assert [each.get("n_gen") for each in seen] == [1] * 10 + [2] * 10 + [3] * 10
    assert not result.opt.get("rank").any()


def test_reference_directions_give_the_size_of_a_generation():
    with pytest.warns(UserWarning, match="ref_dirs"):
        algorithm = PAD(ref_dirs=np.ones((7, 2)))
    assert minimize(Items(), algorithm, ("n_gen", 2)).algorithm.evaluator.n_eval == 14


def test_a_solution_that_is_put_into_the_population_is_kept():
    algorithm = PAD(10).setup(Items(), termination=("n_gen", 2), seed=1)
    algorithm.next()
    algorithm.pop = Population.merge(algorithm.pop, Population.new(X=np.ones((1, 40), bool)))
    assert algorithm.run().X[-1].all()


def test_a_replaced_problem_and_evaluator_are_used():
    algorithm = PAD(10).setup(Items(), termination=("n_gen", 3), seed=1)
    algorithm.next()
    algorithm.problem, algorithm.evaluator = Items(), Evaluator()
    algorithm.run()
    assert algorithm.problem.count == algorithm.evaluator.n_eval == 20


def test_a_compiled_problem_cannot_be_replaced_by_another():
    algorithm = PAD().setup(MultiObjectiveTSP.generate(8, seed=1), termination=("n_gen", 3))
    algorithm.next()
    algorithm.problem = MultiObjectiveTSP.generate(8, seed=1)
    algorithm.next()
    algorithm.problem = MultiObjectiveTSP.generate(8, seed=2)
    with pytest.raises(ValueError, match="replaced by one with other costs"):
        algorithm.next()
