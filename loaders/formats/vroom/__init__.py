"""VROOM's JSON. Its objective is the greatest sum of priorities, the most tasks, and then the least cost."""

import json
import mmap
import re
from pathlib import Path
from typing import Any

import pandas as pd

from planner.core.errors import InputError
from planner.loaders import limits
from planner.loaders.faults import listed
from planner.loaders.formats import routing
from planner.loaders.formats.vroom.objects import Object
from planner.loaders.formats.vroom.travel import Clock, Places
from planner.loaders.spec import Converted

NAMES_NETWORK = True
# Our own tables may be lists named jobs and vehicles, but have no such places.
_MARKS = (rb'"vehicles"\s*:', rb'"(jobs|shipments)"\s*:', rb'"location(_index"\s*:|"\s*:\s*\[)')
_PER_HOUR = 3600  # unless a vehicle says otherwise, a second of driving costs 1

Row = dict[str, Any]


def accepts(path: Path) -> bool:
    if path.suffix.lower() != ".json" or not 0 < path.stat().st_size <= limits.JSON_BYTES:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return all(re.search(mark, data) for mark in _MARKS)


def read(path: Path) -> Converted:
    top = Object(_parse(path))
    vehicles, jobs, shipments = (top.objects(key) for key in ("vehicles", "jobs", "shipments"))
    if not vehicles or not (jobs or shipments):
        raise InputError("it needs vehicles, and jobs or shipments.")
    ends = [(each.object("pickup"), each.object("delivery")) for each in shipments]
    pauses = [(vehicle, each) for vehicle in vehicles for each in vehicle.objects("breaks")]
    timed = [*jobs, *(step for both in ends for step in both), *(each for _, each in pauses)]
    windows = [window for each in timed for window in each.windows("time_windows")]
    clock = Clock(windows + [window for each in vehicles for window in each.windows("time_window", one=True)])
    profiles = [str(each.get("profile") or "car") for each in vehicles]
    places = Places(top, profiles[0])

    deliveries = [_job(each, places, clock) for each in jobs]
    taken = {row["delivery"] for row in deliveries}
    deliveries += [
        _shipment(each, *both, places, clock, taken) for each, both in zip(shipments, ends, strict=True)
    ]
    tables = {
        "deliveries": _table(deliveries),
        "couriers": _table([_vehicle(each, places, clock) for each in vehicles]),
        **({"breaks": _table([_break(*each, clock) for each in pauses])} if pauses else {}),
        **places.tables(),
    }
    unkept = list(dict.fromkeys(top.unasked()))
    unkept += ["any profile but the first vehicle's"] * (len(set(profiles)) > 1)
    unkept += ["any window of a break but its first"] * any(
        each.windows("time_windows")[1:] for _, each in pauses
    )
    warnings = [f"{path.name}: no plan honours {listed(unkept)}."] if unkept else []
    if places.seconds is None:
        warnings.append(
            f"{path.name} has no matrix, so drives follow the network's roads, or else straight lines."
        )
    return Converted(tables, {"format": "VROOM", "priorities": "added"}, tuple(warnings))


def _parse(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        raise InputError(
            f"it is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            "its JSON is not UTF-8, is nested too deeply, or has a number that is too long."
        ) from None


def _table(rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame(rows, dtype=object)


def _amounts(family: str, amounts: list[float]) -> Row:
    """The first is the plain size, and the others are named 2, 3 and so on."""
    return {f"{family}_{at}" if at > 1 else family: each for at, each in enumerate(amounts, 1)}


def _shared(task: Object) -> Row:
    return {"size": 0, "skills": task.numbers("skills"), "priority": task.number("priority", 0)}


def _stop(step: Object, end: str, places: Places, clock: Clock) -> Row:
    place, *times = (
        ("from", "ready", "pickup_by", "pickup_windows")
        if end == "pickup"
        else ("to", "earliest", "latest", "windows")
    )
    return {
        place: places.find(step, "location", required=True),
        f"{end}_seconds": step.number("service"),
        f"{end}_setup_seconds": step.number("setup"),
        **clock.columns(step.windows("time_windows"), *times),
    }


def _job(job: Object, places: Places, clock: Clock) -> Row:
    brought, taken = job.numbers("delivery"), job.numbers("pickup")
    if not brought and not taken:
        brought = job.numbers("amount")  # its older name
    row = {"delivery": job.id(), "description": job.get("description"), **_shared(job)}
    if any(taken) and not any(brought):
        return row | _stop(job, "pickup", places, clock) | _amounts("size", taken)
    collected = _amounts("collect", taken) if any(taken) else {}
    return row | _stop(job, "dropoff", places, clock) | _amounts("size", brought) | collected


def _shipment(
    shipment: Object, pickup: Object, dropoff: Object, places: Places, clock: Clock, jobs: set[str]
) -> Row:
    """It has its pickup's id, which a job may have too."""
    return {
        "delivery": f"shipment-{pickup.id()}" if pickup.id() in jobs else pickup.id(),
        "description": pickup.get("description"),
        "step": dropoff.id(),
        "step_description": dropoff.get("description"),
        **_shared(shipment),
        **_stop(pickup, "pickup", places, clock),
        **_stop(dropoff, "dropoff", places, clock),
        **_amounts("size", shipment.numbers("amount")),
    }


def _vehicle(vehicle: Object, places: Places, clock: Clock) -> Row:
    costs, metres = vehicle.object("costs"), vehicle.number("max_distance")
    start, end = places.find(vehicle, "start"), places.find(vehicle, "end")
    returns = start is not None and start == end
    return {
        "courier": vehicle.id(),
        "description": vehicle.get("description"),
        "at": start,
        "returns": returns,
        "end_place": None if returns else end,
        "starts": clock.moment(0),
        **clock.columns(vehicle.windows("time_window", one=True), "starts", "ends"),
        **_amounts("capacity", vehicle.numbers("capacity")),
        "skills": vehicle.numbers("skills"),
        "fixed_cost": costs.number("fixed") or None,
        "cost_per_driving_hour": costs.number("per_hour", _PER_HOUR),
        "cost_per_km": costs.number("per_km") or None,
        "max_stops": vehicle.number("max_tasks"),
        "max_driving_seconds": vehicle.number("max_travel_time"),
        "max_km": None if metres is None else metres / routing.KM,
        "speed_factor": vehicle.number("speed_factor"),
    }


def _break(vehicle: Object, pause: Object, clock: Clock) -> Row:
    windows = pause.windows("time_windows") or vehicle.windows("time_window", one=True) or [[0, clock.last]]
    return {
        "break": f"{vehicle.id()}.{pause.id()}",
        "courier": vehicle.id(),
        "description": pause.get("description"),
        **clock.columns(windows[:1], "earliest", "latest"),
        "seconds": pause.number("service", 0),
        "always": True,
    }
