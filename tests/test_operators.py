import random

import numpy as np
import pytest
from deap import algorithms, base, creator, tools
from pymoo.core.population import Population
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_pad import PAD, MultiObjectiveTSP, operators, presets
from tests.truth import edges_of, random_matrices, route_costs

MATRICES = random_matrices(25, 0, high=1000)
PROBLEM = MultiObjectiveTSP(MATRICES)


def share_of_best(F):
    best = minimize(PROBLEM, PAD(), ("n_gen", 2), seed=1).F
    volume = HV(ref_point=best.max(axis=0) * 1.1)
    return volume(F) / volume(best)


@pytest.mark.parametrize("preset", [presets.nsga2, presets.nsga3, presets.moead])
@pytest.mark.parametrize("kind", ["plain", "local search", "repair"])
def test_pymoo_algorithms(preset, kind):
    options = {"repair": operators.LocalSearchRepair()} if kind == "repair" else {}
    algorithm = preset(PROBLEM, local_search=kind == "local search", pop_size=24, **options)
    result, again = (minimize(PROBLEM, algorithm, ("n_gen", 6), seed=1) for _ in range(2))
    assert np.array_equal(result.F, route_costs(MATRICES, result.X))
    assert np.array_equal(result.X, again.X)
    assert (share_of_best(result.F) > 0.85) == (kind != "plain")


@pytest.mark.kernels
def test_operators_respect_direction_ends_and_fixed_edges():
    matrices = random_matrices(15, 1, directed=True).astype(float)
    matrices[0, 0, 1:5] = np.inf
    problem = MultiObjectiveTSP(matrices, open_route=True, start=3, end=7, fixed_edges=[(1, 2)])
    result = minimize(
        problem, presets.nsga2(problem, local_search=True, pop_size=20), ("n_gen", 5), seed=1
    )
    assert np.array_equal(result.F, route_costs(matrices, result.X, closed=False))
    for route in result.X.tolist():
        assert (route[0], route[-1]) == (3, 7)
        assert (1, 2) in edges_of(route, False, True)


def test_crossover_improves_on_its_parents_with_mostly_their_edges():
    same = MultiObjectiveTSP(MATRICES[[0, 0]])
    X = np.array([np.random.default_rng(seed).permutation(25) for seed in (0, 1)])
    crossover = operators.EdgeAssemblyCrossover(prob=1)
    children = crossover(
        same, Population.new(X=X), [[0, 1]], random_state=np.random.default_rng(0)
    ).get("X")
    assert (same.evaluate(children) < same.evaluate(X)).all()
    inherited = edges_of(X[0].tolist()) | edges_of(X[1].tolist())
    assert all(len(edges_of(child) - inherited) <= 6 for child in children.tolist())


def test_deap():
    creator.create("Costs", base.Fitness, weights=(-1.0, -1.0))
    creator.create("Route", list, fitness=creator.Costs)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda route: tuple(route_costs(MATRICES, route)[0]))
    toolbox.register("mate", operators.cx_edge_assembly, problem=PROBLEM)
    toolbox.register("mutate", operators.mut_local_search, problem=PROBLEM)
    toolbox.register("select", tools.selNSGA2)

    def run():
        random.seed(1)
        population = [creator.Route(random.sample(range(25), 25)) for _ in range(24)]
        return algorithms.eaMuPlusLambda(population, toolbox, 24, 24, 0.4, 0.6, 8, verbose=False)[0]

    population = run()
    assert population == run()
    assert all(type(r) is creator.Route and sorted(r) == list(range(25)) for r in population)
    assert share_of_best(np.array([route.fitness.values for route in population])) > 0.85


def test_bad_input_never_reaches_a_kernel():
    with pytest.raises(ValueError, match="not a permutation"):
        operators.mut_local_search([99] * 25, PROBLEM)
    with pytest.raises(ValueError, match="rows of 25"):
        operators.cx_edge_assembly([0, 1], list(range(25)), PROBLEM)
    with pytest.raises(TypeError, match="needs a MultiObjectiveTSP"):
        operators.mut_local_search([0, 1], get_problem("zdt1"))
