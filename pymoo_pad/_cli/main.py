"""The entry point: what a user did wrong, and what they should know, each comes as one line."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

from pymoo_pad._cli.arguments import parse
from pymoo_pad._cli.messages import EXPECTED, explain, say

#: The exit status that shells expect after Ctrl-C.
INTERRUPTED = 130


def _show_warning(message: object, *_: Any, **__: Any) -> None:
    say("note", message)


@cache
def _command(name: str) -> Any:
    """Import a subcommand's module, and exempt what that creates from garbage collection.

    Going through the libraries' objects would take a fifth of a short run.
    """
    gc.disable()
    atexit.register(gc.freeze)
    try:
        return import_module(f"pymoo_pad._cli.{name}")
    finally:
        gc.freeze()
        gc.enable()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = parse(argv)
    os.environ.setdefault("MPLBACKEND", "Agg")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A console may lack the letters of a name.
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return int(_command(arguments.command).run(arguments))
    except EXPECTED as error:
        say("error", explain(error))
    except KeyboardInterrupt:
        say("error", "interrupted")
        return INTERRUPTED
    return 1
