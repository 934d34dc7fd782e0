"""Li and Lim's pickups and deliveries: the fewest vehicles, then the least distance, which is not rounded."""

import re
from pathlib import Path

import pandas as pd

from planner.core.errors import InputError
from planner.loaders.formats import routing
from planner.loaders.spec import Converted

NAMES_NETWORK = True
_OPENING = re.compile(rb"\s*\d+[ \t]+\d+[ \t]+[\d.]+[ \t]*[\r\n]\s*0(?:[ \t]+[-\d.]+){8}[ \t]*[\r\n]")
_COLUMNS = ["node", "x", "y", "demand", "opens", "closes", "service", "pickup", "dropoff"]


def accepts(path: Path) -> bool:
    return bool(_OPENING.match(routing.opening(path, (".txt", ".dat", ".pdptw", ""))))


def read(path: Path) -> Converted:
    first, *rows = routing.lines(path)
    count, capacity, speed = routing.numbers(*first, 3)
    rows = [each for each in rows if each[1] != "-1"]  # some copies end so
    nodes = pd.DataFrame([routing.numbers(*each, len(_COLUMNS)) for each in rows], columns=_COLUMNS)
    _check_pairs(nodes, [number for number, _ in rows])
    pickups = nodes[nodes["dropoff"] > 0]
    scale, dropoffs = routing.UNROUNDED, nodes.set_index("node").loc[pickups["dropoff"]]
    deliveries = {
        "delivery": pickups["node"],
        "from": pickups["node"],
        "to": pickups["dropoff"],
        "size": pickups["demand"],
        "ready": scale.moments(pickups["opens"]),
        "pickup_by": scale.moments(pickups["closes"]),
        "earliest": scale.moments(dropoffs["opens"]),
        "latest": scale.moments(dropoffs["closes"]),
        "pickup_seconds": pickups["service"] * scale.seconds,
        "dropoff_seconds": dropoffs["service"].to_numpy() * scale.seconds,
    }
    tables = {
        "places": routing.places(nodes["node"], nodes[["x", "y"]]),
        "deliveries": pd.DataFrame(deliveries),
        "couriers": routing.one_fleet(count, capacity, nodes.iloc[0], scale),
    }
    warnings = (f"{path.name}: its speed of {speed:g} is not honoured: time is distance.",) * (
        speed not in (0, 1)
    )
    return Converted(tables, scale.defaults("Li and Lim") | {"fewest_couriers": 1}, warnings)


def _check_pairs(nodes: pd.DataFrame, lines: list[int]) -> None:
    rows = nodes[["node", "pickup", "dropoff", "demand"]].to_numpy().tolist()
    if len(rows) < 2:
        raise InputError("it has only a depot, so it may have been cut short.")
    known: dict[float, list[float]] = {}
    for line, (node, *rest) in zip(lines, rows, strict=True):
        if known.setdefault(node, rest) is not rest:
            raise InputError(f"line {line}: there is already a node {node:g}.")
    for line, (node, pickup, dropoff, demand) in zip(lines, rows, strict=True):
        partner = [node, 0, -demand] if dropoff else [0, node, -demand]
        if (node or pickup or dropoff) and (min(pickup, dropoff) or known.get(dropoff or pickup) != partner):
            raise InputError(
                f"line {line}: node {node:g} needs a partner that names it, with the opposite demand."
            )
