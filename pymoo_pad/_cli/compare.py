"""`pymoo-pad compare`: from the flags to the algorithms, problems and references of a study."""

import re
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from pymoo.core.problem import Problem

from pymoo_pad import MOMAD, PAD, PLS, IteratedPLS, TwoPhasePLS, compare, presets
from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import OptionError, TooFewObjectivesError
from pymoo_pad._base.signals import EVERY_STOP, stop_requests
from pymoo_pad._base.terminal import show
from pymoo_pad._cli.budget import termination_of
from pymoo_pad._cli.flags import files_of_flags, hints_of, refuse_all_but
from pymoo_pad._cli.outputs import check_distinct
from pymoo_pad._cli.problems import read_problem
from pymoo_pad._compare.references import as_costs
from pymoo_pad._compare.report import REPORT_FILES
from pymoo_pad._compare.study import interrupt
from pymoo_pad._files.cells.grid import is_header
from pymoo_pad._files.cells.numbers import read_columns
from pymoo_pad._files.formats.delimited import read_grid
from pymoo_pad._files.formats.source import Source
from pymoo_pad._files.hints import Hints
from pymoo_pad._files.obedience import obeying
from pymoo_pad._files.stored.front_header import first_part_pattern
from pymoo_pad._problems.front_files import known_forms, read_front


def named_algorithms() -> dict[str, Any]:
    return {
        "pad": PAD(),
        "pad-paper": PAD.paper(),
        "momad": MOMAD(),
        "2ppls": TwoPhasePLS(),
        "ipls": IteratedPLS(),
        "pls": PLS(),
        "nsga2": presets.nsga2,
        "nsga2-ls": partial(presets.nsga2, local_search=True),
        "nsga3": presets.nsga3,
        "moead": presets.moead,
        "moead-ls": partial(presets.moead, local_search=True),
    }


def _is_import(text: str) -> bool:
    """Is it of the form module:attribute, and no file?"""
    return bool(re.fullmatch(r"[\w.]+:[\w.]+", text)) and not Path(text).exists()


def _imported(text: str) -> Any:
    """What module:attribute names. Of a class, an instance is made."""
    if "" not in sys.path:
        sys.path.append("")  # This finds the user's own module, as `python -m` does.
    try:
        found = resolve_name(text)
    except (ImportError, AttributeError) as error:
        raise ValueError(f"cannot import {text}: {error}") from None
    try:
        return found() if isinstance(found, type) else found
    except TypeError as error:
        raise ValueError(f"cannot make a {text} without arguments: {error}") from None


def _algorithms(text: str) -> dict[str, Any]:
    known = named_algorithms()
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name.lower() not in known and not _is_import(name):
            raise ValueError(
                f"unknown algorithm {name!r}: use {', '.join(known)} or module:attribute"
            )
    return {name: known.get(name.lower()) or _imported(name) for name in names}


def _named(text: str) -> tuple[str, str]:
    """Split NAME=REST. The name is "" if there is none, or if the = belongs to a file's name."""
    name, equals, rest = text.partition("=")
    first_file = text.split(",")[0]
    if not equals or Path(first_file).exists():
        return "", text
    return name, rest


def _problem(text: str, arguments: Namespace, hints: Hints) -> tuple[str, Problem]:
    """The default name and the problem for module:attribute, or for FILE,FILE."""
    if _is_import(text):
        problem = _imported(text)
        if not isinstance(problem, Problem):
            raise ValueError(f"{text} is not a pymoo problem")
        return text, problem
    files = text.split(",") if text else []
    try:
        problem = read_problem(files, arguments, hints, readings=[]).problem
    except TooFewObjectivesError as error:
        raise ValueError(f"{error}; join the files of one problem with commas") from None
    return "+".join(Path(file).name.partition(".")[0] for file in files), problem


def _problems(arguments: Namespace) -> dict[str, Problem]:
    # With --mode, the flags name all the files.
    entries = [_named(text) for text in arguments.problems] or [("modes", "")]
    problems = {}
    with obeying(hints_of(arguments)) as hints:
        hints.obey("encoding", "decimal")  # They may be meant for the reference sets.
        for given_name, text in entries:
            default_name, problem = _problem(text, arguments, hints)
            name = given_name or default_name
            if name in problems:
                raise ValueError(f"two problems are called {name!r}: name them with NAME=FILE,FILE")
            problems[name] = problem
    return problems


def _read_reference(path: str, hints: Hints, problem: Problem) -> Array:
    """A saved front or a table of points, as F."""
    source = Source(path, hints.encoding)
    if first_part_pattern(known_forms()).search(source.glimpse()):
        saved = read_front(path, hints.encoding)
        names, _, maximised = saved.objectives
        values = saved.objectives.signed(saved.costs(hints.decimal))
        return as_costs(values, names, problem, path, own_sign=True, maximised=maximised)
    body = read_grid(source, Hints(decimal=hints.decimal)).trimmed()
    first_row = body.row(0)
    width = len(first_row)
    titles = None
    if is_header(first_row):
        titles = [str(cell) for cell in first_row]
        body = body.part(slice(1, None))
    body.check_rows(width)
    values, _ = read_columns(body, list(range(width)), [""] * width)
    return as_costs(values, titles, problem, path, own_sign=True)


def _references(arguments: Namespace, problems: dict[str, Problem]) -> dict[str, Array]:
    paths: dict[str, str] = {}
    for name, path in map(_named, arguments.reference):
        if not name and len(problems) > 1:
            raise OptionError(f"say which problem {path} is for: --reference NAME=FILE")
        name = name or next(iter(problems))
        if name not in problems:
            raise ValueError(
                f"there is a reference set for {name!r}, but the problems are {list(problems)}"
            )
        if paths.setdefault(name, path) != path:
            raise OptionError(f"--reference is given twice for {name}, as {paths[name]} and {path}")
    hints = hints_of(arguments)
    return {name: _read_reference(path, hints, problems[name]) for name, path in paths.items()}


def _check_files(arguments: Namespace) -> None:
    texts = [_named(text)[1] for text in arguments.problems]
    if texts and all(map(_is_import, texts)):
        # The two that are left apply to the reference sets.
        refuse_all_but(arguments, "a problem that is imported", "encoding", "decimal")
    inputs = [file for text in texts for file in text.split(",")]
    inputs += [_named(text)[1] for text in arguments.reference]
    inputs += files_of_flags(arguments)
    for name in REPORT_FILES:
        check_distinct(Path(arguments.out, name), inputs)


def run(arguments: Namespace) -> int:
    termination = termination_of(arguments)
    if termination is None:
        raise OptionError("give the runs a budget: --time, --generations or --evaluations")
    _check_files(arguments)
    algorithms = _algorithms(arguments.algorithms)
    problems = _problems(arguments)
    references = _references(arguments, problems)
    with stop_requests(EVERY_STOP, interrupt):
        try:
            comparison = compare(
                problems,
                algorithms,
                termination,
                seeds=arguments.seeds,
                out=arguments.out,
                reference_sets=references,
                n_jobs=arguments.jobs,
                scheduler=arguments.scheduler,
                verbose=True,
            )
        except TypeError as error:  # What was imported is no algorithm, which is no bug of ours.
            raise ValueError(error) from None
    show(comparison.markdown)
    show(f"Tables, plots and runs are in {arguments.out}")
    return 1 if comparison.failures else 0
