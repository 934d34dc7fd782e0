"""The options that the planners on roads share."""

from typing import Any

from planner.core.options import option

SNAP_M = 1000.0


def u_turn_minutes() -> Any:
    return option(None, "The time of a U-turn. Default: 0, or 1 on OpenStreetMap.", maximum=1440)


def max_speed_kmh() -> Any:
    return option(None, "The vehicle's top speed, which slows the roads that are quicker.", minimum=0.01)


def snap_m() -> Any:
    return option(SNAP_M, "Skip what lies farther than this from a road.")
