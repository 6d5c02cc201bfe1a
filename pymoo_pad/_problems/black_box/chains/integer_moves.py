"""The chains' moves on bits and integers.

A move is drawn first, and made only if the memory has nothing against it. It is a tuple of its
kind, two variables, their new values, and a *signature*: a number by which the memory knows it.
"""

from typing import NamedTuple

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import helper, inlined, int64
from pymoo_pad._compiling.rng import below, scramble, uniform

# The arms. Up to `_COPY_TWO` they change one or two variables, and the later ones a span of them.
(
    _CHANGE_ONE,
    _LOWER_ONE,
    _CHANGE_TWO,
    _TRADE,
    _EXCHANGE,
    _COPY_ONE,
    _COPY_TWO,
    _SPLICE,
    _CHANGE_SPAN,
) = range(9)
#: For each arm, whether it copies from the mate.
USES_MATE = tuple(arm in (_COPY_ONE, _COPY_TWO, _SPLICE) for arm in range(9))
#: The most values of one variable that count towards the size of a neighbourhood.
USEFUL_VALUES = 8
#: The most variables in a span that is changed at random.
_LONGEST_CHANGED = 8
#: How often a variable is drawn at random before all are gone through. Raising it is fairer to
#: variables that stand together, and slower.
_DRAWS = 8

Move = tuple[int, int, int, int, int, int]


class IntegerRules(NamedTuple):
    """See `Integers`."""

    sizes: Array
    steps: Array
    is_ordered: Array


@inlined
def _other_value(rules: IntegerRules, i: int, old: int, rng: Array) -> int:
    """Mostly a near value for an ordered variable, and any other value for another."""
    size, step = rules.sizes[i], rules.steps[i]
    if not rules.is_ordered[i]:
        return int64((old + 1 + below(rng, size - 1)) % size)
    scale = step * uniform(rng) if step > 1 else 1.0
    shift = int64(scale * (size / step) ** uniform(rng))
    is_upwards = old == 0 or (old < size - 1 and uniform(rng) < 0.5)
    return int64(min(old + shift, size - 1) if is_upwards else max(old - shift, 0))


@helper
def _other_than(x: Array, value: int, rng: Array) -> int:
    """A random variable that does not have this value, or any if all do."""
    i = 0
    for _ in range(_DRAWS):
        i = below(rng, len(x))
        if x[i] != value:
            return i
    for _ in range(len(x)):
        i = i + 1 if i + 1 < len(x) else 0
        if x[i] != value:
            break
    return i


@helper
def _differing(x: Array, mate: Array, rng: Array) -> int:
    """A random variable in which the mate differs, or any if there is none."""
    i = below(rng, len(x))
    for _ in range(len(x)):
        i = i + 1 if i + 1 < len(x) else 0
        if x[i] != mate[i]:
            break
    return i


@inlined
def _changes(
    rules: IntegerRules, arm: int, x: Array, mate: Array, rng: Array
) -> tuple[int, int, int, int]:
    """Two variables and their new values. For a single change, both are the same."""
    if arm in (_COPY_ONE, _COPY_TWO):
        i = _differing(x, mate, rng)
        j = _differing(x, mate, rng) if arm == _COPY_TWO else i
        return i, j, mate[i], mate[j]
    i = _other_than(x, int64(0), rng) if arm in (_LOWER_ONE, _TRADE) else below(rng, len(x))
    if arm == _CHANGE_ONE:
        new = _other_value(rules, i, x[i], rng)
        return i, i, new, new
    if arm == _CHANGE_TWO:
        j = below(rng, len(x))
        return i, j, _other_value(rules, i, x[i], rng), _other_value(rules, j, x[j], rng)
    if arm == _EXCHANGE:
        j = _other_than(x, x[i], rng)
        return (i, j, x[j], x[i]) if rules.sizes[i] == rules.sizes[j] else (i, j, x[i], x[j])
    lowered = max(x[i] - rules.steps[i], 0)
    if arm == _LOWER_ONE:
        return i, i, lowered, lowered
    j = _other_than(x, rules.sizes[i] - 1, rng)
    return i, j, lowered, min(x[j] + rules.steps[j], rules.sizes[j] - 1)


@inlined
def _hash(i: int, new: int) -> int:
    return int64(scramble(int64(scramble(i + 1)) + new) >> 2)


@helper
def draw(rules: IntegerRules, arm: int, x: Array, mate: Array, rng: Array) -> Move:
    """Draw a move of one arm. Its signature is -1 if it would change nothing."""
    n = len(x)
    if arm <= _COPY_TWO:
        i, j, new_i, new_j = _changes(rules, arm, x, mate, rng)
        if new_i == x[i] and new_j == x[j]:
            return arm, i, j, new_i, new_j, -1
        return arm, i, j, new_i, new_j, _hash(i, new_i) + _hash(j, new_j)
    longest = n if arm == _SPLICE else min(n, _LONGEST_CHANGED)
    length = min(1 + int64(float(longest) ** uniform(rng)), n)
    i = below(rng, n - length + 1)
    return arm, i, i + length - 1, 0, 0, _hash(n * arm + i, length * n + x[i] + 2 * mate[i])


@helper
def make(rules: IntegerRules, move: Move, x: Array, mate: Array, y: Array, rng: Array) -> None:
    """Make a move in `y`, which is a copy of `x`."""
    arm, i, j, new_i, new_j, _ = move
    if arm <= _COPY_TWO:
        y[i], y[j] = new_i, new_j
        return
    for k in range(i, j + 1):
        y[k] = mate[k] if arm == _SPLICE else _other_value(rules, k, x[k], rng)


@inlined
def value(rules: IntegerRules, code: int) -> int:
    """What stands for a code's entry in a solution's hash."""
    return code
