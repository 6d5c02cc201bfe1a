"""Tours with a choice on every leg, against brute force."""

from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiModalTSP
from tests.truth import front_of, points, random_matrices

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::UserWarning")]


def random_modes(n, seed, n_obj=2, directed=False):
    """Return the costs [objective, from, to] of three modes, each of which lacks some legs."""
    modes = {}
    for k, name in enumerate(("bus", "train", "plane")):
        costs = random_matrices(n, 10 * seed + k, n_obj, directed).astype(float)
        is_missing = random_matrices(n, 10 * seed + k + 5, 1, directed)[0] > 70
        costs[:, is_missing] = np.inf
        modes[name] = costs
    return modes


def true_front(choices, n, closed=True, keep=lambda route: True):
    """Return the exact front of the routes that `keep` accepts, by trying them all.

    `choices(a, b)` lists the costs of each choice from a to b.
    """
    found = []
    for route in filter(keep, permutations(range(n))):
        if closed and route[0] != 0:
            continue  # The same round trip also comes with stop 0 first.
        stops = (*route, route[0]) if closed else route
        first_leg, *other_legs = [choices(a, b) for a, b in pairwise(stops)]
        totals = first_leg
        for leg in other_legs:
            totals = front_of([np.add(total, costs) for total in totals for costs in leg])
        found += totals
    return front_of(found)


def choices_of(modes):
    """Return the function `choices` for `true_front`."""

    def choices(a, b):
        return [tuple(costs[:, a, b]) for costs in modes.values() if np.isfinite(costs[0, a, b])]

    return choices


@pytest.mark.parametrize("seed", [1])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("n", "n_obj", "options"),
    [
        (3, 2, {"open_route": True}),
        (7, 2, {}),
        (5, 3, {}),
        (6, 2, {"open_route": True}),
        (6, 2, {"open_route": True, "start": 2, "end": 4}),
    ],
)
def test_exact_fronts_of_modes(n, n_obj, options, directed, seed):
    modes = random_modes(n, seed, n_obj, directed)
    problem = MultiModalTSP(modes, **options)
    result = minimize(problem, PAD(), ("n_gen", 10), seed=seed)

    def has_its_ends(route):
        if "start" not in options:
            return True
        return (route[0], route[-1]) == (options["start"], options["end"])

    closed = "open_route" not in options
    assert points(result.F) == true_front(choices_of(modes), n, closed, keep=has_its_ends)
    assert np.array_equal(problem.evaluate(result.X, return_values_of=["F"]), result.F)
    for x, f in zip(result.X, result.F, strict=True):
        legs = problem.legs(x)
        assert len(legs) == (n if closed else n - 1)
        for leg in legs:
            assert leg.costs == tuple(modes[leg.via][:, leg.origin, leg.destination])
        assert np.array_equal(np.sum([leg.costs for leg in legs], axis=0), f)


def random_network(seed, directed):
    """Return a grid of 3 x 4 junctions, whose roads have a time and a toll."""
    rng = np.random.default_rng(seed)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
    if directed:
        graph = graph.to_directed()
    for _, _, edge in graph.edges(data=True):
        edge.update(time=int(rng.integers(1, 20)), toll=int(rng.integers(0, 20)))
    return graph


def path_cost(graph, path):
    return tuple(nx.path_weight(graph, path, name) for name in ("time", "toll"))


@pytest.mark.parametrize("seed", [1])
@pytest.mark.parametrize("directed", [False, True])
def test_exact_fronts_of_networks(directed, seed):
    graph = random_network(seed, directed)
    stops = [0, 3, 6, 8, 11]
    path_fronts = {}
    for a, b in permutations(range(len(stops)), 2):
        paths = nx.all_simple_paths(graph, stops[a], stops[b])
        path_fronts[a, b] = front_of([path_cost(graph, path) for path in paths])
    problem = MultiModalTSP.from_network(graph, stops, objectives=["time", "toll"])
    result = minimize(problem, PAD(), ("n_gen", 8), seed=1)
    assert points(result.F) == true_front(lambda a, b: path_fronts[a, b], len(stops))
    for leg in problem.legs(result.X[len(result.X) // 2]):
        assert (leg.via[0], leg.via[-1]) == (leg.origin, leg.destination)
        assert path_cost(graph, leg.via) == leg.costs


def test_many_paths_are_thinned_with_a_note_and_keep_their_ends():
    graph = random_network(1, directed=False)
    stops = [0, 3, 8, 11]
    options = {"objectives": ["time", "toll"]}
    whole = MultiModalTSP.from_network(graph, stops, **options)
    with pytest.warns(UserWarning, match="max_paths"):
        thinned = MultiModalTSP.from_network(graph, stops, max_paths=2, **options)
    ends = [minimize(p, PAD(), ("n_gen", 5), seed=1).F.min(axis=0) for p in (whole, thinned)]
    assert np.array_equal(*ends)


def test_an_unreachable_stop_is_named():
    edges = [("a", "b", 1, 2), ("b", "c", 2, 1), ("isle", "reef", 1, 1)]
    with pytest.raises(ValueError, match="isle"):
        MultiModalTSP.from_network(edges, ["a", "b", "c", "isle"])


def test_a_leg_that_lacks_one_cost_does_not_exist():
    bus = random_matrices(4, 0).astype(float)
    # The train is free, but has its first cost only between the stops 0 and 1.
    train = np.zeros((2, 4, 4))
    train[0] = np.inf
    train[0, 0, 1] = train[0, 1, 0] = 0
    with pytest.warns(UserWarning, match="train"):
        problem = MultiModalTSP({"bus": bus, "train": train})
    result = minimize(problem, PAD(), ("n_gen", 3), seed=1)
    legs = [leg for x in result.X for leg in problem.legs(x)]
    by_train = {frozenset((leg.origin, leg.destination)) for leg in legs if leg.via == "train"}
    assert by_train == {frozenset((0, 1))}
