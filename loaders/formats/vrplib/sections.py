"""A VRPLIB file's keys and sections. It remembers which were asked for, so that the rest can be named."""

import re
from pathlib import Path

import numpy as np

from planner.core.errors import InputError
from planner.loaders import limits
from planner.loaders.cells.numbers import Floats
from planner.loaders.faults import plain, quoted
from planner.loaders.formats import routing

Line = tuple[int, str]

# The cells of a symmetric matrix that each format lists, row by row: whether upper, and with the diagonal.
_TRIANGLES = {
    "LOWER_ROW": (False, False),
    "UPPER_ROW": (True, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_ROW": (True, True),
}


class Instance:
    def __init__(self, path: Path) -> None:
        self.keys: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        self._asked = {"NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
        within = None
        for number, line in routing.lines(path):
            if line == "EOF":
                break
            section = re.fullmatch(r"(\w+)_SECTION\s*:?", line, re.A)
            key = section or re.fullmatch(r"([A-Za-z_]\w*)\s*:\s*(.*)", line, re.A)
            if key and key[1].upper() != "COMMENT" and key[1].upper() in self:
                raise InputError(f"line {number}: it gives {plain(key[1])} a second time.")
            if section:
                within = self.sections[section[1].upper()] = []
            elif key:
                self.keys[key[1].upper()], within = (number, key[2]), None
            elif within is not None:
                within.append((number, line))
            elif not line.startswith("#"):
                raise InputError(f"line {number}: found {quoted(line)}, expected KEY : value, or a section.")

    def __contains__(self, name: str) -> bool:
        return name in self.keys or name in self.sections

    def unasked(self) -> list[str]:
        keys = [name for name in self.keys if name not in self._asked]
        return keys + [f"{name}_SECTION" for name in self.sections if f"{name}_SECTION" not in self._asked]

    def text(self, key: str) -> str:
        self._asked.add(key)
        return self.keys.get(key, (0, ""))[1].upper()

    def count(self, key: str, most: int = limits.ROWS) -> int:
        if not re.fullmatch(r"\d{1,9}", self.text(key), re.A) or not 0 < int(self.text(key)) <= most:
            raise InputError(
                f"found {quoted(self.text(key))} for {key}, expected a count from 1 to {most:,}."
            )
        return int(self.text(key))

    def lines(self, section: str) -> list[Line]:
        self._asked.add(f"{section}_SECTION")
        return self.sections.get(section, [])

    def flat(self, section: str) -> list[float]:
        return [each for line in self.lines(section) for each in routing.numbers(*line)]

    def lists(self, section: str, count: int, width: int | None = None) -> dict[int, list[float]]:
        """Each line's numbers, by the node or vehicle that opens it, counted from 0."""
        found: dict[int, list[float]] = {}
        for number, line in self.lines(section):
            first, *rest = routing.numbers(number, line, width and width + 1)
            if not (first.is_integer() and 1 <= first <= count) or int(first) - 1 in found:
                raise InputError(f"line {number}: found {first:g}, expected a new number from 1 to {count}.")
            found[int(first) - 1] = rest
        return found

    def table(self, name: str, count: int, width: int) -> Floats:
        found = self.lists(name, count, width)
        if len(found) < count:
            raise InputError(
                f"its {name}_SECTION has {len(found)} of {count} lines, so it may have been cut short."
            )
        return np.array([found[at] for at in range(count)])

    def column(self, name: str, count: int, default: float = np.nan) -> Floats:
        """From a section, or else from a key that holds for all."""
        if name in self.sections:
            return self.table(name, count, 1)[:, 0]
        self._asked.add(name)
        return np.full(count, routing.numbers(*self.keys[name], 1)[0] if name in self.keys else default)

    def matrix(self, count: int) -> Floats:
        shape, given = self.text("EDGE_WEIGHT_FORMAT"), self.flat("EDGE_WEIGHT")
        if shape != "FULL_MATRIX" and shape not in _TRIANGLES:
            known = ", ".join(["FULL_MATRIX", *_TRIANGLES])
            raise InputError(f"found {quoted(shape)} for EDGE_WEIGHT_FORMAT, expected one of {known}.")
        upper, diagonal = _TRIANGLES.get(shape, (False, False))
        cells = count * count if shape == "FULL_MATRIX" else count * (count - 1) // 2 + count * diagonal
        if len(given) != cells:
            raise InputError(f"its EDGE_WEIGHT_SECTION has {len(given):,} numbers, and needs {cells:,}.")
        if shape == "FULL_MATRIX":
            return np.reshape(given, (count, count))
        rows, columns = (
            np.triu_indices(count, 1 - diagonal) if upper else np.tril_indices(count, diagonal - 1)
        )
        full = np.zeros((count, count))
        full[rows, columns] = full[columns, rows] = given
        return full
