"""Many stops at one address, or close together."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize
from scipy.spatial.distance import cdist

from pymoo_pad import PAD, MultiModalTSP, MultiObjectiveTSP
from pymoo_pad._costs.weighted import Extent
from pymoo_pad._problems.compiled import model_of
from pymoo_pad._problems.tsp.sites import Sites, blend, find_sites
from tests.truth import assert_is_front_of_routes, edges_of, route_front

pytestmark = pytest.mark.kernels


def addresses(count, seed, directed=True):
    """Two unrelated maps. Directions differ by up to a tenth."""
    rng = np.random.default_rng(seed)
    maps = 1000 * rng.random((2, count, 2))
    lengths = np.array([cdist(places, places) for places in maps])
    return np.rint(lengths * (1 + 0.1 * directed * rng.random(lengths.shape)))


def parcels(between, each, seed=0):
    """The costs between stops, and each stop's address."""
    at = np.random.default_rng(seed).permutation(np.repeat(np.arange(between.shape[1]), each))
    return between[:, at][:, :, at], at


def levels_of(matrices, tied=()):
    costs = np.dstack(matrices).astype(float)
    costs[np.diag_indices(len(costs))] = np.inf
    return find_sites(blend(costs, Extent.of(costs)), np.isin(np.arange(len(costs)), tied))


def ends(matrices, **rules):
    result = minimize(MultiObjectiveTSP(matrices, **rules), PAD(), ("n_gen", 1), seed=1)
    assert_is_front_of_routes(result, matrices, closed=not rules.get("open_route"))
    return result.F.min(axis=0)


@given(st.integers(0, 10**6), st.integers(5, 12), st.integers(3, 9), st.sampled_from([0, 1, None]))
def test_tours_of_sites_expand_to_tours_of_their_stops(seed, count, each, service_axis):
    matrices, at = parcels(addresses(count, seed), each, seed)
    if service_axis is not None:
        services = np.random.default_rng(seed).integers(60, 600, len(at))
        matrices[1] += np.expand_dims(services, service_axis)
    sites = levels_of(matrices)[0]
    assert sites.is_order_enough
    assert sorted(at[sites.entries]) == list(range(count))
    orders = np.random.default_rng(seed).permuted(np.tile(np.arange(count), (3, 1)), axis=1)
    tours = sites.expand(orders)
    assert (np.sort(tours, axis=1) == np.arange(len(at))).all()
    assert np.array_equal(at[tours], np.repeat(at[sites.entries][orders], each, axis=1))
    assert np.array_equal(sites.contract(tours), orders)


def test_ordinary_costs_have_no_sites():
    assert levels_of(addresses(300, 1)) == []
    assert levels_of(np.random.default_rng(1).integers(0, 3, (2, 300, 300))) == []


def test_a_stop_under_a_rule_stays_on_its_own():
    matrices, _ = parcels(addresses(6, 1), 10)
    (sites,) = levels_of(matrices, tied=[58, 59])
    assert len(sites.entries) == 8
    assert {58, 59} <= set(sites.entries)


def test_the_order_of_sites_is_not_enough_if_their_stops_differ_or_a_second_visit_pays():
    differing, at = parcels(addresses(6, 1), 10)
    differing[0, 0, at != at[0]] += np.arange(50) % 2
    short_cuts, _ = parcels(addresses(6, 1) ** 3, 10)
    for matrices in (differing, short_cuts):
        assert not levels_of(matrices)[0].is_order_enough


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("open_route", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_parcels_cost_no_more_than_the_best_route_of_their_addresses(directed, open_route, seed):
    between = addresses(8, seed, directed)
    best = np.min(route_front(between, closed=not open_route), axis=0)
    assert (ends(parcels(between, 30)[0], open_route=open_route) <= best).all()


@pytest.mark.parametrize("directed", [False, True])
def test_stops_close_together_follow_the_best_route_of_their_sites(directed):
    between = 100 * addresses(30, 2, directed)
    matrices, at = parcels(between, 10)
    offsets = np.random.default_rng(0).integers(0, 3, matrices.shape)
    matrices += offsets + offsets.transpose(0, 2, 1)
    assert (ends(matrices) <= ends(between) + 4 * len(at)).all()


def test_an_end_uses_the_sites_that_only_its_objective_has():
    between = 100 * addresses(30, 2, directed=False)
    matrices, at = parcels(between, 10)
    offsets = np.random.default_rng(0).integers(0, 3, matrices.shape[1:])
    matrices[0] += offsets + offsets.T
    matrices[1] = addresses(len(at), 1, directed=False)[0]
    assert ends(matrices)[0] <= ends(between)[0] + 4 * len(at)


@pytest.mark.parametrize(("skew", "each", "variant"), [(20, 1, "reversible"), (0, 3, "")])
def test_an_end_solves_its_zones_first(skew, each, variant, monkeypatch):
    """Under a small skew, and beside addresses that all objectives share."""
    zones = 100 * addresses(8, 2, directed=False) + skew * np.tri(8, k=-1)
    by_address, at = parcels(zones, 10)
    by_address[1] = addresses(len(at), 1, directed=False)[0]
    matrices = parcels(by_address, each)[0]
    assert model_of(MultiObjectiveTSP(matrices)).variant() == variant
    sizes, expand = set(), Sites.expand

    def noting_its_size(sites, tours):
        sizes.add(tours.shape[1])
        return expand(sites, tours)

    monkeypatch.setattr(Sites, "expand", noting_its_size)
    assert ends(matrices)[0] <= route_front(zones)[0][0]
    assert 8 in sizes


def test_twins_in_one_objective_do_not_make_a_small_skew_count_as_large():
    between = addresses(25, 1, directed=False)
    between[0] += np.tri(25, k=-1)
    matrices, at = parcels(between, 8)
    matrices[1] = addresses(len(at), 1, directed=False)[0]
    assert model_of(MultiObjectiveTSP(matrices)).variant() == "reversible"


def test_the_front_of_parcels_covers_that_of_their_addresses():
    between = addresses(9, 4)
    result = minimize(MultiObjectiveTSP(parcels(between, 25)[0]), PAD(), ("n_gen", 8), seed=1)
    for point in route_front(between):
        assert (point >= result.F).all(axis=1).any()


@pytest.mark.parametrize("directed", [False, True])
def test_rules_hold_among_parcels(directed):
    matrices, at = parcels(addresses(8, 1, directed), 12)
    fixed = (2, int(np.flatnonzero(at != at[2])[-1]))
    problem = MultiObjectiveTSP(matrices, open_route=True, start=0, end=1, fixed_edges=[fixed])
    result = minimize(problem, PAD(), ("n_gen", 2), seed=1)
    assert_is_front_of_routes(result, matrices, closed=False)
    for route in result.X.tolist():
        assert (route[0], route[-1]) == (0, 1)
        assert edges_of(fixed, False, directed) <= edges_of(route, False, directed)


def test_modes_solve_the_order_of_sites_too():
    between = addresses(8, 3)
    matrices, _ = parcels(between, 25)
    problem = MultiModalTSP({"van": matrices, "truck": 2 * matrices})
    result = minimize(problem, PAD(), ("n_gen", 1), seed=1)
    assert (result.F.min(axis=0) <= np.min(route_front(between), axis=0)).all()
