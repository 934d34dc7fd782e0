"""The options of `plan parcels`."""

from dataclasses import dataclass

from planner.core.options import option


@dataclass(frozen=True)
class Options:
    rate: tuple[float, ...] = option((0.5,), "The weight of time in an order's score.", maximum=10)
    urgent_rate: float = option(1.0, "The rate of an urgent order.", maximum=10)
    transfer_minutes: float = option(0.0, "The least time between two legs.", maximum=1e6)
    max_legs: int | None = option(None, "The most legs in an itinerary.", minimum=1)
