"""The objects of a VROOM file. Each remembers which keys were asked for, so that the rest can be named."""

import json
from collections.abc import Iterator
from typing import Any

from planner.core.errors import InputError
from planner.loaders import limits
from planner.loaders.faults import plain, quoted


def is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= limits.MAGNITUDE


class Object:
    def __init__(self, value: Any, path: str = "", kind: str = "") -> None:
        """`path` is as `jobs[3].`, and `kind` the same with no numbers."""
        if not isinstance(value, dict):
            raise InputError(
                f"{plain(path.rstrip('.')) or 'its top'}: found {_shown(value)}, expected an object."
            )
        self.value, self.path, self.kind = value, path, kind
        self._asked: set[str] = set()
        self._inner: list[Object] = []

    def refusal(self, key: str, expected: str) -> InputError:
        found = _shown(self.value[key]) if key in self.value else "nothing"
        return InputError(f"{plain(self.path + key)}: found {found}, expected {expected}.")

    def get(self, key: str) -> Any:
        self._asked.add(key)
        return self.value.get(key)

    def number(self, key: str, default: float | None = None) -> Any:
        if self.get(key) is None:
            return default
        if not is_number(self.get(key)) or self.get(key) < 0:
            raise self.refusal(key, "a number of 0 or more")
        return self.get(key)

    def id(self) -> str:
        if type(self.get("id")) not in (int, str):
            raise self.refusal("id", "an id")
        return str(self.get("id"))

    def numbers(self, key: str) -> list[float]:
        found = [] if self.get(key) is None else self.get(key)
        if not isinstance(found, list) or not all(map(is_number, found)):
            raise self.refusal(key, "a list of numbers")
        return found

    def windows(self, key: str, one: bool = False) -> list[list[int]]:
        found = [] if self.get(key) is None else [self.get(key)] if one else self.get(key)
        if not isinstance(found, list) or not all(map(_is_window, found)):
            raise self.refusal(key, "[start, end] in seconds" if one else "a list of [start, end] in seconds")
        return [[round(end) for end in each] for each in found]

    def object(self, key: str) -> "Object":
        value = {} if self.get(key) is None else self.get(key)
        self._inner.append(Object(value, f"{self.path}{key}.", f"{self.kind}{key}."))
        return self._inner[-1]

    def objects(self, key: str) -> list["Object"]:
        values = [] if self.get(key) is None else self.get(key)
        if not isinstance(values, list):
            raise self.refusal(key, "a list")
        found = [
            Object(each, f"{self.path}{key}[{at}].", f"{self.kind}{key}.") for at, each in enumerate(values)
        ]
        self._inner += found
        return found

    def unasked(self) -> Iterator[str]:
        yield from (plain(self.kind + key) for key in self.value if key not in self._asked)
        for each in self._inner:
            yield from each.unasked()


def _is_window(value: Any) -> bool:
    return (
        isinstance(value, list)
        and len(value) == 2
        and all(map(is_number, value))
        and 0 <= value[0] <= value[1]
    )


def _shown(value: Any) -> str:
    return quoted(json.dumps(value))
