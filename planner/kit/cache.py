"""Compiled kernels on disk, under names that change with everything that was compiled into them.

numba's own cache watches only a kernel's file, so it would run old code after a change to a callee, to a
constant or to the fields of an argument.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

_VERSIONS = (sys.implementation.cache_tag, numba.__version__, np.__version__)
_LIBRARIES = {"numba", "numpy", "math", "builtins"}  # which _VERSIONS cover


class KernelCache:
    """What a numba dispatcher asks of its cache. With no folder to write to, it keeps nothing."""

    def __init__(self, compiled: Any) -> None:
        self._compiled, self._function = compiled, compiled.py_func

    @cached_property
    def cache_path(self) -> Path | None:
        return folder(self._function)

    @cached_property
    def _stem(self) -> str:
        name = self._function.__qualname__.replace("<locals>.", "")
        return f"{Path(inspect.getfile(self._function)).stem}.{name}-{sys.implementation.cache_tag}-"

    @cached_property
    def _code(self) -> str:
        """Worked out at the first call, when the functions below the kernel in its file exist too."""
        return _digest([_VERSIONS, *_ingredients(self._compiled, (), set())])

    def _file(self, signature: Any) -> FunctionCache:
        cache = FunctionCache(self._function)
        name = f"{self._stem}{self._code}-{_digest([_spelt(each) for each in signature])}"
        cache._cache_file = IndexDataCacheFile(str(self.cache_path), name, None)
        return cache

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that its compiler needs. A stored kernel needs only the runtime."""
        if self.cache_path is None:
            return None
        rtsys.initialize(context)
        try:
            return self._file(signature)._load_overload(signature, context)
        except Exception:  # whatever a damaged file raises, the cure is to compile again
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self.cache_path is None:
            return
        with suppress(OSError, RuntimeError):  # a full disk must not stop a plan
            for path in self.cache_path.glob(f"{self._stem}*.nb[ic]"):
                if not path.name.startswith(self._stem + self._code):
                    path.unlink(missing_ok=True)
            cache = self._file(signature)
            cache.flush()
            cache.save_overload(signature, compiled)

    def flush(self) -> None:
        for path in self.cache_path.glob(f"{self._stem}*.nb[ic]") if self.cache_path else ():
            path.unlink(missing_ok=True)


def folder(function: Callable[..., Any]) -> Path | None:
    """Where kernels of this function's file are kept: NUMBA_CACHE_DIR, beside it, or the user's cache."""
    try:
        return Path(FunctionCache(function).cache_path)
    except RuntimeError:
        return None


def _digest(parts: list[object]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def _spelt(kind: Any) -> object:
    """An argument's type, with the names of its fields, which numba leaves out."""
    if isinstance(kind, numba.types.BaseTuple):
        return getattr(kind, "fields", None), [_spelt(each) for each in cast(Any, kind)]
    return _spelt(kind.target) if hasattr(kind, "target") else str(kind)


def _ingredients(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[object]:
    """All that a value brings into compiled code. `names` are the attributes that may be read from it."""
    if isinstance(value, Dispatcher):
        if id(value) not in seen:
            seen.add(id(value))
            yield sorted((key, repr(each)) for key, each in value.targetoptions.items())
            yield from _of_function(value.py_func, seen)
    elif isinstance(value, ModuleType):
        if value.__name__.split(".")[0] not in _LIBRARIES:
            for name in names:
                if name in vars(value):
                    inside = vars(value)[name]
                    yield from _ingredients(inside, () if isinstance(inside, ModuleType) else names, seen)
    elif isinstance(value, type):
        yield value.__qualname__, getattr(value, "_fields", None)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif callable(value):  # an extension of numba, whose meaning is spread over its file
        home = sys.modules.get(getattr(value, "__module__", ""))
        if home and home.__file__ and home.__name__.split(".")[0] not in _LIBRARIES:
            yield Path(home.__file__).read_bytes()
    else:
        yield repr(value)


def _of_function(function: FunctionType, seen: set[int]) -> Iterator[object]:
    yield function.__qualname__, function.__defaults__
    for cell in function.__closure__ or ():
        yield from _ingredients(cell.cell_contents, (), seen)
    for code in _nested(function.__code__):
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        constants = [sorted(each) if isinstance(each, frozenset) else each for each in constants]
        yield code.co_code, code.co_names, code.co_argcount, constants
        for name in code.co_names:
            if name in function.__globals__:
                yield from _ingredients(function.__globals__[name], code.co_names, seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _nested(each)
