"""What a pymoo user would give a genetic algorithm for each encoding."""

from typing import Any

from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling


def standard_operators(encoding: str) -> dict[str, Any]:
    """The keyword arguments of an algorithm, for "binary" or else for permutations."""
    if encoding == "binary":
        return {
            "sampling": BinaryRandomSampling(),
            "crossover": UniformCrossover(),
            "mutation": BitflipMutation(),
        }
    return {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
