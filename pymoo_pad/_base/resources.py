"""Counting the machine's cores, and saying what was being built when its memory ran out."""

from collections.abc import Iterator
from contextlib import contextmanager


class OutOfMemoryError(MemoryError):
    """A MemoryError whose message says what was being built."""


@contextmanager
def building(what: str) -> Iterator[None]:
    """Turn a MemoryError within this block into one that names `what`. The innermost block wins."""
    try:
        yield
    except OutOfMemoryError:
        raise
    except MemoryError:
        raise OutOfMemoryError(f"out of memory while building {what}") from None


def worker_count(n_jobs: int) -> int:
    """Return `n_jobs`, or for -1 the number of cores that this process may use.

    That number respects the process's affinity and the limit of its container.
    """
    if n_jobs > 0:
        return n_jobs
    import loky

    return int(loky.cpu_count())
