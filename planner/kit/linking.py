"""Compiling a function that only kernels call no further than they need.

numba optimises every function together with all that it calls, and turns that into machine code, so the work
grows with the depth of the calls. Here that is done once, for the kernel at the top.
"""

from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unused:
    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: object) -> None:
        """There is no machine code to tell where its Python objects are."""


class _ForLinking(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _Unused(self._codegen)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LinkingCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def for_wide_integers(compiled: Any) -> Any:
    """Else numba compiles a function again for each constant, and each width of integer, that it gets."""

    def widened(kind: Any) -> Any:
        kind = types.unliteral(kind)
        return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind

    if resolve := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda kinds, named: resolve(tuple(map(widened, kinds)), named)
    return compiled
