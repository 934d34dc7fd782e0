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


class _NeverInlined(_ForLinking):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration and function.linkage in ("", "external"):
                function.attributes.add("noinline")
        super().add_ir_module(module)


class LinkingCompiler(Compiler):
    library: type = _ForLinking

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class OutliningCompiler(LinkingCompiler):
    library = _NeverInlined


def for_wide_integers(compiled: Any) -> Any:
    """Else numba compiles a function again for each constant, and each width of integer, that it gets."""

    def widened(kind: Any) -> Any:
        kind = types.unliteral(kind)
        return types.int64 if kind in types.signed_domain else kind

    if resolve := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda kinds, named: resolve(tuple(map(widened, kinds)), named)
    return compiled
