"""From a few lines of CSV to the couriers' problem, with all that the load said."""

from datetime import date
from io import StringIO
from pathlib import Path

import pandas as pd

from planner import memory, registry
from planner.core import frames
from planner.core.network import Network
from planner.core.progress import Progress
from planner.loaders.spec import Hints

DAY = date(2026, 11, 11)
HOUR = 3600
LINE = "place,x,y\nD,0,0\nA,10000,0\nB,20000,0"


class Said(Progress):
    def __init__(self):
        self.notes, self.warnings = [], []

    def note(self, message):
        self.notes.append(message)

    def warn(self, message):
        self.warnings.append(message)

    def __contains__(self, words):
        return any(words in each for each in (*self.notes, *self.warnings))


def problem_of(source: Path | None = None, options=None, **texts):
    """Of a path, or of tables as CSV. Those have the places of LINE unless given others."""
    given = {
        name: pd.read_csv(StringIO(text), dtype=str)
        for name, text in ({"places": LINE} | texts).items()
        if text
    }
    said, kind = Said(), registry.kind("couriers")
    loaded = memory.read_sources([source or given], Hints(DAY), said)
    tables = {
        name: frames.conform(each, loaded.tables.get(name)) for name, each in registry.layouts().items()
    }
    problem = memory.problem(
        kind, Network("day", DAY, tables, loaded.defaults), kind.options(**options or {})
    )
    said.warnings += problem.network.warnings
    return problem, said
