"""What an OpenStreetMap way's tags mean to a delivery van."""

import re
from collections.abc import Mapping
from typing import NamedTuple

# The drivable kinds of way, with the km/h that we assume where none is signed.
SPEEDS = {
    **{"motorway": 100, "trunk": 80, "primary": 50, "secondary": 50, "tertiary": 40},
    **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40, "tertiary_link": 30},
    **{"unclassified": 30, "residential": 30, "road": 30, "service": 15, "living_street": 10},
}
_ZONES = {"walk": 7, "living_street": 10, "urban": 50, "rural": 80, "none": 130}
_KMH = {"mph": 1.609344, "knots": 1.852}
_SPEED = re.compile(r"(?:[a-z]{2}:(?:zone:?)?)?(\d{1,3}(?:\.\d+)?) *(mph|knots|km/?h|kph)?", re.A)

_MODES = ("motorcar", "motor_vehicle", "vehicle", "access")  # the first that is tagged decides
_BARRED = {
    "no",
    "private",
    "agricultural",
    "forestry",
    "emergency",
    "military",
    "psv",
    "bus",
    "taxi",
    "permit",
}
_DIRECTIONS = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1, "no": 0, "false": 0, "0": 0}


class Street(NamedTuple):
    name: str | None
    speed_kmh: float
    oneway: bool


def street(tags: Mapping[str, str]) -> tuple[Street, int] | None:
    """The street, and -1 if it is driven against the order of its nodes, else 1. None if it is not driven."""
    highway = tags.get("highway", "")
    access = next((tags[mode] for mode in _MODES if mode in tags), "yes")
    oneway = next(
        (tags[key] for key in (*(f"oneway:{mode}" for mode in _MODES), "oneway") if key in tags), ""
    )
    if (
        highway not in SPEEDS
        or {part.strip() for part in access.split(";")} <= _BARRED
        or tags.get("area") == "yes"
        or tags.get("service") == "emergency_access"
        or oneway == "reversible"  # its direction at any hour is not in the data
    ):
        return None
    implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    direction = _DIRECTIONS.get(oneway, int(implied))
    sides = {1: ["forward"], -1: ["backward"], 0: ["forward", "backward"]}[direction]
    general = _speed(tags.get("maxspeed", "")) or SPEEDS[highway]
    speed = min(_speed(tags.get(f"maxspeed:{side}", "")) or general for side in sides)
    return Street(tags.get("name") or tags.get("ref"), float(speed), direction != 0), direction or 1


def _speed(text: str) -> float:
    """In km/h, the lowest if several are listed; 0 if it says none that we know."""
    speeds: list[float] = []
    for part in map(str.strip, re.split(r"[;|]", text.lower())):
        if number := _SPEED.fullmatch(part):
            speeds.append(float(number[1]) * _KMH.get(number[2], 1))
        else:
            speeds.append(_ZONES.get(part.rpartition(":")[2], 0))
    return min((speed for speed in speeds if speed >= 1), default=0)
