"""The classic arc routing files: Valencia's format (gdb, val, egl) and the mixed one (mval, Lpr).

A unit of cost becomes a metre at 1,000 a kilometre, so that a plan's objective is the literature's cost.
"""

import re
from pathlib import Path

import pandas as pd

from planner.core.errors import InputError
from planner.loaders.faults import quoted
from planner.loaders.spec import Converted

_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:NOMBRE|NAME)\s*:.*^\s*(?:VERTICES|NODES)\s*:", re.S | re.M)
_NUMBER = r"(\d{1,12}(?:\.\d{1,12})?)"
_ENDS = r"\(\s*(\d{1,12})\s*,\s*(\d{1,12})\s*\)\s*"
_PASSED = re.compile(rf"{_ENDS}(?:coste|cost|trav_cost)\s+{_NUMBER}", re.A)
_SERVED = re.compile(
    rf"{_ENDS}(?:serv_cost\s+{_NUMBER}\s+trav_cost|coste|cost)\s+{_NUMBER}\s+demanda?\s+{_NUMBER}", re.A
)
_ENGLISH = {
    "CAPACIDAD": "CAPACITY",
    "DEPOSITO": "DEPOT",
    "ARISTAS_REQ": "REQ_EDGES",
    "ARISTAS_NOREQ": "NOREQ_EDGES",
    "LISTA_ARISTAS_REQ": "LIST_REQ_EDGES",
    "LISTA_ARISTAS_NOREQ": "LIST_NOREQ_EDGES",
}
_LISTS = ("REQ_EDGES", "NOREQ_EDGES", "REQ_ARCS", "NOREQ_ARCS")
_COLUMNS = ["from", "to", "length_m", "oneway", "demand_kg", "service_cost"]


def accepts(path: Path) -> bool:
    if path.suffix.lower() not in (".dat", ".txt", ".carp", ""):
        return False
    with path.open("rb") as file:
        return bool(_OPENING.match(file.read(1024)))


def read(path: Path) -> Converted:
    header: dict[str, str] = {}
    lists: dict[str, list[tuple[object, ...]]] = {name: [] for name in _LISTS}
    within = ""
    for number, line in enumerate(path.read_bytes().decode("utf-8-sig", "replace").splitlines(), 1):
        line = line.strip()
        if line.startswith("(") and within in lists and (road := _road(line, within)):
            lists[within].append(road)
        elif ":" in line and not line.startswith("("):
            key, value = (part.strip() for part in line.split(":", 1))
            key = _ENGLISH.get(key, key)
            header[key], within = value, key.removeprefix("LIST_") if key.startswith("LIST_") else ""
        elif line not in ("", "END", "\x1a"):
            example = "(1, 2) cost 13" + (" demand 4" if within.startswith("REQ") else "")
            expected = f"a road, as in {example}" if within in lists else "a line of the form KEY : value"
            raise InputError(f"line {number}: found {quoted(line)}, expected {expected}.")
    for name, rows in lists.items():
        if name in header and _number(header, name) != len(rows):
            raise InputError(f"its header counts {header[name]} {name}, but it lists {len(rows)}.")
    roads = pd.DataFrame([row for rows in lists.values() for row in rows], columns=_COLUMNS)
    depot = f"{_number(header, 'DEPOT'):.0f}"
    if depot not in {*roads["from"], *roads["to"]}:
        raise InputError(f"no road ends at its depot, {depot}.")
    if not _number(header, "CAPACITY"):
        raise InputError("its CAPACITY is 0.")
    defaults: dict[str, float | str] = {
        "capacity_kg": _number(header, "CAPACITY"),
        "trip_cost": _number({"DUMPING_COST": "0"} | header, "DUMPING_COST"),
        "cost_per_km": 1000.0,
        "depot": depot,
    }
    return Converted({"roads": roads}, defaults)


def _road(line: str, within: str) -> tuple[object, ...] | None:
    required, oneway = within.startswith("REQ"), within.endswith("ARCS")
    found = (_SERVED if required else _PASSED).fullmatch(line)
    if not found:
        return None
    ends = str(int(found[1])), str(int(found[2]))
    if not required:
        return *ends, float(found[3]), oneway, None, None
    length, kg = float(found[4]), float(found[5])
    # Where serving costs what passing does, it is left to follow --cost-per-km.
    return *ends, length, oneway, kg, float(found[3]) if found[3] else None if kg else length


def _number(header: dict[str, str], key: str) -> float:
    if key not in header:
        raise InputError(f"it has no line for {key}, so it may have been cut short.")
    if not re.fullmatch(_NUMBER, header[key], re.A):
        raise InputError(f"found {quoted(header[key])} for {key}, expected a number.")
    return float(header[key])
