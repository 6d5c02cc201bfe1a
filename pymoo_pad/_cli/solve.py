"""`pymoo-pad solve`: read a problem, search it, and lose nothing of what was found."""

import re
import shutil
import warnings
from argparse import Namespace
from contextlib import suppress
from functools import partial
from pathlib import Path

from pymoo.core.result import Result

from pymoo_pad import picks
from pymoo_pad._algorithms import showing
from pymoo_pad._algorithms.pad import PAD
from pymoo_pad._algorithms.termination import why_ended
from pymoo_pad._archive.indicators import covers
from pymoo_pad._base.errors import OptionError
from pymoo_pad._base.names import counted
from pymoo_pad._base.signals import EVERY_STOP, stop_requests
from pymoo_pad._base.terminal import is_terminal, show, show_progress
from pymoo_pad._cli import outputs
from pymoo_pad._cli.budget import termination_of
from pymoo_pad._cli.flags import input_files
from pymoo_pad._cli.inspect import opening_lines
from pymoo_pad._cli.messages import say
from pymoo_pad._cli.outputs import attempt
from pymoo_pad._cli.pick_requests import PickRequests, ends_of
from pymoo_pad._cli.problems import load_problem
from pymoo_pad._cli.resume import read_snapshot, resume
from pymoo_pad._cli.views import check_views, show_picks, write_views
from pymoo_pad._cli.watchers import Checkpointer, show_search
from pymoo_pad._compare.trace import Trace
from pymoo_pad._problems.compiled import CompiledProblem, model_of, names_of, objectives_of
from pymoo_pad._problems.front_files import load_front, read_front, save_front
from pymoo_pad._report.text import overview_lines
from pymoo_pad._report.view import View
from pymoo_pad._search.search import search_of

#: By the shells' convention, a command that a signal ended returns this plus the signal's number.
_SIGNAL_STATUS = 128


def _check_files(arguments: Namespace) -> None:
    pictures = [arguments.plot, arguments.plot_route, arguments.plot_convergence]
    others = [arguments.checkpoint, arguments.export, arguments.report]
    outputs.check_outputs(input_files(arguments), arguments.out, pictures, others)
    outputs.check_report(arguments.report)
    if arguments.warm_start:  # Of all outputs, only the new front may take its place.
        for path in filter(None, [*pictures, *others]):
            outputs.check_distinct(path, [arguments.warm_start])
    if arguments.resume and not arguments.checkpoint:
        raise OptionError("--resume needs --checkpoint FILE")
    if arguments.checkpoint and not arguments.resume and Path(arguments.checkpoint).exists():
        raise OptionError(
            f"{arguments.checkpoint} exists: go on from it with --resume, or delete it"
        )


def _read(arguments: Namespace) -> tuple[CompiledProblem, PickRequests]:
    """Read the problem, check what is asked of its front, and say what was read.

    The tables as they were read are as large as the problem, and are let go on return.
    """
    loaded = load_problem(arguments.files, arguments)
    requests = PickRequests(arguments, objectives_of(loaded.problem))
    check_views(arguments, model_of(loaded.problem).map)
    attempt(partial(show, "\n".join(opening_lines(loaded))))
    return loaded.problem, requests


def _set_up(problem: CompiledProblem, arguments: Namespace) -> PAD:
    """The algorithm, ready to run. Files are read first, so that a fault shows before compiling."""
    snapshot = read_snapshot(problem, arguments)
    warm_start = None
    if arguments.warm_start:
        warm_start = load_front(arguments.warm_start, problem, encoding=arguments.encoding)
    model = model_of(problem)
    most = arguments.max_solutions or model.most_to_save(names_of(problem))
    configuration = PAD.paper if arguments.paper else PAD
    algorithm = configuration(n_jobs=arguments.jobs, max_solutions=most, sampling=warm_start)
    algorithm.setup(problem, termination=termination_of(arguments), seed=arguments.seed)
    if snapshot is not None:
        resume(search_of(algorithm), snapshot, arguments.checkpoint, model.form.noun)
    return algorithm


def _search(algorithm: PAD) -> tuple[Result, bool]:
    """The result, and whether the memory ran out. What was found by then is kept."""
    with warnings.catch_warnings():
        # The command has its own words.
        for message in (showing.INTERRUPTED, showing.NOTHING_FEASIBLE):
            warnings.filterwarnings("ignore", re.escape(message))
        try:
            return algorithm.run(), False
        except MemoryError as error:
            if len(search_of(algorithm).archive) == 0:
                raise
            say("error", f"{error}; keeping what was found")
        finally:
            show_progress("")
        return algorithm.result(), True


def _nothing_feasible(problem: CompiledProblem) -> ValueError:
    model = model_of(problem)
    cause = model.why_infeasible()
    return ValueError(f"no feasible {model.form.noun} was found: {cause}, or more time may help")


def _keep_warm_start(arguments: Namespace, view: View) -> None:
    """Copy the warm start aside if the new front will replace it and is not as good everywhere."""
    path = arguments.warm_start
    if not path or not outputs.is_same_file(path, arguments.out):
        return
    with suppress(ValueError):
        saved = read_front(path, arguments.encoding)
        objectives = saved.objectives._replace(units=view.objectives.units)  # The file has none.
        if objectives == view.objectives and covers(view.F, saved.costs(arguments.decimal)):
            return
    spare = outputs.spare_name(path, Path(path).parent)
    shutil.copyfile(path, spare)
    say("note", f"{path} had solutions that the new front does not match; it is kept as {spare}")


def _save(result: Result, view: View, arguments: Namespace) -> str | None:
    """Save the front to --out or, failing that, elsewhere. Returns where it is, if anywhere."""

    def save(path: str) -> None:
        if path == arguments.out:
            _keep_warm_start(arguments, view)
        save_front(path, result)

    return outputs.save_somewhere(arguments.out, save)


def _plot_convergence(path: str, result: Result, trace: Trace) -> None:
    from pymoo_pad._report.figures import plot_progress, save_figure

    times = [*trace.times, result.exec_time]
    fronts = [*trace.fronts, result.F]
    save_figure(plot_progress(times, fronts, "seconds", None), path)


def _summary(result: Result, view: View, saved_to: str | None) -> str:
    found = counted(len(view.F), view.form.noun)
    facts = ", ".join(model_of(result.problem).facts())
    how = "interrupted after" if result.message == showing.INTERRUPTED else "found in"
    where = f"written to {saved_to}" if saved_to else "not saved"
    lines = [f"{found} ({facts}), {how} {result.exec_time:.1f} s, {where}"]
    for j, name in enumerate(view.objectives.names):
        values = view.values[:, j]
        lines.append(f"  {name}: {view.text(j, values.min())} to {view.text(j, values.max())}")
    return "\n".join(lines)


def _solve(arguments: Namespace) -> int:
    problem, requests = _read(arguments)
    checkpointer = Checkpointer(arguments.checkpoint, problem) if arguments.checkpoint else None
    trace = Trace()
    algorithm = _set_up(problem, arguments)
    search = search_of(algorithm)
    if checkpointer is not None:
        search.watchers.append(checkpointer)
    if is_terminal():
        search.watchers.append(partial(show_search, model_of(problem).form.noun))
    if arguments.plot_convergence:
        search.watchers.append(trace.watch)

    # The files are written before anything is printed, and a first signal does not break them off.
    with stop_requests(EVERY_STOP) as signals:
        result, is_out_of_memory = _search(algorithm)
        reason = "the memory ran out" if is_out_of_memory else why_ended(algorithm)
        if result.X is None:
            raise KeyboardInterrupt() if signals.received else _nothing_feasible(problem)
        view = View.of(problem, result.X, result.F)
        saved_to = _save(result, view, arguments)
        if checkpointer is not None:
            checkpointer.save(search)
        picked = requests.pick(view)
        are_written = write_views(view, picked, arguments)
        if path := arguments.plot_convergence:
            are_written &= attempt(partial(_plot_convergence, path, result, trace))

    show(_summary(result, view, saved_to))
    show(f"The run ended because {reason}.")
    if picked.rows:
        show_picks(view, picked.rows)
    else:
        show("\n".join(overview_lines(view, ends_of(view), picks.knee(view.F))))
    is_all_done = picked.are_bounds_met and are_written and saved_to == arguments.out
    if is_out_of_memory or not is_all_done:
        return 1
    return _SIGNAL_STATUS + signals.received[0] if signals.received else 0


def run(arguments: Namespace) -> int:
    _check_files(arguments)
    with outputs.keeping_output_clean([arguments.out, arguments.export, arguments.report]):
        return _solve(arguments)
