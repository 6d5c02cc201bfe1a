"""A run without a limit ends when the front stops growing, and the command says why."""

from pathlib import Path

import moocore
import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveTSP
from pymoo_pad._algorithms.termination import _growth, why_ended
from pymoo_pad._cli.main import main
from tests.truth import points, random_matrices, route_front

DATA = Path(__file__).parents[2] / "examples/data"


def test_it_ends_at_the_first_plateau_and_repeats():
    problem, fronts = MultiObjectiveTSP.generate(50, seed=1), []
    result = minimize(problem, PAD(), seed=1, callback=lambda run: fronts.append(run.front()))
    corner = result.F.max(axis=0) + np.ptp(result.F, axis=0) / 10
    volumes = np.array([moocore.hypervolume(front, ref=corner) for front in fronts])
    growths = 1 - volumes[:-5] / volumes[5:]
    assert growths[-1] < 5e-4 <= growths[:-1].min()
    assert "hypervolume" in why_ended(result.algorithm)
    assert np.array_equal(minimize(problem, PAD(n_jobs=2), seed=1).X, result.X)


def test_a_limit_of_evaluations_is_named():
    result = minimize(MultiObjectiveTSP.generate(20, seed=1), PAD(), ("n_eval", 10), seed=1)
    assert why_ended(result.algorithm) == "it reached its limit of evaluations"


def test_a_small_front_is_completed():
    costs = random_matrices(8, 1)
    result = minimize(MultiObjectiveTSP(costs), PAD(), seed=1)
    assert points(result.F) == route_front(costs)
    assert "10 generations" in why_ended(result.algorithm)


@pytest.mark.parametrize("factor", [1, -1, 1e-3])
def test_growth_on_a_narrow_front_counts_against_its_costs(factor):
    after = factor * np.array([[1e6, 1e6]])
    assert _growth(after + abs(factor) * np.array([100, 0]), after) == pytest.approx(1e-3)
    assert _growth(0 * after, 0 * after) == 0


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ([], "10 generations renewed"),
        (["--time", "0.2"], "it reached its time limit"),
        (["--generations", "2", "--time", "600"], "it reached its limit of generations"),
    ],
)
def test_the_summary_says_why_the_run_ended(flags, reason, tmp_path, capsys):
    files = [str(DATA / "distance.csv"), str(DATA / "toll.csv")]
    assert main(["solve", *files, *flags, "--seed", "1", "--out", str(tmp_path / "f.csv")]) == 0
    assert f"The run ended because {reason}" in capsys.readouterr().out
