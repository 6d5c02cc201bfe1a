"""Ctrl-C, `kill` and a closed terminal as requests to finish with what has been found."""

import os
import signal
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

#: The signals that ask for a stop, each with the handler that Python starts with.
_DEFAULT_HANDLERS: dict[int, Any] = {
    signal.SIGINT: signal.default_int_handler,
    signal.SIGTERM: signal.SIG_DFL,
}
if hasattr(signal, "SIGHUP"):  # Windows has none.
    _DEFAULT_HANDLERS[signal.SIGHUP] = signal.SIG_DFL

#: A library takes only Ctrl-C, so that `kill` still ends the program that calls it.
CTRL_C = (signal.SIGINT,)
#: The command owns its process, and so takes all three.
EVERY_STOP = tuple(_DEFAULT_HANDLERS)


class StopRequests:
    """A signal handler that records each signal and calls `on_stop`.

    A second Ctrl-C raises KeyboardInterrupt. The other signals never raise, since `timeout` and
    shells send them twice.
    """

    def __init__(self, on_stop: Callable[[], object] | None) -> None:
        #: The numbers of the signals so far, oldest first.
        self.received: list[int] = []
        self._on_stop = on_stop
        self._process_id = os.getpid()
        self._had_ctrl_c = False

    def __call__(self, number: int, _: object) -> None:
        if os.getpid() != self._process_id:
            # A forked worker inherits this handler, but must still die when it is told to.
            signal.signal(number, _DEFAULT_HANDLERS[number])
            signal.raise_signal(number)
            return
        if number == signal.SIGINT:
            if self._had_ctrl_c:
                raise KeyboardInterrupt
            self._had_ctrl_c = True
        self.record([number])

    def record(self, numbers: list[int]) -> None:
        """Add signals to those received, and call `on_stop` if there are any."""
        self.received += numbers
        if numbers and self._on_stop is not None:
            self._on_stop()


def _replaceable_handlers(signals: Collection[int]) -> dict[int, Any]:
    """Return the present handlers that `stop_requests` may replace, by their signal.

    They are the default handlers of `signals`, and all those of an enclosing `stop_requests`.
    """
    if threading.current_thread() is not threading.main_thread():
        return {}  # Python lets only the main thread set handlers.
    handlers = {}
    for number, default in _DEFAULT_HANDLERS.items():
        handler = signal.getsignal(number)
        if isinstance(handler, StopRequests) or (number in signals and handler is default):
            handlers[number] = handler
    return handlers


@contextmanager
def stop_requests(
    signals: Collection[int], on_stop: Callable[[], object] | None = None
) -> Iterator[StopRequests]:
    """Within this block, have each of `signals` call `on_stop` instead of ending the program.

    Signals that the program handles or ignores itself are left alone. A nested block also takes
    the signals of the block around it, and the two tell each other what they received.
    """
    requests = StopRequests(on_stop)
    replaced = _replaceable_handlers(signals)
    outer = next((each for each in replaced.values() if isinstance(each, StopRequests)), None)
    try:
        for number in replaced:
            signal.signal(number, requests)
        if outer is not None:
            requests.record(outer.received)
        yield requests
    finally:
        for number, handler in replaced.items():
            if signal.getsignal(number) is requests:
                signal.signal(number, handler)
        if outer is not None:
            outer.received = requests.received
