"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any

from numba import njit

_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "_nrt": False, "error_model": "numpy"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Cached, free of the GIL, and unable to allocate, so that passing tuples of arrays costs nothing."""
    return njit(**_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that is compiled into its callers, where a call would cost more than its body."""
    return njit(forceinline=True, **_OPTIONS)(function)
