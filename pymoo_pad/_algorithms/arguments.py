"""Reading an algorithm's keyword arguments.

Those of pymoo's genetic algorithms are accepted too, so that a working script needs only the
algorithm's name changed. Each `take_` function removes from the arguments those that it reads.
"""

import inspect
import warnings
from typing import Any, NamedTuple

from pymoo.core.algorithm import Algorithm
from pymoo.core.mating import Mating

from pymoo_pad._base.checks import whole_or_none
from pymoo_pad._base.names import suggestion
from pymoo_pad._problems.black_box.operators import Operators

#: The default number of solutions in a black box's batch. It is NSGA2's default population.
DEFAULT_BATCH = 100

_PYMOO_OPTIONS = set(inspect.signature(Algorithm.__init__).parameters) - {"self", "kwargs"}
#: Arguments of genetic algorithms that mean nothing here, each with the reason to tell the user.
_UNUSED = {
    "selection": "parents are drawn from the front",
    "survival": "every non-dominated solution is kept",
    "advance_after_initial_infill": "the first solutions always enter the front",
}
#: From a function that `take_operators` calls, this is the level of the code that makes a `PAD`.
_USERS_LEVEL = 5


class BatchSizes(NamedTuple):
    """How many solutions a black box evaluates in a generation."""

    #: The size of the first batch, which pymoo calls `pop_size`.
    first: int
    #: The size of each later batch, which pymoo calls `n_offsprings`.
    later: int


class _BothRepairs(NamedTuple):
    """The algorithm's repair and its mating's, which may each keep a rule."""

    first: Any
    second: Any

    def __call__(self, problem: Any, population: Any, **context: Any) -> Any:
        return self.second(problem, self.first(problem, population, **context), **context)


def _check_operator(name: str, given: Any) -> None:
    is_class = isinstance(given, type)
    if is_class or not (given is None or callable(given)):
        raise TypeError(f"{name} must be a pymoo operator, made with its brackets, got {given!r}")


def _checked_operator(name: str, operator: Any) -> Any:
    """The operator, or None if there is none or it does nothing, as pymoo's NoRepair does."""
    operator = operator or None
    _check_operator(name, operator)
    return None if type(operator).__name__ == f"No{name.title()}" else operator


def _take_variation(arguments: dict[str, Any]) -> dict[str, Any]:
    """Take the crossover, the mutation and the repair. A `mating` has the last word, as in pymoo.

    pymoo's plain `Mating` is taken apart, and any other is kept whole.
    """
    mating = _checked_operator("mating", arguments.pop("mating", None))
    given = {name: arguments.pop(name, None) for name in ("crossover", "mutation", "repair")}
    is_plain = type(mating) is Mating
    if mating is not None:
        given["crossover"] = mating.crossover if is_plain else None
        given["mutation"] = mating.mutation if is_plain else None
        own_repair = _checked_operator("repair", getattr(mating, "repair", None))
        repair = _checked_operator("repair", given["repair"])
        has_two = repair is not None and own_repair is not None and repair is not own_repair
        given["repair"] = _BothRepairs(repair, own_repair) if has_two else repair or own_repair
    operators = {name: _checked_operator(name, operator) for name, operator in given.items()}
    return {**operators, "mating": None if is_plain else mating}


def _take_unused(arguments: dict[str, Any], algorithm_name: str) -> None:
    """Warn of each argument that means nothing here."""
    for name, reason in _UNUSED.items():
        if arguments.pop(name, None) is not None:
            message = f"{algorithm_name} has no use for {name}: {reason}"
            warnings.warn(message, stacklevel=_USERS_LEVEL)


def _take_duplicate_test(arguments: dict[str, Any], algorithm_name: str) -> Any:
    """Take the user's own test for duplicates, or return None."""
    test = arguments.pop("eliminate_duplicates", True)
    if test is False or type(test).__name__ == "NoDuplicateElimination":
        warnings.warn(
            f"{algorithm_name} decides by itself whether to evaluate a solution twice, "
            "whatever eliminate_duplicates says",
            stacklevel=_USERS_LEVEL,
        )
    return test if hasattr(test, "do") else None


def take_operators(sampling: Any, arguments: dict[str, Any], algorithm_name: str) -> Operators:
    """Take the user's pymoo operators, and warn of those that have no use here."""
    _take_unused(arguments, algorithm_name)
    variation = _take_variation(arguments)
    duplicates = _take_duplicate_test(arguments, algorithm_name)
    if isinstance(sampling, type):  # Anything else may be solutions rather than an operator.
        _check_operator("sampling", sampling)
    return Operators(sampling=sampling, duplicates=duplicates, **variation)


def take_sizes(arguments: dict[str, Any]) -> BatchSizes | None:
    """Take `pop_size` and `n_offsprings`, or return None if neither is given.

    As in NSGA3, the number of `ref_dirs` is the default `pop_size`. They have no other use.
    """
    first = whole_or_none("pop_size", arguments.pop("pop_size", None), 1)
    later = whole_or_none("n_offsprings", arguments.pop("n_offsprings", None), 1)
    directions = arguments.pop("ref_dirs", None)
    if directions is not None:
        warnings.warn(
            "ref_dirs gives the default pop_size, and has no other use here",
            stacklevel=_USERS_LEVEL - 1,
        )
        first = first or len(directions)
    if first is None and later is None:
        return None
    first = first or DEFAULT_BATCH
    return BatchSizes(first, later or first)


def check_pymoo_options(arguments: dict[str, Any], algorithm_class: type[Any]) -> None:
    """Refuse any argument that pymoo's `Algorithm` does not know, since it would ignore it."""
    unknown = arguments.keys() - _PYMOO_OPTIONS
    if unknown:
        name = min(unknown)
        known = {*_PYMOO_OPTIONS, *inspect.signature(algorithm_class.__init__).parameters}
        raise TypeError(
            f"{algorithm_class.__name__} has no argument {name!r}{suggestion(name, known)}"
        )
