"""Plans in which the dispatcher has the last word."""

from planner.planners.couriers.edit.move import move
from planner.planners.couriers.edit.rounds import rounds
from planner.planners.couriers.problem.start import inherit

__all__ = ["inherit", "move", "rounds"]
