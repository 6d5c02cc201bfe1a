"""The base class of the problems that have a compiled search, and how to get at their models."""

import inspect
from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_pad._base.solutions import Objectives, numbered_names
from pymoo_pad._problems.model import Model, digest_of


class CompiledProblem(Problem):
    """A pymoo problem that brings its own search.

    A subclass sets the attributes below before it calls this constructor. The hooks have the names
    of special methods, which keeps them out of what users see and out of their way in subclasses.
    """

    _model: Model
    objective_names: list[str]
    names: list[str] | None

    def __init__(self, **declaration: Any) -> None:
        super().__init__(**declaration)
        self._model.declaration = _declaration(self)

    def __pad_model__(self) -> Model:
        return self._model

    @staticmethod
    def __pad_miniature__(n_obj: int, variant: str) -> "CompiledProblem":
        """A tiny instance. Solving it compiles or loads every kernel that a real one needs.

        `variant` is what `Model.variant` gives for the real one.
        """
        raise NotImplementedError

    def evaluate(self, X: Any, *args: Any, **kwargs: Any) -> Any:
        """As pymoo's, but a plain list of numbers is one solution."""
        if isinstance(X, list | tuple | range) and len(X) > 0 and np.ndim(X[0]) == 0:
            X = np.asarray(X)
        return super().evaluate(X, *args, **kwargs)


def model_of(problem: CompiledProblem) -> Model:
    return problem.__pad_model__()


def names_of(problem: CompiledProblem) -> list[str]:
    """The names of the places or items as text. Those that have none are numbered from 0."""
    return [str(name) for name in problem.names or range(model_of(problem).size)]


def objectives_of(problem: CompiledProblem) -> Objectives:
    if len(problem.objective_names) != problem.n_obj:
        # A wrapper or a subclass has given it other objectives, of which nothing is known.
        return Objectives.plain(numbered_names(problem.n_obj))
    model = model_of(problem)
    return Objectives(list(problem.objective_names), model.objective_units, model.maximised)


def solved_problem(result: Result, function: str) -> Problem:
    """The problem of a result that has a front. Errors name the `function` that was given it."""
    if not isinstance(getattr(result, "problem", None), Problem):
        raise TypeError(
            f"{function} takes what pymoo's minimize returns, got {type(result).__name__}"
        )
    if result.X is None:
        raise ValueError(f"there is no front for {function}: the run found no feasible solution")
    return result.problem


def _declaration(problem: Problem) -> str:
    sizes = [problem.n_var, problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr]
    bounds = [np.nan if bound is None else bound for bound in problem.bounds()]
    return digest_of("", sizes, *bounds)


def private_methods(kind: type) -> list[str]:
    """The names of a pymoo class's private methods, which differ between pymoo's versions."""
    functions = (name for name, member in vars(kind).items() if inspect.isfunction(member))
    return [name for name in functions if name.startswith("_") and not name.startswith("__")]


_EVALUATOR_METHODS = ("eval", *private_methods(Evaluator))


def is_plain(evaluator: Evaluator) -> bool:
    """Does the evaluator leave all of pymoo's own methods for evaluating as they are?"""
    methods = {name: getattr(evaluator, name) for name in _EVALUATOR_METHODS}
    return all(
        getattr(own, "__func__", None) is getattr(Evaluator, name) for name, own in methods.items()
    )


def _is_own_method(problem: CompiledProblem, name: str) -> bool:
    """Is a method still ours or pymoo's, and neither overridden nor patched by the user?"""
    classes = type(problem).__mro__
    our_class = next(kind for kind in classes if kind.__module__.startswith("pymoo_pad."))
    method = inspect.getattr_static(problem, name)
    if method is not getattr(our_class, name):
        return False
    # A method that was patched into our class still shows the module in which it was written.
    module = getattr(method, "__globals__", {}).get("__name__", "")
    return bool(module.startswith(("pymoo_pad.", "pymoo.core.")))


def is_as_built(problem: CompiledProblem) -> bool:
    """Does the problem still evaluate as its model says? Only then may the compiled search run."""
    # The hooks for a known Pareto front play no part in an evaluation.
    inner = [name for name in private_methods(Problem) if "pareto" not in name]
    if not all(_is_own_method(problem, name) for name in ["evaluate", "do", *inner]):
        return False
    if problem.callback is not None or problem.elementwise:
        return False
    return _declaration(problem) == model_of(problem).declaration
