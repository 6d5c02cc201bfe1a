"""Labelled inputs give the same answer in whatever order they come."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.optimize import minimize

from pymoo_pad import (
    PAD,
    MultiModalTSP,
    MultiObjectiveAssignment,
    MultiObjectiveKnapsack,
    MultiObjectiveTSP,
    MultiObjectiveVRP,
    load_front,
    picks,
    plots,
    save_front,
)
from tests.truth import random_matrices

A, B = random_matrices(5, 0, directed=True)
orders = st.permutations(range(5)).map(list)
labellings = st.sampled_from([list("vwxyz"), [0, 1, 2, 3, 4], [50, 10, 40, 20, 30]])
ROUTE = np.array([0, 2, 1, 4, 3])


def frame(values, labels, rows=slice(None), columns=slice(None)):
    """Return a labelled matrix, with its rows and its columns in the given orders."""
    return pd.DataFrame(values, labels, labels).iloc[rows, columns]


@given(labellings, orders, orders)
def test_tours_modes_and_assignments(labels, rows, columns):
    first = frame(A, labels)
    second = frame(B, labels, rows, columns)
    for kind in (MultiObjectiveTSP, MultiObjectiveAssignment):
        assert (kind([first, second]).evaluate(ROUTE) == kind([A, B]).evaluate(ROUTE)).all()
    x = np.append(ROUTE, [0, 1, 0, 1, 1])
    labelled = {"bus": [first, second], "taxi": [second, frame(A, labels, columns, rows)]}
    plain = MultiModalTSP({"bus": [A, B], "taxi": [B, A]})
    assert (MultiModalTSP(labelled).evaluate(x) == plain.evaluate(x)).all()


@given(labellings, orders)
def test_names_that_are_the_labels_set_the_order(labels, order):
    names = [labels[i] for i in order]
    costs = [frame(A, labels), frame(B, labels)]
    moved = [matrix[np.ix_(order, order)] for matrix in (A, B)]
    if labels[0] == 0:  # The default index counts as labels only once it is shuffled.
        costs = [frame(m, labels, [1, 0, 2, 3, 4]) for m in (A, B)]
    expected = MultiObjectiveTSP(moved).evaluate(ROUTE)
    assert (MultiObjectiveTSP(costs, names=names).evaluate(ROUTE) == expected).all()
    modes = MultiModalTSP({"bus": costs}, names=names)
    assert (modes.evaluate(np.append(ROUTE, 0 * ROUTE)) == expected).all()
    assert modes.names == list(map(str, names))


@given(labellings, orders, orders)
def test_knapsacks(labels, one, other):
    value, fun, kg, litres = (pd.Series(row, labels) for row in A[:4])
    weights = pd.DataFrame([kg, litres], ["kg", "litres"]).iloc[:, other]
    profits = {"value": value, "fun": fun.iloc[one].to_dict()}
    problem = MultiObjectiveKnapsack(profits, weights, pd.Series({"litres": 70, "kg": 90}))
    x = np.array([1, 0, 1, 0, 0])
    F, G = problem.evaluate(x)
    assert [*F, *G] == [*(-A[:2] @ x), *(A[2:4] @ x - [90, 70])]


@given(labellings, orders)
def test_a_fleets_series_and_travel_times(labels, order):
    demands = np.array([0, 1, 2, 3, 9])
    windows = np.array([[0, 900 - 50 * i] for i in range(5)])
    rules = {"capacity": 10, "objectives": ["f1", "lateness"]}
    plain = MultiObjectiveVRP([A], demands=demands, time_windows=windows, travel_time=B, **rules)
    labelled = MultiObjectiveVRP(
        [frame(A, labels)],
        demands=pd.Series(demands, labels).iloc[order],
        time_windows=pd.DataFrame(windows, labels).iloc[order[::-1]],
        travel_time=frame(B, labels, order),
        **rules,
    )
    assert labelled._model.fingerprint() == plain._model.fingerprint()


@pytest.mark.parametrize("is_named", [False, True])
def test_a_sorted_table_goes_by_row_beside_costs_without_labels(is_named):
    table = pd.DataFrame({"name": list("zyxwv"), "demand": [9, 3, 2, 1, 0], "x": A[0], "y": B[0]})
    table = table.sort_values("name")
    options = {"names": table.name if is_named else None, "capacity": 10}
    with pytest.warns(UserWarning, match="taken in their order"):
        problem = MultiObjectiveVRP([A], demands=table.demand, map=table[["x", "y"]], **options)
    plain = MultiObjectiveVRP([A], demands=[0, 1, 2, 3, 9], capacity=10)
    assert problem._model.fingerprint() == plain._model.fingerprint()
    assert problem.coordinates[:, 0].tolist() == A[0, ::-1].tolist()


@pytest.mark.filterwarnings("error")
def test_a_shuffled_series_follows_the_default_index_of_the_costs():
    demands = pd.Series([0, 1, 2, 3, 9])
    problem = MultiObjectiveVRP([pd.DataFrame(A)], demands=demands.iloc[::-1], capacity=10)
    plain = MultiObjectiveVRP([A], demands=demands.tolist(), capacity=10)
    assert problem._model.fingerprint() == plain._model.fingerprint()


def test_a_series_of_names_renames_by_label_and_the_labels_still_work():
    names = pd.Series(list("VWXYZ"), list("abcde")).iloc[::-1]
    demands = pd.Series([0, 1, 2, 3, 9], list("abcde")).iloc[::-1]
    points = pd.DataFrame(A[:, :2], list("abcde")).iloc[::-1]
    costs = [frame(A, list("abcde"))]
    problem = MultiObjectiveVRP(costs, names=names, demands=demands, depot="a", map=points)
    plain = MultiObjectiveVRP([A], demands=[0, 1, 2, 3, 9])
    assert problem.names == list("VWXYZ")
    assert problem._model.fingerprint() == plain._model.fingerprint()
    assert problem.coordinates.tolist() == A[:, :2].tolist()


def test_capacities_follow_the_names_of_series_of_weights():
    weights = [pd.Series(A[2], name="kg"), pd.Series(A[3], name="litres")]
    problem = MultiObjectiveKnapsack(A[:2], weights, {"litres": 70, "kg": 90})
    assert problem.evaluate(np.zeros(5))[1].tolist() == [-90, -70]
    with pytest.warns(UserWarning, match="capacities go by their order"):
        MultiObjectiveKnapsack(A[:2], A[2:4], {"litres": 70, "kg": 90})


def test_columns_of_one_table_may_share_a_repeated_index():
    table = pd.DataFrame(A.T, [0, 1, 2, 0, 1])
    problem = MultiObjectiveKnapsack([table[0], table[1]], table[2], 90)
    assert problem.evaluate(np.eye(5)[3])[0].tolist() == (-A[:2, 3]).tolist()
    fleet = MultiObjectiveVRP([A], demands=table[0])
    assert fleet._model.fingerprint() == MultiObjectiveVRP([A], demands=A[0])._model.fingerprint()


@given(orders)
def test_rows_that_are_series_are_aligned(order):
    first = [row for _, row in frame(A, list("vwxyz")).iterrows()]
    second = [row.iloc[order] for _, row in frame(B, list("vwxyz")).iterrows()]
    for kind in (MultiObjectiveTSP, MultiObjectiveAssignment):
        assert (kind([first, second]).evaluate(ROUTE) == kind([A, B]).evaluate(ROUTE)).all()


def test_labels_of_picks_are_not_dropped_in_silence():
    with pytest.raises(ValueError, match="only if F is a data frame"):
        picks.best_within(A[:, :2], {1: 50, 0: None})
    with pytest.warns(UserWarning, match="go by their order"):
        picks.by_weights(A[:, :2], pd.Series({"toll": 1, "km": 0}))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda a: MultiObjectiveAssignment([a, a.iloc[::-1], B]), "different orders"),
        (lambda a: MultiObjectiveAssignment([a, a.rename({"v": "u"})]), "'v': in costs"),
        (
            lambda a: MultiObjectiveKnapsack([a.v, a.w.iloc[::-1]], np.ones(5), 2),
            "different orders",
        ),
        (lambda a: MultiObjectiveTSP([a, a], names=list("wvabc")), "'w' is number 0"),
        (lambda a: MultiObjectiveVRP([a], demands=a.v.iloc[[1, 1, 2]]), "'w' comes twice"),
        (
            lambda a: MultiObjectiveVRP([A], demands=a.v, service_times=a.w.iloc[::-1]),
            "different orders",
        ),
    ],
)
def test_labels_that_cannot_be_matched_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build(frame(A, list("vwxyz")))


def test_maps_follow_their_labels():
    points = pd.DataFrame(np.arange(10.0).reshape(5, 2), columns=["x", "y"])
    problem = MultiObjectiveTSP([pd.DataFrame(A), B], map=points.iloc[::-1])
    assert problem.coordinates.tolist() == points.values.tolist()
    named = MultiObjectiveTSP([A, B], names=list("vwxyz"))
    ax = plots.plot_route(named, ROUTE, coordinates=points.set_axis(list("vwxyz")).iloc[::-1])
    assert ax.lines[0].get_xydata()[:5].tolist() == points.values[ROUTE].tolist()


def test_a_networks_map_without_labels():
    roads = [(2, 0, 1, 2), (0, 3, 2, 1), (3, 1, 3, 3)]
    points = [[0, 0], [10, 0], [0, 20], [5, 5]]
    by_junction = MultiModalTSP.from_network(roads, [1, 2, 3], map=points)
    assert by_junction.coordinates.tolist() == points[1:]
    by_stop = MultiModalTSP.from_network(roads, [3, 1, 2, 0], map=points)
    assert by_stop.coordinates.tolist() == points


def test_picks_and_plots_match_a_data_frames_columns():
    front = pd.DataFrame({"km": [1, 2, 4], "toll": [9, 5, 1]})
    assert picks.by_weights(front, pd.Series({"toll": 1, "km": 0})) == 2
    assert picks.best_within(front, {"toll": 5, "km": None}) == 1
    ax = plots.plot_front(front, names=front.columns[::-1])
    assert (ax.get_xlabel(), ax.collections[0].get_offsets()[:, 0].max()) == ("toll", 9)


def test_a_front_that_was_saved_without_names_still_opens(tmp_path):
    result = minimize(MultiObjectiveAssignment([A, B]), PAD(), ("n_gen", 2), seed=1)
    save_front(tmp_path / "front.csv", result)
    named = MultiObjectiveAssignment([frame(m, list("vwxyz")) for m in (A, B)])
    with pytest.warns(UserWarning, match="numbers in place of"):
        assert np.array_equal(load_front(tmp_path / "front.csv", named), result.X)
