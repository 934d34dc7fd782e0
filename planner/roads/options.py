"""The options that the planners on roads share."""

from collections.abc import Iterable
from typing import Any

from planner.core.options import option

SNAP_M = 1000.0
TO_JUNCTIONS = "this network's positions go to junctions. Load it again with --replace to reach the door"


def u_turn_minutes() -> Any:
    return option(None, "The time of a U-turn. Default: 0, or the profile's on OpenStreetMap.", maximum=1440)


def max_speed_kmh() -> Any:
    return option(None, "The vehicle's top speed, which slows the roads that are quicker.", minimum=0.01)


def snap_m() -> Any:
    return option(SNAP_M, "Skip what lies farther than this from a road.")


def unused(options: Any, names: Iterable[str], why: str) -> list[str]:
    """A warning for each of these options that was given."""
    given = (name for name in names if getattr(options, name) != (SNAP_M if name == "snap_m" else None))
    return [f"--{name.replace('_', '-')} changes nothing, as {why}." for name in given]
