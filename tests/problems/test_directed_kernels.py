"""The kernels on directed tours, and the measures that choose an engine for them."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize
from scipy.spatial.distance import cdist

from pymoo_pad import PAD, MultiObjectiveTSP
from pymoo_pad._compiling.rng import new_state
from pymoo_pad._costs import table
from pymoo_pad._costs.weighted import nearest_columns
from pymoo_pad._problems.tsp.solvers import blocks
from pymoo_pad._problems.tsp.solvers.edge_assembly import AssemblyWorkspace, Population, evolve
from pymoo_pad._problems.tsp.solvers.iterated import (
    Kicks,
    descend_fully,
    kick_and_descend,
    never_expired,
)
from pymoo_pad._problems.tsp.solvers.lin_kernighan import Descent, start_from
from pymoo_pad._problems.tsp.solvers.potentials import reduce_arcs
from pymoo_pad._problems.tsp.tours.cycles import Cycles, split
from pymoo_pad._problems.tsp.tours.tour import DirectedTour, load
from pymoo_pad._search.search import search_of
from tests.truth import (
    assert_is_front_of_routes,
    edges_of,
    points,
    random_matrices,
    route_costs,
    route_front,
)

pytestmark = pytest.mark.kernels
seeds, sizes = st.integers(0, 10**6), st.integers(4, 40)


def weighted(n, seed):
    matrix = random_matrices(n, seed, directed=True)[0].astype(np.float32)
    np.fill_diagonal(matrix, 2.0**44)
    return matrix


def length(matrix, tour):
    assert sorted(tour) == list(range(len(matrix)))
    return route_costs([matrix.astype(float)], tour).item()


def arcs_of(tour):
    return edges_of(tour.tolist(), directed=True)


@given(seeds, st.integers(4, 12), st.sampled_from([1, 6]))
def test_descent_ends_where_no_two_stretches_can_change_places(seed, n, depth):
    matrix, tour = weighted(n, seed), np.random.default_rng(seed).permutation(n)
    descent = Descent.on(matrix, nearest_columns(matrix, n), depth, directed=True)
    before = np.inf
    while length(matrix, tour) < before:  # don't-look bits can miss a move
        before = length(matrix, tour)
        start_from(descent, tour)
        tour = descend_fully(descent, new_state(0), never_expired).tolist()
    assert length(matrix, tour) == before
    assert np.array_equal(descent.tour.position, np.argsort(tour))
    for i, j, k in combinations(range(1, n + 1), 3):
        assert length(matrix, tour[:i] + tour[j:k] + tour[i:j] + tour[k:]) >= before


@given(seeds, sizes)
def test_kicks_keep_the_best_tour_seen(seed, n):
    matrix, state = weighted(n, seed), new_state(seed)
    descent = Descent.on(matrix, nearest_columns(matrix, 5), 6, directed=True)
    start_from(descent, np.arange(n))
    seen = [length(matrix, descend_fully(descent, state, never_expired))]
    for block in kick_and_descend(descent, Kicks(30, walk=3), state, never_expired):
        seen += [length(matrix, tour) for tour in block]
    assert length(matrix, descent.tour.order) == min(seen)


@given(seeds, sizes, st.sampled_from([1, 0.25]))
def test_edge_assembly_shortens_only_its_parents_and_keeps_its_counts(seed, n, share):
    matrix, rng = weighted(n, seed), np.random.default_rng(seed)
    orders = np.array([rng.permutation(n) for _ in range(8)], np.int16)
    first = lengths = np.array([length(matrix, tour) for tour in orders])
    population = Population.of(orders, directed=True).with_best_as_parents(matrix, share)
    nearest, work = nearest_columns(matrix, 3), AssemblyWorkspace.empty(n, directed=True)
    for replaced in evolve(population, matrix, nearest, new_state(seed), never_expired, work):
        before, lengths = lengths, np.array([length(matrix, tour) for tour in orders])
        assert (lengths <= before).all()
        assert (replaced > 0) == (lengths < before).any()
    mates_only = np.argsort(first, kind="stable")[int(8 * share) :]
    assert (lengths[mates_only] == first[mates_only]).all()
    counts = np.zeros((n, n))
    np.add.at(counts, (orders, np.roll(orders, -1, axis=1)), 1)
    assert np.array_equal(population.counts, counts)


@pytest.mark.filterwarnings("ignore:overflow")
@given(seeds, sizes)
def test_cycles_partition_the_difference_and_blocks_count_their_links(seed, n):
    rng, tour, cycles = np.random.default_rng(seed), DirectedTour.empty(n), Cycles.empty(n)
    first, mate = rng.permutation(n), rng.permutation(n)
    load(tour, first)
    count = split(cycles, tour, mate, n, new_state(seed))
    found = [cycles.nodes[cycles.starts[c] : cycles.starts[c + 1]].tolist() for c in range(count)]
    removed = [(c[i], c[i + 1]) for c in found for i in range(0, len(c), 2)]
    added = [(c[i], c[i - 1]) for c in found for i in range(0, len(c), 2)]
    assert sorted(removed) == sorted(arcs_of(first) - arcs_of(mate))
    assert sorted(added) == sorted(arcs_of(mate) - arcs_of(first))
    if count:
        owners = [c for tail in first for c in range(count) if tail in found[c][::2]]
        block, members, chosen, links = blocks.Blocks.empty(n), [], 0, 0
        blocks.link_cycles(block, cycles, count, tour)
        while chosen >= 0:
            links += blocks.added_links(block, chosen)
            blocks.add(block, cycles, chosen)
            members.append(chosen)
            is_inside = np.isin(owners, members)
            assert links == (is_inside != np.roll(is_inside, 1)).sum()
            chosen = blocks.best_addition(block)
        assert sorted(members) == list(range(count))


@given(seeds, sizes)
def test_potentials_change_every_tour_alike(seed, n):
    matrix, tour = weighted(n, seed), np.random.default_rng(seed).permutation(n)
    before, potentials = length(matrix, tour), reduce_arcs(matrix)
    assert length(matrix, tour) == before - potentials.sum()


def engine_of(costs, **options):
    return search_of(PAD().setup(MultiObjectiveTSP(costs, **options))).engine


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("closed", [True, False])
def test_exact_fronts_with_one_way_legs_and_a_fixed_arc(closed, n_obj):
    costs = random_matrices(8, 5, n_obj, directed=True).astype(float)
    costs[:, random_matrices(8, 6, 1, directed=True)[0] > 85] = np.inf
    costs[:, 5, 2] = 60
    options = {"fixed_edges": [(5, 2)], "open_route": not closed, "start": 3}
    result = minimize(MultiObjectiveTSP(costs, **options), PAD(), ("n_gen", 8), seed=1)
    assert type(search_of(result.algorithm).engine).__name__ == "DirectedEngine"

    def keep(route):
        return (5, 2) in edges_of(route, closed, directed=True) and (closed or route[0] == 3)

    assert points(result.F) == route_front(costs, closed, keep)


def plane(seed, n=200):
    xy = np.random.default_rng(seed).uniform(0, 10_000, (n, 2))
    return np.rint(cdist(xy, xy))


def noisy(matrix, seed, most):
    return np.rint(matrix * np.random.default_rng(seed).uniform(1, most, matrix.shape))


def with_detours(matrix, seed):
    """One leg in ten is far longer one way, as with one-way streets."""
    return matrix + 2000 * (np.random.default_rng(seed).random(matrix.shape) < 0.1)


def with_hills(matrix, seed):
    heights = np.random.default_rng(seed).integers(0, 500, len(matrix))
    return matrix + 500 + heights - heights[:, None]


def with_sentinels(matrix, seed):
    return np.where(np.random.default_rng(seed).random(matrix.shape) < 0.3, 1e9, matrix)


@pytest.mark.parametrize(
    ("change", "engine"),
    [
        (lambda matrix, seed: noisy(matrix, seed, 1.3), "ReversibleEngine"),
        (with_hills, "ReversibleEngine"),
        (with_detours, "DirectedEngine"),
        (with_sentinels, "DirectedEngine"),
    ],
)
def test_the_engine_follows_the_skew_that_would_mislead_a_search(change, engine):
    found = engine_of([change(plane(seed), seed) for seed in (1, 2)])
    assert type(found).__name__ == engine
    assert found.useful_weights is None


def test_long_legs_between_towns_count_as_skew_and_as_conflict():
    rng = np.random.default_rng(1)
    towns = np.arange(200) // 10
    xy = rng.uniform(0, 1e5, (20, 2))[towns] + rng.normal(0, 300, (200, 2))
    factors = rng.uniform(0.3, 3, (20, 20))
    np.fill_diagonal(factors, 1)
    found = engine_of(np.rint([cdist(xy, xy), cdist(xy, xy) * factors[towns][:, towns]]))
    assert (type(found).__name__, found.useful_weights) == ("DirectedEngine", None)


@pytest.mark.parametrize("unit", [1, 1 / 60, 1000])
def test_objectives_that_agree_get_few_weights_unless_more_are_asked_for(unit):
    costs = [plane(1, 60), noisy(plane(1, 60), 2, 1.1) * unit]
    problem = MultiObjectiveTSP(costs)
    assert len(search_of(PAD().setup(problem)).subproblems) < 12
    assert len(search_of(PAD(n_subproblems=40).setup(problem)).subproblems) == 40
    assert len(search_of(PAD.paper().setup(problem)).subproblems) == 60
    one, two = (minimize(problem, PAD(n_jobs=n), ("n_gen", 3), seed=1) for n in (1, 2))
    assert np.array_equal(one.X, two.X)
    assert_is_front_of_routes(one, costs)
    assert_is_front_of_routes(minimize(problem, PAD(n_jobs=2), ("time", 0.3), seed=1), costs)


def test_directed_costs_have_the_full_size_limit(monkeypatch):
    monkeypatch.setattr(table, "SIZE_LIMIT", 16 * 30**2)
    problem = MultiObjectiveTSP(random_matrices(30, 1, directed=True))
    assert minimize(problem, PAD(), ("n_gen", 1), seed=1).X.shape[1] == 30
    with pytest.raises(ValueError, match=r"at most 15 of them, not 30\. PAD\(\) takes"):
        PAD.paper().setup(problem)
