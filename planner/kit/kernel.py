"""The ways that hot loops are compiled. None can allocate, so that passing tuples of arrays costs nothing."""

import gc
from collections.abc import Callable
from typing import Any

from numba import njit

from planner.kit.cache import KernelCache
from planner.kit.linking import LinkingCompiler, OutliningCompiler, for_wide_integers

Index = Any  # a number whose exact integer type is spelt out for the compiler
Record = Any  # one element of a structured array

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": LinkingCompiler}
_OUTLINED: dict[str, Any] = _INNER | {"pipeline_class": OutliningCompiler}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """One that Python calls: kept on disk, and free of the GIL."""
    compiled = njit(nogil=True, **_OPTIONS)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        compiled._cache = KernelCache(compiled)
        compiled.compile = _with_few_collections(compiled.compile)
    return compiled


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """One that only kernels call, which spares compiling the code that unpacks its arguments."""
    return for_wide_integers(njit(**_INNER)(function))


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """An inner one that is compiled into its callers, where a call would cost more than its body."""
    return for_wide_integers(njit(forceinline=True, **_INNER)(function))


def outlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """An inner one that is never compiled into its callers, whose loops it would crowd."""
    return for_wide_integers(njit(forceinline=False, **_OUTLINED)(function))


def pasted(function: Callable[..., Any]) -> Callable[..., Any]:
    """An inner one high in the chain of calls. Compiled apart, it would compile all below it once more."""
    return njit(inline="always", **_INNER)(function)


def _with_few_collections(compile: Callable[..., Any]) -> Callable[..., Any]:
    """The compiler makes millions of objects that last, which Python's collector would keep going over."""

    def quicker(signature: Any) -> Any:
        before = gc.get_threshold()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        try:
            return compile(signature)
        finally:
            if before[0] != _OBJECTS_BETWEEN_COLLECTIONS:
                gc.set_threshold(*before)

    return quicker
