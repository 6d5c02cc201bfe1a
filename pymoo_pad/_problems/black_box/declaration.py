"""Working out the space of a problem's solutions.

pymoo has no way to declare a permutation, and many scripts leave out `vtype`. So `space_of` goes
by the `encoding` argument, by what the problem declares (`vars`, `vtype` and bounds), and by some
*trial solutions* that the user's operators make.

Our own moves may go anywhere in a space. Where the operators may keep a rule of their own, the
space is therefore one in which we have no moves, and of which nothing is assumed.
"""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.variable import Real
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.gauss import GaussianMutation
from pymoo.operators.mutation.pm import PolynomialMutation
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling

from pymoo_pad._base.arrays import Array, first_index
from pymoo_pad._problems.black_box.individuals import new_individuals
from pymoo_pad._problems.black_box.mixed import Mixed
from pymoo_pad._problems.black_box.operators import Operators, is_standard
from pymoo_pad._problems.black_box.spaces import (
    EXACT_BELOW,
    Custom,
    Integers,
    Orders,
    Space,
    Vectors,
)

ENCODINGS = ("permutation", "binary", "integer", "custom")
HOW_TO_BUILD = (
    "PAD takes a MultiObjectiveTSP, built with MultiObjectiveTSP([matrix_a, matrix_b]), or another "
    "of its problems; any pymoo problem over permutations, bits, integers or choices; or any "
    "problem together with your own sampling and mutation, or with domain=..."
)
#: The most sampled solutions that are tried. Raising it makes a likeness by chance less probable.
_N_TRIALS = 24
#: numpy's letters for the kinds of number: bool, signed integer, unsigned integer and float.
_NUMBER_KINDS = "biuf"


class _Bounds(NamedTuple):
    low: Array  # each variable's least whole value, as a float; it may be infinite
    high: Array  # each variable's greatest whole value, likewise


def space_of(
    problem: Problem, encoding: str | None, operators: Operators, pinned: Mapping[int, int]
) -> Space:
    """The space of the problem's solutions. A ValueError says why none fits.

    `encoding` is one of `ENCODINGS`, or None to work it out. `pinned` maps positions of a
    permutation to the values that they must keep.
    """
    has_vars = getattr(problem, "vars", None) is not None
    has_own_rules = encoding is None and operators.may_keep_a_rule
    if encoding == "custom":
        return _custom(problem, operators)
    if has_vars and all(isinstance(variable, Real) for variable in problem.vars.values()):
        raise _real_variables_error(f"all variables of {problem.name()} are real")
    if has_own_rules and operators.sampling is not None:
        return _custom(problem, operators, refuses_reals=True)
    if has_vars:
        return _mixed(problem, encoding)

    X = _trial_solutions(problem, operators)
    if X is not None and not _is_number_matrix(X):
        return _custom(problem, operators)
    if problem.n_var < 1:
        raise ValueError(f"{problem.name()} must say how many variables it has, with n_var")

    dtype = _declared_dtype(problem)
    if (dtype is None or dtype.kind == "f") and X is None and _asks_for_integers(operators):
        dtype = np.dtype(int)
    if dtype is None and X is not None and _shows_its_type(X, operators):
        dtype = X.dtype
    kind = "" if dtype is None else dtype.kind
    is_binary = encoding == "binary" or kind == "b"

    may_be_orders = encoding == "permutation" or (encoding is None and not _is_one_design(X))
    if may_be_orders and X is not None and _are_permutations(X, problem, operators, is_binary):
        # Scripts often leave vtype=float on a problem that their sampling gives whole numbers.
        if operators.can_sample:
            dtype = X.dtype
        return _orders(problem, np.sort(X[0]), int if dtype is None else dtype, pinned)
    if encoding == "permutation":
        return _orders(problem, None, dtype if kind in ("i", "u") else int, pinned)
    if encoding is not None:
        if kind in ("", "f"):
            dtype = bool if is_binary else int
        return _integers(problem, dtype, binary=is_binary)

    if operators.keep_given_values:
        return _custom(problem, operators, refuses_reals=True)
    if kind in ("", "f") and X is not None and _asks_for_integers(operators):
        return _integers(problem, int, binary=False)
    if kind == "f" and X is not None:
        is_sampled_as_whole = operators.can_sample and X.dtype.kind != "f"
        if is_sampled_as_whole or X.dtype.kind == "b":
            dtype = X.dtype
    return _guessed_space(problem, X, dtype, operators)


# What the problem declares.


def _declared_dtype(problem: Problem) -> Any:
    """The problem's `vtype` as a numpy dtype, or None unless it is a type of number."""
    if problem.vtype is None:
        return None
    try:
        dtype = np.dtype(problem.vtype)
    except TypeError:
        return None
    return dtype if dtype.kind in _NUMBER_KINDS else None


def _bounds(problem: Problem) -> _Bounds | None:
    """The problem's `xl` and `xu`, rounded inwards, or None if it has none."""
    if not problem.has_bounds() or isinstance(problem.xl, dict):
        return None
    low, high = (np.broadcast_to(np.asarray(b, float), problem.n_var) for b in problem.bounds())
    return _Bounds(np.ceil(low), np.floor(high))


def _real_variables_error(finding: str) -> ValueError:
    return ValueError(
        f"{finding}, and PAD searches discrete variables only: pymoo's NSGA2 suits "
        f"real ones. {HOW_TO_BUILD}"
    )


# What the user's operators show.


def _trial_sample(problem: Problem, operators: Operators) -> Array | None:
    """Some repaired solutions of the user's sampling; None without one."""
    context = _trial_context(operators)
    sample = operators.sample(problem, context)
    if not len(sample):
        return None
    if operators.can_sample:  # The few solutions of a small population may be alike by chance.
        for _ in range((_N_TRIALS - 1) // len(sample)):
            sample = Population.merge(sample, operators.sample(problem, context))
    return operators.repaired(problem, sample[:_N_TRIALS].get("X"), _trial_context(operators))


def _trial_context(operators: Operators) -> dict[str, Any]:
    """Trials have random numbers of their own, so that the run's are not touched."""
    return {"random_state": np.random.default_rng(0), "algorithm": operators.algorithm}


def _trial_solutions(problem: Problem, operators: Operators) -> Array | None:
    """A trial sample, and children of it by pymoo's own operators.

    The user's own operators are not tried, since they may count on evaluated parents.
    """
    X = _trial_sample(problem, operators)
    if X is None or not _is_number_matrix(X):
        return X
    if not operators.can_vary or operators.may_keep_a_rule or operators.mating is not None:
        return X
    context = _trial_context(operators)
    parents = [new_individuals(X), new_individuals(np.roll(X, 1, axis=0))]
    children = operators.vary(problem, parents, cross=True, mutate=True, context=context)
    if _asks_for_integers(operators) and X.dtype.kind in "iu":
        children = np.rint(children).astype(X.dtype)
    return np.concatenate([X, operators.repaired(problem, children, context)])


def _asks_for_integers(operators: Operators) -> bool:
    """Whether a sampling of integers or a rounding repair shows that the variables are such."""
    inner_repairs = [
        getattr(each, "repair", None) for each in (operators.crossover, operators.mutation)
    ]
    rounds = any(isinstance(each, RoundingRepair) for each in (operators.repair, *inner_repairs))
    return rounds or isinstance(operators.sampling, IntegerRandomSampling)


def _is_number_matrix(X: Array) -> bool:
    return X.dtype.kind in _NUMBER_KINDS and X.ndim == 2


def _shows_its_type(X: Array, operators: Operators) -> bool:
    """Whether the trial solutions tell the variables' type. Floats given as an array do not."""
    return operators.can_sample or X.dtype.kind != "f"


def _are_permutations(X: Array, problem: Problem, operators: Operators, is_binary: bool) -> bool:
    """Whether the trial solutions all hold the same values, and not just by chance."""
    if X.shape[1] != problem.n_var or X.shape[1] < 2:
        return False
    sorted_rows = np.sort(X, axis=1)
    if (sorted_rows != sorted_rows[0]).any():
        return False
    n_different = len(np.unique(X, axis=0))
    has_repeats = len(set(sorted_rows[0].tolist())) < X.shape[1]
    if has_repeats:  # these count only if crossover and mutation keep them
        return operators.can_vary and operators.can_sample and n_different > 1
    # Up to three given solutions, or solutions of two bits, are too little to go by.
    return operators.can_sample or (n_different > 3 and not is_binary)


def _is_one_design(X: Array | None) -> bool:
    """Whether the trial solutions are copies of one, whose values leave gaps unlike an order's."""
    if X is None or (X[0] != X).any():
        return False
    return bool((np.diff(np.sort(X[0].astype(float))) != 1).any())


def _has_repeats(X: Array) -> bool:
    """Whether some solution holds a value twice."""
    return any(len(set(x)) < len(x) for x in X.tolist())


def _are_within(X: Array, bounds: _Bounds | None) -> bool:
    """Whether there are bounds, and no solution lies outside them."""
    if bounds is None:
        return False
    return not ((bounds.low > X).any() or (bounds.high < X).any())


# The spaces.


def _custom(problem: Problem, operators: Operators, *, refuses_reals: bool = False) -> Custom:
    """The space of solutions that only the user's operators make."""
    X = _trial_sample(problem, operators)
    if X is None or not operators.can_vary:
        raise ValueError(
            "solutions of your own kind need your sampling, and your crossover or mutation"
        )
    if not _is_number_matrix(X):
        return Custom()
    are_whole = bool((np.rint(X) == X).all())
    if refuses_reals and not are_whole and _are_for_real_variables(problem, operators):
        raise _real_variables_error(f"{problem.name()} has real variables")
    likeness = _likeness(problem, X) if are_whole else None
    return Vectors(X.shape[1], likeness, _declared_integers(problem, X, operators))


def _declared_integers(problem: Problem, X: Array, operators: Operators) -> Integers | None:
    """The type and the bounds that the problem declares, as far as the sample X keeps to them."""
    dtype = _declared_dtype(problem)
    has_real_operators = isinstance(operators.mutation, PolynomialMutation) or isinstance(
        operators.crossover, SBX
    )
    is_implied = _asks_for_integers(operators) or (X.dtype.kind in "iu" and has_real_operators)
    if dtype is None and is_implied:
        dtype = np.dtype(int)
    are_whole = bool((np.rint(X) == X).all())
    may_round = operators.can_sample and is_standard(operators.sampling)
    if dtype is None or dtype.kind == "f" or not (are_whole or may_round):
        return None
    length = X.shape[1]
    if dtype.kind == "b":
        return (
            Integers(np.zeros(length), np.ones(length), bool) if np.isin(X, (0, 1)).all() else None
        )
    widest = np.full(length, EXACT_BELOW / 2)
    bounds = _bounds(problem) if length == problem.n_var else None
    if bounds is None or not _are_within(X, bounds):
        return Integers(-widest, widest, dtype)
    return Integers(np.maximum(bounds.low, -widest), np.minimum(bounds.high, widest), dtype)


def _are_for_real_variables(problem: Problem, operators: Operators) -> bool:
    """Whether pymoo's operators make any real numbers, where a catalogue would have only some."""
    dtype = _declared_dtype(problem)
    if (dtype is not None and dtype.kind != "f") or _asks_for_integers(operators):
        return False
    samples_reals = operators.can_sample and is_standard(operators.sampling)
    return samples_reals or isinstance(operators.mutation, PolynomialMutation | GaussianMutation)


def _likeness(problem: Problem, X: Array) -> Integers | Orders | None:
    """The space that some sampled solutions of whole numbers seem to come from."""
    sorted_rows = np.sort(X, axis=1)
    are_rearranged = (sorted_rows == sorted_rows[0]).all() and (X[0] != X).any()
    if are_rearranged and len(np.unique(sorted_rows[0])) > 2:
        return Orders(sorted_rows[0], {})
    if X.dtype.kind == "b":
        return Integers(np.zeros(X.shape[1]), np.ones(X.shape[1]), bool)
    bounds = _bounds(problem) if X.shape[1] == problem.n_var else None
    if bounds is None or not _are_within(X, bounds) or not (np.abs(bounds) < EXACT_BELOW).all():
        return None
    return Integers(bounds.low, bounds.high, X.dtype)


def _mixed(problem: Problem, encoding: str | None) -> Mixed:
    # Any encoding says that our moves are safe. The vars say what they are.
    if encoding == "permutation":
        raise ValueError(f"{problem.name()} declares its vars, so it has no permutations")
    return Mixed(problem.vars)


def _integers(problem: Problem, dtype: Any, *, binary: bool) -> Integers:
    """Whole numbers within the problem's bounds. Bits need no bounds, but bounds can pin them."""
    bounds = _bounds(problem)
    if binary and bounds is None:
        bounds = _Bounds(np.zeros(problem.n_var), np.ones(problem.n_var))
    elif binary and bounds is not None:
        bounds = _Bounds(np.maximum(bounds.low, 0), np.minimum(bounds.high, 1))
    if bounds is None or not (np.abs(bounds) < EXACT_BELOW).all():
        raise ValueError(f"the integers of {problem.name()} need finite bounds xl and xu")
    if (i := first_index(bounds.low > bounds.high)) is not None:
        value = "bit" if binary else "whole number"
        raise ValueError(f"no {value} lies between xl and xu of variable {i}")
    return Integers(bounds.low, bounds.high, dtype)


def _orders(
    problem: Problem, values: Array | None, dtype: Any, pinned: Mapping[int, int]
) -> Orders:
    """Permutations of `values`, which by default count up from the lowest bound, or from 0.

    A variable whose two bounds are equal is pinned to that value.
    """
    bounds = _bounds(problem)
    if values is None:
        first = 0
        if bounds is not None and np.isfinite(bounds.low).all():
            first = bounds.low.min()
        values = first + np.arange(problem.n_var)
    elif bounds is not None:
        exceeds_bounds = bounds.low.min() > values.min() or bounds.high.max() < values.max()
        if exceeds_bounds:  # the user's own sampling ignores them, as pymoo lets it
            bounds = None

    pins = dict(pinned)
    if bounds is None:
        return Orders(values.astype(dtype), pins)
    for i in np.flatnonzero(bounds.low == bounds.high):
        pins[int(i)] = bounds.low[i]
    space = Orders(values.astype(dtype), pins)
    if space.length:
        _check_free_positions(space, bounds, pins)
    return space


def _check_free_positions(space: Orders, bounds: _Bounds, pins: Mapping[int, int]) -> None:
    """Refuse bounds that keep some values from a free position, since moves put any value there."""
    least, greatest = space.values.min(), space.values.max()
    for i, (low, high) in enumerate(zip(bounds.low, bounds.high, strict=True)):
        if i not in pins and not low <= least <= greatest <= high:
            raise ValueError(
                f"variable {i} has the bounds {low:g} to {high:g}, but a permutation may put any "
                f"of {least} to {greatest} there; say such a rule with a constraint in G"
            )


def _guessed_space(problem: Problem, X: Array | None, dtype: Any, operators: Operators) -> Space:
    """The space where no encoding is given, and the trial solutions X show no permutations."""
    bounds = _bounds(problem)
    kind = "" if dtype is None else dtype.kind
    if X is not None and not (operators.can_sample or operators.can_vary or operators.repair):
        _doubt_given_values(X)
    if kind == "b":
        return _integers(problem, dtype, binary=True)

    are_whole = X is not None and (np.rint(X) == X).all() and _shows_its_type(X, operators)
    if kind == "f" and not are_whole:
        raise _real_variables_error(f"{problem.name()} has real variables")
    if kind == "" and not are_whole:
        raise _real_variables_error(
            f"{problem.name()} does not declare its vtype, so it has real variables unless you "
            'give PAD(encoding="permutation"), "binary" or "integer"'
        )

    if operators.can_vary and X is not None and not _are_within(X, bounds):
        return _custom(problem, operators)  # Only the operators know what is allowed.
    rules_out_permutations = X is not None and (operators.can_sample or _has_repeats(X))
    if bounds is not None and not rules_out_permutations:
        _check_for_undeclared_permutation(problem, bounds)
    return _integers(problem, dtype, binary=False)


def _doubt_given_values(X: Array) -> None:
    """Warn if the given solutions are arrangements of the same values, which our moves change."""
    sorted_rows = np.sort(X, axis=1)
    if (sorted_rows != sorted_rows[0]).any():
        return
    values, counts = np.unique(sorted_rows[0].astype(float), return_counts=True)
    # One solution alone shows that if it has each of some consecutive values equally often.
    is_sequence = len(values) > 2 and (np.diff(values) == 1).all() and (counts == counts[0]).all()
    if is_sequence or (X[0] != X).any():
        warnings.warn(
            "the given solutions all hold the same values, and PAD's moves do not keep those; if "
            "they must, give your crossover or mutation too, or say what the variables are with "
            'encoding="permutation", "integer" or "binary"',
            stacklevel=4,
        )


def _check_for_undeclared_permutation(problem: Problem, bounds: _Bounds) -> None:
    """Refuse n variables that share a range of n values, and warn if it has n + 1.

    Such bounds suggest a permutation. With very few variables they may well be chance, and pass.
    """
    is_free = bounds.low < bounds.high
    free_ranges = set(zip(bounds.low[is_free], bounds.high[is_free], strict=True))
    if len(free_ranges) != 1:
        return
    n_spare_values = bounds.high.max() - bounds.low.min() + 1 - problem.n_var
    advice = 'say so with PAD(encoding="permutation") or PAD(encoding="integer")'
    if n_spare_values == 0 and problem.n_var > 2:
        raise ValueError(
            f"cannot tell whether the solutions of {problem.name()} are permutations or free "
            f"integers: {advice}"
        )
    if n_spare_values == 1 and problem.n_var > 4:
        warnings.warn(
            f"the solutions of {problem.name()} are taken as free integers, not as permutations; "
            f"{advice}",
            stacklevel=3,
        )
