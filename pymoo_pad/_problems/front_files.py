"""Saving a problem's front, and reading the front of any problem back."""

import pkgutil
import warnings
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_pad import _problems
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.forms import Form
from pymoo_pad._files.stored.atomic import PathLike
from pymoo_pad._files.stored.front_writing import write_front
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._problems.black_box.front_file import load_any, save_any
from pymoo_pad._problems.compiled import (
    CompiledProblem,
    model_of,
    names_of,
    objectives_of,
    solved_problem,
)


def _subclasses(kind: type[Form]) -> Iterator[type[Form]]:
    for subclass in kind.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)


def known_forms() -> list[Form]:
    """The form of every problem's folder, and any other that has been defined."""
    for folder in pkgutil.iter_modules(_problems.__path__, f"{_problems.__name__}."):
        if folder.ispkg and find_spec(f"{folder.name}.form"):
            import_module(f"{folder.name}.form")
    return [kind() for kind in _subclasses(Form) if kind.prefixes]


def read_front(path: PathLike, encoding: str | None = None) -> SavedFront:
    """Open a front file without its problem. Its columns tell which form it has."""
    return SavedFront(path, known_forms(), encoding)


def save_solutions(path: PathLike, problem: CompiledProblem, X: Array, F: Array) -> None:
    model = model_of(problem)
    names = names_of(problem)
    if X.dtype.kind not in "ib":
        X = X.astype(int)
    write_front(path, objectives_of(problem), F, model.blocks(X, names), model.marks(names))


def save_front(path: PathLike, result: Result) -> None:
    """Write a front as CSV: a row a solution, with its costs and its stops, items or variables.

    The file is replaced in one step, so a failure leaves an older one whole.

    Args:
        path: The file to write.
        result: What `minimize` returned, for any algorithm on any problem.

    Raises:
        TypeError: If `result` is no result.
        ValueError: If the run found no feasible solution, or `path` cannot be a writable file.
        OSError: If writing fails, as on a full disk.
    """
    problem = solved_problem(result, "save_front")
    if result.CV is not None and (np.asarray(result.CV) > 0).any():
        warnings.warn(
            f"the result breaks the problem's constraints, which {path} does not show", stacklevel=2
        )
    if isinstance(problem, CompiledProblem):
        save_solutions(path, problem, result.X, result.F)
    else:
        save_any(path, result)


def load_front(path: PathLike, problem: Problem, *, encoding: str | None = None) -> Array:
    """Read the solutions of a saved front, such as for `PAD(sampling=...)`.

    Args:
        path: A file that `save_front` or `pymoo-pad solve` wrote. A spreadsheet may have saved it
            again.
        problem: A problem with the same places, items or variables. They are matched by name, so
            its costs and its order may differ.
        encoding: The file's code page, such as "cp1250". By default it is found out.

    Returns:
        One solution a row, as the problem's X. They need not keep its rules.

    Raises:
        TypeError: If `problem` is no pymoo problem.
        ValueError: If the file is damaged, or is the front of other places, items or variables.
        OSError: If the file cannot be read.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"load_front needs a pymoo problem, got {type(problem).__name__}")
    if not isinstance(problem, CompiledProblem):
        return load_any(path, problem, encoding)
    return model_of(problem).solutions(read_front(path, encoding), names_of(problem))
