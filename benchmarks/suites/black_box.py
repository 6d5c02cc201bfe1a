"""Problems that can only be evaluated, beside NSGA-II and plain annealing.

An instance's scale is the front of one long run of the annealing, which is seeded and counts its
evaluations. So it is the same in every row, and depends on neither PAD nor the machine.
"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from benchmarks.annealing import anneal
from benchmarks.black_boxes import MAKERS, BlackBox
from benchmarks.cheap_boxes import CHEAP_MAKERS
from benchmarks.store import Job, Record, Rows
from pymoo_pad import PAD
from pymoo_pad._archive.indicators import hypervolume

SOLVERS, SEEDS = ("PAD", "NSGA-II", "annealing"), (1, 2, 3)
BUDGETS, SECONDS = (2000, 20_000, 200_000), 3
SCALE_EVALUATIONS = 400_000
#: NSGA-II takes long for the largest budget, which is therefore given to these problems only.
LONG = ("flow shop", "knapsack", "set covering", "machines")
TIMED = (*CHEAP_MAKERS, "tour", "knapsack")


def _instance(name: str, seed: int) -> BlackBox:
    return (MAKERS | CHEAP_MAKERS)[name](np.random.default_rng(seed))


def black_box_scale(name: str, seed: int) -> Record:
    return {"front": anneal(_instance(name, seed), 0, SCALE_EVALUATIONS)[0].tolist()}


def black_box_run(name: str, solver: str, kind: str, limit: int, seed: int) -> Record:
    """One run under a limit of the kind "n_eval" or "time". Each seed is another instance."""
    problem = _instance(name, seed)
    if solver == "annealing":
        anneal(problem, seed, evaluations=200)  # This compiles.
        F, count = anneal(problem, seed, **{"seconds" if kind == "time" else "evaluations": limit})
        return {"front": F.tolist(), "evaluations": count}
    algorithm = PAD(encoding=problem.encoding) if solver == "PAD" else NSGA2(**problem.operators())
    result = minimize(problem, algorithm, (kind, limit), seed=seed)
    front = [] if result.F is None else result.F.tolist()
    return {"front": front, "evaluations": result.algorithm.evaluator.n_eval}


def _runs(name: str, solver: str, kind: str, limit: int) -> list[Job]:
    return [Job(black_box_run, (name, solver, kind, limit, seed)) for seed in SEEDS]


def _score(run: Job) -> float:
    """A run's hypervolume over the scale's, one range beyond the scale's worst values."""
    name, *_, seed = run.arguments
    scale = np.array(Job(black_box_scale, (name, seed)).result()["front"])
    point = scale.max(axis=0) + np.maximum(np.ptp(scale, axis=0), 0.01 * np.abs(scale).max(axis=0))
    front = run.result()["front"]
    return hypervolume(np.array(front), point) / hypervolume(scale, point) if front else 0.0


def _means(name: str, kind: str, limit: int) -> list[str]:
    scores = ([_score(run) for run in _runs(name, solver, kind, limit)] for solver in SOLVERS)
    return [f"{np.mean(each):.3f}" for each in scores]


def _budgets(name: str) -> tuple[int, ...]:
    return BUDGETS if name in LONG else BUDGETS[:-1]


def black_box() -> Rows:
    yield "problem", "evaluations", *SOLVERS
    for name in MAKERS:
        for budget in _budgets(name):
            yield name, f"{budget:,}", *_means(name, "n_eval", budget)


def cheap_box() -> Rows:
    yield "problem", *SOLVERS, "thousand evaluations a second"
    for name in TIMED:
        counts = [
            np.median([run.result()["evaluations"] for run in _runs(name, solver, "time", SECONDS)])
            for solver in SOLVERS
        ]
        rates = " / ".join(f"{count / SECONDS / 1000:,.0f}" for count in counts)
        yield name, *_means(name, "time", SECONDS), rates


def _suite(kind: str, limits: dict[str, tuple[int, ...]]) -> list[Job]:
    jobs = [Job(black_box_scale, (name, seed)) for name in limits for seed in SEEDS]
    for solver in reversed(SOLVERS):
        for name, own_limits in limits.items():
            jobs += [run for limit in own_limits for run in _runs(name, solver, kind, limit)]
    return jobs


SUITES = {
    "black-box": _suite("n_eval", {name: _budgets(name) for name in MAKERS}),
    "cheap-box": _suite("time", dict.fromkeys(TIMED, (SECONDS,))),
}
TABLES = (black_box, cheap_box)
