"""The cache of compiled kernels, tested in fresh processes.

They run on a copy of the package's lowest layers with two more modules: `whole` has one small
kernel, which returns the value of a helper in `part`.
"""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import pymoo_pad
from pymoo_pad._compiling.announcing import announcing_compilation

IMPORTS = "from pymoo_pad._compiling.jit import helper, kernel\n"
HELPER = IMPORTS + "@helper\ndef value():\n    return {}\n"
KERNEL = IMPORTS + "from pymoo_pad.part import value\n@kernel\ndef answer():\n    return value()\n"
SCRIPT = "from pymoo_pad.whole import answer; print(answer(), len(answer.stats.cache_hits))"


class Outcome(NamedTuple):
    """What the kernel returned, and how many versions of it came from the cache."""

    answer: int
    cache_hits: int


def compiled(answer):
    return Outcome(answer, cache_hits=0)


def loaded(answer):
    return Outcome(answer, cache_hits=1)


@pytest.fixture
def run(tmp_path, write):
    """A function that runs the kernel in a new process, on a package whose helper returns 1."""
    for layer in ("_base", "_compiling"):
        shutil.copytree(Path(pymoo_pad.__file__).with_name(layer), tmp_path / "pymoo_pad" / layer)
    write("pymoo_pad/__init__.py", "")
    write("pymoo_pad/part.py", HELPER.format(1))
    write("pymoo_pad/whole.py", KERNEL)

    def run(setup="", **variables):
        """Run the code in `setup` and then the kernel. Its warnings are left in `run.stderr`.

        `variables` are set in the environment, or removed from it if they are empty.
        """
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), **variables}
        environment = {name: value for name, value in environment.items() if value}
        command = [sys.executable, "-B", "-c", f"{setup}\n{SCRIPT}"]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, text=True, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        run.stderr = done.stderr
        return Outcome(*map(int, done.stdout.split()))

    return run


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def test_a_changed_helper_and_a_damaged_cache_cost_a_compilation(run, write, tmp_path):
    assert run() == compiled(1)
    assert run() == loaded(1)
    write("pymoo_pad/part.py", HELPER.format(2))
    assert run() == compiled(2)
    for pattern in ("*.nbc", "*.nbi"):  # These are numba's compiled code and its index.
        for path in (tmp_path / "cache").rglob(pattern):
            path.write_bytes(path.read_bytes()[:40])
        assert run() == compiled(2)
    assert run() == loaded(2)


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder as Linux does")
def test_kernels_go_to_the_users_cache_and_never_into_the_package(run, tmp_path):
    package_before = sorted((tmp_path / "pymoo_pad").rglob("*"))
    users_cache = tmp_path / "user"
    assert run(NUMBA_CACHE_DIR="", XDG_CACHE_HOME=str(users_cache)) == compiled(1)
    assert run(NUMBA_CACHE_DIR="", XDG_CACHE_HOME=str(users_cache)) == loaded(1)
    assert list((users_cache / "pymoo-pad").rglob("*.nbc"))

    no_folder = tmp_path / "a file"
    no_folder.touch()
    assert run(NUMBA_CACHE_DIR="", XDG_CACHE_HOME=str(no_folder)) == compiled(1)
    assert "every run compiles" in run.stderr
    assert sorted((tmp_path / "pymoo_pad").rglob("*")) == package_before


def test_the_cache_does_not_grow_with_releases_or_removed_installations(run, write, tmp_path):
    run()
    n_files = len(files_in(tmp_path / "cache"))
    (own_folder,) = (tmp_path / "cache/pymoo-pad").iterdir()
    left_behind = own_folder.with_name("gone")
    shutil.copytree(own_folder, left_behind)
    (left_behind / "installation.txt").write_text(str(tmp_path / "uninstalled"))
    for release in (2, 3):
        # numba names its files by the kernel's line number, so each release moves the kernel.
        write("pymoo_pad/whole.py", "\n" * release + KERNEL)
        write("pymoo_pad/part.py", HELPER.format(release))
        assert run() == compiled(release)
        assert len(files_in(tmp_path / "cache")) == n_files


#: Defines `rename`, which renames an attribute throughout one of numba's classes. numba itself
#: goes on working, as after a release that has changed its internals.
RENAME = """
import inspect, sys, numba, numba.core.caching, numba.core.codegen, numba.core.dispatcher
def rename(kind, name):
    for member, function in list(vars(kind).items()):
        function = getattr(function, "fget", function)
        if inspect.isfunction(function):
            names = tuple(n + "_2" if n == name else n for n in function.__code__.co_names)
            function.__code__ = function.__code__.replace(co_names=names)
    if name in vars(kind):
        setattr(kind, name + "_2", vars(kind)[name])
        delattr(kind, name)
"""


@pytest.mark.parametrize(
    "change",
    [
        "numba.version_info = (9, 0)",
        "numba.core.codegen.JITCodeLibrary = object",
        "rename(numba.core.caching.Cache, '_load_overload')",
        "rename(numba.core.caching.Cache, '_cache_file')",
        "rename(numba.core.caching.IndexDataCacheFile, '_dump')",
        "rename(numba.core.dispatcher.Dispatcher, '_cache')",
    ],
)
def test_another_numba_still_caches_and_follows_a_changed_helper(run, write, change):
    setup = RENAME + change
    assert run(setup) == compiled(1)
    assert run(setup) == loaded(1)
    write("pymoo_pad/part.py", HELPER.format(2))
    assert run(setup) == compiled(2)


def test_a_numba_that_cannot_cache_is_reported(run):
    setup = "import numba.core.caching; del numba.core.caching.IndexDataCacheFile"
    assert run(setup) == compiled(1)
    assert run.stderr.count("every run compiles") == 1


def test_a_ctrl_c_that_lands_in_a_callback_is_not_lost():
    @ctypes.CFUNCTYPE(None)
    def callback():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), announcing_compilation():
        callback()
