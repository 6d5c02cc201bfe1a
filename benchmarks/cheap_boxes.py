"""Black boxes that take a few microseconds for an evaluation."""

import numpy as np
from numba import njit

from benchmarks.black_boxes import BlackBox, Generator
from pymoo_pad._base.arrays import Array


@njit(fastmath=True)
def _flows(X: Array, apart: Array, flows: Array) -> Array:
    F = np.zeros((2, len(X)))
    for row in range(len(X)):
        first = second = 0.0
        for a in range(X.shape[1]):
            for b in range(a):
                distance = apart[X[row, a], X[row, b]]
                first += distance * flows[0, a, b]
                second += distance * flows[1, a, b]
        F[0, row], F[1, row] = first, second
    return F


def large_layout(rng: Generator) -> BlackBox:
    """A quadratic assignment of 50 machines, with two kinds of flow."""
    x, y = rng.uniform(0, 100, (2, 50))
    apart, flows = np.hypot(x[:, None] - x, y[:, None] - y), rng.integers(0, 50, (2, 50, 50)) * 1.0
    return BlackBox("permutation", 50, lambda X: list(_flows(X, apart, flows)))


@njit
def _schedules(X: Array, times: Array) -> Array:
    F = np.zeros((2, len(X)))
    free = np.zeros(times.shape[1])
    for row in range(len(X)):
        free[:] = 0
        for job in X[row]:
            clock = 0.0
            for machine in range(len(free)):
                clock = max(clock, free[machine]) + times[job, machine]
                free[machine] = clock
            F[1, row] += clock
        F[0, row] = free[-1]
    return F


def large_flow_shop(rng: Generator) -> BlackBox:
    """60 jobs on 15 machines: makespan and flow time."""
    times = rng.integers(1, 100, (60, 15)) * 1.0
    return BlackBox("permutation", 60, lambda X: list(_schedules(X, times)))


def two_cuts(rng: Generator) -> BlackBox:
    """200 nodes on either side of a cut, whose weight counts in two graphs."""
    graphs = np.triu(rng.integers(-9, 10, (2, 200, 200)), 1) * 1.0
    graphs += graphs.transpose(0, 2, 1)
    return BlackBox("binary", 200, lambda X: [-((X @ g) * (1 - X)).sum(1) for g in graphs])


CHEAP_MAKERS = {
    make.__name__.replace("_", " "): make for make in (large_layout, large_flow_shop, two_cuts)
}
