"""How stops are numbered: delivery d is picked up at stop 2d, and dropped off at stop 2d + 1.

Each function takes a number or an array of them, and kernels compile the same ones.
"""

from typing import Any

PICKUPS, DROPOFFS = slice(0, None, 2), slice(1, None, 2)  # of an array by stop, each giving one by delivery
RELOAD, BREAK = -2, -4  # what stands in a tour for these; neither is a drop-off
UNKNOWN = -6  # a stop of a stored plan whose delivery the network lacks
ACTIONS = ("pickup", "dropoff")


def pickup_of(delivery: Any) -> Any:
    return 2 * delivery


def dropoff_of(delivery: Any) -> Any:
    return 2 * delivery + 1


def delivery_of(stop: Any) -> Any:
    return stop // 2


def is_pickup(stop: Any) -> Any:
    return stop % 2 == 0


def is_dropoff(stop: Any) -> Any:
    return stop % 2 == 1


def partner_of(stop: Any) -> Any:
    """The other stop of the same delivery."""
    return stop ^ 1
