"""Driving times in any town: a share of the limit, and a delay wherever traffic must yield."""

import re
from collections.abc import Mapping

import numpy as np

from planner.loaders.formats.osm.profiles import Profile

Tags = Mapping[str, str]

# The drivable kinds of way, with the limit in km/h that we assume where none is signed.
LIMITS = {
    **{"motorway": 110, "trunk": 90, "primary": 70, "secondary": 60, "tertiary": 50},
    **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40, "tertiary_link": 30},
    **{"unclassified": 35, "residential": 30, "road": 30, "service": 20, "living_street": 10},
}
MAIN = frozenset(
    kind for kind in LIMITS if kind.startswith(("motorway", "trunk", "primary", "secondary", "tertiary"))
)
CRUISE = 0.8  # of the limit: the rest goes to bends, parked cars and the vehicle ahead
FERRY_KMH = 10
EARTH_M = 6_371_008.8
_CROSSROADS_M = 40

# In seconds.
MINOR_JUNCTION = 2  # on a side street, everyone slows at every junction
TURN = 5  # on a main road only those who turn do: braking, a gap, and getting back to speed
TURN_DEGREES = 45
_SIGNAL, _PEDESTRIAN_SIGNAL = 8, 3  # the mean wait, over those who meet red and those who meet green
_DELAYS = {"stop": 4, "give_way": 2, "mini_roundabout": 2}
_CALMING, _GATE = 2, 10

_ROUGH_KMH = dict.fromkeys(("sett", "cobblestone", "gravel", "unpaved", "compacted"), 30)
_ROUGH_KMH |= dict.fromkeys(("dirt", "ground", "earth", "grass", "sand", "mud"), 15)
_ZONES = {"walk": 7, "living_street": 10, "bicycle_road": 30, "urban": 50, "rural": 80, "trunk": 100}
_ZONES |= {"motorway": 120, "none": 130, "nsl_single": 96, "nsl_dual": 112, "nsl_restricted": 48}
_ZONES |= {"de:rural": 100, "at:rural": 100, "ru:urban": 60, "ru:rural": 90, "by:urban": 60}
_KMH = {"mph": 1.609344, "knots": 1.852}
_SPEED = re.compile(r"(?:[a-z]{2}:(?:zone:?)?)?(\d{1,3}(?:\.\d+)?) *(mph|knots|km/?h|kph)?", re.A)
_CLOCK = re.compile(r"(\d{1,3})(?::(\d\d?)(?::(\d\d?))?)?", re.A)
_ISO = re.compile(r"PT(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:(\d{1,5})S)?", re.A)


def cruising_kmh(tags: Tags, side: str, profile: Profile) -> float:
    """`side` is forward or backward."""
    keys = (
        f"maxspeed:{side}",
        "maxspeed",
        "maxspeed:type",
        "source:maxspeed",
        "zone:maxspeed",
        "zone:traffic",
    )
    signed = next(filter(None, (limit(tags[key]) for key in keys if key in tags)), 0)
    kmh = signed or LIMITS.get(tags["highway"], LIMITS["service"])
    own = limit(tags.get(f"maxspeed:{profile.modes[0]}", "")) or kmh
    cruise = profile.top_kmh if profile.bike else CRUISE * min(kmh, own)
    return min(cruise, profile.top_kmh, _ROUGH_KMH.get(tags.get("surface", ""), cruise))


def limit(text: str) -> float:
    """In km/h, the lowest if several are listed; 0 if it says none that we know."""
    speeds: list[float] = []
    for part in map(str.strip, re.split(r"[;|]", text.lower())):
        if number := _SPEED.fullmatch(part):
            speeds.append(float(number[1]) * _KMH.get(number[2], 1))
        else:
            speeds.append(_ZONES.get(part) or _ZONES.get(part.rpartition(":")[2], 0))
    return min((speed for speed in speeds if speed >= 1), default=0)


def delays(nodes: Mapping[int, Tags], places: Mapping[int, tuple[float, float]]) -> dict[int, float]:
    """By node. The lights of one crossroads change together, however many nodes they are drawn with."""
    from scipy.spatial import KDTree

    found = {node: _delay(tags) for node, tags in nodes.items()}
    signals, crossings = (
        [node for node, tags in nodes.items() if tags.get(key) == "traffic_signals" and node in places]
        for key in ("highway", "crossing")
    )
    if signals:
        points = np.radians([places[node] for node in (*signals, *crossings)]) * EARTH_M
        points[:, 0] *= np.cos(points[:, 1].mean() / EARTH_M)
        near = KDTree(points[: len(signals)]).query_ball_point(points, _CROSSROADS_M, return_length=True)
        for node, count in zip(crossings, near[len(signals) :], strict=True):
            found[node] = 0 if count else _PEDESTRIAN_SIGNAL
        for node, count in zip(signals, near, strict=False):
            found[node] = _SIGNAL / min(count, 2)  # a driver passes two of them: on the way in, and out
    return found


def _delay(node: Tags) -> float:
    if node.get("crossing") == "traffic_signals":
        return _PEDESTRIAN_SIGNAL
    if node.get("barrier") in ("gate", "lift_gate", "toll_booth", "border_control"):
        return _GATE
    return _DELAYS.get(node.get("highway", ""), _CALMING * (node.get("traffic_calming", "no") != "no"))


def duration(text: str) -> int:
    """In seconds, from mm, hh:mm, hh:mm:ss or PT1H30M; 0 from anything else."""
    match = _CLOCK.fullmatch(text.strip()) or _ISO.fullmatch(text.strip())
    if not match:
        return 0
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return 60 * hours if text.strip().isdigit() else 3600 * hours + 60 * minutes + seconds
