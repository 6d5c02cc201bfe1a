"""PAD on a problem of your own: open k of m sites, so that two groups of clients travel least."""

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from pymoo_pad import PAD, Task

SITES, OPEN = 40, 5
rng = np.random.default_rng(1)
sites, clients = rng.random((SITES, 2)), rng.random((2, 25, 2))
distances = np.rint(1000 * np.linalg.norm(clients[:, :, None] - sites, axis=3))


def travel(X, distances):
    """For each row of open sites, each group's total distance to its nearest ones."""
    return distances[:, :, X].min(axis=3).sum(axis=1).T


class Siting(Problem):
    def __init__(self):
        super().__init__(n_var=OPEN, n_obj=2, xl=0, xu=SITES - 1, vtype=int)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = travel(X, distances)


def swaps(x):
    """Every way to close one site and open another."""
    closed = np.setdiff1d(np.arange(SITES), x)
    return np.array([[*np.delete(x, i), site] for i in range(OPEN) for site in closed])


def descend(x, weights, noisy_distances, task):
    """Make the best swap while there is one. Always report the true costs."""
    while not task.expired():
        X = np.vstack([x, swaps(x)])
        best = (travel(X, noisy_distances) @ weights).argmin()
        if best == 0:
            break
        x = X[best]
    task.offer([x], travel(x[None], distances))


class SitingDomain:
    def solve(self, weights, task: Task):
        descend(task.rng.choice(SITES, OPEN, replace=False), weights, distances, task)

    def improve(self, x, weights, task: Task):
        descend(x, weights, distances * task.noise(distances.shape), task)

    def explore(self, X, weights, task: Task):
        for x in X:
            if task.expired():
                return
            neighbours = swaps(x)
            task.offer(neighbours, travel(neighbours, distances))


res = minimize(Siting(), PAD(domain=SitingDomain(), perturbation=0.3), seed=1)
print(len(res.F), "plans, from", res.F[0], "to", res.F[-1])
