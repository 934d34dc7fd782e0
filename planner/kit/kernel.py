"""The ways that hot loops are compiled. None can allocate, so that passing tuples of arrays costs nothing."""

from collections.abc import Callable
from typing import Any

from numba import njit, types

from planner.kit.cache import KernelCache

Index = Any  # a number whose exact integer type is spelt out for the compiler
Record = Any  # one element of a structured array

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """One that Python calls: kept on disk, and free of the GIL."""
    compiled = njit(nogil=True, **_OPTIONS)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        compiled._cache = KernelCache(compiled)
    return compiled


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """One that only kernels call, which spares compiling the code that unpacks its arguments."""
    return _for_wide_integers(njit(**_INNER)(function))


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """An inner one that is compiled into its callers, where a call would cost more than its body."""
    return _for_wide_integers(njit(forceinline=True, **_INNER)(function))


def pasted(function: Callable[..., Any]) -> Callable[..., Any]:
    """An inner one high in the chain of calls. Compiled apart, it would compile all below it once more."""
    return njit(inline="always", **_INNER)(function)


def _for_wide_integers(compiled: Any) -> Any:
    """Left alone, numba compiles a function again for each constant, and each width of integer, that it gets."""

    def widened(kind: Any) -> Any:
        kind = types.unliteral(kind)
        return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind

    if resolve := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda kinds, named: resolve(tuple(map(widened, kinds)), named)
    return compiled
