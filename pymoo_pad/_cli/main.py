"""The entry point: what a user did wrong, and what they should know, each comes as one line."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from pymoo_pad._cli.arguments import parser

INTERRUPTED = 130


def say(kind: str, message: object) -> None:
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{clear}pymoo-pad: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _show_warning(message: object, *_: Any, **__: Any) -> None:
    say("note", message)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    os.environ.setdefault("MPLBACKEND", "Agg")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may lack the letters of a name
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return int(import_module(f"pymoo_pad._cli.{arguments.command}").run(arguments))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, ImportError) as error:
        say("error", error)
    except MemoryError:
        say("error", "out of memory; a smaller --max-solutions needs less")
    except KeyboardInterrupt:
        say("error", "interrupted")
        return INTERRUPTED
    return 1
