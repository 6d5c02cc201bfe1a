"""Independent answers, in plain Python and numpy: nothing here imports the package."""

from itertools import permutations

import numpy as np


def front_of(points):
    """The non-dominated points, sorted, as tuples."""
    front = []
    for point in sorted(set(map(tuple, np.asarray(points).tolist()))):
        if not any(
            all(a <= b for a, b in zip(kept, point, strict=True)) for kept in reversed(front)
        ):
            front.append(point)
    return front


def points(F):
    return sorted(map(tuple, np.asarray(F).tolist()))


def route_costs(matrices, routes, closed=True):
    routes = np.atleast_2d(routes)
    legs = np.asarray(matrices)[:, routes, np.roll(routes, -1, axis=1)]
    return (legs if closed else legs[:, :, :-1]).sum(axis=2).T


def edges_of(route, closed=True, directed=False):
    route = list(route)
    pairs = zip(route, route[1:] + route[:1] * closed, strict=False)
    return {pair if directed else frozenset(pair) for pair in pairs}


def route_front(matrices, closed=True, keep=lambda route: True):
    n = len(matrices[0])
    routes = (
        [(0, *rest) for rest in permutations(range(1, n))] if closed else permutations(range(n))
    )
    costs = route_costs(matrices, [route for route in routes if keep(route)], closed)
    return front_of(costs[np.isfinite(costs).all(axis=1)])


def random_matrices(n, seed, n_obj=2, directed=False, low=1, high=100):
    costs = np.random.default_rng(seed).integers(low, high, (n_obj, n, n))
    return costs if directed else np.triu(costs, 1) + np.triu(costs, 1).transpose(0, 2, 1)


def assert_is_front_of_routes(result, matrices, closed=True):
    n = len(matrices[0])
    assert (np.sort(result.X, axis=1) == np.arange(n)).all()
    np.testing.assert_allclose(result.F, route_costs(matrices, result.X, closed), rtol=1e-11)
    assert list(map(tuple, result.F.tolist())) == front_of(result.F)
    assert np.array_equal(result.problem.evaluate(result.X, return_values_of=["F"]), result.F)
