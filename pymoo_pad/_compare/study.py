"""A study: every algorithm on every problem with every seed, and its report.

`compare` checks its arguments, lists the runs, does those that are not saved yet, scores all of
them, and writes the report.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.util.misc import termination_from_tuple

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.checks import job_count, whole_number
from pymoo_pad._base.signals import CTRL_C, stop_requests
from pymoo_pad._base.terminal import tell
from pymoo_pad._compare import tables
from pymoo_pad._compare.backends import Finished, Jobs, LocalWorkers, run_on_dask
from pymoo_pad._compare.digest import digest
from pymoo_pad._compare.references import checked_references
from pymoo_pad._compare.report import Comparison, check_folder, write_report
from pymoo_pad._compare.run import AlgorithmSpec, Outcome, perform, try_set_up
from pymoo_pad._compare.scores import Scores
from pymoo_pad._files.stored.atomic import PathLike

Seeds = int | Iterable[int]


class _Run(NamedTuple):
    """What a run is called, in the report and on disk."""

    problem: str  # the problem's name
    algorithm: str  # the algorithm's name
    seed: int
    key: str  # its file's stem: a digest of all else that decides its outcome, and the seed

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.problem} with seed {self.seed}"


#: For each run, the arguments of `perform`: the problem, algorithm, termination and seed.
_Schedule = dict[_Run, tuple[Problem, AlgorithmSpec, Any, int]]
#: For each run, its outcome, or the text of its failure.
_Results = dict[_Run, Outcome | str]


def compare(
    problems: Mapping[str, Problem],
    algorithms: Mapping[str, AlgorithmSpec],
    termination: Any,
    *,
    seeds: Seeds | Mapping[str, Seeds] = 10,
    out: PathLike = "comparison",
    reference_sets: Mapping[str, ArrayLike] | None = None,
    n_jobs: int = -1,
    scheduler: Any = None,
    verbose: bool = False,
) -> Comparison:
    """Run pymoo algorithms on pymoo problems, and write tables and plots to the folder `out`.

    Each run is saved as it ends, and is not repeated while its settings stay the same. An algorithm
    that cannot take a problem is named in a warning before any run starts. A run that fails raises
    nothing: it is named in a warning, left out of the scores, and listed in the result.

    Args:
        problems: One or more pymoo problems by name, each with at least two objectives.
        algorithms: One or more algorithms by name. Each is a pymoo algorithm that has not been set
            up, or a function that makes one from a problem. The summary sets the first against
            each of the others.
        termination: When each run ends, as for pymoo's `minimize`: for example `("time", 10)` for
            ten seconds. It may also be a dict of these by the problems' names.
        seeds: A count of at least 1, which stands for the seeds from 1 to that count; or the seeds
            themselves, which are different whole numbers from 0; or a dict of either by the
            algorithms' names. More seeds let the tests find smaller differences. The default is 10.
        out: The folder for the runs and the report, which is made if it is missing. The report of
            an earlier comparison in it is replaced. The default is "comparison".
        reference_sets: Known fronts to score against, by the problems' names. Each has one row a
            point, in the sign of F, so maximised objectives are negated. A data frame's columns are
            matched to the objectives by name. By default, and for a problem that is left out, the
            reference set is the merged front of all its runs.
        n_jobs: How many local processes do runs at the same time. The default, -1, is one a core.
        scheduler: A Dask scheduler's address, or a Dask client, to do the runs on its cluster. By
            default they are done in local processes.
        verbose: Whether to report each finished run on standard error. The default is False.

    Returns:
        The runs' scores, the tests, the failures and the summary.

    Raises:
        TypeError: If `problems` or `algorithms` is not a dict of one or more of them by name, or a
            problem has fewer than two objectives.
        ValueError: If an algorithm has been set up already; if `termination`, `seeds`,
            `reference_sets` or `n_jobs` is not as described; or if the report cannot be written
            to `out`, or would overwrite a file that is not from a comparison.
        OSError: If `out` cannot be made, or the scheduler cannot be reached.
        ImportError: If runs are to go to a `scheduler`, and Dask is not installed.
    """
    _check_arguments(problems, algorithms)
    references = checked_references(reference_sets or {}, problems)
    n_jobs = job_count(n_jobs)
    schedule = _schedule(problems, algorithms, termination, seeds)
    folder = Path(out)
    check_folder(folder, problems)

    results = _perform_missing(
        schedule, folder / "runs", n_jobs=n_jobs, scheduler=scheduler, verbose=verbose
    )
    comparison, all_scores = _score(results, references)
    write_report(comparison, all_scores, folder)
    return comparison


# From the arguments to the runs.


def _is_dict_by_name(given: Any) -> bool:
    """Whether it is a mapping with one or more keys, all of which are text."""
    if not isinstance(given, Mapping) or not given:
        return False
    return all(isinstance(key, str) for key in given)


def _check_arguments(
    problems: Mapping[str, Problem], algorithms: Mapping[str, AlgorithmSpec]
) -> None:
    for what, given in (("problems", problems), ("algorithms", algorithms)):
        if not _is_dict_by_name(given):
            raise TypeError(f"{what} must be a dict of one or more {what} by name")
    for name, problem in problems.items():
        if not isinstance(problem, Problem) or problem.n_obj < 2:
            raise TypeError(f"{name!r} is not a pymoo problem with two or more objectives")
    for name, spec in algorithms.items():
        is_function = callable(spec) and not isinstance(spec, type)
        if not isinstance(spec, Algorithm) and not is_function:
            raise TypeError(
                f"{name!r} must be a pymoo algorithm, or a function from a problem to one"
            )
        if getattr(spec, "problem", None) is not None:
            raise ValueError(f"{name!r} has been set up or run already; pass a new algorithm")


def _setting_for(name: str, setting: Any, argument: str) -> Any:
    """The value for `name` of an argument that is either one setting for all, or a dict by name."""
    if not isinstance(setting, Mapping):
        return setting
    if name not in setting:
        raise ValueError(f"{argument} has no entry for {name!r}")
    return setting[name]


def _seed_list(seeds: Any) -> list[int]:
    """The seeds that a count, or an iterable of seeds, stands for."""
    if isinstance(seeds, Integral) or not isinstance(seeds, Iterable):
        count = whole_number("seeds", seeds, 1)
        return list(range(1, count + 1))
    listed = [whole_number("a seed", seed, 0) for seed in seeds]
    if not listed or len(set(listed)) < len(listed):
        raise ValueError(f"seeds must be one or more different numbers, got {listed}")
    return listed


def _checked_termination(given: Any) -> Any:
    """The pymoo termination that `given` stands for."""
    try:
        termination = termination_from_tuple(given)
        termination.has_terminated()  # pymoo passes on whatever it does not know, so try it
    except Exception:
        raise ValueError(f'termination must be like ("time", 10), got {given!r}') from None
    return termination


def _schedule(
    problems: Mapping[str, Problem],
    algorithms: Mapping[str, AlgorithmSpec],
    termination: Any,
    seeds: Any,
) -> _Schedule:
    """All runs of the study, in the order of problems, then algorithms, then seeds."""
    if not isinstance(seeds, Mapping):
        seeds = _seed_list(seeds)  # an iterator could serve only the first algorithm
    seed_lists = {name: _seed_list(_setting_for(name, seeds, "seeds")) for name in algorithms}
    schedule: _Schedule = {}
    for problem_name, problem in problems.items():
        given = _setting_for(problem_name, termination, "termination")
        own_termination = _checked_termination(given)
        problem_digest = digest([problem, own_termination])
        for algorithm_name, spec in algorithms.items():
            pair_digest = digest([problem_digest, spec, algorithm_name, problem_name])
            for seed in seed_lists[algorithm_name]:
                run = _Run(problem_name, algorithm_name, seed, key=f"{pair_digest}-{seed}")
                schedule[run] = (problem, spec, own_termination, seed)
    return schedule


# Doing the runs.


def interrupt() -> None:
    """Answer a signal to stop with an exception, which ends the workers on its way out."""
    raise KeyboardInterrupt


def _last_line(traceback: str) -> str:
    return traceback.strip().splitlines()[-1]


def _refused_runs(schedule: _Schedule, run_jobs: Callable[[Jobs], Finished]) -> dict[_Run, str]:
    """The runs whose algorithm cannot take their problem, each with the text of the failure.

    Each algorithm is set up once on each problem, and each refusal gives one warning.
    """
    one_run_of_pair = {(run.problem, run.algorithm): run for run in schedule}
    trials = {run.key: run for run in one_run_of_pair.values()}
    jobs: Jobs = {key: (try_set_up, *schedule[run]) for key, run in trials.items()}
    errors = {}
    with closing(run_jobs(jobs)) as finished:
        for key, error in finished:
            if error is None:
                continue
            run = trials[key]
            errors[run.problem, run.algorithm] = error
            warnings.warn(
                f"{run.algorithm} cannot take {run.problem}, and is left out there: its "
                f"set-up failed with {_last_line(error)}",
                stacklevel=4,
            )
    refused = [run for run in schedule if (run.problem, run.algorithm) in errors]
    return {run: errors[run.problem, run.algorithm] for run in refused}


def _perform_missing(
    schedule: _Schedule, folder: Path, *, n_jobs: int, scheduler: Any, verbose: bool
) -> _Results:
    """The results of all runs, in their order. Those not saved in `folder` are done, and saved."""
    results: _Results = {}
    for run in schedule:
        saved = Outcome.load(folder / f"{run.key}.npz")
        if saved is not None:
            results[run] = saved
    if verbose:
        tell(f"{len(schedule)} runs, {len(results)} of them already done")

    with stop_requests(CTRL_C, interrupt), LocalWorkers(n_jobs) as workers:
        run_jobs = partial(run_on_dask, scheduler=scheduler) if scheduler else workers.run
        unsaved = {run: arguments for run, arguments in schedule.items() if run not in results}
        results.update(_refused_runs(unsaved, run_jobs))

        missing = {run.key: run for run in schedule if run not in results}
        jobs: Jobs = {key: (perform, *schedule[run]) for key, run in missing.items()}
        with closing(run_jobs(jobs)) as finished:
            for key, result in finished:
                run = missing[key]
                results[run] = result
                if isinstance(result, str):
                    warnings.warn(f"{run} failed: {_last_line(result)}", stacklevel=3)
                else:
                    result.save(folder / f"{key}.npz")
                if verbose:
                    tell(f"[{len(results)}/{len(schedule)}] {run}")
    return {run: results[run] for run in schedule}


# Scoring the runs.


def _has_a_solution(outcomes: dict[str, dict[int, Outcome]]) -> bool:
    """Whether any of a problem's runs, given by algorithm and seed, found a feasible solution."""
    return any(len(run.final_front) for runs in outcomes.values() for run in runs.values())


def _score(results: _Results, references: dict[str, Array]) -> tuple[Comparison, list[Scores]]:
    """The comparison, and the scores of each problem that has any points to score against."""
    outcomes: dict[str, dict[str, dict[int, Outcome]]] = {}  # by problem, algorithm and seed
    failures, remarks = [], []
    for run, result in results.items():
        if isinstance(result, str):
            names = {"problem": run.problem, "algorithm": run.algorithm, "seed": run.seed}
            failures.append({**names, "error": result})
            remarks.append(f"Failed, and left out: {run} ({_last_line(result)}).")
        else:
            by_algorithm = outcomes.setdefault(run.problem, {})
            by_seed = by_algorithm.setdefault(run.algorithm, {})
            by_seed[run.seed] = result

    all_scores = []
    for problem, by_algorithm in outcomes.items():
        if problem in references or _has_a_solution(by_algorithm):
            all_scores.append(Scores(problem, by_algorithm, references.get(problem)))
        else:
            remarks.append(f"No run found a feasible solution of {problem}.")

    comparison = Comparison(
        runs=[row for scores in all_scores for row in scores.rows],
        tests=[row for scores in all_scores for row in scores.tests],
        failures=failures,
        markdown=tables.as_markdown(all_scores, remarks),
    )
    return comparison, all_scores
