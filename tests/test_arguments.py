"""Public arguments that no test of a whole feature needs have their effect too."""

import random

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pymoo.core.population import Population
from pymoo.optimize import minimize

from pymoo_pad import (
    MOMAD,
    PAD,
    IteratedPLS,
    MultiModalTSP,
    MultiObjectiveAssignment,
    MultiObjectiveKnapsack,
    MultiObjectiveTSP,
    load_front,
    operators,
    picks,
    plots,
    presets,
    save_front,
)
from pymoo_pad._search.search import search_of
from tests.truth import edges_of, points, random_matrices, route_front

SMALL = random_matrices(6, 3, directed=True)
TOUR = MultiObjectiveTSP(random_matrices(30, 1, high=1000))
SPELLINGS = ["maximise", "maximize"]


def solved(problem, algorithm=None, generations=4):
    return minimize(problem, algorithm or PAD(), ("n_gen", generations), seed=1)


# Algorithms


@pytest.mark.parametrize("make", [PAD, PAD.paper, MOMAD])
def test_n_subproblems_bounds_the_weights(make):
    for count in (3, 9):
        result = solved(TOUR, make(n_subproblems=count), 1)
        assert len(search_of(result.algorithm).subproblems) == count


@pytest.mark.parametrize("make", [PAD, PAD.paper, MOMAD])
def test_more_depth_finds_more_in_a_generation(make):
    shallow, deep = (solved(TOUR, make(depth=depth, n_subproblems=3), 2) for depth in (1, 9))
    assert len(shallow.F) < len(deep.F)


@pytest.mark.parametrize("make", [PAD, PAD.paper])
def test_perturbation_is_the_size_of_the_noise(make, monkeypatch):
    sizes = set()
    engine = type(search_of(make().setup(TOUR)).engine)
    monkeypatch.setattr(
        engine, "improve", lambda _, x, weights, task: sizes.add(task.perturbation.size)
    )
    solved(TOUR, make(perturbation=0.25), 3)
    assert max(sizes) == 0.25


def test_n_kicks_is_the_number_of_descents_when_stuck(monkeypatch):
    kicks = []
    engine = type(search_of(IteratedPLS().setup(TOUR)).engine)
    monkeypatch.setattr(engine, "improve", lambda *arguments: kicks.append(arguments))
    algorithm = IteratedPLS(n_kicks=7).setup(TOUR, termination=("n_gen", 99), seed=1)
    while not kicks and algorithm.has_next():
        algorithm.next()
    assert len(kicks) == 7


@pytest.mark.parametrize("preset", [presets.nsga2, presets.nsga3, presets.moead])
def test_a_preset_has_its_population_and_takes_other_operators(preset):
    mutation = operators.LocalSearchMutation()
    algorithm = preset(TOUR, pop_size=14, mutation=mutation)
    assert algorithm.mating.mutation is mutation
    assert len(solved(TOUR, algorithm, 1).pop) == 14


# Operators


def mutants(X, **arguments):
    mutation = operators.LocalSearchMutation(**arguments)
    return mutation(TOUR, Population.new(X=X), random_state=np.random.default_rng(0)).get("X")


def test_a_mutation_kicks_as_asked_and_with_its_probability():
    X = np.array([np.random.default_rng(seed).permutation(30) for seed in range(20)])
    assert np.array_equal(mutants(X, prob=0), X)
    assert not np.array_equal(mutants(X, kicks=0), X)
    assert not np.array_equal(mutants(X, kicks=0), mutants(X, kicks=9))


def test_deap_mutation_only_descends_without_kicks():
    same = MultiObjectiveTSP([TOUR.matrix(0)] * 2)
    random.seed(1)
    best = solved(same).X[0].tolist()
    (kept,) = operators.mut_local_search(list(best), same, kicks=0)
    (kicked,) = operators.mut_local_search(list(best), same, kicks=9)
    assert edges_of(kept) == edges_of(best) != edges_of(kicked)


def test_a_crossover_with_no_probability_keeps_the_parents():
    X = np.array([np.random.default_rng(seed).permutation(30) for seed in (0, 1)])
    crossover = operators.EdgeAssemblyCrossover(prob=0)
    children = crossover(TOUR, Population.new(X=X), [[0, 1]], random_state=np.random.default_rng(0))
    assert points(children.get("X")) == points(X)


# Problems


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_maximise_negates_an_objective_in_every_problem(spelling):
    costs, rule = {"km": SMALL[0], "view": SMALL[1]}, {spelling: "view"}
    signed = SMALL * [[[1]], [[-1]]]
    assert points(solved(MultiObjectiveTSP(costs, **rule)).F) == route_front(signed)
    assert points(solved(MultiModalTSP({"bus": costs}, **rule)).F) == route_front(signed)
    assignment = MultiObjectiveAssignment(costs, **rule)
    assert assignment.evaluate(np.arange(6)).tolist() == np.trace(signed, axis1=1, axis2=2).tolist()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_knapsack_file_minimises_what_maximise_leaves_out(spelling, write):
    items = write("items.csv", "item,weight,value,risk\na,1,9,2\nb,1,1,5\n")
    problem = MultiObjectiveKnapsack.from_files(items, capacity=2, **{spelling: "value"})
    assert points(solved(problem).F) == [(-10, 7), (-9, 2), (0, 0)]


def test_names_and_tasks_set_the_order_of_an_assignment():
    costs = pd.DataFrame([[1, 20], [300, 4000]], ["Ann", "Bob"], ["dig", "saw"])
    for order, total in [
        ({}, 4001),
        ({"tasks": ["saw", "dig"]}, 320),
        ({"names": ["Bob", "Ann"]}, 320),
    ]:
        problem = MultiObjectiveAssignment([costs, costs], **order)
        assert problem.evaluate(np.arange(2)).tolist() == [total, total]


def test_generated_families_sizes_and_seeds():
    def matrix(family, j=0, seed=1):
        return MultiObjectiveTSP.generate(40, family, seed=seed).matrix(j)

    def is_metric(costs):
        np.fill_diagonal(costs, 0)
        return (costs[:, None, :] <= costs[:, :, None] + costs[None] + 2).all()

    families = ("euclidean", "clustered", "random", "mixed")
    metric = [[is_metric(matrix(family, j)) for j in (0, 1)] for family in families]
    assert metric == [[True, True], [True, True], [False, False], [True, False]]
    assert np.array_equal(matrix("clustered"), matrix("clustered"))
    assert not np.array_equal(matrix("clustered"), matrix("euclidean"))
    assert not np.array_equal(matrix("clustered"), matrix("clustered", seed=2))
    problem = MultiObjectiveTSP.generate(7, n_obj=4)
    assert (problem.n_var, problem.n_obj) == (7, 4)


def test_a_front_is_loaded_in_the_encoding_that_is_given(tmp_path):
    problem = MultiObjectiveTSP(SMALL, names=["Řeka", *"bcdef"])
    result, path = solved(problem), tmp_path / "front.csv"
    save_front(path, result)
    path.write_bytes(path.read_text("utf-8-sig").encode("cp1250"))
    assert np.array_equal(load_front(path, problem, encoding="cp1250"), result.X)
    with pytest.raises(ValueError, match="Øeka"):
        load_front(path, problem, encoding="cp1252")


# Picks and plots

F = np.array([[0, 1000], [1, 600], [2, 200], [6, 100], [10, 0]])


def test_a_solution_that_pays_for_a_missing_road_has_no_say_in_a_pick():
    with_outlier = np.vstack([F + 1, [0, 1e9]])
    assert picks.knee(with_outlier) == 2
    assert picks.by_weights(with_outlier, [3, 7]) == 3
    assert picks.spread(with_outlier, 2).tolist() == [0, 4]
    assert picks.by_hypervolume(with_outlier, 1).tolist() == [2]


def test_a_large_common_offset_hides_no_outlier():
    with_outlier = np.vstack([F + 1, [0, 1e10]]) + np.array([0, 1e7])
    assert picks.spread(with_outlier, 2).tolist() == [0, 4]


def test_the_reference_point_moves_the_pick_by_hypervolume():
    assert picks.by_hypervolume(F, 1, reference=[1000, 1001]).tolist() == [4]
    assert picks.by_hypervolume(F, 1, reference=[11, 1e6]).tolist() == [0]


def test_minimize_is_minimise():
    assert picks.best_within(F, [6, 600], minimize=1) == 3
    with pytest.raises(ValueError, match="conflict"):
        picks.best_within(F, [6, 600], minimise=0, minimize=1)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_plot_draws_a_maximised_objective_in_its_own_sign(spelling):
    ax = plots.plot_front(F * [1, -1], [1, 3], names=["km", "view"], **{spelling: "view"})
    assert points(ax.collections[0].get_offsets()) == points(F)
    assert (ax.get_xlabel(), ax.get_ylabel().split(",")[0]) == ("km", "view")
    assert [text.get_text() for text in ax.texts if text.get_text()] == ["row 1", "row 3"]


def test_plots_go_on_the_axes_that_are_given():
    result = minimize(TOUR, PAD(), ("n_gen", 2), seed=1, save_history=True)
    places = np.random.default_rng(0).random((30, 2))
    front, route, convergence = plt.subplots(3)[1]
    assert plots.plot_front(result.F, ax=front) is front
    assert plots.plot_route(TOUR, result.X[0], coordinates=places, ax=route) is route
    assert plots.plot_convergence(result, ax=convergence) is convergence
    assert np.array_equal(route.lines[0].get_xydata()[:-1], places[result.X[0]])
    assert len(plt.get_fignums()) == 1


def test_a_report_marks_its_picks_and_is_written_to_its_path(tmp_path):
    result = solved(MultiObjectiveTSP(SMALL))
    page = plots.report(result, tmp_path / "page.html", picks={"my favourite": 1})
    assert "my favourite" in page.html
    assert (tmp_path / "page.html").read_text("utf-8") == page.html
