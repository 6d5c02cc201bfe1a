"""Whole runs against brute force and published exact fronts."""

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveTSP
from pymoo_pad._problems.tsp.tuning import SolverTuning, TourTuning
from pymoo_pad._search.phases.pls import BestFirst
from tests.truth import assert_is_front_of_routes, edges_of, points, random_matrices, route_front

pytestmark = pytest.mark.kernels
both = pytest.mark.parametrize("make", [PAD, PAD.paper], ids=["default", "paper"])


def solve(problem, make=PAD):
    return minimize(problem, make(), ("n_gen", 6 if make is PAD else 20), seed=1)


def assert_exact(matrices, make=PAD, keep=lambda route: True, **options):
    closed = not options.get("open_route")
    result = solve(MultiObjectiveTSP(matrices, **options), make)
    assert_is_front_of_routes(result, matrices, closed)
    assert all(keep(tuple(route)) for route in result.X.tolist())
    assert points(result.F) == route_front(matrices, closed, keep)
    return result


# The published moves, 2-exchanges and local optima, can miss a point from 7 cities on.
@pytest.mark.parametrize(
    ("make", "n"), [(PAD, n) for n in range(3, 10)] + [(PAD.paper, n) for n in range(3, 7)]
)
@pytest.mark.parametrize("seed", range(3))
def test_symmetric(make, n, seed):
    assert (assert_exact(random_matrices(n, seed), make).X[:, 0] == 0).all()


@pytest.mark.parametrize("n", [3, 4, 6, 9])
@pytest.mark.parametrize("seed", range(3))
def test_directed(n, seed):
    result = assert_exact(random_matrices(n, seed, directed=True))
    assert result.problem.directed
    assert (result.X[:, 0] == 0).all()


def test_the_published_configuration_takes_directed_costs():
    assert_exact(random_matrices(6, 0, directed=True), PAD.paper)


@pytest.mark.parametrize("n_obj", [3, 4, 6])
@pytest.mark.parametrize("directed", [False, True])
def test_more_objectives(n_obj, directed):
    assert_exact(random_matrices(7, n_obj, n_obj, directed))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("start", "end"), [(None, None), (2, None), (None, 0), (5, 1)])
def test_open_routes(directed, start, end):
    def keep(route):
        return start in (None, route[0]) and end in (None, route[-1])

    matrices = random_matrices(7, 3, directed=directed)
    assert_exact(matrices, keep=keep, open_route=True, start=start, end=end)


@pytest.mark.parametrize("directed", [False, True])
def test_a_round_trip_can_start_anywhere(directed):
    matrices = random_matrices(7, 0, directed=directed)
    result = solve(MultiObjectiveTSP(matrices, start=4))
    assert (result.X[:, 0] == 4).all()
    assert points(result.F) == route_front(matrices)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("open_route", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_forbidden_and_fixed_edges(directed, open_route, seed):
    matrices = random_matrices(7, seed, directed=directed).astype(float)
    blocked = np.triu(np.random.default_rng(seed).random((7, 7)) < 0.4, 2)
    blocked[0, 6] = False  # so 0, 1, ..., 6 stays feasible
    matrices[seed % 2, blocked if directed else blocked | blocked.T] = np.inf
    fixed = [(1, 2), (2, 3)]

    def keep(route):
        return edges_of([1, 2, 3], False, directed) <= edges_of(route, not open_route, directed)

    result = assert_exact(matrices, keep=keep, fixed_edges=fixed, open_route=open_route)
    assert result.problem.n_forbidden == blocked.sum()
    assert not result.problem.evaluate(result.X)[1].any()


@both
@pytest.mark.parametrize("termination", [None, ("n_gen", 3), ("n_eval", 500)])
def test_no_feasible_route(make, termination):
    matrices = random_matrices(6, 0).astype(float)
    matrices[0, :3, 3:] = matrices[0, 3:, :3] = np.inf
    with pytest.warns(UserWarning, match="no feasible"):
        result = minimize(MultiObjectiveTSP(matrices), make(), termination, seed=1)
    assert result.X is result.F is result.opt is None
    assert "no feasible" in result.message


def test_a_route_is_found_in_a_sparse_graph():
    rng, n = np.random.default_rng(0), 120
    hidden = rng.permutation(n)
    allowed = rng.random((n, n)) < 0.01
    allowed[hidden, np.roll(hidden, 1)] = True
    matrices = np.where(allowed | allowed.T, random_matrices(n, 0), np.inf)
    assert_is_front_of_routes(
        minimize(MultiObjectiveTSP(matrices), PAD(), ("n_gen", 2), seed=1), matrices
    )


AWKWARD = {
    "negative": lambda m: m - 60,
    "past 32 bits": lambda m: m * 10**12 + m**2,
    "large offset": lambda m: m + 10**13,
    "scales apart": lambda m: m * np.array([10**6, 1])[:, None, None],
    "all equal": np.ones_like,
    "all zero": np.zeros_like,
    "identical objectives": lambda m: m[[0, 0]],
    "one flat objective": lambda m: m * np.array([1, 0])[:, None, None],
    "many ties": lambda m: m // 40,
    "big M": lambda m: np.where(m > 80, 10**9, m),
    "diagonal": lambda m: m + 999999 * np.eye(len(m[0]), dtype=int),
}


@both
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_costs(make, kind):
    assert_exact(AWKWARD[kind](random_matrices(7 if make is PAD else 6, 5)), make)


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("directed", [False, True])
def test_awkward_costs_on_more_cities(kind, directed):
    matrices = AWKWARD[kind](random_matrices(30, 5, directed=directed))
    assert_is_front_of_routes(
        minimize(MultiObjectiveTSP(matrices), PAD(), ("n_gen", 3), seed=1), matrices
    )


def test_decimal_costs_are_exact():
    cents = random_matrices(8, 2)
    result = solve(MultiObjectiveTSP(cents / 100))
    assert points(result.F) == points(np.array(route_front(cents)) / 100)


@both
def test_float_costs_and_coincident_cities(make):
    xy = np.random.default_rng(0).random((2, 6, 2)) * np.array([1e-5, 1e7])[:, None, None]
    xy[0, 3] = xy[0, 4]
    xy[1, 0] = xy[1, 1] = xy[1, 2]
    matrices = np.linalg.norm(xy[:, :, None] - xy[:, None], axis=3)
    result = solve(MultiObjectiveTSP.from_coordinates(*xy), make)
    assert_is_front_of_routes(result, matrices)
    for exact in route_front(matrices):
        assert (np.array(exact) * (1 + 1e-12) >= result.F).all(axis=1).any()


def widest_gap(F):
    return np.abs(np.diff(F, axis=0) / np.ptp(F, axis=0)).max()


@pytest.mark.filterwarnings("ignore:the front outgrew")
@pytest.mark.parametrize("options", [{}, {"open_route": True}])
def test_descents_bridge_the_gaps_between_few_weights(monkeypatch, options):
    monkeypatch.setattr(
        "pymoo_pad._problems.tsp.tuned.TunedEngine.tuning",
        TourTuning(SolverTuning(most_assembled_nodes=100)),
    )
    points = np.random.default_rng(1).integers(3000, size=(2, 600, 2))
    problem = MultiObjectiveTSP.from_coordinates(*points, **options)
    algorithm = PAD(n_subproblems=5, depth=1, max_solutions=1500).setup(problem, seed=1)
    algorithm.next()
    assert widest_gap(algorithm.front()) > 0.3
    algorithm.next()
    assert widest_gap(algorithm.front()) < 0.04
    assert np.array_equal(problem.evaluate(algorithm.result().X), algorithm.front())


@pytest.mark.filterwarnings("ignore:the front outgrew")
def test_a_round_finds_about_as_much_as_the_memory_budget_holds(monkeypatch):
    monkeypatch.setattr("pymoo_pad._search.phases.pls.MEMORY_BUDGET", 2 * 200 * 1000)  # 1,000 tours
    algorithm = PAD(max_solutions=400).setup(MultiObjectiveTSP.generate(200, seed=1), seed=1)
    algorithm.next()
    search, sizes = algorithm._search, []
    absorb = search.absorb
    search.absorb = lambda found: (
        sizes.append(sum(len(batch.rows) for batches in found for batch in batches))
        or absorb(found)
    )
    BestFirst(20)(search)
    assert len(sizes) == 20
    assert 500 < np.median(sizes) <= max(sizes) < 2000


def test_the_unit_of_an_objective_changes_nothing():
    matrices, factor = random_matrices(30, 1, high=1000), np.array([2**20, 1])
    plain, scaled = (
        minimize(MultiObjectiveTSP(m), PAD(), ("n_gen", 3), seed=1)
        for m in (matrices, matrices * factor[:, None, None])
    )
    assert np.array_equal(plain.F * factor, scaled.F)


def test_the_exact_front_of_the_15_city_triple(data):
    """The true front has 641 points, by a Held-Karp dynamic programme.

    They equal 624 of the 630 published ones and dominate the other six.
    """
    problem = MultiObjectiveTSP.from_files(*(data / f"instances/dimacs_15_{c}.tsp" for c in "abc"))
    result = minimize(problem, PAD(), ("n_gen", 3), seed=1)
    assert_is_front_of_routes(result, [problem.matrix(j) for j in range(3)])
    published = np.loadtxt(data / "fronts/dimacsABC15.txt.gz")
    assert (result.F[:, None] <= published).all(axis=2).any(axis=0).all()
    assert len(result.F) == 641


def test_nearly_all_of_the_exact_front_of_kroab100(data):
    problem = MultiObjectiveTSP.from_files(*(data / f"instances/kro{c}100.tsp" for c in "AB"))
    result = minimize(problem, PAD(), ("n_gen", 6), seed=1)
    exact = set(points(np.loadtxt(data / "fronts/kroAB100.txt.gz")))
    assert len(exact & set(points(result.F))) >= 3100


def test_fixed_edge_of_a_tsplib_file(data):
    path = data / "tsplib/linhp318.tsp"
    result = minimize(
        MultiObjectiveTSP.from_files(path, path), PAD(n_subproblems=4), ("n_gen", 1), seed=1
    )
    assert frozenset((0, 213)) in edges_of(result.X[0].tolist())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("options", [{}, {"open_route": True}])
def test_roads_that_differ_a_little_by_direction(options, seed):
    detours = 1 + random_matrices(8, seed + 50, directed=True) / 300
    assert_exact(np.rint(random_matrices(8, seed) * detours), **options)
