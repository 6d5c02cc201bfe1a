"""Every algorithm by name, for the tests that all of them must pass."""

from pymoo_pad import MOMAD, PAD, PLS, IteratedPLS, TwoPhasePLS

ALGORITHMS = {
    "PAD": PAD,
    "PAD.paper": PAD.paper,
    "MOMAD": MOMAD,
    "TwoPhasePLS": TwoPhasePLS,
    "IteratedPLS": IteratedPLS,
    "PLS": PLS,
}
