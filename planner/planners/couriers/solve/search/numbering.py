"""The numbering of stops, compiled."""

from planner.kit.kernel import inlined
from planner.planners.couriers.problem import numbering

delivery_of = inlined(numbering.delivery_of)
