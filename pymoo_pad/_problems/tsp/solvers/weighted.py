"""The default solvers of one weighted problem.

Edge assembly is the usual one. `population_size` says when the time is too short or the problem
too large for it, and then Chained Lin-Kernighan stands in.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._costs.weighted import Nearest
from pymoo_pad._problems.tsp.solvers.edge_assembly import (
    MAX_POPULATION,
    AssemblyWorkspace,
    Population,
    evolve,
)
from pymoo_pad._problems.tsp.solvers.iterated import (
    Kicks,
    descend_fully,
    descend_gradually,
    fresh_optima,
    kick_and_descend,
)
from pymoo_pad._problems.tsp.solvers.lin_kernighan import Descent, start_from
from pymoo_pad._problems.tsp.solvers.pricing import Pricing
from pymoo_pad._problems.tsp.solvers.starting_tours import construct_tour
from pymoo_pad._problems.tsp.tuning import SolverTuning
from pymoo_pad._search.task import EngineTask

#: The nodes that `descent_path` tries between two of its tours. More put the tours further apart.
_STARTS_PER_PATH_TOUR = 10
#: The tours that `descent_path` yields at a time.
_PATH_BATCH = 32


class WeightedProblem(NamedTuple):
    """A single-objective tour problem, and the tours that are known for it."""

    #: (n, n) The weighted costs.
    matrix: Array
    #: (n,) For each row of the matrix, its node in the whole graph, in ascending order. Nodes are
    #: left out where one stands for a whole site.
    nodes: Array
    #: The candidate lists of the matrix.
    nearest: Nearest
    #: The tour that Chained Lin-Kernighan starts from, or None to build one.
    start: Array | None = None
    #: Good tours that join the population of edge assembly.
    elites: tuple[Array, ...] = ()


def seconds_per_member(n_nodes: int, tuning: SolverTuning) -> float:
    """Estimate the time that edge assembly takes, from start to end, for each of its tours."""
    return float(tuning.member_seconds_factor * n_nodes**tuning.member_seconds_power)


def population_size(n_nodes: int, task: EngineTask, tuning: SolverTuning, effort: int = 1) -> int:
    """Return the number of tours for edge assembly, or 0 if Chained Lin-Kernighan should run.

    The number grows as the run goes on, as far as the task's time allows. It is then multiplied
    by the square of `effort`.
    """
    growth = 1 + tuning.population_growth * task.generation
    wanted = tuning.population + tuning.population_per_node * n_nodes * growth
    affordable = task.seconds / seconds_per_member(n_nodes, tuning)
    size = int(min(wanted, n_nodes + tuning.least_population, affordable))
    if size < tuning.least_population or n_nodes > tuning.most_assembled_nodes:
        return 0
    return min(effort**2 * size, MAX_POPULATION)


def edge_assembly(
    problem: WeightedProblem,
    size: int,
    task: EngineTask,
    tuning: SolverTuning,
    *,
    pricing: Pricing,
    noise_sizes: Array | None,
) -> Array:
    """Evolve `size` tours, and return them followed by the parents that were last replaced.

    But for the problem's elites, the population starts from fresh local optima, because one that
    is carried over from a near weight lacks variety. `noise_sizes` are those of `fresh_optima`.
    """
    matrix, nearest = problem.matrix, problem.nearest
    descent = Descent.on(matrix, nearest, tuning.population_depth, directed=tuning.directed)
    orders = fresh_optima(descent, size, tuning.skip_chance, task.state, task.expired, noise_sizes)
    if task.expired():
        return orders
    for row, elite in enumerate(problem.elites[:size]):
        orders[row] = elite
    population = Population.of(orders, directed=tuning.directed)
    work = AssemblyWorkspace.empty(len(matrix), pricing, directed=tuning.directed)
    task.count(size)
    for stage in tuning.stages:
        if stage.parent_share < 1:
            population = population.with_best_as_parents(matrix, stage.parent_share)
        replacements = evolve(
            population, matrix, nearest, task.state, task.expired, work, stage.stop_share
        )
        task.count(sum(replacements))
    return population.tours_and_replaced()


def chained_lin_kernighan(
    problem: WeightedProblem, task: EngineTask, tuning: SolverTuning
) -> Array:
    """Return the best tour after a descent and a series of kicks, as the one row of an array."""
    matrix, nearest = problem.matrix, problem.nearest
    descent = Descent.on(matrix, nearest, tuning.chained_depth, directed=tuning.directed)
    if problem.start is None:
        construct_tour(descent, 0.0, task.state)
    else:
        start_from(descent, problem.start)
    descend_fully(descent, task.state, task.expired)

    n = len(matrix)
    seconds_per_kick = tuning.kick_seconds + tuning.kick_seconds_per_node * n
    n_kicks = int(min(tuning.kicks_per_node * n, task.seconds / seconds_per_kick))
    batches = kick_and_descend(descent, Kicks(n_kicks, tuning.kick_walk), task.state, task.expired)
    task.count(sum(len(optima) for optima in batches))
    return descent.tour.order[None]


def local_optima(
    problem: WeightedProblem, tours: Array, task: EngineTask, tuning: SolverTuning
) -> Array:
    """Return the local optimum that each of the tours leads to."""
    matrix, nearest = problem.matrix, problem.nearest
    descent = Descent.on(matrix, nearest, tuning.population_depth, directed=tuning.directed)
    optima = tours.copy()
    for tour in optima:
        start_from(descent, tour)
        tour[:] = descend_fully(descent, task.state, task.expired)
    return optima


def descent_path(
    matrix: Array, nearest: Nearest, start: Array, task: EngineTask, tuning: SolverTuning
) -> Iterator[Array]:
    """Yield batches of the tours that a descent from `start` passes on its way."""
    descent = Descent.on(matrix, nearest, tuning.chained_depth, directed=tuning.directed)
    start_from(descent, start)
    path = descend_gradually(descent, _STARTS_PER_PATH_TOUR, task.state)
    while not task.expired():
        batch = [order.copy() for order in islice(path, _PATH_BATCH)]
        if not batch:
            return
        yield np.array(batch)
