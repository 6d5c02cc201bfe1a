"""The compiled crossover and local search in a DEAP toolbox. Needs `pip install deap`."""

import random

import numpy as np
from deap import algorithms, base, creator, tools

from pymoo_pad import MultiObjectiveTSP
from pymoo_pad.operators import cx_edge_assembly, mut_local_search

problem = MultiObjectiveTSP.generate(50, seed=1)
creator.create("Costs", base.Fitness, weights=(-1.0, -1.0))
creator.create("Tour", list, fitness=creator.Costs)

toolbox = base.Toolbox()
toolbox.register("evaluate", lambda tour: tuple(problem.evaluate(np.array(tour))))
toolbox.register("mate", cx_edge_assembly, problem=problem)
toolbox.register("mutate", mut_local_search, problem=problem)
toolbox.register("select", tools.selNSGA2)

random.seed(1)
tours = [creator.Tour(random.sample(range(50), 50)) for _ in range(40)]
tours, _ = algorithms.eaMuPlusLambda(tours, toolbox, 40, 40, 0.4, 0.6, ngen=15, verbose=False)
print("least costs", np.min([tour.fitness.values for tour in tours], axis=0))
