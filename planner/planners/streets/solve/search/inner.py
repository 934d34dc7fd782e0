"""What all the search's kernels use: a way to compile those that only kernels call, and random numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

Index = Any  # a number whose exact integer type is spelt out for the compiler
Record = Any  # one element of a structured array

_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """Python cannot call it, which spares compiling the code that unpacks its arguments."""
    return njit(**_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    return njit(forceinline=True, **_OPTIONS)(function)


def pasted(function: Callable[..., Any]) -> Callable[..., Any]:
    """For one high in the chain of calls. Compiled apart, it would compile all below it once more."""
    return njit(inline="always", **_OPTIONS)(function)


@inlined
def chance(control: Record) -> float:
    """Uniform on [0, 1), by a 64-bit linear congruence."""
    control.random = control.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(control.random >> np.uint64(11)) * 2.0**-53


@inlined
def below(control: Record, count: int) -> int:
    return int(chance(control) * count)
