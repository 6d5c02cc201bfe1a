"""`pymoo-pad pick`: choosing from a saved front, with or without the problem's files."""

import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError, OptionError
from pymoo_pad._base.forms import Block, RouteForm
from pymoo_pad._base.names import name_key
from pymoo_pad._base.signals import EVERY_STOP, stop_requests
from pymoo_pad._base.solutions import directions
from pymoo_pad._cli import flags
from pymoo_pad._cli.outputs import attempt, check_outputs, check_report, keeping_output_clean
from pymoo_pad._cli.pick_requests import PickRequests
from pymoo_pad._cli.problems import load_problem
from pymoo_pad._cli.views import check_views, show_picks, write_views
from pymoo_pad._files.maps import read_map
from pymoo_pad._files.stored.front_writing import write_front
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._problems.black_box.front_file import save_again
from pymoo_pad._problems.black_box.saved_variables import SavedVariables, holds_variables
from pymoo_pad._problems.compiled import CompiledProblem, model_of, names_of
from pymoo_pad._problems.front_files import known_forms, read_front
from pymoo_pad._report.view import View

_WITHOUT_FILES = "a front file alone; give the problem's files after it, as to solve"
#: The flags that mean something without the problem's files: for any front, and for routes.
_FRONT_FLAGS = ("maximise", "encoding", "decimal")
_ROUTE_FLAGS = ("map", "open", "start", "end")
#: A saved value may be off by this share, since a spreadsheet saves only the digits that it shows.
_ROUNDING = 1e-3


class _Front(NamedTuple):
    """The solutions to pick from, and what it takes to write some of them again."""

    view: View
    #: Writes some rows of the view to a front file.
    write: Callable[[str, Sequence[int]], None]


def _in_blocks(
    view: View, blocks: Callable[[Sequence[int]], list[Block]], marks: dict[str, str]
) -> _Front:
    """The front of one of our problems. `blocks` gives the columns for some rows of the view."""

    def write(path: str, rows: Sequence[int]) -> None:
        write_front(path, view.objectives, view.F[list(rows)], blocks(rows), marks)

    return _Front(view, write)


def _take_maximised(saved: SavedFront, arguments: Namespace) -> None:
    """Let the objectives of --maximise count as maximised, beside those that the file marks."""
    asked = directions(saved.objectives.names, flags.maximised(arguments))
    maximised = [new or old for new, old in zip(asked, saved.objectives.maximised, strict=True)]
    saved.objectives = saved.objectives._replace(maximised=maximised)


# From the front file alone.


def _is_round_trip(saved: SavedFront, told: bool | None, arguments: Namespace) -> bool:
    """What the file has `told`, or else what --open says."""
    if told and arguments.open:
        raise OptionError(f"{saved.source} holds round trips, so --open does not go with it")
    if told is not None:
        return told
    shows_last_leg = arguments.export or arguments.plot_route or arguments.report
    if shows_last_leg and not arguments.open:
        warnings.warn(
            f"{saved.source} does not say whether its routes return to their start, and they are "
            "taken to; --open, or the problem's files, settle it",
            stacklevel=2,
        )
    return not arguments.open


def _check_ends(saved: SavedFront, form: RouteForm, arguments: Namespace) -> None:
    """Without the problem, a start or an end can only confirm what the file holds."""
    for flag, position in (("start", 0), ("end", -1)):
        wanted = getattr(arguments, flag)
        if wanted is None:
            continue
        found = (form.stops(parts)[position] for parts in saved.rows())
        if any(name_key(stop) != name_key(wanted) for stop in found):
            raise OptionError(
                f"not every route of {saved.source} has the {flag} {wanted!r}; to keep that rule, "
                "give the problem's files after it, as to solve"
            )


def _routes_alone(saved: SavedFront, form: RouteForm, F: Array, arguments: Namespace) -> _Front:
    usable = [*_FRONT_FLAGS, *_ROUTE_FLAGS]
    if arguments.map:
        usable += ["metric", "columns"]
    flags.refuse_all_but(arguments, _WITHOUT_FILES, *usable)
    told = form.is_round_trip(saved.rows(), saved.marks)
    is_round_trip = _is_round_trip(saved, told, arguments)
    if is_round_trip and arguments.end is not None:
        raise OptionError("only an open route has an --end")
    _check_ends(saved, form, arguments)

    coordinates = read_map(arguments.map, flags.hints_of(arguments)) if arguments.map else None
    view = View.of_saved_routes(saved, F, coordinates, is_round_trip=is_round_trip)
    marks = saved.marks
    if told is None and arguments.open:
        marks = form.route_marks(is_round_trip=False)
    return _in_blocks(view, saved.blocks, marks)


def _from_file_alone(saved: SavedFront, F: Array, arguments: Namespace) -> _Front:
    if isinstance(saved.form, RouteForm):
        return _routes_alone(saved, saved.form, F, arguments)
    flags.refuse_all_but(arguments, _WITHOUT_FILES, *_FRONT_FLAGS)
    return _in_blocks(View.of_saved(saved, F), saved.blocks, saved.marks)


def _of_variables(arguments: Namespace) -> _Front:
    """The front of a problem that is not ours, and so has no files."""
    saved = SavedVariables(arguments.front, arguments.encoding)
    kind = "the front of a problem that was defined in Python"
    if flags.names_a_problem(arguments):
        raise OptionError(f"{saved.source} is {kind}, so give it without other files")
    flags.refuse_all_but(arguments, kind, "encoding", "decimal")
    F = saved.costs(arguments.decimal)
    if F.shape[1] < 2:
        raise InputError.at(saved.source, "it has one objective, so there is no trade-off to pick")

    def write(path: str, rows: Sequence[int]) -> None:
        save_again(path, saved, F, rows)

    return _Front(View.of_saved_variables(saved, F), write)


# With the problem's files.


def _feasible_solutions(
    saved: SavedFront, saved_F: Array, problem: CompiledProblem
) -> tuple[Array, Array]:
    """X and F of the saved solutions that keep the problem's rules. Their costs must be its own."""
    model = model_of(problem)
    names = names_of(problem)
    none_is_left = InputError(
        f"no {model.form.noun} of {saved.source} keeps the rules that were given; solve the "
        "problem again under them",
        saved.source,
    )
    rows = model.rows_that_fit(saved, names)
    if not rows:
        raise none_is_left
    X = model.as_reported(model.solutions(saved.only(rows), names))
    F, G = problem.evaluate(X, return_values_of=["F", "G"])
    is_feasible = (G <= 0).all(axis=1)
    if not is_feasible.any():
        raise none_is_left
    F = F[is_feasible]
    expected = saved_F[rows][is_feasible]
    if F.shape != expected.shape or not np.allclose(F, expected, rtol=_ROUNDING, atol=0):
        raise InputError(
            f"the costs in {saved.source} are not those of these files; give the files in the "
            "same order and with the same options as to solve, such as --open",
            saved.source,
        )
    return X[is_feasible], F


def _with_problem(saved: SavedFront, saved_F: Array, arguments: Namespace) -> _Front:
    # The file's directions need not be repeated. A knapsack maximises without being told.
    if any(saved.objectives.maximised) and not arguments.knapsack:
        arguments.maximise = [list(compress(saved.objectives.names, saved.objectives.maximised))]
    problem = load_problem(arguments.files, arguments).problem
    model = model_of(problem)
    names = names_of(problem)
    X, F = _feasible_solutions(saved, saved_F, problem)
    if len(X) < len(saved):
        warnings.warn(
            f"{len(saved) - len(X):,} of the {len(saved):,} {model.form.noun}s of {saved.source} "
            "break the rules that were given, and are left out; solving under those rules may find "
            "better",
            stacklevel=2,
        )

    def blocks(rows: Sequence[int]) -> list[Block]:
        return model.blocks(X[list(rows)], names)

    return _in_blocks(View.of(problem, X, F), blocks, model.marks(names))


def _read(arguments: Namespace) -> _Front:
    if holds_variables(arguments.front, arguments.encoding, known_forms()):
        return _of_variables(arguments)
    saved = read_front(arguments.front, arguments.encoding)
    _take_maximised(saved, arguments)
    F = saved.costs(arguments.decimal)
    if flags.names_a_problem(arguments):
        return _with_problem(saved, F, arguments)
    return _from_file_alone(saved, F, arguments)


def run(arguments: Namespace) -> int:
    inputs = [arguments.front, *flags.input_files(arguments)]
    pictures = [arguments.plot, arguments.plot_route]
    others = [arguments.export, arguments.report]
    check_outputs(inputs, arguments.out, pictures, others)
    check_report(arguments.report)
    front = _read(arguments)
    view = front.view
    check_views(arguments, view.map)

    picked = PickRequests(arguments, view.objectives).pick(view)
    picked = picked._replace(rows=picked.or_knee(view.F))
    rows = list(dict.fromkeys(picked.rows.values()))
    for row in rows:  # A damaged row shows before anything is written.
        view.steps(row)

    def write_picked() -> None:
        if arguments.out and rows:
            front.write(arguments.out, rows)

    with stop_requests(EVERY_STOP):  # A first signal does not break the files off.
        is_front_written = attempt(write_picked)
        are_views_written = write_views(view, picked, arguments)
    with keeping_output_clean([arguments.out, *pictures, *others]):
        show_picks(view, picked.rows)
    return 0 if picked.are_bounds_met and is_front_written and are_views_written else 1
