"""The numbering of stops, compiled."""

from planner.kit.kernel import inlined
from planner.planners.couriers.problem import numbering

pickup_of = inlined(numbering.pickup_of)
dropoff_of = inlined(numbering.dropoff_of)
delivery_of = inlined(numbering.delivery_of)
is_pickup = inlined(numbering.is_pickup)
