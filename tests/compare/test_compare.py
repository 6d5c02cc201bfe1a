"""`compare`: its scores and tests, its saved runs, and its workers."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_pad import MOMAD, PAD, MultiObjectiveKnapsack, MultiObjectiveTSP, compare, presets
from pymoo_pad._archive import indicators
from pymoo_pad._cli.arguments import ALGORITHMS
from pymoo_pad._cli.compare import named_algorithms
from pymoo_pad._compare.digest import digest
from pymoo_pad._compare.figures import plot_attainment
from pymoo_pad._compare.run import Outcome, perform
from pymoo_pad._compare.scores import Scores
from pymoo_pad._compare.statistics import holm, pairwise_tests

TSP = MultiObjectiveTSP.generate(15, seed=1)
SMALL_NSGA2 = partial(presets.nsga2, pop_size=8)


def study(out, algorithms, problems=None, termination=("n_gen", 2), **options):
    """Run a small comparison: by default on `TSP`, with two seeds and one process."""
    options = {"seeds": 2, "n_jobs": 1, **options}
    return compare(problems or {"tsp": TSP}, algorithms, termination, out=out, **options)


def saved_runs(out):
    """The name of each saved run, with the time at which it was written."""
    return {path.name: path.stat().st_mtime_ns for path in (out / "runs").glob("*.npz")}


def run_alone(algorithm, seed):
    """The result of one of `study`'s runs, done without `compare`."""
    return minimize(TSP, algorithm, ("n_gen", 2), seed=seed)


def is_dominated(point, others):
    return ((others <= point).all(axis=1) & (others < point).any(axis=1)).any()


def test_the_papers_protocol(tmp_path):
    # The names hold characters that LaTeX, Markdown and file systems take for their own.
    algorithms = {"PAD_1 & 50%|x": PAD(), "nsga2": SMALL_NSGA2}
    result = study(tmp_path, algorithms, {"a/b $": TSP}, seeds=5)

    fronts = [
        run_alone(algorithm, seed).F
        for algorithm in (PAD(), SMALL_NSGA2(TSP))
        for seed in range(1, 6)
    ]
    all_points = np.vstack(fronts)
    merged = np.array([point for point in all_points if not is_dominated(point, all_points)])
    volume = HV(ref_point=merged.max(axis=0) + np.ptp(merged, axis=0) / 10)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert runs.hypervolume.tolist() == pytest.approx([volume(front) for front in fronts])
    epsilons = [(front[:, None] / merged).max(axis=2).min(axis=0).max() - 1 for front in fronts]
    assert runs.epsilon.tolist() == pytest.approx(epsilons)
    assert runs.points.tolist() == [len(np.unique(front, axis=0)) for front in fronts]

    assert {test["verdict"] for test in result.tests} == {"PAD_1 & 50%|x is better"}
    assert r"PAD\_1 \& 50\%\textbar{}x" in (tmp_path / "summary.tex").read_text()
    assert r"PAD\_1 \& 50%\|x" in (tmp_path / "summary.md").read_text("utf-8")
    pictures = sorted(path.name for path in tmp_path.glob("*.png"))
    assert pictures == ["attainment-a_b_.png", "fronts-a_b_.png", "gap-a_b_.png"]


def test_attainment_shows_a_clear_lead_as_100_percent():
    def runs(spec, count):
        return {seed: perform(TSP, spec, ("n_gen", 2), seed) for seed in range(count)}

    outcomes = {"pad": runs(PAD(), 3), "nsga2": runs(SMALL_NSGA2, 2)}
    scores = Scores("tsp", outcomes, None)
    lead = plot_attainment(scores, ["nsga2"]).collections[0].get_array()
    assert lead.min() >= 0
    assert lead.max() == 100


def test_any_problem_and_more_objectives(tmp_path):
    problems = {
        "zdt1": get_problem("zdt1"),
        "dtlz2": get_problem("dtlz2", n_obj=5),
        "bnh": get_problem("bnh"),
    }
    result = study(tmp_path, {"a": NSGA2(pop_size=10), "b": NSGA2(pop_size=20)}, problems)
    assert len(result.runs) == 12
    assert result.failures == []

    profits = np.random.default_rng(0).integers(1, 99, (3, 12))
    knapsack = MultiObjectiveKnapsack(profits, np.ones(12), 5)
    result = study(tmp_path, {"pad": PAD(), "momad": MOMAD()}, {"knapsack": knapsack})
    assert all(0 <= run["epsilon"] < 0.1 for run in result.runs)


def test_indicators():
    assert indicators.epsilon(np.array([[-8.0, -10]]), np.array([[-10.0, -10]])) == 0.25
    assert np.isnan(indicators.epsilon(np.array([[0.0, 1]]), np.array([[1.0, 1]])))
    point = np.array([1, 1e6, 1, 1, 1])
    front = np.random.default_rng(0).dirichlet(np.ones(5), 200) * point
    exact = indicators.hypervolume(front, point)
    assert indicators.hypervolume(front, point, exact=False) == pytest.approx(exact, rel=0.02)


def test_holm_and_verdicts():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])

    def verdicts(*samples):
        return [test["verdict"] for test in pairwise_tests(dict(zip("abc", samples, strict=False)))]

    low = np.arange(5.0)
    assert verdicts(low + 9, low) == ["b is better"]
    assert verdicts(low, low + 0.5) == verdicts(0 * low, 0 * low) == ["no significant difference"]
    assert verdicts(low[:4], low[:4] + 9) == ["too few seeds to tell"]
    assert verdicts(low, low + 9, low + 19) == ["too few seeds to tell"] * 3


def test_ties_within_a_sample_keep_the_exact_test():
    (test,) = pairwise_tests({"a": np.repeat([0.0, 1.0], 10), "b": np.arange(5.0) + 9})
    assert test["p"] == pytest.approx(2 / 53_130)  # both tails of 25 choose 5


def test_a_restart_skips_finished_runs_and_only_those(tmp_path):
    first = study(tmp_path, {"x": PAD()})
    done = saved_runs(tmp_path)
    assert study(tmp_path, {"x": PAD()}, seeds=3).runs[0]["seconds"] == first.runs[0]["seconds"]
    assert done.items() < saved_runs(tmp_path).items()

    # Another algorithm, termination or problem makes another run.
    study(tmp_path, {"x": PAD(depth=3)}, seeds=1)
    study(tmp_path, {"x": PAD()}, termination=("n_gen", 1), seeds=1)
    study(tmp_path, {"x": PAD()}, {"tsp": MultiObjectiveTSP.generate(15, seed=2)}, seeds=1)
    assert len(saved_runs(tmp_path)) == 6

    damaged = tmp_path / "runs" / min(done)
    damaged.write_bytes(b"PK half")
    assert len(study(tmp_path, {"x": PAD()}).runs) == 2
    assert Outcome.load(damaged) is not None


def test_a_saved_run_of_format_1_opens():
    """The stored file stands for users' files: never regenerate it."""
    outcome = Outcome.load(Path(__file__).parents[1] / "stored/run-1.npz")
    assert [front.tolist() for front in outcome.fronts] == [[[3, 3]], [[1, 2], [2, 1]]]
    assert outcome.times.tolist() == [0.5, 1]
    assert outcome.n_eval == 7


def test_digests_tell_settings_apart_and_hold_across_processes():
    def closure(size):
        return lambda problem: NSGA2(pop_size=size)

    settings = [
        PAD(),
        PAD.paper(),
        PAD(perturbation=0.1),
        NSGA2(),
        NSGA2(pop_size=5),
        closure(5),
        closure(6),
        lambda p: NSGA2(pop_size=7),
        lambda p: NSGA2(pop_size=8),
        SMALL_NSGA2,
        presets.nsga2,
    ]
    assert len(set(map(digest, settings))) == len(settings)
    code = (
        "from pymoo_pad import *; from pymoo_pad._compare.digest import digest;"
        "from pymoo_pad._cli.compare import *; p = MultiObjectiveTSP.generate(15, seed=1);"
        "print(digest([p, named_algorithms(), presets.moead(p), presets.nsga2(p)]))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    here = digest([TSP, named_algorithms(), presets.moead(TSP), presets.nsga2(TSP)])
    assert printed.stdout.strip() == here
    assert tuple(named_algorithms()) == ALGORITHMS


def test_failed_runs_are_reported_and_the_rest_go_on(tmp_path):
    algorithms = {"raises": lambda _: 1 / 0, "dies": lambda _: os._exit(1), "fine": SMALL_NSGA2}
    seeds = {"raises": 1, "dies": 1, "fine": [4, 9]}
    with pytest.warns(UserWarning, match="failed"):
        result = study(tmp_path, algorithms, seeds=seeds, n_jobs=2)
    assert [(run["algorithm"], run["seed"]) for run in result.runs] == [("fine", 4), ("fine", 9)]
    assert [failure["algorithm"] for failure in result.failures] == ["raises", "dies"]
    assert "ZeroDivisionError" in result.markdown
    assert len(saved_runs(tmp_path)) == 2


def start_dask_worker(address, folder):
    """Start a worker process on this machine, which nothing restarts if it dies."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address]
    command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    environment = {**os.environ, "PYTHONPATH": str(Path(presets.__file__).parents[1])}
    return subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)


def hypervolumes(comparison):
    return [run["hypervolume"] for run in comparison.runs]


def test_a_dask_worker_killed_in_mid_study_loses_no_run(tmp_path):
    victim = tmp_path / "victim"  # gets the id of the process that is killed
    out = tmp_path / "study"

    def kills_its_worker_once(problem):
        if len(list((out / "runs").glob("*.npz"))) >= 2 and not victim.exists():
            victim.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.2)
        return presets.nsga2(problem, pop_size=8)

    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        workers = [start_dask_worker(address, tmp_path) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            result = study(out, {"x": kills_its_worker_once}, seeds=10, scheduler=address)
            by_client = study(
                tmp_path / "by client", {"x": SMALL_NSGA2}, seeds=10, scheduler=client
            )
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert int(victim.read_text()) in [worker.pid for worker in workers]
    assert result.failures == []
    assert len(saved_runs(out)) == 10
    expected = [
        (seed, run_alone(SMALL_NSGA2(TSP), seed).algorithm.evaluator.n_eval)
        for seed in range(1, 11)
    ]
    assert [(run["seed"], run["n_eval"]) for run in result.runs] == expected
    local = study(tmp_path / "local", {"x": SMALL_NSGA2}, seeds=10)
    assert hypervolumes(result) == hypervolumes(by_client) == hypervolumes(local)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithms": [PAD()]}, "must be a dict"),
        ({"algorithms": {"x": PAD}}, "must be a pymoo algorithm"),
        ({"problems": {"x": get_problem("sphere")}}, "two or more objectives"),
        ({"seeds": [1, 1]}, "different numbers"),
        ({"seeds": {"y": 2}}, "no entry for 'x'"),
        ({"termination": 10}, "termination must be"),
        ({"reference_sets": {"tsp": [[1, 2, 3]]}}, "must have 2 columns"),
    ],
)
def test_bad_studies_fail_before_any_run(tmp_path, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        study(tmp_path, **{"algorithms": {"x": PAD()}, **options})
    assert list(tmp_path.iterdir()) == []
