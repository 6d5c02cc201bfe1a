"""The source code of a user's own modules, which is part of a run's digest.

A module is the user's *own* unless it belongs to Python, to an installed library or to pymoo-pad.
"""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import resolve_name
from pathlib import Path


@cache
def _library_folders() -> list[Path]:
    folders = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    return [Path(folder).resolve() for folder in folders]


def _file_of(name: str) -> str | None:
    """A module's file, if it has one. Nothing is imported, since that would run the user's code."""
    if name in sys.modules:
        return getattr(sys.modules[name], "__file__", None)
    spec = None
    folders = None  # stands for sys.path
    for part in name.split("."):
        spec = PathFinder.find_spec(part, folders)
        if spec is None:
            return None
        folders = list(spec.submodule_search_locations or ())
    return spec.origin if spec else None


def own_file(name: str) -> Path | None:
    """A module's file if the module is the user's own, and otherwise None."""
    package = name.partition(".")[0]
    if package == "pymoo_pad":
        return None
    file = _file_of(name)
    if not file or not Path(file).is_file():
        return None
    path = Path(file).resolve()
    is_installed = any(path.is_relative_to(folder) for folder in _library_folders())
    return None if is_installed else path


def _imports(path: Path, name: str) -> Iterator[str]:
    """The names of all modules that the module `name`, whose file is `path`, may import.

    Imports inside functions count, though they may not have run yet. `from a import b` gives both
    a and a.b, since b may be a module.
    """
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):  # as for a compiled module
        return
    package = name if path.stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            is_relative = node.level > 0
            if is_relative and not package:
                continue
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield module
            yield from (f"{module}.{alias.name}" for alias in node.names)


def own_sources(name: str) -> dict[str, bytes]:
    """The source, by module, of an own module and of all own modules that importing it reaches.

    The running script's source counts as empty, so that adding a rival to it repeats no runs.
    """
    sources = {}
    waiting = [name]
    seen = {""}  # the empty name is the package of a top-level module
    while waiting:
        module = waiting.pop()
        if module in seen:
            continue
        seen.add(module)
        path = own_file(module)
        if path is None:
            continue
        sources[module] = b"" if module == "__main__" else path.read_bytes()
        package = module.rpartition(".")[0]
        waiting += [package, *_imports(path, module)]
    return sources
