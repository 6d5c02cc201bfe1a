"""Going on from the checkpoint of `solve --resume`, also from one of an earlier version."""

import tempfile
import warnings
from argparse import Namespace
from pathlib import Path

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.earlier import building_as_in_0_2
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import counted
from pymoo_pad._cli.messages import say
from pymoo_pad._cli.problems import load_problem
from pymoo_pad._files.stored.checkpoint import OtherProblemError, read_checkpoint
from pymoo_pad._problems.compiled import CompiledProblem, model_of
from pymoo_pad._problems.front_files import load_front, save_solutions
from pymoo_pad._search.search import Search
from pymoo_pad._search.snapshot import Snapshot, restore


def _read(path: str, problem: CompiledProblem) -> Snapshot:
    return read_checkpoint(path, model_of(problem).fingerprint(), problem.n_var)


def _translated(X: Array, earlier: CompiledProblem, problem: CompiledProblem) -> Array:
    """The solutions of the problem as it was built earlier, as X of the one that is built now.

    They go by way of a front file, which names each leg's choice where X only numbers it.
    """
    F = earlier.evaluate(X, return_values_of=["F"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "checkpoint.csv")
        save_solutions(path, earlier, X.astype(int), F)
        return load_front(path, problem)


def read_snapshot(problem: CompiledProblem, arguments: Namespace) -> Snapshot | None:
    """What the checkpoint holds, or None if there is none to go on from."""
    path = arguments.checkpoint
    if not arguments.resume:
        return None
    if not Path(path).exists():
        say("note", f"there is no {path} yet, so this run starts afresh")
        return None
    try:
        return _read(path, problem)
    except OtherProblemError as refusal:
        # Version 0.2 built some problems otherwise, and so gave them another fingerprint.
        try:
            with building_as_in_0_2(), warnings.catch_warnings(action="ignore"):
                earlier = load_problem(arguments.files, arguments).problem
        except ValueError:
            raise refusal from None
    snapshot = _read(path, earlier)
    return snapshot._replace(X=_translated(snapshot.X, earlier, problem))


def resume(search: Search, snapshot: Snapshot, path: str, noun: str) -> None:
    """Put the snapshot from `path` into a new search. `noun` is what a solution is called."""
    try:
        restore(search, snapshot)
    except ValueError as error:
        raise InputError.at(path, f"the checkpoint is damaged ({error})") from None
    say("note", f"resuming with {counted(len(search.archive), noun)}")
