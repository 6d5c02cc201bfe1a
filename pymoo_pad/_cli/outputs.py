"""The files that a command writes: checked before the work, and written whatever else fails."""

import os
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext, redirect_stdout, suppress
from pathlib import Path

from pymoo_pad._cli.messages import EXPECTED, explain, say
from pymoo_pad._files.stored.atomic import PathLike, cannot_write, check_writable, open_descriptor

_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
#: Endings that would promise another format than the CSV that a front is.
_NOT_CSV = (".xlsx", ".xls", ".npy", ".gz", *_PICTURES)


def check_outputs(
    inputs: Sequence[str],
    front: str | None,
    pictures: Sequence[str | None],
    others: Sequence[str | None] = (),
) -> None:
    """Every output must be writable, of the right kind, and no other file of this command."""
    if front and Path(front).suffix.lower() in _NOT_CSV:
        raise cannot_write(front, "a front is written as CSV, so name it *.csv")
    for picture in filter(None, pictures):
        if Path(picture).suffix.lower() not in _PICTURES:
            raise cannot_write(picture, f"a plot's name must end in one of {', '.join(_PICTURES)}")
    outputs = [path for path in (front, *pictures, *others) if path is not None]
    for i, path in enumerate(outputs):
        check_writable(path)
        check_distinct(path, [*inputs, *outputs[:i]])


def is_same_file(one: PathLike, other: PathLike) -> bool:
    """Do two paths lead to one file? They may by links, or by ignoring the letter case."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return Path(one).resolve() == Path(other).resolve()


def check_distinct(output: PathLike, others: Iterable[PathLike]) -> None:
    if any(is_same_file(output, other) for other in others):
        raise cannot_write(output, "that would overwrite another file of this command")


def check_report(path: str | None) -> None:
    if path is None:
        return
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise cannot_write(path, "a report is a web page, so name it *.html")
    from pymoo_pad._report.page import plotting_script

    plotting_script()  # So a missing extra is named before the search, and not after it.


def attempt(*writers: Callable[[], object]) -> bool:
    """Call every writer, and report those that fail. Returns whether all succeeded."""
    succeeded = True
    for write in writers:
        try:
            write()
        except EXPECTED as error:
            say("error", explain(error))
            succeeded = False
    return succeeded


def spare_name(path: str, folder: PathLike) -> str:
    """A new name in a folder, for a front that cannot go to `path` or stay there."""
    return os.path.join(folder, f"{Path(path).stem[:50]}-{uuid.uuid4().hex[:6]}.csv")


def save_somewhere(path: str, write: Callable[[str], None]) -> str | None:
    """Write to `path` or, failing that, to a new file elsewhere. Returns where it is."""
    if attempt(lambda: write(path)):
        return path
    for folder in dict.fromkeys((os.getcwd(), os.path.expanduser("~"), tempfile.gettempdir())):
        spare = spare_name(path, folder)
        with suppress(*EXPECTED):
            write(spare)
            say("note", f"the front was saved to {spare} instead")
            return spare
    return None


def keeping_output_clean(paths: Iterable[str | None]) -> AbstractContextManager[object]:
    """If one of the files goes to standard output, what is shown inside goes to standard error."""
    is_taken = any(open_descriptor(path) == 1 for path in paths if path)
    return redirect_stdout(sys.stderr) if is_taken else nullcontext()
