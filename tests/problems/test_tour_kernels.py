from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_pad import MultiObjectiveTSP
from pymoo_pad._archive.archive import Archive
from pymoo_pad._compiling.rng import below, new_state
from pymoo_pad._costs.weighted import nearest_columns
from pymoo_pad._problems.tsp.published import PublishedEngine
from pymoo_pad._problems.tsp.solvers.edge_assembly import AssemblyWorkspace, Population, evolve
from pymoo_pad._problems.tsp.solvers.iterated import (
    Kicks,
    descend_fully,
    fresh_optima,
    kick_and_descend,
    never_expired,
)
from pymoo_pad._problems.tsp.solvers.lin_kernighan import Descent, start_from
from pymoo_pad._problems.tsp.solvers.potentials import reduce_costs
from pymoo_pad._problems.tsp.solvers.starting_tours import construct_tour
from pymoo_pad._problems.tsp.tours.cycles import Cycles, split
from pymoo_pad._problems.tsp.tours.exchange import Exchange, stage, wire, write
from pymoo_pad._problems.tsp.tours.tour import Tour, load
from pymoo_pad._search.budget import Budget
from pymoo_pad._search.task import EngineTask, Locations
from tests.truth import edges_of, front_of, points, random_matrices, route_costs

pytestmark = pytest.mark.kernels
seeds, sizes = st.integers(0, 10**6), st.integers(4, 25)


def weighted(n, seed):
    matrix = random_matrices(n, seed)[0].astype(np.float32)
    np.fill_diagonal(matrix, 2.0**44)
    return matrix


def length(matrix, tour):
    assert sorted(tour) == list(range(len(matrix)))
    return route_costs([matrix.astype(float)], tour).item()


def reversals(tour):
    tour = list(tour)
    return [tour[:i] + tour[i:j][::-1] + tour[j:] for i, j in combinations(range(len(tour) + 1), 2)]


def three_opt_neighbours(tour):
    tour = list(tour)
    for i, j, k in combinations(range(1, len(tour) + 1), 3):
        b, c = tour[i:j], tour[j:k]
        for middle in (c + b, c[::-1] + b, c + b[::-1], b[::-1] + c[::-1]):
            yield tour[:i] + middle + tour[k:]


@given(seeds, st.integers(4, 12), st.sampled_from([0, 1, 6]))
def test_descent_ends_in_a_local_optimum(seed, n, depth):
    matrix, tour = weighted(n, seed), np.random.default_rng(seed).permutation(n)
    descent = Descent.on(matrix, nearest_columns(matrix, n), depth)
    while True:  # don't-look bits can miss a move, so repeat until nothing changes
        before = length(matrix, tour)
        start_from(descent, tour)
        tour = descend_fully(descent, new_state(0), never_expired).copy()
        assert length(matrix, tour) <= before
        if length(matrix, tour) == before:
            break
    assert np.array_equal(descent.tour.position, np.argsort(tour))
    neighbours = reversals(tour) + (list(three_opt_neighbours(tour)) if depth else [])
    assert min(length(matrix, other) for other in neighbours) == before


@given(seeds, sizes, st.sampled_from([0, 1, 6]), st.sampled_from([0, 3]))
def test_kicks_keep_the_best_tour_seen(seed, n, depth, walk):
    matrix, state = weighted(n, seed), new_state(seed)
    descent = Descent.on(matrix, nearest_columns(matrix, 5), depth)
    start_from(descent, np.arange(n))
    seen = [length(matrix, descend_fully(descent, state, never_expired))]
    seen += [
        length(matrix, tour)
        for block in kick_and_descend(descent, Kicks(30, walk), state, never_expired)
        for tour in block
    ]
    assert length(matrix, descent.tour.order) == min(seen)


@given(seeds, sizes)
def test_edge_assembly_never_lengthens_a_tour_and_keeps_its_counts(seed, n):
    matrix, rng = weighted(n, seed), np.random.default_rng(seed)
    orders = np.array([rng.permutation(n) for _ in range(8)], np.int16)
    population = Population.of(orders)
    lengths = np.array([length(matrix, tour) for tour in orders])
    longest, n_replaced = lengths.max(), 0
    for replaced in evolve(
        population,
        matrix,
        nearest_columns(matrix, 3),
        new_state(seed),
        never_expired,
        AssemblyWorkspace.empty(n),
    ):
        before, lengths = lengths, np.array([length(matrix, tour) for tour in orders])
        assert (lengths <= before).all()
        assert (replaced > 0) == (lengths < before).any()
        n_replaced += replaced
    assert {frozenset(edge) for edge in np.argwhere(population.counts).tolist()} == set().union(
        *map(edges_of, orders.tolist())
    )
    old_parents = population.tours_and_replaced()[len(orders) :]
    assert len(old_parents) == min(n_replaced, 3 * len(orders))
    for tour in old_parents:
        assert sorted(tour) == list(range(n))
        assert lengths.min() < length(matrix, tour) <= longest


@pytest.mark.filterwarnings("ignore:overflow")
@given(seeds, sizes)
def test_fresh_optima_are_those_of_one_descent_after_another(seed, n):
    matrix = weighted(n, seed)
    one, other = (Descent.on(matrix, nearest_columns(matrix, 3), 3) for _ in range(2))
    state, expected = new_state(seed), []
    for _ in range(5):
        below(state, 2**50)  # the seed of the start's noise
        construct_tour(one, 0.2, state)
        expected.append(descend_fully(one, state, never_expired).tolist())
    assert fresh_optima(other, 5, 0.2, new_state(seed), never_expired).tolist() == expected


def is_one_cycle(edges, n):
    reached = {0}
    for _ in range(n):
        reached = reached.union(*(edge for edge in edges if edge & reached))
    return len(reached) == n


@pytest.mark.filterwarnings("ignore:overflow")
@given(seeds, sizes)
def test_cycles_partition_the_difference_and_exchanges_apply_them(seed, n):
    """These helpers run here as plain Python; the tests of whole runs cover them compiled."""
    rng, tour, cycles = np.random.default_rng(seed), Tour.empty(n), Cycles.empty(n)
    first, mate = rng.permutation(n), rng.permutation(n)
    load(tour, first)
    count = split(cycles, tour, mate, n, new_state(seed))
    found = [cycles.nodes[cycles.starts[c] : cycles.starts[c + 1]].tolist() for c in range(count)]
    removed = [{frozenset(c[i : i + 2]) for i in range(0, len(c), 2)} for c in found]
    added = [{frozenset((c[i - 1], c[i])) for i in range(0, len(c), 2)} for c in found]
    ours, theirs = edges_of(first.tolist()), edges_of(mate.tolist())
    assert set().union(*removed) == ours - theirs
    assert set().union(*added) == theirs - ours
    assert sum(map(len, found)) == len(ours ^ theirs)

    exchange, n_ends, expected, out = Exchange.empty(n), 0, ours, np.zeros(n, int)
    for c in range(count):
        n_ends, expected = stage(exchange, n_ends, found[c]), expected - removed[c] | added[c]
        assert wire(exchange, n_ends, tour) == is_one_cycle(expected, n)
        if is_one_cycle(expected, n):
            write(exchange, n_ends, tour.order, out)
            assert edges_of(out.tolist()) == expected


@given(seeds, st.integers(5, 12), st.integers(2, 3))
def test_two_exchange_finds_the_front_of_all_reversals(seed, n, n_obj):
    matrices = random_matrices(n, seed, n_obj)
    engine = PublishedEngine(MultiObjectiveTSP(matrices)._model, n_obj)
    start = engine.encode(np.arange(n))
    archive = Archive(n_obj)
    archive.add([start])
    task = EngineTask(archive, Budget(), 0, screen=True)
    task.locations = Locations(start.costs, np.zeros(1, int), np.zeros(1), False)
    engine.explore(start.rows, np.ones((1, n_obj)), task)
    archive.add(task.found())
    slots, expected = archive.slots(), front_of(route_costs(matrices, reversals(range(n))))
    assert np.array_equal(route_costs(matrices, archive.rows[slots]), archive.costs[slots])
    if tuple(start.costs[0]) in expected:
        assert points(archive.costs[slots]) == expected
    else:  # Algorithm 1, line 7: it stopped at the first neighbour that dominates
        assert (archive.costs[slots] <= start.costs).all(axis=1).sum() == 1


def test_noise_is_symmetric_bounded_and_repeatable():
    graph, weights = MultiObjectiveTSP(random_matrices(60, 0))._model.graph(), np.array([0.3, 0.7])
    off_diagonal = ~np.eye(60, dtype=bool)
    plain, noisy = graph.weigh(weights), graph.weigh(weights, 0.05, 7)
    exact = (graph.costs @ weights)[off_diagonal]
    np.testing.assert_allclose(plain[off_diagonal] / plain[0, 1], exact / exact[0], rtol=1e-6)
    factors = (noisy / plain)[off_diagonal]
    assert 0.95 - 1e-6 <= factors.min() < 0.952
    assert 1.048 < factors.max() <= 1.05 + 1e-6
    assert np.array_equal(noisy, noisy.T)
    assert np.array_equal(noisy, graph.weigh(weights, 0.05, 7))
    assert not np.array_equal(noisy, graph.weigh(weights, 0.05, 8))


@given(seeds, sizes)
def test_potentials_change_every_tour_alike(seed, n):
    matrix, tour = weighted(n, seed), np.random.default_rng(seed).permutation(n)
    before, potentials = length(matrix, tour), reduce_costs(matrix)
    assert length(matrix, tour) == before - 2 * potentials.sum()
