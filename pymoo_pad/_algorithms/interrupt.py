"""Ctrl-C as a request to finish with what has been found."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pymoo_pad._search.budget import Budget


@contextmanager
def interruptible(budget: Budget) -> Iterator[None]:
    """The first Ctrl-C spends the budget; a second one raises as usual.

    A program that handles the signal itself is left alone.
    """
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def spend(*_: object) -> None:
        budget.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, spend)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
