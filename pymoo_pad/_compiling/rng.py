"""Random numbers for kernels, by the SplitMix64 generator.

Its state is one counter, which each draw advances and then hashes. The counter is kept in an array
that the caller passes in, so nothing is global and each task can have its own random numbers.
"""

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined, int64


def new_state(seed: int) -> Array:
    """The state of a generator that starts from `seed`."""
    return np.array([seed], dtype=np.uint64)


@inlined
def scramble(value: int) -> np.uint64:
    """Hash an integer to 64 well-mixed bits. The shifts and factors are those of SplitMix64."""
    bits = np.uint64(value)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def hashed_uniform(value: int) -> float:
    """A number in [0, 1) that looks random, but depends on `value` alone."""
    top_53_bits = int64(scramble(value) >> np.uint64(11))  # A float64 holds no more than those.
    return top_53_bits * 2.0**-53


@inlined
def uniform(state: Array) -> float:
    """Draw a number in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)  # This is SplitMix64's increment.
    return hashed_uniform(state[0])


@inlined
def below(state: Array, bound: int) -> int:
    """Draw an integer from 0 to `bound` - 1."""
    return int(uniform(state) * bound)


@inlined
def draw_to(state: Array, items: Array, index: int, end: int) -> int:
    """Swap a random one of `items[index:end]` to `index`, and return it.

    Calling this for index 0, 1, 2, ... draws the items without replacement.
    """
    other = index + below(state, end - index)
    items[index], items[other] = items[other], items[index]
    return items[index]
