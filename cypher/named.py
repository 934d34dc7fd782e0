"""The queries that users run by name. Each file opens with comments that describe it:

// What it shows.
// $order: a parameter that must be given
// $limit = 10: one with a default, in JSON
// plan: parcels, hubs

The last names the planners whose newest plan is the default `$plan`.
"""

import json
import re
from itertools import takewhile
from typing import Any, NamedTuple

from planner.cypher import FOLDER


class Query(NamedTuple):
    name: str
    summary: str
    parameters: dict[str, str]  # what each means
    defaults: dict[str, Any]
    kinds: tuple[str, ...]
    text: str


def queries() -> dict[str, Query]:
    paths = sorted((FOLDER / "queries").glob("*.cypher"))
    return {path.stem: _read(path.stem, path.read_text(encoding="utf-8")) for path in paths}


def _read(name: str, text: str) -> Query:
    summary, parameters, defaults, kinds = [], {}, {}, ""
    for line in takewhile(lambda line: line.startswith("//"), text.splitlines()):
        line = line.removeprefix("//").strip()
        if found := re.fullmatch(r'\$(\w+)(?: = ("[^"]*"|[^:]+))?: (.*)', line):
            parameters[found[1]] = found[3]
            if found[2]:
                defaults[found[1]] = json.loads(found[2])
        elif line.startswith("plan:"):
            kinds = line.removeprefix("plan:")
        elif not parameters and not kinds:
            summary.append(line)
    return Query(name, " ".join(summary), parameters, defaults, tuple(kinds.replace(",", " ").split()), text)
