"""Writing to a terminal or a pipe.

Control characters in users' text are escaped, so that a name in a file cannot steer the terminal.
It is no error if the reader has gone, as it has when the output is piped into `head`.
"""

import errno
import os
import re
import sys
from contextlib import suppress
from typing import TextIO

#: Control characters other than the newline, marks that change the direction of text, and lone
#: surrogates, which cannot be encoded.
_UNSAFE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
#: This moves the cursor to the start of the line, and erases the line.
_CLEAR_LINE = "\r\x1b[K"
#: The errors of writing to a pipe or a terminal that has been closed.
_READER_HAS_GONE = (errno.EPIPE, errno.EIO, errno.EINVAL)
#: The characters in a line, for a terminal that reports a width of 0.
_DEFAULT_WIDTH = 80


def printable(text: str) -> str:
    """Return the text with each unsafe character written as its escape, as in a Python string."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def _write(stream: TextIO | None, text: str) -> None:
    """Write and flush. A failure raises only for standard output that still has a reader."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Discard all further output, or Python would fail again when it flushes at exit.
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if stream is sys.stdout and error.errno not in _READER_HAS_GONE:
            raise OSError(error.errno, error.strerror, "standard output") from None


def is_terminal() -> bool:
    """Does standard error go to a terminal?"""
    return sys.stderr is not None and sys.stderr.isatty()


def show(text: str) -> None:
    """Write lines of results to standard output."""
    _write(sys.stdout, printable(text) + "\n")


def tell(text: str) -> None:
    """Write a line for the user to standard error, in place of any line of progress."""
    line = printable(text) + "\n"
    if is_terminal():
        line = _CLEAR_LINE + line
    _write(sys.stderr, line)


def show_progress(text: str) -> None:
    """Write a line that the next one replaces, on a terminal only. An empty text clears it."""
    if not is_terminal():
        return
    # The text is cut to fit, since a line that wraps could not be replaced.
    with suppress(OSError, ValueError):
        width = os.get_terminal_size(sys.stderr.fileno()).columns or _DEFAULT_WIDTH
        text = text[: width - 1]
    _write(sys.stderr, _CLEAR_LINE + printable(text))
