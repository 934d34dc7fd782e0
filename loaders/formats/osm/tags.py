"""What the tags of a way or a node mean to a vehicle."""

import re
from collections import Counter
from typing import NamedTuple

from planner.loaders.formats.osm import times
from planner.loaders.formats.osm.profiles import Profile
from planner.loaders.formats.osm.times import Tags

_BARRED = {"no", "private", "permit", "agricultural", "forestry", "emergency", "military"}
_BARRED |= {"psv", "bus", "taxi", "use_sidepath", "dismount"}
_LOCAL = {"destination", "delivery", "customers"}
_ADMITTED = {"yes", "permissive", "designated", "official", "dismount", *_LOCAL}  # through a barrier
_DIRECTIONS = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1, "no": 0, "false": 0, "0": 0}
_CYCLING, _CYCLING_IF_SIGNED = ("cycleway", "path", "track"), ("footway", "pedestrian", "bridleway")
_OPEN = {"no", "gate", "lift_gate", "toll_booth", "border_control", "cattle_grid", "entrance", "sally_port"}
_OPEN |= {"height_restrictor", "arch"}
_OPEN_TO_BIKES = {"bollard", "block", "cycle_barrier", "kerb", "planter", "swing_gate"}
_OPEN_TO_BIKES |= {"bus_trap", "sump_buster"}
_MINOR_WORKS = ("no", "minor", "widening")
_UNREAD = ("maxwidth", "maxlength", "maxaxleload")
_FEET = re.compile(r"(\d+) *(?:'|ft) *(?:(\d+) *(?:\"|in)?)?", re.A)
_MEASURE = re.compile(r"(\d+(?:[.,]\d+)?) *(m|t|kg|st|lbs)?", re.A)
_UNITS = {"kg": 0.001, "st": 0.907185, "lbs": 0.000453592}
_UNLIMITED = ("none", "default", "no", "unsigned", "no_sign", "no_indications")


class Street(NamedTuple):
    name: str | None
    kind: str
    kmh: float
    back_kmh: float  # 0 on a one-way street
    destination_only: bool
    tunnel: bool
    toll: bool
    seconds: int = 0  # a ferry's, for its whole way

    @property
    def oneway(self) -> bool:
        return not self.back_kmh


def street(tags: Tags, profile: Profile, unread: Counter[str]) -> tuple[Street, int] | None:
    """The street, and -1 if it is driven against the order of its nodes, else 1. None if it is not driven."""
    ferry = tags.get("route") == "ferry"
    kind = "ferry" if ferry else tags.get("highway", "")
    if not _is_road(tags, kind, profile):
        return None
    access = {side: _access(tags, profile, f":{side}") for side in _sides(tags, profile, unread)}
    sides = [side for side, values in access.items() if not values or not values <= _BARRED]
    if not sides or not _fits(tags, profile, unread):
        return None
    unread.update(key for key in tags if key.endswith(":conditional") or key in _UNREAD)
    speeds = [times.FERRY_KMH if ferry else times.cruising_kmh(tags, side, profile) for side in sides]
    seconds = times.duration(tags.get("duration", "")) if ferry else 0
    if ferry and not seconds:
        unread["ferries with no duration"] += 1
    found = Street(
        tags.get("name") or tags.get("ref"),
        kind,
        speeds[0],
        speeds[1] if speeds[1:] else 0,
        any(access[side] and access[side] <= _LOCAL | _BARRED for side in sides),
        tags.get("tunnel", "no") not in ("no", "building_passage"),
        tags.get(f"toll:{profile.modes[0]}", "no" if profile.bike else tags.get("toll", "no")) != "no",
        seconds,
    )
    return found, 1 if sides[0] == "forward" else -1


def blocks(node: Tags, profile: Profile, unread: Counter[str]) -> bool:
    unread.update(key for key in node if key.endswith(":conditional") or key in _UNREAD)
    if not _fits(node, profile, unread) or node.get("locked") == "yes":
        return True
    if (access := _access(node, profile)) & _ADMITTED:
        return False
    if access and access <= _BARRED:
        return True
    barrier = node.get("barrier", "no")
    if barrier == "kerb" and (node.get("kerb") in ("lowered", "flush") or node.get("highway") == "crossing"):
        return False
    return barrier not in _OPEN and not (profile.bike and barrier in _OPEN_TO_BIKES)


def _is_road(tags: Tags, kind: str, profile: Profile) -> bool:
    if (
        "yes" in (tags.get("area"), tags.get("impassable"))
        or "impassable" in (tags.get("smoothness"), tags.get("status"))
        or tags.get("construction", "no") not in _MINOR_WORKS
        or tags.get("service") == "emergency_access"
    ):
        return False
    if kind == "ferry":  # one that names only people and bicycles takes no cars
        return profile.bike or bool(_access(tags, profile)) or not ("foot" in tags or "bicycle" in tags)
    if not profile.bike:
        return kind in times.LIMITS
    if kind in (*_CYCLING_IF_SIGNED, "motorway", "motorway_link") or tags.get("motorroad") == "yes":
        return tags.get("bicycle") in ("yes", "designated", "permissive")
    return kind in times.LIMITS or kind in _CYCLING


def _access(tags: Tags, profile: Profile, side: str = "") -> set[str]:
    """The values of the closest key that is tagged. What is shut to cars is shut to trucks."""
    modes = (profile.modes[0], *["motorcar"] * (profile.modes[0] == "hgv"), *profile.modes[1:], "access")
    for mode in modes:
        if value := tags.get(mode + side) or tags.get(mode):
            return {part.strip() for part in value.split(";")}
    return set()


def _sides(tags: Tags, profile: Profile, unread: Counter[str]) -> list[str]:
    keys = (*(f"oneway:{mode}" for mode in profile.modes), "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "")
    if oneway == "reversible":  # its direction at any hour is not in the data
        unread["reversible ways"] += 1
        return []
    lanes = (tags.get(key, "") for key in ("cycleway", "cycleway:left", "cycleway:right"))
    if profile.bike and "oneway:bicycle" not in tags and any(lane.startswith("opposite") for lane in lanes):
        oneway = "no"
    implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return {1: ["forward"], -1: ["backward"], 0: ["forward", "backward"]}[
        _DIRECTIONS.get(oneway, int(implied))
    ]


def _fits(tags: Tags, profile: Profile, unread: Counter[str]) -> bool:
    for key, size in (
        ("maxheight", profile.height_m),
        ("maxheight:physical", profile.height_m),
        ("maxweight", profile.weight_t),
        ("maxweightrating", profile.weight_t),
        (f"maxweight:{profile.modes[0]}", profile.weight_t),
        (f"maxweightrating:{profile.modes[0]}", profile.weight_t),
    ):
        text = tags.get(key, "none").strip()
        if text in _UNLIMITED:
            continue
        if feet := _FEET.fullmatch(text):
            most = int(feet[1]) * 0.3048 + int(feet[2] or 0) * 0.0254
        elif measure := _MEASURE.fullmatch(text):
            most = float(measure[1].replace(",", ".")) * _UNITS.get(measure[2], 1)
        else:
            unread[f"{key} that is no measure"] += 1
            continue
        if size > most:
            return False
    return True
