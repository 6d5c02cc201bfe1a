"""What a pymoo user expects of any algorithm, asked of all of ours."""

import copy
import pickle
import random
import signal
import subprocess
import sys

import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.core.termination import TerminateIfAll
from pymoo.indicators.hv import HV
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultMultiObjectiveTermination
from pymoo.visualization.scatter import Scatter

from pymoo_pad import PAD, MultiObjectiveTSP
from pymoo_pad._algorithms.termination import time_limit
from tests.makers import ALGORITHMS
from tests.truth import assert_is_front_of_routes, points, random_matrices

MATRICES = random_matrices(20, 0, high=1000)


@pytest.fixture(params=ALGORITHMS)
def make(request):
    return ALGORITHMS[request.param]


@pytest.fixture
def problem():
    return MultiObjectiveTSP(MATRICES)


def started(make, problem, generations, **options):
    algorithm = make().setup(problem, termination=("n_gen", 3), seed=1, **options)
    for _ in range(generations):
        algorithm.next()
    return algorithm


@pytest.mark.kernels
def test_result(make, problem):
    result = minimize(problem, make(), ("n_gen", 3), seed=1)
    assert_is_front_of_routes(result, MATRICES)
    assert result.algorithm.n_gen == 4  # as in pymoo, the counter has moved on
    for population in (result.opt, result.pop, result.algorithm.opt, result.algorithm.pop):
        assert isinstance(population, Population)
        assert np.array_equal(population.get("X"), result.X)
        assert np.array_equal(population.get("F"), result.F)
        assert population.get("feas").all()
    assert np.array_equal(result.algorithm.front(), result.F)
    assert np.array_equal(pickle.loads(pickle.dumps(result)).opt.get("F"), result.F)
    assert HV(ref_point=result.F.max(axis=0) + 1)(result.F) > 0
    assert len(Scatter().add(result.F).do().ax.collections[0].get_offsets()) == len(result.F)


def test_n_eval(make, problem):
    counts = []
    limit = started(make, problem, 2).evaluator.n_eval + 1
    minimize(
        problem,
        make(),
        ("n_eval", limit),
        seed=1,
        callback=lambda a: counts.append(a.evaluator.n_eval),
    )
    assert counts[-2] < limit <= counts[-1]


def test_a_limit_inside_the_first_phase_still_gives_both_ends(make):
    problem = MultiObjectiveTSP.generate(200, seed=1)
    result = minimize(problem, make(), ("time", 1e-6), seed=1)
    assert result.algorithm.n_gen == 2
    random_tour = problem.evaluate(np.arange(200))
    assert (result.F.min(axis=0) < random_tour / 5).all()


def test_the_clock_is_read_inside_a_generation(make, problem, monkeypatch):
    """With a clock that ticks when read, a limit is a number of looks, whatever the machine."""
    algorithm = make().setup(problem, termination=("time", 12), seed=1)
    ticks = iter(range(10**6))
    monkeypatch.setattr("time.time", lambda: next(ticks))
    algorithm.run()
    assert next(ticks) < 60
    assert algorithm.n_gen <= 4


def test_collections(make, problem):
    either = TerminationCollection(get_termination("n_gen", 2), get_termination("time", "01:00:00"))
    assert minimize(problem, make(), either, seed=1).algorithm.n_gen == 3
    assert time_limit(either) == 3600
    both = TerminateIfAll(get_termination("n_gen", 3), get_termination("time", 1e-9))
    assert minimize(problem, make(), both, seed=1).algorithm.n_gen == 4


@pytest.mark.parametrize(
    "termination", [None, DefaultMultiObjectiveTermination(period=3, n_skip=0)]
)
def test_ends_by_itself(make, termination):
    matrices = random_matrices(10, 0)
    result = minimize(MultiObjectiveTSP(matrices), make(), termination, seed=1)
    assert_is_front_of_routes(result, matrices)
    assert result.algorithm.n_gen < 100


def test_seed_decides_and_global_state_is_untouched(make):
    problem = MultiObjectiveTSP.generate(50, seed=1)
    python_state = random.getstate()
    numpy_state = np.random.get_state()[1].copy()
    first, again, other = (minimize(problem, make(), ("n_gen", 2), seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.X, again.X)
    assert (first.algorithm.evaluator.n_eval, points(first.F)) != (
        other.algorithm.evaluator.n_eval,
        points(other.F),
    )
    assert random.getstate() == python_state
    assert np.array_equal(np.random.get_state()[1], numpy_state)


def test_seed_and_pickle_hold_in_a_new_process(problem, tmp_path):
    algorithms = [started(make, problem, done) for make in ALGORITHMS.values() for done in (0, 2)]
    path = tmp_path / "state"
    path.write_bytes(pickle.dumps(algorithms))
    code = "import pickle, sys; loaded = pickle.load(open(sys.argv[1], 'rb'));"
    code += "print([a.run().X.tolist() for a in loaded])"
    printed = subprocess.run(
        [sys.executable, "-c", code, path], capture_output=True, text=True, check=True
    )
    assert printed.stdout.strip() == str([algorithm.run().X.tolist() for algorithm in algorithms])


@pytest.mark.parametrize("n_obj", [2, 3])
def test_threads_change_nothing(make, n_obj, monkeypatch):
    monkeypatch.setattr("pymoo_pad._search.search._BULKY_BYTES", 0)
    problem = MultiObjectiveTSP.generate(60 if n_obj == 2 else 14, n_obj=n_obj, seed=1)
    one, *more = (minimize(problem, make(n_jobs=n), ("n_gen", 3), seed=1) for n in (1, 3))
    for result in more:
        assert np.array_equal(result.X, one.X)
        assert result.algorithm.evaluator.n_eval == one.algorithm.evaluator.n_eval


def test_deepcopy_continues_alike(make, problem):
    algorithm = started(make, problem, 2)
    assert np.array_equal(copy.deepcopy(algorithm).run().X, algorithm.run().X)


def test_ask_and_tell_equal_next(make, problem):
    algorithm = started(make, problem, 0)
    while algorithm.has_next():
        population = algorithm.ask()
        assert np.array_equal(problem.evaluate(population.get("X")), population.get("F"))
        algorithm.evaluator.eval(problem, population)
        told = algorithm.tell(infills=population)
    expected = started(make, problem, 3)
    assert np.array_equal(told.X, expected.result().X)
    assert algorithm.evaluator.n_eval == expected.evaluator.n_eval


def test_told_and_sampled_solutions_join_the_front(make, problem):
    good = minimize(problem, PAD(), seed=1)
    algorithm = started(make, problem, 0)
    algorithm.ask()
    algorithm.tell(infills=Population.new(X=good.X))
    assert points(algorithm.front()) == points(good.F)
    for sampling in (good.X, good.X.astype(float).tolist(), good.opt, good):
        result = minimize(problem, make(sampling=sampling), ("n_gen", 1), seed=2)
        assert points(result.F) == points(good.F)


def test_sampling_operators_and_bad_samples(problem):
    assert_is_front_of_routes(
        minimize(problem, PAD(sampling=PermutationRandomSampling()), ("n_gen", 2)), MATRICES
    )
    with pytest.raises(ValueError, match="solution 0 is not a permutation of 0 to 19: it lacks 0"):
        minimize(problem, PAD(sampling=[np.arange(1, 21)]), ("n_gen", 1))
    with pytest.raises(ValueError, match="rows of 20 numbers"):
        minimize(problem, PAD(sampling=np.arange(5)), ("n_gen", 1))


def test_history_holds_what_the_callback_saw(make, problem):
    seen = []

    def callback(algorithm):
        seen.append((algorithm.n_gen, algorithm.evaluator.n_eval, algorithm.opt.get("X").tolist()))

    result = minimize(problem, make(), ("n_gen", 3), seed=1, callback=callback, save_history=True)
    assert [(e.n_gen, e.evaluator.n_eval, e.opt.get("X").tolist()) for e in result.history] == seen
    assert len(seen) == 3
    assert result.history[0].result().X.tolist() == seen[0][2]


def test_a_callback_can_stop_the_run(make, problem):
    result = minimize(problem, make(), ("n_gen", 50), callback=lambda a: a.termination.terminate())
    assert result.algorithm.n_gen == 3


def test_verbose(make, problem, capsys):
    result = minimize(problem, make(), ("n_gen", 2), seed=1, verbose=True)
    lines = [
        [cell.strip() for cell in line.split("|")] for line in capsys.readouterr().out.splitlines()
    ]
    assert lines[1] == ["n_gen", "n_eval", "seconds", "n_nds", "n_new", "min f1", "min f2"]
    assert (int(lines[-1][3]), float(lines[-1][5])) == (len(result.F), result.F[0, 0])


def test_progress(make, problem):
    result = minimize(problem, make(), ("n_gen", 2), seed=1, progress=True)
    assert result.algorithm.display.progress._max == 1


def test_ctrl_c_keeps_the_front(make, problem, request):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # it may be "ignore"
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))

    def press_once(algorithm):
        if algorithm.n_gen == 1:
            signal.raise_signal(signal.SIGINT)

    with pytest.warns(UserWarning, match="interrupted"):
        result = minimize(problem, make(), ("n_gen", 500), callback=press_once)
    assert_is_front_of_routes(result, MATRICES)
    assert result.algorithm.n_gen == 3
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.kernels
@pytest.mark.parametrize("n_obj", [2, 3])
def test_max_solutions_keeps_the_ends_and_an_even_cover(n_obj):
    problem = MultiObjectiveTSP.generate(50 if n_obj == 2 else 16, n_obj=n_obj, seed=1)
    whole = minimize(problem, PAD(), ("n_gen", 3), seed=1).F
    with pytest.warns(UserWarning, match="max_solutions=100") as caught:
        bounded = minimize(problem, PAD(max_solutions=100), ("n_gen", 4), seed=1)
    assert len(caught) == 1
    assert len(bounded.F) == 100 < len(whole) / 3
    assert np.array_equal(bounded.F.min(axis=0), whole.min(axis=0))
    distances = np.abs((whole[:, None] - bounded.F) / np.ptp(whole, axis=0)).max(axis=2)
    assert distances.min(axis=1).max() < (0.04 if n_obj == 2 else 0.2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n_subproblems": 1}, "n_subproblems must be a whole number of at least 2, got 1"),
        ({"depth": 2.5}, "depth must be"),
        ({"depth": 0}, "depth must be"),
        ({"perturbation": 1}, "perturbation must be at least 0 and below 1"),
        ({"perturbation": float("nan")}, "perturbation must be"),
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"max_solutions": True}, "max_solutions must be"),
        ({"encoding": "real"}, "encoding must be"),
        ({"domain": object()}, "solve, improve and explore"),
        ({"population": 10}, "PAD has no argument 'population'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        PAD(**arguments)


@pytest.mark.parametrize("problem", [get_problem("zdt1"), get_problem("sphere"), MATRICES])
def test_unusable_problems_are_told_what_works(make, problem):
    with pytest.raises(
        (ValueError, TypeError), match=r"MultiObjectiveTSP\(\[matrix_a, matrix_b\]\)"
    ):
        minimize(problem, make(), ("n_gen", 1))
