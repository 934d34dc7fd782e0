"""Plans in which the dispatcher has the last word."""

from collections.abc import Mapping

from planner.core.result import Earlier
from planner.planners.couriers.edit.move import move
from planner.planners.couriers.edit.rounds import rounds
from planner.planners.couriers.options import Options
from planner.planners.couriers.problem import as_replan, start

__all__ = ["inherit", "move", "rounds"]


def inherit(options: Options, earlier: Mapping[str, Earlier]) -> Options:
    return as_replan(start.inherit(options, earlier), earlier.get("keep"))
