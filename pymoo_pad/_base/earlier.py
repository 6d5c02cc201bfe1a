"""Building a problem as version 0.2 did, so that the checkpoints of that version still open.

A checkpoint holds a fingerprint of the problem as it was built, and opens only if it matches.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_as_in_0_2 = ContextVar("is_as_in_0_2", default=False)


@contextmanager
def building_as_in_0_2() -> Iterator[None]:
    """Within this block, scale costs and thin the paths of networks as version 0.2 did."""
    token = _is_as_in_0_2.set(True)
    try:
        yield
    finally:
        _is_as_in_0_2.reset(token)


def is_as_in_0_2() -> bool:
    """Is the caller within `building_as_in_0_2`?"""
    return _is_as_in_0_2.get()
