"""The decorators that compile kernels. What is private to numba stays in this folder.

A `@kernel` is an entry point, which Python calls. What it calls in turn is a `@helper` or is
`@inlined`. Those are compiled into each kernel that uses them, and stay plain Python otherwise.

Kernels allocate nothing: callers pass all scratch space in. That lets us switch off reference
counting, which otherwise dominates small loops that pass tuples of arrays.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import overload

from pymoo_pad._compiling.cache import cached_jit
from pymoo_pad._compiling.link_only import helper_options, known_options

Function = TypeVar("Function", bound=Callable[..., Any])

# These are numpy's casts, annotated with the Python types that they stand for in a kernel.
# numba compiles a helper again for each combination of argument types, which `int64` and `boolean`
# avoid by keeping a variable to one type. An unsigned index spares numba's test for a negative one.
int64 = cast(Callable[[Any], int], np.int64)
uint16 = cast(Callable[[Any], int], np.uint16)
uint32 = cast(Callable[[Any], int], np.uint32)
boolean = cast(Callable[[Any], bool], np.bool_)

_OPTIONS: dict[str, Any] = {
    # Division by zero gives inf or NaN as in numpy, so no division needs a test.
    "error_model": "numpy",
    # There is no reference counting, and no wrapper for calls from C.
    **known_options(_nrt=False, no_cfunc_wrapper=True),
}
_HELPER_OPTIONS = {**_OPTIONS, **helper_options()}
_INLINED_OPTIONS = {**_HELPER_OPTIONS, "forceinline": True}


def kernel(function: Function) -> Function:
    """Compile an entry point: callable from Python, free of the GIL, and cached on disk."""
    return cast(Function, cached_jit(function, nogil=True, **_OPTIONS))


def _register(
    function: Callable[..., Any], body_for: Callable[..., Any], options: dict[str, Any]
) -> None:
    """Tell numba that a kernel's call of `function` runs `body_for(*argument_types)`."""
    overload(function, jit_options=dict(options), strict=False)(body_for)


def helper(function: Function) -> Function:
    """Make a function available to kernels. Called from Python, it stays plain Python."""
    _register(function, lambda *_: function, _HELPER_OPTIONS)
    return function


def inlined(function: Function) -> Function:
    """Make a helper that is always inlined, for loops where a call costs more than its body."""
    _register(function, lambda *_: function, _INLINED_OPTIONS)
    return function


def by_first_argument(versions: dict[type, Callable[..., Any]]) -> Callable[..., Any]:
    """Make an inlined helper that has a version for each class of its first argument.

    The keys of `versions` are named tuples. In a kernel, the version is chosen at compile time.
    """

    def dispatch(*args: Any) -> Any:
        return versions[type(args[0])](*args)

    def version_for(*types: Any) -> Callable[..., Any]:
        return versions[types[0].instance_class]

    _register(dispatch, version_for, _INLINED_OPTIONS)
    return dispatch
