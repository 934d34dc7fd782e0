"""Solomon's files, and Gehring and Homberger's. As in VRPLIB, distances are cut to one decimal."""

import re
from pathlib import Path

import pandas as pd

from planner.core.errors import InputError
from planner.loaders.formats import routing
from planner.loaders.spec import Converted

NAMES_NETWORK = True
_OPENING = re.compile(rb"^\s*VEHICLE\s+NUMBER\s+CAPACITY\s", re.M | re.I)
_HEADING = re.compile(r"VEHICLE|NUMBER\s+CAPACITY|CUSTOMER|CUST\s+NO\..*", re.I)
_COLUMNS = ["node", "x", "y", "demand", "opens", "closes", "service"]


def accepts(path: Path) -> bool:
    return bool(_OPENING.search(routing.opening(path, (".txt", ".dat", ".vrp", ""))))


def read(path: Path) -> Converted:
    lines = list(routing.lines(path))
    first = next((at for at, (_, line) in enumerate(lines) if _HEADING.fullmatch(line)), 0)
    rows = [each for each in lines[first:] if not _HEADING.fullmatch(each[1])]
    if len(rows) < 3:
        raise InputError("it needs a fleet, a depot and a customer, so it may have been cut short.")
    count, capacity = routing.numbers(*rows[0], 2)
    nodes = pd.DataFrame([routing.numbers(*each, len(_COLUMNS)) for each in rows[1:]], columns=_COLUMNS)
    scale, customers = routing.TENTHS, nodes.iloc[1:]
    deliveries = {
        "delivery": customers["node"],
        "to": customers["node"],
        "size": customers["demand"],
        "earliest": scale.moments(customers["opens"]),
        "latest": scale.moments(customers["closes"]),
        "dropoff_seconds": customers["service"] * scale.seconds,
    }
    tables = {
        "places": routing.places(nodes["node"], nodes[["x", "y"]]),
        "deliveries": pd.DataFrame(deliveries),
        "couriers": routing.one_fleet(count, capacity, nodes.iloc[0], scale),
    }
    return Converted(tables, scale.defaults("Solomon"))
