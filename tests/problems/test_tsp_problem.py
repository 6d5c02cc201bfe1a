"""Building and evaluating a `MultiObjectiveTSP`, without a search."""

import numpy as np
import pandas as pd
import pytest

from pymoo_pad import MultiObjectiveTSP
from tests.truth import random_matrices, route_costs

A, B = random_matrices(5, 0, directed=True) * (1 - np.eye(5, dtype=int))
NAMES = ["Oslo", "Bergen", "Tromsø", "Bodø", "Alta"]


def changed(matrix, at, value):
    """Return a copy of the matrix with another value at an index."""
    matrix = matrix.astype(float)
    matrix[at] = value
    return matrix


def obeys_triangle_inequality(matrix):
    """Whether no detour is cheaper than the direct edge, but for 1 that rounding may cause."""
    direct = matrix[:, None, :]
    by_detour = matrix[:, :, None] + matrix[None, :, :]
    return (direct <= by_detour + 1).all()


def test_evaluates_like_plain_numpy():
    routes = np.array([np.random.default_rng(seed).permutation(5) for seed in range(9)])
    expected = route_costs([A, B], routes)
    for costs in ([A, B], np.array([A, B]), [A.tolist(), B.tolist()], {"km": A, "toll": B}):
        assert np.array_equal(MultiObjectiveTSP(costs).evaluate(routes), expected)
    opened = MultiObjectiveTSP([A, B], open_route=True)
    assert np.array_equal(opened.evaluate(routes.astype(float)), route_costs([A, B], routes, False))


def test_constraints_count_what_a_route_breaks():
    costs = [changed(A, (0, 1), np.inf), B]
    problem = MultiObjectiveTSP(costs, open_route=True, start=2, fixed_edges=[(3, 4)])
    _, G = problem.evaluate(np.array([[2, 1, 0, 3, 4], [2, 0, 1, 3, 4], [4, 0, 1, 2, 3]]))
    assert G.ravel().tolist() == [0, 1, 3]


def test_the_input_is_neither_changed_nor_kept():
    first = changed(A, (2, 2), np.nan)
    problem = MultiObjectiveTSP([first, B])
    assert np.isnan(first[2, 2])
    first[:] = 0
    assert np.array_equal(problem.matrix(0), A)


def test_data_frames_are_aligned_by_name():
    first = pd.DataFrame(A, NAMES, NAMES)
    second = pd.DataFrame(B, NAMES, NAMES).iloc[[3, 1, 4, 0, 2], ::-1].rename(index=str.upper)
    problem = MultiObjectiveTSP({"km": first, "toll": second}, open_route=True, start=" bodø")
    assert (problem.names, problem.objective_names) == (NAMES, ["km", "toll"])
    assert np.array_equal(problem.matrix(1), B)
    assert MultiObjectiveTSP([first.reset_index(), second.reset_index()]).names == NAMES
    with pytest.raises(ValueError, match="'Alta': in matrix 0 but not in matrix 1"):
        MultiObjectiveTSP([first, first.rename(index={"Alta": "X"}, columns={"Alta": "X"})])


def test_empty_cells_of_a_data_frame_are_forbidden_and_counted():
    with pytest.warns(UserWarning, match="1 empty cell"):
        problem = MultiObjectiveTSP([pd.DataFrame(changed(A, (0, 1), np.nan)), B])
    assert (problem.n_forbidden, problem.matrix(1)[0, 1]) == (1, np.inf)


def test_coordinates():
    corner = [[0, 0], [3, 0], [3, 4]]
    paris_london_pole = [[48.8566, 2.3522], [51.5074, -0.1278], [90, 0]]
    problem = MultiObjectiveTSP.from_coordinates(
        corner, paris_london_pole, metric=["euclidean", "haversine"]
    )
    assert problem.matrix(0).tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
    assert problem.matrix(1)[0] == pytest.approx([0, 343.56, (90 - 48.8566) * 111.195], abs=0.02)
    with pytest.raises(ValueError, match="row 1, which is not a latitude"):
        MultiObjectiveTSP.from_coordinates(corner, [[0, 0], [120, 40], [1, 1]], metric="haversine")


@pytest.mark.parametrize("family", ["euclidean", "clustered", "random", "mixed"])
def test_generators(family):
    first, again, other = (MultiObjectiveTSP.generate(40, family, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.matrix(1), again.matrix(1))
    assert not np.array_equal(first.matrix(1), other.matrix(1))
    assert not first.directed
    assert obeys_triangle_inequality(first.matrix(0)) == (family != "random")
    assert obeys_triangle_inequality(first.matrix(1)) == (family in ("euclidean", "clustered"))


@pytest.mark.parametrize(
    ("costs", "options", "message"),
    [
        ([A], {}, "at least two objectives"),
        (A, {}, "got a single matrix"),
        ("a.tsp", {}, "from_files"),
        ([A, B[:4]], {}, r"matrix 1 must be a square matrix, got shape \(4, 5\)"),
        ([A, B[:4, :4]], {}, "matrix 0 has 5 and matrix 1 has 4"),
        ([A[:2, :2]] * 2, {}, "at least 3 cities"),
        ([A, [[1, 2], [3]]], {}, "matrix 1 must be a table of real numbers"),
        ([A, B * 1j], {}, "complex"),
        ([A, changed(B, (1, 2), np.nan)], {}, r"matrix 1 holds NaN at \[1, 2\]"),
        ([changed(A, (1, 2), -np.inf), B], {}, r"-inf at \[1, 2\]"),
        ([A, B + 2**60], {}, "matrix 1 holds .* overflow"),
        ([A, B * 1e306], {}, "overflow"),
        ([A, changed(B / 7, (0, 1), 1e30)], {}, "write inf"),
        ([changed(A, 3, np.inf), B], {}, "too many edges of city 3 are forbidden"),
        ([A, B], {"start": 5}, "start must be a number from 0 to 4, got 5"),
        ([A, B], {"start": "Rome", "names": NAMES}, "or a place's name, got 'Rome'"),
        ([A, B], {"names": NAMES[:4]}, "4 names for 5 cities"),
        ([A, B], {"names": [*NAMES[:4], "OSLO"]}, "'OSLO' appears twice"),
        ([A, B], {"end": 1}, "open_route=True"),
        ([A, B], {"open_route": True, "start": 1, "end": 1}, "round trip"),
        ([A, B], {"fixed_edges": [(0, 1), (0, 2)]}, "city 0 has too many fixed edges"),
        ([A, B], {"fixed_edges": [(0, 1), (1, 2), (2, 0)]}, "before all cities are visited"),
        ([changed(A, (0, 1), np.inf), B], {"fixed_edges": [(0, 1)]}, "is a forbidden one"),
    ],
)
def test_bad_problems(costs, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        MultiObjectiveTSP(costs, **options)


def test_too_large_is_refused_before_allocating():
    with pytest.raises(ValueError, match=r"200,000 nodes .* the limit is 4 GiB"):
        MultiObjectiveTSP.from_coordinates(*np.zeros((2, 200_000, 2)))
    with pytest.raises(ValueError, match="too large"):
        MultiObjectiveTSP.generate(10**7)
