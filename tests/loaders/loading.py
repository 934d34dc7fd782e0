"""Loads files that a test writes, and keeps what the load says."""

import tempfile
from datetime import date
from pathlib import Path

import pytest

from planner import memory
from planner.core.errors import InputError
from planner.core.progress import Progress
from planner.loaders.spec import Hints

DAY = date(2026, 11, 11)
ORDERS = "order,from,to,placed,weight_kg\n"


class Heard(Progress):
    def __init__(self):
        self.lines = []

    def note(self, message):
        self.lines.append(message)

    warn = note

    def __contains__(self, text):
        return any(text in line for line in self.lines)


def load(files, heard=None, stored=None, **hints):
    """`files` gives the text or bytes of each file of one folder; a name with no suffix is a CSV file."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            path = Path(folder, name if "." in name else f"{name}.csv")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(Path(folder), heard, stored, **hints)


def read(source, heard=None, stored=None, **hints):
    return memory.read_sources([source], Hints(**{"day": DAY} | hints), heard or Heard(), stored)


def refusal(files, **hints):
    with pytest.raises(InputError) as caught:
        load(files, **hints)
    return str(caught.value)


def orders(column, *cells, delimiter=","):
    """A table of sound orders, but for these cells in one column."""
    sound = {"from": "A", "to": "B", "placed": "9:00", "weight_kg": "1"}
    rows = [list(sound | {column: ""}), *((sound | {column: f'"{cell}"'}).values() for cell in cells)]
    return {"orders": "".join(delimiter.join(row) + "\n" for row in rows)}


def values(column, *cells, delimiter=",", **hints):
    return load(orders(column, *cells, delimiter=delimiter), **hints).tables["orders"][column].tolist()
