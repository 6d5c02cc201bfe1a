"""Telling the user that kernels are being compiled, and keeping Ctrl-C working meanwhile."""

import gc
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from pymoo_pad._base.terminal import show_progress, tell


class _Announcer(event.Listener):
    """Listens to numba's compiler. It says once that compiling has begun, then shows progress."""

    def __init__(self) -> None:
        #: When this process began to compile its first function, if it has.
        self.started: float | None = None
        self.n_compiled = 0
        #: Whether Python has dropped a Ctrl-C that is still to be raised.
        self.was_interrupted = False

    def raise_lost_interrupt(self) -> None:
        if self.was_interrupted:
            self.was_interrupted = False
            raise KeyboardInterrupt

    def on_start(self, _: Any) -> None:
        if self.started is None:
            self.started = time.monotonic()
            tell("pymoo-pad: compiling kernels for first use ...")

    def on_end(self, _: Any) -> None:
        self.n_compiled += 1
        seconds = time.monotonic() - (self.started or 0)
        show_progress(f"{self.n_compiled} functions in {seconds:.0f} s; later runs reuse them")
        self.raise_lost_interrupt()


_ANNOUNCER = _Announcer()


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say so on standard error if numba compiles, rather than loads, anything inside the block.

    LLVM calls back into Python while it compiles, and Python drops a Ctrl-C that lands in such a
    callback. It is raised again once the current function is compiled, or at the block's end.
    """
    n_compiled_before = _ANNOUNCER.n_compiled
    was_collecting = gc.isenabled()
    usual_hook = sys.unraisablehook

    def note_interrupt(dropped: Any) -> None:
        if dropped.exc_type is KeyboardInterrupt:
            _ANNOUNCER.was_interrupted = True
        else:
            usual_hook(dropped)

    sys.unraisablehook = note_interrupt
    gc.disable()  # Garbage collections only slow the compiler down.
    try:
        with event.install_listener("numba:compile", _ANNOUNCER):
            yield
        _ANNOUNCER.raise_lost_interrupt()
    finally:
        sys.unraisablehook = usual_hook
        if _ANNOUNCER.n_compiled > n_compiled_before:
            show_progress("")  # This clears the progress line.
        if was_collecting:
            gc.enable()
