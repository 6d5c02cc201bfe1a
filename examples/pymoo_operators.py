"""The compiled crossover and local search inside pymoo's NSGA-II and MOEA/D."""

from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from pymoo_pad import MultiObjectiveTSP
from pymoo_pad.operators import EdgeAssemblyCrossover, LocalSearchMutation

problem = MultiObjectiveTSP.generate(50, seed=1)
operators = {
    "sampling": PermutationRandomSampling(),
    "crossover": EdgeAssemblyCrossover(),
    "mutation": LocalSearchMutation(),
}
directions = get_reference_directions("das-dennis", 2, n_partitions=39)

for algorithm in (NSGA2(pop_size=40, **operators), MOEAD(directions, **operators)):
    res = minimize(problem, algorithm, ("n_gen", 15), seed=1)
    print(type(algorithm).__name__, len(res.F), "tours, least costs", res.F.min(axis=0))
