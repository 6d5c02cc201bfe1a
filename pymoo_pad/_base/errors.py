"""Errors in what a user gave. Each carries its source, and its class tells its kind.

So a caller never has to search a message to decide what to do about it.
"""

import os
from typing import Self

#: A file's path, or the name of an argument, such as "demands".
SourceName = str | os.PathLike[str]


class InputError(ValueError):
    """A fault in a file or an argument.

    Args:
        message: All that the user is told.
        source: The file or the argument that the message names, if it names one.
    """

    def __init__(self, message: str, source: SourceName | None = None) -> None:
        super().__init__(message)
        self.source = None if source is None else os.fspath(source)

    @classmethod
    def at(cls, source: SourceName, cause: str, line: int | None = None) -> Self:
        """An error that reads "source, line 3: cause"."""
        where = f"{source}" if line is None else f"{source}, line {line}"
        return cls(f"{where}: {cause}", source)


class OptionError(InputError):
    """The fault lies in an option, or an option mends it. The message names its flag."""


class TooFewObjectivesError(InputError):
    """There is nothing to trade off. The command can still show what it read."""
