"""One run of a comparison: doing it, and keeping its outcome in a file.

`perform` and `try_set_up` are the jobs that workers do. They return a failure as text, which can
always travel back, and which lets the other runs go on.
"""

import copy
import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_pad._algorithms.base import FrontAlgorithm
from pymoo_pad._algorithms.showing import INTERRUPTED
from pymoo_pad._archive.indicators import non_dominated
from pymoo_pad._base.arrays import Array
from pymoo_pad._compare.trace import Trace
from pymoo_pad._files.stored.atomic import atomic_writer
from pymoo_pad._search.search import search_of

#: The format of a saved run.
VERSION = 1

#: An algorithm, or a function that makes one for a problem.
AlgorithmSpec: TypeAlias = Algorithm | Callable[[Problem], Algorithm]


@dataclass
class Outcome:
    """What a run found."""

    #: The seconds from the run's start to each of the fronts. The last is the run's length.
    times: Array
    #: The F of the fronts that were recorded on the way, and last that of the final front.
    fronts: list[Array]
    #: How many evaluations pymoo counted.
    n_eval: int

    @property
    def final_front(self) -> Array:
        return self.fronts[-1]

    def save(self, path: Path) -> None:
        """Write an .npz file, which holds the points of all fronts in one array."""
        with atomic_writer(path) as file:
            np.savez_compressed(
                file,
                version=VERSION,
                times=self.times,
                sizes=[len(front) for front in self.fronts],
                points=np.concatenate(self.fronts),
                n_eval=self.n_eval,
            )

    @classmethod
    def load(cls, path: Path) -> "Outcome | None":
        """The saved outcome, or None if there is none that can be read."""
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                if stored["version"] != VERSION:
                    return None
                boundaries = np.cumsum(stored["sizes"])[:-1]
                fronts = np.split(stored["points"], boundaries)
                return cls(stored["times"], fronts, int(stored["n_eval"]))
        except Exception:  # a damaged file fails in many ways, and the run is done again
            return None


def _current_front(algorithm: Algorithm) -> Array:
    """The F of the feasible solutions that a running algorithm holds for the best."""
    if algorithm.opt is None or len(algorithm.opt) == 0:
        return np.zeros((0, algorithm.problem.n_obj))
    F, is_feasible = algorithm.opt.get("F", "feas")
    return F[is_feasible]


def _final_front(result: Result, algorithm: Algorithm, n_obj: int) -> Array:
    """The F of a result's feasible and non-dominated solutions."""
    F = np.zeros((0, n_obj)) if result.F is None else np.atleast_2d(result.F)
    if result.CV is not None:
        F = F[np.ravel(result.CV) <= 0]
    if not np.isfinite(F).all():
        raise ValueError("the front holds NaN or infinite values")
    if isinstance(algorithm, FrontAlgorithm):  # its result is a front already
        return F
    return non_dominated(F)


def _uses_our_operators(algorithm: Algorithm) -> bool:
    """Whether a genetic algorithm mates with any of the operators in `pymoo_pad.operators`."""
    mating = getattr(algorithm, "mating", None)
    parts = getattr(mating, "__dict__", {}).values()
    return any(type(part).__module__ == "pymoo_pad.operators" for part in parts)


def _attach_trace(algorithm: Algorithm, trace: Trace) -> None:
    """Have an algorithm that is set up record its fronts in `trace`."""
    if isinstance(algorithm, FrontAlgorithm):
        search_of(algorithm).watchers.append(trace.watch)
        return
    users_callback = algorithm.callback

    def callback(running: Algorithm) -> None:
        users_callback(running)
        trace.record(running.start_time, lambda: _current_front(running))

    algorithm.callback = callback


def _set_up(
    problem: Problem, spec: AlgorithmSpec, termination: Any, seed: int, trace: Trace
) -> Algorithm:
    """A new algorithm that is ready to run, with its kernels compiled."""
    algorithm = copy.deepcopy(spec) if isinstance(spec, Algorithm) else spec(problem)
    if _uses_our_operators(algorithm):
        from pymoo_pad._problems.tsp.toolbox import check_tour_problem, warm_up

        check_tour_problem(problem)
        warm_up()  # so that compiling does not count towards the run's time
    algorithm.setup(problem, termination=copy.deepcopy(termination), seed=seed)
    _attach_trace(algorithm, trace)
    return algorithm


def try_set_up(problem: Problem, spec: AlgorithmSpec, termination: Any, seed: int) -> str | None:
    """Set the algorithm up without running it. Returns the traceback if that fails, else None."""
    try:
        with warnings.catch_warnings(action="ignore"):  # the runs themselves will warn
            _set_up(copy.copy(problem), spec, termination, seed, Trace())
    except (Exception, SystemExit):
        return traceback.format_exc()
    return None


def perform(problem: Problem, spec: AlgorithmSpec, termination: Any, seed: int) -> Outcome | str:
    """Do one run. Returns its outcome, or the traceback if it fails."""
    try:
        problem = copy.copy(problem)
        trace = Trace()
        algorithm = _set_up(problem, spec, termination, seed, trace)
        started = time.time()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", INTERRUPTED)
            result = algorithm.run()
        seconds = time.time() - started
        # Our algorithms answer Ctrl-C with their front so far, which must not be saved as a run.
        if result.message == INTERRUPTED:
            raise KeyboardInterrupt
        final_front = _final_front(result, algorithm, problem.n_obj)
        # The trace counts from the algorithm's own start, so its times could exceed `seconds`.
        times = np.minimum([*trace.times, seconds], seconds)
        return Outcome(times, [*trace.fronts, final_front], int(algorithm.evaluator.n_eval))
    except (Exception, SystemExit):
        return traceback.format_exc()
