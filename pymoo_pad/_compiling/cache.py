"""numba's cache on disk, moved to our own folder and made safe against damage.

Two wrappers make it safe: `_CheckedFiles` detects a wrong or damaged entry, and `_SafeCache` turns
any failure into a compilation. They rely on numba's internals. Where those have changed, numba's
own cache serves as it is. Where nothing can be cached, a warning says so, since every run then has
to compile.
"""

import hashlib
import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from pymoo_pad._compiling.cache_folder import folder_for
from pymoo_pad._compiling.link_only import is_tested

_has_warned = False


def _warn_of_no_cache(cause: Exception) -> None:
    """Warn that kernels cannot be cached, but only once in a process."""
    global _has_warned
    if not _has_warned:
        _has_warned = True
        warnings.warn(
            f"compiled kernels cannot be kept ({cause}), so every run compiles them again; "
            "NUMBA_CACHE_DIR names another folder for them",
            stacklevel=2,
        )


class _CheckedFiles:
    """Wraps numba's cache files, and stores each entry with its key and a checksum.

    A failed or concurrent save can leave numba's index pointing at another entry's machine code.
    An entry whose key or checksum is wrong counts as missing.
    """

    def __init__(self, files: Any) -> None:
        from numba.core.serialize import dumps

        self._dumps = dumps
        # Looking the methods up here raises AttributeError at once if numba lacks one of them.
        self._save = files.save
        self._load = files.load
        self.flush = files.flush

    def save(self, key: Any, data: Any) -> None:
        payload = self._dumps(data)
        entry = (key, hashlib.sha256(payload).digest(), payload)
        try:
            self._save(key, entry)
        except Exception:
            # Saving first reads the index, which may be damaged. Flushing writes an empty one.
            self.flush()
            self._save(key, entry)

    def load(self, key: Any) -> Any:
        entry = self._load(key)
        if entry is None:
            return None
        *label, payload = entry
        if label != [key, hashlib.sha256(payload).digest()]:
            return None
        return pickle.loads(payload)


class _SafeCache:
    """Wraps numba's cache of one kernel, so that a failure costs a compilation, never the run."""

    def __init__(self, stock: Any) -> None:
        self._stock = stock
        self._load = stock.load_overload
        self._save = stock.save_overload
        stock._cache_file = _CheckedFiles(stock._cache_file)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stock, name)

    def _load_quickly(self, signature: Any, context: Any) -> Any:
        """Load a kernel without importing all of numba, which only compiling needs."""
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        return self._stock._load_overload(signature, context)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        """The cached kernel, or None to have it compiled. numba's own way is the fallback."""
        if is_tested():
            with suppress(Exception):
                return self._load_quickly(*arguments, **options)
        with suppress(Exception):
            return self._load(*arguments, **options)
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        """Save a compiled kernel, or warn that it cannot be saved."""
        try:
            self._save(*arguments, **options)
        except Exception as error:
            _warn_of_no_cache(error)


def _jit_into(folder: Path, function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """`numba.njit` with its cache in `folder`. Raises OSError if numba puts it elsewhere."""
    # numba reads this setting only while it wraps a function, so the user's is put back afterwards.
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if not Path(dispatcher.stats.cache_path).is_relative_to(folder):
        raise OSError(f"numba {numba.__version__} does not use {folder}")
    return dispatcher


def cached_jit(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit` with a cache on disk, if there can be one."""
    if numba.config.DISABLE_JIT:
        return function
    try:
        dispatcher = _jit_into(folder_for(function.__module__), function, options)
    except Exception as error:
        # No folder can be written, or numba's cache has changed too much to be used.
        _warn_of_no_cache(error)
        return numba.njit(**options)(function)
    # If numba lacks the internals that the wrappers need, its own cache stays in place.
    with suppress(AttributeError, ImportError):
        dispatcher._cache = _SafeCache(dispatcher._cache)
    return dispatcher
