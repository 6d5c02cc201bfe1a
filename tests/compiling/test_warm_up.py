"""A run's clock is not charged for compiling or loading kernels."""

import multiprocessing
import warnings

import numpy as np
import pytest
from numba.core import event
from scipy.spatial.distance import cdist

from pymoo_pad import (
    MultiModalTSP,
    MultiObjectiveAssignment,
    MultiObjectiveKnapsack,
    MultiObjectiveTSP,
    MultiObjectiveVRP,
)
from tests.children import DEADLINE
from tests.makers import ALGORITHMS
from tests.truth import random_matrices


def open_route(n_obj=2):
    return MultiObjectiveTSP.generate(20, "mixed", n_obj=n_obj, seed=1, open_route=True, start=3)


def lengths(n, skew=0.0):
    rng = np.random.default_rng(0)
    plain = np.array([cdist(places, places) for places in 1000 * rng.random((2, n, 2))])
    return np.rint(plain * (1 + skew * rng.random(plain.shape)))


def parcels():
    at = np.repeat(np.arange(10), 10)
    return MultiObjectiveTSP(lengths(10, 0.1)[:, at][:, :, at])


PROBLEMS = {
    "open route": open_route,
    "three objectives": lambda: open_route(3),
    "directed": lambda: MultiObjectiveTSP(random_matrices(30, 1, directed=True)),
    "nearly symmetric": lambda: MultiObjectiveTSP(lengths(30, 0.01)),
    "narrow": lambda: MultiObjectiveTSP(lengths(30, 0.01)[[0, 0]]),
    "parcels": parcels,
    "modes": lambda: MultiModalTSP({"bus": random_matrices(9, 1), "taxi": random_matrices(9, 2)}),
    "knapsack": lambda: MultiObjectiveKnapsack(lengths(30)[0, :2], lengths(30)[1, 2], 5000),
    "assignment": lambda: MultiObjectiveAssignment(random_matrices(12, 1, directed=True)),
    "fleet": lambda: MultiObjectiveVRP(lengths(10)[:1], demands=[0] + [1] * 9, capacity=4),
}
CASES = sorted(
    {("PAD", problem) for problem in PROBLEMS}
    | {(name, problem) for name in ALGORITHMS for problem in ("open route", "three objectives")}
)


def compiler_calls(algorithm, problem):
    """How often the set-up and then the run enter numba's compiler, which also loads kernels."""
    warnings.filterwarnings("ignore", "the front outgrew")
    problem, algorithm = PROBLEMS[problem](), ALGORITHMS[algorithm](max_solutions=30)
    with event.install_recorder("numba:compiler_lock") as setting_up:
        algorithm.setup(problem, termination=("n_gen", 3), seed=1)
    with event.install_recorder("numba:compiler_lock") as running:
        algorithm.run()
    return len(setting_up.buffer), len(running.buffer)


@pytest.mark.parametrize(("algorithm", "problem"), CASES)
def test_nothing_compiles_after_set_up(algorithm, problem):
    """Each case gets a new process. In this one, earlier tests have loaded the kernels."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pymoo_pad._algorithms.pad", "pytest"])
    with context.Pool(1) as pool:
        setting_up, running = pool.apply_async(compiler_calls, (algorithm, problem)).get(DEADLINE)
    assert setting_up > 0
    assert running == 0
