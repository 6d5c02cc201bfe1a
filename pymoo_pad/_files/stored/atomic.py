"""Writing files so that they are, at every moment, either the old or the whole new one."""

import os
import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pymoo_pad._base.errors import InputError

PathLike = str | os.PathLike[str]

#: The paths by which a process reaches its own open files. The group is the descriptor.
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/[^/]+(?:/task/\d+)?)/fd/(\d+)")
#: Links are followed so far, as by Linux, so that a loop of them ends.
_MOST_LINKS = 40


def open_descriptor(path: PathLike) -> int | None:
    """The descriptor on which this process was handed the file, as with /dev/stdout or `>>`."""
    link = Path(path).absolute()
    for _ in range(_MOST_LINKS):
        if match := _DESCRIPTOR.fullmatch(str(link.parent.resolve() / link.name)):
            return int(match[1])
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.isfile(path) and os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def _is_stream(path: Path) -> bool:
    """Is it a device, a pipe or a file that is already open? Those must not be replaced."""
    if not path.exists():
        return False
    is_device_or_pipe = not path.is_file() and not path.is_dir()
    return is_device_or_pipe or open_descriptor(path) is not None


def _open_stream(path: PathLike) -> BinaryIO:
    """Open a stream by its descriptor. By its path, that would wipe what the file holds."""
    descriptor = open_descriptor(path)
    if descriptor is None:
        return open(path, "wb")
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
    return open(descriptor, "wb", closefd=False)


def _draft_beside(path: Path) -> Path:
    """A new hidden name in the same folder, since only there a file is renamed in one step."""
    return path.with_name(f".{path.name[:100]}.{uuid.uuid4().hex[:8]}.tmp")


def cannot_write(path: PathLike, cause: str) -> InputError:
    return InputError(f"cannot write {path}: {cause}", path)


def check_writable(path: PathLike) -> None:
    """Fail now, rather than after the work, if `path` cannot be written."""
    target = Path(path).resolve()
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise cannot_write(path, "it is a folder")
    if _is_stream(Path(path)):
        return
    if not target.parent.is_dir():
        raise cannot_write(path, f"the folder {Path(path).parent} does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise cannot_write(path, "it is read-only")
    try:
        probe = _draft_beside(target)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise cannot_write(path, str(error.strerror)) from None


@contextmanager
def atomic_writer(path: PathLike) -> Iterator[BinaryIO]:
    """Open a draft that takes the place of `path` at the end. A failure names `path`."""
    try:
        with _writer(path) as file:
            yield file
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None


@contextmanager
def _writer(path: PathLike) -> Iterator[BinaryIO]:
    if _is_stream(Path(path)):
        with _open_stream(path) as file:
            yield file
        return
    check_writable(path)
    target = Path(path).resolve()
    draft = _draft_beside(target)
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with atomic_writer(path) as file:
        file.write(text.encode())
