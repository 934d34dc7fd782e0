"""VRPLIB files, with the sections that PyVRP adds. Each family keeps its own rounding of distances."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.loaders.cells.numbers import Floats
from planner.loaders.faults import listed, plain, quoted
from planner.loaders.formats import routing
from planner.loaders.formats.routing import Scale
from planner.loaders.formats.vrplib.sections import Instance
from planner.loaders.spec import Converted

NAMES_NETWORK = True
_OPENING = re.compile(rb"^\s*DIMENSION\s*:", re.M)
_IN_THOUSANDTHS = ("HFVRP", "MDVRPTW", "SDVRPTW")
_HFVRP_COST_SCALE = 100
_MOST_VEHICLES = 100_000


def accepts(path: Path) -> bool:
    return bool(_OPENING.search(routing.opening(path, (".vrp", ".vrptw", ".txt", ".dat", ""))))


def read(path: Path) -> Converted:
    file = Instance(path)
    count = file.count("DIMENSION")
    tables, scale = _travel(file, count)
    depots = [each for each in file.flat("DEPOT") if each != -1] or [1]
    nodes = pd.DataFrame(index=pd.RangeIndex(1, count + 1))
    if strange := [each for each in depots if each not in nodes.index]:
        raise InputError(f"its depot {strange[0]:g} is not one of its {count} nodes.")
    if "DEMAND" not in file and "BACKHAUL" not in file:
        raise InputError("it has no DEMAND_SECTION, so it may have been cut short.")
    nodes["size"] = file.column("DEMAND", count, 0)
    nodes["dropoff_seconds"] = file.column("SERVICE_TIME", count, 0) * scale.seconds
    if "TIME_WINDOW" in file:
        nodes["earliest"], nodes["latest"] = map(scale.moments, file.table("TIME_WINDOW", count, 2).T)
    if "RELEASE_TIME" in file:
        nodes["ready"] = scale.moments(file.column("RELEASE_TIME", count))
    if "BACKHAUL" in file:
        nodes["collect"] = file.column("BACKHAUL", count)
    if "PRIZE" in file:
        prizes = file.column("PRIZE", count)
        nodes["prize"] = np.where(prizes == 0, np.nan, prizes)  # one with no prize must be served
    clients = nodes[~nodes.index.isin(depots)]
    if clients.empty:
        raise InputError("it has no node but its depots.")

    vehicles, unkept = _vehicles(file, nodes, clients, depots, scale)
    tables["couriers"], skills = _fleet(vehicles, clients.index)
    tables["deliveries"] = clients.assign(delivery=clients.index, to=clients.index, skills=skills)
    if "SERVICE_TIME" in file.sections and nodes["dropoff_seconds"].drop(clients.index).any():
        unkept.append("a depot's service time")
    if file.text("TYPE") == "VRPB":
        unkept.append("the rule of VRPB that a tour's backhauls come last")
    unkept += map(plain, file.unasked())
    warnings = (f"{path.name}: no plan honours {listed(unkept)}.",) if unkept else ()
    return Converted(tables, scale.defaults("VRPLIB"), warnings)


def _travel(file: Instance, count: int) -> tuple[dict[str, pd.DataFrame], Scale]:
    kind, family = file.text("EDGE_WEIGHT_TYPE"), file.text("TYPE")
    if kind not in ("EUC_2D", "EXACT_2D", "FLOOR_2D", "EXPLICIT"):
        raise InputError(
            f"found {quoted(kind)} for EDGE_WEIGHT_TYPE, expected EUC_2D, EXACT_2D, FLOOR_2D or EXPLICIT."
        )
    if kind == "EXPLICIT":
        return _explicit(file, file.matrix(count))
    points = file.table("NODE_COORD", count, 2)
    if kind == "FLOOR_2D":
        scale = routing.WHOLE._replace(rounds_down=True)
    elif kind == "EXACT_2D" or family in _IN_THOUSANDTHS:
        scale = routing.THOUSANDTHS
    else:
        scale = routing.TENTHS if "TIME_WINDOW" in file else routing.WHOLE
    return {"places": routing.places(np.arange(count) + 1, points)}, scale


def _explicit(file: Instance, km: Floats) -> tuple[dict[str, pd.DataFrame], Scale]:
    count, scale = len(km), routing.WHOLE if (km % 1 == 0).all() else routing.THOUSANDTHS
    drawn = next((each for each in ("NODE_COORD", "DISPLAY_DATA") if each in file), None)
    points = file.table(drawn, count, 2) if drawn else np.full((count, 2), np.nan)
    tail, head = np.nonzero(~np.eye(count, dtype=bool))
    links = {
        "from": tail + 1,
        "to": head + 1,
        "km": km[tail, head],
        "seconds": km[tail, head] * scale.seconds,
    }
    return {
        "places": routing.places(np.arange(count) + 1, points),
        "travel_times": pd.DataFrame(links),
    }, scale


def _vehicles(
    file: Instance, nodes: pd.DataFrame, clients: pd.DataFrame, depots: list[float], scale: Scale
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each, and what could not be honoured."""
    count = file.count("VEHICLES", _MOST_VEHICLES) if "VEHICLES" in file else _enough(file, clients)
    at = file.column("VEHICLES_DEPOT", count, depots[0])
    if not np.isin(at, depots).all():
        raise InputError("its VEHICLES_DEPOT_SECTION names a node that is not a depot.")
    money = _HFVRP_COST_SCALE if file.text("TYPE") == "HFVRP" and "VEHICLES_UNIT_DISTANCE_COST" in file else 1
    reloading = file.lists("VEHICLES_RELOAD_DEPOT", count)
    reloads = file.column("VEHICLES_MAX_RELOADS", count, len(clients) - 1)
    allowed = file.lists("VEHICLES_ALLOWED_CLIENTS", count)
    longest = (
        "VEHICLES_MAX_DURATION" if "VEHICLES_MAX_DURATION" in file else "DISTANCE"
    )  # with service, in both
    hours = nodes.reindex(at.astype(int), columns=["earliest", "latest"])
    vehicles = {
        "at": at,
        "starts": hours["earliest"].to_numpy(),
        "ends": hours["latest"].to_numpy(),
        "returns": True,
        "capacity": file.column("CAPACITY", count),
        "fixed_cost": file.column("VEHICLES_FIXED_COST", count) / money,
        "cost_per_km": file.column("VEHICLES_UNIT_DISTANCE_COST", count, 1) / money,
        "max_seconds": file.column(longest, count) * scale.seconds,
        "max_km": file.column("VEHICLES_MAX_DISTANCE", count),
        "reloads": np.where([at[each] in reloading.get(each, ()) for each in range(count)], reloads, np.nan),
        "allowed": [frozenset(allowed[each]) if each in allowed else None for each in range(count)],
    }
    elsewhere = any(set(given) - {at[each]} for each, given in reloading.items())
    return pd.DataFrame(vehicles), ["reloads at a depot other than a vehicle's own"] * elsewhere


def _enough(file: Instance, clients: pd.DataFrame) -> int:
    """A fleet that cannot bind. Where only capacity does, two tours that are half empty would be joined."""
    limited = (
        "TIME_WINDOW",
        "BACKHAUL",
        "DISTANCE",
        "VEHICLES_MAX_DURATION",
        "VEHICLES_MAX_DISTANCE",
        "EDGE_WEIGHT",
    )
    capacity = file.column("CAPACITY", 1)[0] if "CAPACITY" in file.keys else 0
    most = min(len(clients), _MOST_VEHICLES)
    if any(each in file for each in limited) or capacity <= 0:
        return most
    return max(1, min(most, 2 * math.ceil(min(most, clients["size"].sum() / capacity)) + 1))


def _fleet(vehicles: pd.DataFrame, clients: pd.Index) -> tuple[pd.DataFrame, list[str | None]]:
    """Each run of like vehicles as one row, and for each client a skill that only its rows have."""
    codes = np.column_stack([pd.factorize(column)[0] for _, column in vehicles.items()])
    firsts = np.flatnonzero(np.r_[True, (codes[1:] != codes[:-1]).any(axis=1)])
    rows = vehicles.iloc[firsts].assign(count=np.diff(firsts, append=len(vehicles)))
    rows["courier"] = [f"type{nth + 1}" for nth in range(len(rows))] if len(rows) > 1 else "vehicle"
    allowed = rows.pop("allowed").tolist()
    takers = [tuple(each is None or client in each for each in allowed) for client in clients]
    distinct = [each for each in dict.fromkeys(takers) if not all(each)]
    names = {each: f"site{nth + 1}" for nth, each in enumerate(distinct)}
    rows["skills"] = [";".join(names[each] for each in names if each[row]) for row in range(len(rows))]
    return rows, [names.get(each) for each in takers]
