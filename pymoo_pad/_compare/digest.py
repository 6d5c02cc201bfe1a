"""A digest of a run's settings that is the same in every process.

Saved runs are filed under it, so a change to what it computes makes users repeat their runs.
Pickles will not do: they vary with object identity, and name functions without their code.

Any Python object (a *thing*) is either plain, such as a number or an array of numbers, or has
parts, which `_parts` lists. A walk hashes the type of each thing, and then its value or its parts.
The usual walk treats the settings as a tree, and reads a shared thing again wherever it stands.
That can take exponentially long where objects refer to each other. Then a second walk treats them
as a graph, and reads each thing once.
"""

import hashlib
import sys
import types
from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from pymoo_pad._compare.sources import own_file, own_sources

#: The types whose `repr` says all about a value.
_PLAIN_TYPES = (type(None), bool, int, float, complex, str, bytes, np.generic, np.dtype)
#: The tree walk gives up when it meets one thing more often than this.
_MOST_READINGS = 32
#: The tree walk also gives up below this depth, well before Python's limit on recursion.
_MOST_DEPTH = 150
#: How many levels of parts an outline reads. Three reach the values of an object's attributes.
_OUTLINE_DEPTH = 3
#: The hexadecimal digits of a digest.
_N_DIGITS = 24
#: The pickle protocol by which objects are asked for their parts.
_PICKLE_PROTOCOL = 4


def digest(thing: Any) -> str:
    """A hash of the thing's content, in hexadecimal digits."""
    _digest_of_sources.cache_clear()  # the files may have changed since the last study
    try:
        return _TreeWalk().digest(thing)
    except _TangledError:
        return _GraphWalk().digest(thing)


# The parts of functions, classes and modules. A library's count by their name and its version,
# and a user's own count by their content.


def _library_version(thing: Any) -> str | None:
    """The version of the library that a function or class is from.

    It is "" for Python's own, and None for a user's code or a library without a version.
    """
    module = getattr(thing, "__module__", None) or "builtins"
    package = module.partition(".")[0]
    if own_file(module):
        return None
    if package in sys.stdlib_module_names:
        return ""
    version = getattr(sys.modules.get(package), "__version__", None)
    return version if isinstance(version, str) and package != "__main__" else None


@cache
def _digest_of_sources(module: str | None) -> str:
    """A hash of the source of a user's module, and of those of their modules that it imports."""
    sources = sorted(own_sources(module or "").items())
    return hashlib.sha256(repr(sources).encode()).hexdigest()


def _names_in(code: types.CodeType) -> set[str]:
    """The global and attribute names in some code, and in the functions inside it."""
    names = set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            names |= _names_in(constant)
    return names


def _parts_of_class(cls: type) -> list[Any]:
    name = [cls.__module__, cls.__qualname__]
    version = _library_version(cls)
    if version is not None:
        return [name, version]
    members = {
        key: value
        for key, value in vars(cls).items()
        if key in ("__init__", "__call__") or not key.startswith(("__", "_abc"))
    }
    return [name, cls.__bases__, members, _digest_of_sources(cls.__module__)]


def _parts_of_function(function: types.FunctionType) -> list[Any]:
    name = [function.__module__, function.__qualname__]
    version = _library_version(function)
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    if version is not None:
        # A name with <lambda> or <locals> in it may stand for several functions.
        bytecode = function.__code__.co_code if "<" in function.__qualname__ else None
        return [name, version, bytecode, closure]
    code = [function.__code__, function.__defaults__, function.__kwdefaults__]
    return [name, code, closure, _globals_used(function), _digest_of_sources(function.__module__)]


def _globals_used(function: types.FunctionType) -> dict[str, Any]:
    """The global variables that a user's function names.

    Outside the running script, lists, dicts and sets are left out. They may be logs or caches, and
    the source that sets them is part of the digest anyway.
    """
    known = function.__globals__
    used = {key: known[key] for key in _names_in(function.__code__) if key in known}
    if function.__module__ == "__main__":
        return used
    return {key: value for key, value in used.items() if not isinstance(value, list | dict | set)}


def _parts_of_module(module: types.ModuleType) -> list[Any]:
    settings = {}
    if own_file(module.__name__):
        for key, value in vars(module).items():
            if isinstance(value, _PLAIN_TYPES) and not key.startswith("__"):
                settings[key] = value
    version = getattr(module, "__version__", None)
    return [module.__name__, version, settings, _digest_of_sources(module.__name__)]


# The parts of any thing.


def _parts(thing: Any, sort_key: Callable[[Any], str]) -> Any:
    """What a thing is made of, as a list or a tuple. `sort_key` orders a dict's keys, or a set."""
    if isinstance(thing, list | tuple):
        return thing
    if isinstance(thing, dict):
        return sorted(thing.items(), key=lambda item: sort_key(item[0]))
    if isinstance(thing, set | frozenset):
        return sorted(thing, key=sort_key)
    if isinstance(thing, np.ndarray):
        return [thing.shape, thing.ravel().tolist()]
    if isinstance(thing, types.CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names]
    if isinstance(thing, type):
        return _parts_of_class(thing)
    if isinstance(thing, types.FunctionType):
        return _parts_of_function(thing)
    if isinstance(thing, types.ModuleType):
        return _parts_of_module(thing)
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, staticmethod | classmethod):
        return [thing.__func__]
    if hasattr(thing, "py_func"):  # a function that numba compiles
        return [thing.py_func]
    return _parts_for_pickle(thing)


def _parts_for_pickle(thing: Any) -> list[Any]:
    """What pickle would rebuild an object from, or only its type if it cannot be pickled."""
    try:
        reduced = thing.__reduce_ex__(_PICKLE_PROTOCOL)
    except Exception:  # locks, files and the like are taken not to affect a result
        return [type(thing)]
    if isinstance(reduced, str):  # the name of a global
        return [reduced]
    # The items of a list-like or dict-like object come as iterators.
    return [list(part) if hasattr(part, "__next__") else part for part in reduced]


def _is_plain(thing: Any) -> bool:
    """Whether a thing is hashed by its value, and not by parts."""
    if isinstance(thing, np.ndarray):
        return bool(thing.dtype != object)
    return isinstance(thing, _PLAIN_TYPES)


def _feed_plain(hasher: Any, thing: Any) -> None:
    if isinstance(thing, np.ndarray):
        hasher.update(repr((thing.dtype, thing.shape)).encode())
        hasher.update(np.ascontiguousarray(thing).reshape(-1).view(np.uint8))
    else:
        hasher.update(repr(thing).encode())


# The two walks.


def _is_immutable_container(thing: Any) -> bool:
    """Python shares equal things of these types or not as it pleases, so their ids mean nothing."""
    return isinstance(thing, tuple | frozenset | types.CodeType)


def _may_recur_freely(thing: Any) -> bool:
    """Whether meeting a thing many times is no sign of tangled settings."""
    if isinstance(thing, type | types.FunctionType):
        return _library_version(thing) is not None
    return _is_immutable_container(thing)


class _TangledError(Exception):
    """The settings are too deep, or refer to each other too much, to be read as a tree."""


class _TreeWalk:
    """Reads each thing wherever it stands, so it does not matter which things are shared."""

    def __init__(self) -> None:
        #: How often each thing has been read, by its id.
        self._readings: Counter[int] = Counter()
        #: The counted things are kept alive, since Python reuses the ids of freed objects.
        self._kept_alive: list[Any] = []

    def digest(self, thing: Any, depth: int = 0) -> str:
        hasher = hashlib.sha256()
        self._feed(hasher, thing, ancestors=[], depth=depth)
        return hasher.hexdigest()[:_N_DIGITS]

    def _count_reading(self, thing: Any, depth: int) -> None:
        """Note that a thing is read, and give up if the walk has got out of hand."""
        if not _may_recur_freely(thing):
            self._readings[id(thing)] += 1
            self._kept_alive.append(thing)
        if self._readings[id(thing)] > _MOST_READINGS or depth > _MOST_DEPTH:
            raise _TangledError

    def _feed(self, hasher: Any, thing: Any, ancestors: list[int], depth: int) -> None:
        """Hash a thing. If it is one of its own `ancestors`, given by id, only its type counts."""
        hasher.update(type(thing).__name__.encode() + b"(")
        if _is_plain(thing):
            _feed_plain(hasher, thing)
        elif id(thing) not in ancestors:
            self._count_reading(thing, depth)
            digest_of_part = partial(self.digest, depth=depth + 1)
            if isinstance(thing, set | frozenset):
                parts = sorted(map(digest_of_part, thing))  # these digests stand for the members
            else:
                parts = _parts(thing, sort_key=digest_of_part)
            for part in parts:
                self._feed(hasher, part, [*ancestors, id(thing)], depth + 1)
        hasher.update(b")")


def _outline(thing: Any, depth: int = _OUTLINE_DEPTH) -> str:
    """A hash of only a thing's nearest parts, by which the graph walk orders sets and dicts."""
    hasher = hashlib.sha256(type(thing).__name__.encode())
    if _is_plain(thing):
        _feed_plain(hasher, thing)
    elif depth > 0 and not isinstance(thing, type | types.FunctionType):
        outline_of_part = partial(_outline, depth=depth - 1)
        if isinstance(thing, set | frozenset):
            outlines = sorted(map(outline_of_part, thing))
        else:
            outlines = [outline_of_part(part) for part in _parts(thing, sort_key=outline_of_part)]
        hasher.update("".join(outlines).encode())
    return hasher.hexdigest()


class _GraphWalk:
    """Reads each thing once, breadth first. Where it stands, only its number is hashed."""

    def __init__(self) -> None:
        self._hasher = hashlib.sha256(b"graph")
        #: The things in the order of their discovery.
        self._found: list[Any] = []
        #: Each thing's index in that list, by its id.
        self._numbers: dict[int, int] = {}

    def digest(self, thing: Any) -> str:
        self._feed(thing)
        for found in self._found:  # the list grows during the loop
            self._feed_parts(found)
        return self._hasher.hexdigest()[:_N_DIGITS]

    def _feed_parts(self, thing: Any) -> None:
        self._hasher.update(b"[")
        for part in _parts(thing, sort_key=_outline):
            self._feed(part)
        self._hasher.update(b"]")

    def _feed(self, thing: Any) -> None:
        self._hasher.update(type(thing).__name__.encode() + b"(")
        if _is_plain(thing):
            _feed_plain(self._hasher, thing)
        elif _is_immutable_container(thing):
            self._feed_parts(thing)
        else:
            if id(thing) not in self._numbers:
                self._numbers[id(thing)] = len(self._found)
                self._found.append(thing)
            self._hasher.update(b"%d" % self._numbers[id(thing)])
        self._hasher.update(b")")
