"""Where compiled kernels are kept, and the removal of those that can never be loaded again.

Nothing goes into the installed package: pip would leave it behind, and the leftover folder would
hide the next install. Each installation has a folder in the user's cache instead. In it, each
module has a folder that is named by a digest of its source and of all that it imports, because
helpers and constants from other files are compiled into a kernel.
"""

import hashlib
import os
import re
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
#: Matches `from <module of ours> import <names>`, and captures the module and the names.
_IMPORT = re.compile(rb"^ *from (pymoo_pad[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
#: In each installation's folder, a file of this name holds the path of the installed package.
_OWNER_FILE = "installation.txt"


def _short_digest(content: bytes) -> str:
    """A hash of the content that is short enough to name a folder."""
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _source(module: str) -> bytes | None:
    """The source of one of our modules or packages, or None if there is none of that name."""
    path = _PACKAGE.parent.joinpath(*module.split("."))
    for file in (path.with_suffix(".py"), path / "__init__.py"):
        if file.is_file():
            return file.read_bytes()
    return None


@cache
def _imported_by(module: str) -> list[str]:
    """Those of our modules that `module` imports directly."""
    candidates = []
    for origin, names in _IMPORT.findall(_source(module) or b""):
        parent = origin.decode()
        candidates.append(parent)
        # An imported name may be a module itself. Those that are not have no source.
        candidates += [f"{parent}.{name.decode()}" for name in re.findall(rb"\w+", names)]
    return [name for name in candidates if _source(name) is not None]


@cache
def _sources_digest(module: str) -> str:
    """A digest of a module of ours and of all ours that it imports, directly or not."""
    if _source(module) is None:
        raise FileNotFoundError(f"there is no source file of {module}")
    modules = [module]
    for name in modules:  # The list grows on the way, which makes this a breadth-first search.
        modules += sorted(set(_imported_by(name)) - set(modules))
    return _short_digest(b"\0".join(_source(name) or b"" for name in modules))


def _check_writable(folder: Path) -> None:
    """Raise OSError unless a file can be made in the folder."""
    tempfile.TemporaryFile(dir=folder).close()


def _make_installation_folder(root: Path) -> Path:
    """Make and return this installation's folder under `root`. Raises OSError if that fails."""
    owner = os.fsencode(_PACKAGE)
    folder = root / _short_digest(owner)
    folder.mkdir(parents=True, exist_ok=True)
    _check_writable(folder)
    if not (folder / _OWNER_FILE).exists():
        (folder / _OWNER_FILE).write_bytes(owner)
    return folder


@cache
def _installation_folder() -> Path:
    """The folder for all kernels of this installation.

    It is under NUMBA_CACHE_DIR if that is set and writable, or else in the user's cache folder.
    """
    if numba.config.CACHE_DIR:
        with suppress(OSError):
            return _make_installation_folder(Path(numba.config.CACHE_DIR).absolute() / "pymoo-pad")
    return _make_installation_folder(platformdirs.user_cache_path("pymoo-pad", appauthor=False))


def _folders_of_old_sources(own: Path) -> list[Path]:
    """The folders within this installation's own whose digest matches no module as it is."""
    current = set()
    for path in _PACKAGE.rglob("*.py"):
        file = path.relative_to(_PACKAGE.parent)
        module = ".".join(file.with_suffix("").parts)
        if _source(module) is not None:
            current.add(_sources_digest(module))
    return [path for path in own.iterdir() if path.is_dir() and path.name not in current]


def _folders_of_removed_installations(root: Path) -> list[Path]:
    """The installations' folders under `root` whose package does not exist any more."""
    folders = []
    for owner_file in root.glob(f"*/{_OWNER_FILE}"):
        package = os.fsdecode(owner_file.read_bytes())
        # An empty file is one that another process is still writing.
        if package and not Path(package, "__init__.py").exists():
            folders.append(owner_file.parent)
    return folders


@cache
def _remove_outdated() -> None:
    """Delete the kernels of earlier releases and of removed installations, once in a process."""
    own = _installation_folder()
    outdated = _folders_of_old_sources(own) + _folders_of_removed_installations(own.parent)
    for folder in outdated:
        shutil.rmtree(folder, ignore_errors=True)


def folder_for(module: str) -> Path:
    """The folder for a module's kernels. Raises OSError if there is none that can be written."""
    folder = _installation_folder() / _sources_digest(module)
    if not folder.exists():
        # These sources have not been seen before, so the kernels of older ones may be left over.
        with suppress(OSError):
            _remove_outdated()
        folder.mkdir(parents=True, exist_ok=True)
    _check_writable(folder)
    return folder
