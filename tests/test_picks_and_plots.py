from itertools import combinations

import moocore
import numpy as np
import pytest
from matplotlib.text import Text
from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveTSP, picks, plots, presets

F = np.array([[0, 1000], [1, 600], [2, 200], [6, 100], [10, 0]])


def test_picks_ignore_units():
    for front in (F, F * [1e6, 1] - 5):
        assert picks.knee(front) == 2
        weights = [(1, 0), (0, 3), (1, 1), (7, 3), (3, 7)]
        assert [picks.by_weights(front, w) for w in weights] == [0, 4, 2, 1, 3]


def test_best_within():
    assert picks.best_within(F, [None, 500]) == 2
    assert picks.best_within(F, [6, None]) == 3
    assert picks.best_within(F, [6, 600], minimise=0) == 1
    with pytest.raises(ValueError, match=r"no solution is within .* least values .*\[0.0, 0.0\]"):
        picks.best_within(F, [1, 100])


def test_spread_is_even_on_an_uneven_front():
    x = np.linspace(0, 1, 100_000) ** 4
    assert x[picks.spread(np.column_stack([x, 1 - x]), 5)] == pytest.approx(
        [0, 0.25, 0.5, 0.75, 1], abs=1e-3
    )
    assert picks.spread(F, 9).tolist() == [0, 1, 2, 3, 4]
    assert len(set(picks.spread([[0, 99], [1, 98], [2, 97], [3, 96], [99, 0]], 4))) == 4


def test_picks_with_three_objectives_or_one_point():
    front = np.array([[0, 9, 9], [9, 0, 9], [9, 9, 0], [3, 3, 3], [1, 8, 8]])
    assert picks.spread(front, 4).tolist() == [0, 1, 2, 3]
    assert picks.knee(front) == picks.by_weights(front, [1, 1, 1]) == 3
    assert picks.knee(F[:1]) == picks.by_weights(F[:1], [1, 2]) == 0


@pytest.mark.parametrize("weights", [(1,), (0, 0), (-1, 2), (np.nan, 1)])
def test_bad_weights(weights):
    with pytest.raises(ValueError, match="weights"):
        picks.by_weights(F, weights)


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_plot_front_marks_the_picks(n_obj):
    front = np.random.default_rng(0).dirichlet(np.ones(n_obj), 3000)
    ax = plots.plot_front(front, {"in $_$": 7}, names=list("abcde")[:n_obj])
    ax.figure.canvas.draw()
    if n_obj <= 3:
        assert len(ax.collections[0].get_offsets()) == 3000
        assert ax.collections[1].get_offsets().tolist() == [front[7, :2].tolist()]
    else:
        assert len(ax.lines[0].get_ydata()) == 5


@pytest.mark.parametrize("open_route", [False, True])
def test_plot_route(open_route):
    xy = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])
    problem = MultiObjectiveTSP.from_coordinates(xy, xy, open_route=open_route)
    drawn = plots.plot_route(problem, [1, 0, 2, 3]).lines[0].get_xydata()
    assert np.array_equal(drawn, xy[[1, 0, 2, 3] + [1] * (not open_route)])
    with pytest.raises(ValueError, match="give coordinates"):
        plots.plot_route(MultiObjectiveTSP.generate(4, "random"), [0, 1, 2, 3])


def test_plot_convergence():
    problem = MultiObjectiveTSP.generate(20, seed=1)
    for algorithm in (PAD(), presets.nsga2(problem, pop_size=10)):
        result = minimize(problem, algorithm, ("n_gen", 4), seed=1, save_history=True)
        gaps = plots.plot_convergence(result).lines[0].get_ydata()
        assert (len(gaps), gaps[0] > 0, gaps[-1]) == (4, True, 0)
    with pytest.raises(ValueError, match="save_history=True"):
        plots.plot_convergence(minimize(problem, PAD(), ("n_gen", 1)))


@pytest.mark.parametrize("k", [1, 2, 4])
@pytest.mark.parametrize("seed", range(5))
def test_by_hypervolume_is_exact_for_two_objectives(k, seed):
    steps = np.random.default_rng(seed).random((2, 9)).cumsum(axis=1)
    F, point = np.column_stack([steps[0], -steps[1]]), (10, 1)
    best = max(moocore.hypervolume(F[list(rows)], ref=point) for rows in combinations(range(9), k))
    rows = picks.by_hypervolume(F, k, point)
    assert len(rows) == k
    assert moocore.hypervolume(F[rows], ref=point) == pytest.approx(best)


def test_labels_of_close_picks_do_not_collide():
    F = np.column_stack([np.arange(100), 100 - np.arange(100)])
    ax = plots.plot_front(F, {f"pick number {i}": 50 + i for i in range(5)})
    ax.figure.draw_without_rendering()
    boxes = [Text.get_window_extent(text) for text in ax.texts if text.get_text()]
    assert len(boxes) == 5
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("seed", range(3))
def test_by_hypervolume_is_greedy_for_more_objectives(seed):
    front, point, chosen = np.random.default_rng(seed).dirichlet(np.ones(3), 30), (1, 1, 1), []
    for _ in range(6):
        volumes = [moocore.hypervolume(front[[*chosen, row]], ref=point) for row in range(30)]
        chosen.append(int(np.argmax(volumes)))
    assert picks.by_hypervolume(front, 6, point).tolist() == sorted(chosen)
