"""What `solve` does while the search runs: saving checkpoints, and showing its progress."""

import math
import time
import warnings

from pymoo_pad._base.names import counted
from pymoo_pad._base.terminal import show_progress
from pymoo_pad._files.stored.checkpoint import write_checkpoint
from pymoo_pad._problems.compiled import CompiledProblem, model_of
from pymoo_pad._search.search import Search
from pymoo_pad._search.snapshot import take_snapshot

#: Between two checkpoints lie at least so many seconds, and so many times what one takes.
_LEAST_SECONDS_BETWEEN = 2
_PAUSE_FACTOR = 10


class Checkpointer:
    """A watcher that saves the search whenever a checkpoint is due."""

    def __init__(self, path: str, problem: CompiledProblem) -> None:
        self._path = path
        self._fingerprint = model_of(problem).fingerprint()
        self._due = 0.0

    def __call__(self, search: Search) -> None:
        started = time.monotonic()
        if started < self._due or search.budget.spent():
            return
        self.save(search)
        ended = time.monotonic()
        self._due = ended + max(_LEAST_SECONDS_BETWEEN, _PAUSE_FACTOR * (ended - started))

    def save(self, search: Search) -> None:
        """Save now. A failure is only a warning, since it is no reason to lose the run as well."""
        if len(search.archive) == 0:
            return
        try:
            write_checkpoint(self._path, self._fingerprint, take_snapshot(search))
        except (OSError, ValueError, MemoryError) as error:
            warnings.warn(f"could not save the checkpoint: {error}", stacklevel=2)


def show_search(noun: str, search: Search) -> None:
    """Show a line of progress. `noun` is what a solution is called."""
    clock = f"{time.time() - search.budget.start:.1f} s"
    if search.budget.seconds < math.inf:
        clock += f" of {search.budget.seconds:g}"
    generation = f"generation {search.generation + 1}"
    found = counted(len(search.archive), noun)
    show_progress(f"{clock}, {generation}, {found} (Ctrl-C stops and keeps them)")
