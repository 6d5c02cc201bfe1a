"""A problem of your own whose objectives numba compiles: the order of 40 jobs on one oven.

Such evaluations take about a microsecond, and PAD makes hundreds of thousands in a second.
"""

import numpy as np
from numba import njit
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pymoo_pad import PAD, save_front

JOBS = 40
rng = np.random.default_rng(1)
minutes = rng.integers(5, 60, JOBS)
due = rng.integers(0, minutes.sum(), JOBS)
degrees = rng.integers(120, 260, JOBS)


@njit
def lateness_and_heating(orders, minutes, due, degrees):
    F = np.zeros((len(orders), 2))
    for row, order in enumerate(orders):
        clock, temperature = 0, 20
        for job in order:
            clock += minutes[job]
            F[row, 0] += max(clock - due[job], 0)
            F[row, 1] += max(degrees[job] - temperature, 0)
            temperature = degrees[job]
    return F


class Oven(Problem):
    objective_names = ("minutes late", "degrees heated")

    def __init__(self):
        super().__init__(n_var=JOBS, n_obj=2, xl=0, xu=JOBS - 1, vtype=int)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = lateness_and_heating(X, minutes, due, degrees)


problem = Oven()
problem.evaluate(np.arange(JOBS))  # This compiles, before the clock starts.
res = minimize(problem, PAD(encoding="permutation"), ("time", 2), seed=1)
print(len(res.F), "orders, from", res.F[0], "to", res.F[-1])
print(f"{res.algorithm.evaluator.n_eval:,} evaluations")
save_front("oven.csv", res)
