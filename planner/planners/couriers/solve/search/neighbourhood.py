"""Which deliveries are alike, and which could well come next: the lists that a move draws from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.nearest import nearest
from planner.planners.couriers.problem.numbering import DROPOFFS, PICKUPS
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.search.records import Records

NEIGHBOURS = 64
FOLLOWERS = 32
TIME_WEIGHT = 1.0
SINGLE_TIME_WEIGHT = 0.25  # on a day of single stops, where they are matters most
RIDE_WEIGHT = 1.0


class Neighbourhood(NamedTuple):
    points: NDArray[np.float64]  # where and when each stop is, in four coordinates, all in seconds
    neighbours: NDArray[np.int32]  # for each delivery, itself and then the most alike
    followers: NDArray[np.int32]  # for each stop, short deliveries that begin near it in place and time


def build(
    space: NDArray[np.float64], stops: Records, deliveries: Records, rides: Ints, workers: int
) -> Neighbourhood:
    """A delivery with one stop has that one for both."""
    ends = np.column_stack([deliveries["first"], deliveries["last"]]).ravel()
    stops, paired = stops[ends], deliveries["first"] != deliveries["last"]
    opens, closes = stops["opens"].astype(float), stops["closes"].astype(float)
    bounded = closes < OPEN // 2
    closes = np.minimum(closes, max(opens.max(), closes[bounded].max(initial=0)))
    # A pickup seldom comes long before its drop-off may.
    ahead = opens[DROPOFFS] - rides - stops["service"][PICKUPS]
    opens[PICKUPS] = np.clip(ahead, opens[PICKUPS], closes[PICKUPS])
    weight = TIME_WEIGHT if paired.any() else SINGLE_TIME_WEIGHT
    points = np.column_stack([weight * (opens + closes) / 2, space[stops["site"]]])
    # Blurred, so that among many equals each has neighbours of its own.
    points += np.random.default_rng(0).random(points.shape)

    def near(among: NDArray[np.float64], to: NDArray[np.float64], count: int) -> NDArray[np.int32]:
        return nearest(among, to, count, float(paired.any()), workers).astype(np.int32)

    if not paired.any():
        neighbours = near(points[PICKUPS], points[PICKUPS], NEIGHBOURS)
        return Neighbourhood(points[:, [1, 2, 3, 0]], neighbours, neighbours[:, :FOLLOWERS].repeat(2, axis=0))
    pairs = points[:, :4].reshape(-1, 8)
    starts = np.column_stack([points[PICKUPS], RIDE_WEIGHT * (rides - rides.min())])
    left = np.column_stack([points[:, 0] + weight * stops["service"], points[:, 1:], np.zeros(len(points))])
    followers = near(starts, left, FOLLOWERS)
    return Neighbourhood(points[:, [1, 2, 3, 0]], near(pairs, pairs, NEIGHBOURS), followers)
