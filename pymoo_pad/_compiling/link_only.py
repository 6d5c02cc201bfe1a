"""A numba pipeline for helpers, which are only ever linked into kernels.

numba optimises each function and emits its machine code, then does both again in every caller.
A helper is never called on its own, so this pipeline leaves both to the kernel, which shortens the
first run's wait. It relies on numba's internals. A version of numba that it was not tested with,
or that lacks those internals, gets the stock pipeline.
"""

from contextlib import suppress
from typing import Any

import numba

#: The versions of numba, as (major, minor), whose internals we are known to use correctly.
TESTED_WITH = {(0, 68)}


def is_tested() -> bool:
    """Whether the installed numba is one of the tested versions."""
    return tuple(numba.version_info[:2]) in TESTED_WITH


def _pipeline() -> type:
    """The pipeline's class. Raises ImportError or AttributeError if numba lacks what it needs."""
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler

    # Overriding a method that numba has dropped would silently do nothing, so look each one up.
    for name in ("_optimize_functions", "_optimize_final_module", "_finalize_final_module"):
        getattr(JITCodeLibrary, name)

    class WithoutMachineCode:
        """Wraps a code generator, and skips `set_env`, which needs a symbol in machine code."""

        def __init__(self, codegen: Any) -> None:
            self._codegen = codegen

        def __getattr__(self, name: str) -> Any:
            return getattr(self._codegen, name)

        def set_env(self, *_: Any) -> None:
            pass

    class UnoptimisedLibrary(JITCodeLibrary):
        """Holds a helper's LLVM code, which it neither optimises nor turns into machine code."""

        @property
        def codegen(self) -> Any:
            return WithoutMachineCode(self._codegen)

        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

        def get_pointer_to_function(self, name: str) -> int:
            return 0  # There is no machine code to point to.

    class LinkOnly(Compiler):
        """numba's usual compiler, but writing into an `UnoptimisedLibrary`."""

        def compile_extra(self, function: Any) -> Any:
            codegen = self.state.targetctx.codegen()
            self.state.library = UnoptimisedLibrary(codegen, function.__qualname__)
            return super().compile_extra(function)

    return LinkOnly


def helper_options() -> dict[str, Any]:
    """The options that give a helper this pipeline, or none if this numba cannot use it."""
    if is_tested():
        with suppress(ImportError, AttributeError):
            return {"pipeline_class": _pipeline()}
    return {}


def known_options(**options: Any) -> dict[str, Any]:
    """Those of the given undocumented options that the installed numba knows.

    They only make kernels faster, so it is safe to leave the others out.
    """
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
