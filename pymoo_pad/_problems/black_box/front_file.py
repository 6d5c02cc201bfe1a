"""The front of any pymoo problem, as a file and as steps to show.

A row holds the objective values, then one cell for each variable under its name, and last the
objectives' directions. That last cell counts the objectives, and shows that the row is whole.
"""

import codecs
import re
import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from pymoo.core import variable
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.forms import Form, Step
from pymoo_pad._base.names import listing as name_list
from pymoo_pad._base.names import tidy_name
from pymoo_pad._base.solutions import Objectives, numbered_names, unlike
from pymoo_pad._files.stored.atomic import PathLike, atomic_writer
from pymoo_pad._files.stored.front_writing import DIRECTIONS, csv_cell, number_text
from pymoo_pad._problems.black_box.saved_variables import SavedVariables

_TRUTHS = {"true": True, "false": False}


class VariablesForm(Form):
    """A solution as the values of its variables."""

    noun = "solution"
    headings = ("variable", "value")


def _variables(problem: Problem) -> Mapping[Any, Any] | None:
    variables: Mapping[Any, Any] | None = getattr(problem, "vars", None)
    return variables


def variable_names(problem: Problem, count: int) -> list[str]:
    """The names of the problem's `vars`, or else x1, x2 and so on."""
    variables = _variables(problem)
    if variables is None:
        return [f"x{i + 1}" for i in range(count)]
    return [tidy_name(str(name)) for name in variables]


def objectives_of_any(problem: Problem, n_obj: int) -> Objectives:
    """The objectives, under the problem's `objective_names` if it has that attribute."""
    names = [str(name) for name in getattr(problem, "objective_names", ())]
    return Objectives.plain(names if len(names) == n_obj else numbered_names(n_obj))


def rows_of(result: Result) -> tuple[list[list[Any]], Array]:
    """Each solution's values, and F with one row for each. One objective gives a lone solution."""
    F = np.asarray(result.F, float)
    solutions = [result.X] if F.ndim == 1 else result.X
    variables = _variables(result.problem)
    if variables is not None:
        return [[x[name] for name in variables] for x in solutions], np.atleast_2d(F)
    rows = [np.ravel(x).tolist() if isinstance(x, np.ndarray) else [x] for x in solutions]
    if len(set(map(len, rows))) > 1:  # Solutions of different lengths get one cell each.
        rows = [[row] for row in rows]
    return rows, np.atleast_2d(F)


def value_text(value: Any) -> str:
    """A value as text. A number reads back as it was, and of the same type."""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return repr(float(value))
    return tidy_name(str(value))


def steps_of(names: list[str], values: list[Any]) -> list[Step]:
    return [Step((name, value_text(value))) for name, value in zip(names, values, strict=True)]


def _cell(value: Any) -> str:
    if isinstance(value, Real):
        return value_text(value)
    # An apostrophe keeps a text such as 007 from being read as a number, by us or a spreadsheet.
    is_like_number = isinstance(value, str) and _is_number(value.lstrip("'"))
    return csv_cell(f"'{value}" if is_like_number else str(value))


def _is_number(cell: str) -> bool:
    try:
        _number(cell)
    except ValueError:
        return False
    return True


def _text(cell: str) -> str:
    """The text in a cell, without an apostrophe that `_cell` has added."""
    return cell[1:] if cell.startswith("'") and _is_number(cell.lstrip("'")) else cell


def _survives(value: Any) -> bool:
    """Whether a value can be rebuilt from its cell without a list of options."""
    return isinstance(value, Real | np.bool_) or (
        isinstance(value, str) and value == tidy_name(value)
    )


def save_any(path: PathLike, result: Result) -> None:
    rows, F = rows_of(result)
    if _variables(result.problem) is None and not all(all(map(_survives, row)) for row in rows):
        warnings.warn(
            "the solutions are written as text, from which load_front cannot rebuild them",
            stacklevel=3,
        )
    names = variable_names(result.problem, len(rows[0]))
    titles = unlike(objectives_of_any(result.problem, F.shape[1]).names, names)
    _write(path, titles + names, F, [list(map(_cell, values)) for values in rows])


def save_again(path: PathLike, saved: SavedVariables, F: Array, rows: Sequence[int]) -> None:
    """Write some rows of a saved front, whose objective values are F."""
    all_cells = list(saved.rows.values())
    chosen = [list(map(_same_cell, all_cells[row])) for row in rows]
    _write(path, [*saved.objectives.names, *saved.names], F[list(rows)], chosen)


def _same_cell(cell: str) -> str:
    """A cell that was read, to be written again. A negative number is no formula."""
    return value_text(_number(cell)) if _is_number(cell) else csv_cell(cell)


def saved_steps(saved: SavedVariables, row: int) -> list[Step]:
    cells = list(saved.rows.values())[row]
    return steps_of(saved.names, list(map(_text, cells)))


def _write(path: PathLike, titles: list[str], F: Array, rows: list[list[str]]) -> None:
    """Write a front, whose `rows` hold the variables as finished cells."""
    lines = [",".join([*map(csv_cell, titles), DIRECTIONS])]
    directions = " ".join(["min"] * F.shape[1])
    for costs, cells in zip(F.tolist(), rows, strict=True):
        lines.append(",".join([*map(number_text, costs), *cells, directions]))
    text = "\n".join(lines) + "\n"
    with atomic_writer(path) as file:
        if not text.isascii():
            file.write(codecs.BOM_UTF8)  # Without this mark, Excel assumes a code page.
        file.write(text.encode())


def _number(cell: str) -> bool | int | float:
    """The number in a cell, with either decimal mark. A ValueError says that there is none."""
    if cell.lower() in _TRUTHS:
        return _TRUTHS[cell.lower()]
    return int(cell) if re.fullmatch(r"[+-]?\d+", cell) else float(cell.replace(",", "."))


def _option(cell: str, options: list[Any]) -> Any:
    """The one option that is written so. A spreadsheet may have written a number otherwise."""
    matches = [option for option in options if value_text(option) == _text(cell)]
    if len(matches) > 1:  # Of 7 and "7", the text has an apostrophe.
        matches = [each for each in matches if isinstance(each, str) == (_text(cell) != cell)]
    if not matches:
        number = _number(cell)
        matches = [option for option in options if isinstance(option, Real) and option == number]
    if len({repr(match) for match in matches}) != 1:
        raise ValueError
    return matches[0]


def _value(cell: str, kind: Any) -> Any:
    """A cell as the value of one of the problem's `vars`. A ValueError says that it is none."""
    if isinstance(kind, variable.Choice):
        return _option(cell, list(kind.options))
    number = _number(cell)
    if isinstance(kind, variable.Binary):
        return _option(str(number), [False, True])
    if isinstance(kind, variable.Integer) and float(number).is_integer():
        return int(number)
    return float(number)


def load_any(path: PathLike, problem: Problem, encoding: str | None) -> Array:
    saved = SavedVariables(path, encoding)
    titles, rows = saved.names, saved.rows
    names = variable_names(problem, problem.n_var if problem.n_var > 0 else len(titles))
    if sorted(titles) != sorted(names):
        cause = f"it has the variables {name_list(titles)}, but the problem has {name_list(names)}"
        raise InputError.at(path, cause)
    column_of = {title: i for i, title in enumerate(titles)}
    rows = {line: [cells[column_of[name]] for name in names] for line, cells in rows.items()}
    variables = _variables(problem)
    if variables is None:
        return _as_array(path, rows, problem)
    X = np.empty(len(rows), object)
    for i, (line, cells) in enumerate(rows.items()):
        X[i] = {}
        for (name, kind), cell in zip(variables.items(), cells, strict=True):
            try:
                X[i][name] = _value(cell, kind)
            except ValueError:
                raise InputError.at(path, f"{cell!r} is no value of {name!r}", line) from None
    return X


def _as_array(path: PathLike, rows: dict[int, list[str]], problem: Problem) -> Array:
    """The rows as numbers or, for a problem without bounds or a type of number, perhaps as text."""
    numbers = []
    for line, cells in rows.items():
        try:
            numbers.append([_number(cell) for cell in cells])
        except ValueError as error:
            if not problem.has_bounds() and problem.vtype in (None, str, object):
                return np.array([list(map(_text, row)) for row in rows.values()], object)
            raise InputError.at(path, f"a variable is no number: {error}", line) from None
    return np.array(numbers)
