"""No algorithm gains from how it is measured, or from kernels that are not its own."""

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_pad import (
    MOMAD,
    PAD,
    PLS,
    IteratedPLS,
    MultiModalTSP,
    MultiObjectiveKnapsack,
    TwoPhasePLS,
    compare,
    presets,
)
from pymoo_pad._cli.main import main
from pymoo_pad._compare.digest import digest
from pymoo_pad._compare.run import Outcome
from pymoo_pad._compare.scores import Scores
from pymoo_pad._problems.tsp.tuned import TunedEngine
from tests.truth import front_of, points, random_matrices

KNAPSACK = MultiObjectiveKnapsack({"value": [9, 1, 6, 1], "fun": [1, 5, 2, 1]}, [3, 2, 4, 1], 6)


def test_a_rival_is_charged_only_until_it_reaches_its_result():
    def runs(reached):
        """Two runs of 100 seconds, which have their final front after `reached` seconds."""
        early = np.array([[3.0, 3]])
        final = np.array([[1.0, 2], [2, 1]])
        outcome = Outcome(np.array([0.1, reached, 100]), [early, final, final], n_eval=0)
        return {1: outcome, 2: outcome}

    outcomes = {"a": runs(2), "same": runs(2), "slow": runs(6)}
    assert [row["speed_up"] for row in Scores("p", outcomes, None).speed_ups()] == [1, 3]


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("value,fun\n11,7\n", ""),
        ("Fun,Value\n7,11\n", ""),
        ("fun (pts),value [EUR]\n7,11\n", ""),
        ("-11 -7\n", "is negated"),
        ("a,b\n11,7\n", "in that order"),
        ("value,fun,item_1,directions\n11,7,a,max min\n", "opposite goal in fun"),
    ],
)
def test_a_reference_file_in_any_order_and_sign(table, warning, write, tmp_path, capsys):
    items = write("items.csv", "item,weight,value,fun\na,3,9,1\nb,2,1,5\nc,4,6,2\nd,1,1,1\n")
    problem = [str(items), "--knapsack", "--capacity", "6", "--reference", str(write("r", table))]
    budget = ["--algorithms", "pad", "--seeds", "1", "--generations", "2", "--jobs", "1"]
    assert main(["compare", *problem, *budget, "--out", str(tmp_path / "out")]) == 0
    assert pd.read_csv(tmp_path / "out/runs.csv").gap_ppm.tolist() == [0]
    said = capsys.readouterr().err
    assert warning in said
    assert ("note:" in said) == bool(warning)


def test_an_algorithm_that_cannot_take_a_problem_is_named(tmp_path):
    algorithms = {
        "pad": PAD(),
        "moead": presets.moead,
        "ls": lambda problem: presets.nsga2(problem, local_search=True),
    }
    arguments = {"seeds": 2, "out": tmp_path, "n_jobs": 1}
    with pytest.warns(UserWarning, match="cannot take bag") as said:
        result = compare({"bag": KNAPSACK}, algorithms, ("n_gen", 1), **arguments)
    assert [str(each.message).split()[0] for each in said] == ["moead", "ls"]
    assert len(result.runs) == 2
    assert len(result.failures) == 4
    with pytest.raises(ValueError, match="search permutations"):
        presets.nsga2(get_problem("zdt1"))


@pytest.mark.filterwarnings("error:.*cannot take")
def test_the_warning_of_a_refused_problem_comes_before_any_run(tmp_path):
    with pytest.raises(UserWarning):
        compare({"bag": KNAPSACK}, {"a": PAD(), "b": presets.moead}, ("n_gen", 1), out=tmp_path)
    assert list((tmp_path / "runs").iterdir()) == []


class Town:
    def __init__(self, name):
        self.name = name


def towns(count, neighbours_of, last="last"):
    """The first of some towns that refer to each other. The last one is called `last`."""
    made = [Town(i) for i in range(count - 1)] + [Town(last)]
    for i, town in enumerate(made):
        town.neighbours = neighbours_of(made, i)
    return made[0]


@pytest.mark.parametrize(
    ("count", "neighbours_of"),
    [
        (40, lambda made, i: list(made)),
        (12, lambda made, i: set(made)),
        (12, lambda made, i: dict.fromkeys(made, 1)),
        (80, lambda made, i: made[i + 1 : i + 3]),
        (3000, lambda made, i: made[i + 1 : i + 2]),
    ],
)
def test_the_digest_of_objects_that_refer_to_each_other(count, neighbours_of):
    one, same = (digest(towns(count, neighbours_of)) for _ in range(2))
    assert one == same != digest(towns(count, neighbours_of, last="changed"))


def test_plain_settings_keep_the_digest_that_saved_runs_are_filed_under():
    settings = [{"b": {1, 2}, "a": (1.5, None)}, np.arange(3.0), frozenset("xy")]
    assert digest(settings) == "856a56f422e0af88c715c90c"


@pytest.mark.kernels
@pytest.mark.parametrize("make", [PAD.paper, MOMAD, PLS, TwoPhasePLS, IteratedPLS])
@pytest.mark.parametrize("directed", [False, True])
def test_on_modes_the_published_methods_run_their_own_kernels(make, directed, monkeypatch):
    monkeypatch.setattr(TunedEngine, "__init__", None)  # any use of PAD's own engine fails
    bus, taxi = random_matrices(9, 1, 4, directed).reshape(2, 2, 9, 9)
    problem = MultiModalTSP({"bus": bus, "taxi": taxi}, open_route=directed)
    first, later = (minimize(problem, make(), ("n_gen", count), seed=1) for count in (1, 4))
    assert np.array_equal(problem.evaluate(later.X), later.F)
    assert points(later.F) == front_of(np.vstack([first.F, later.F])) != points(first.F)
