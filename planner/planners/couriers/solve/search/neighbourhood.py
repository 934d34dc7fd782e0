"""Which deliveries are alike, and which could well come next: the lists that a move draws from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from planner.planners.couriers.problem.numbering import DROPOFFS, PICKUPS
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.search.solution import Records

NEIGHBOURS = 64
FOLLOWERS = 32
TIME_WEIGHT = 1.0
RIDE_WEIGHT = 1.0


class Neighbourhood(NamedTuple):
    points: NDArray[np.float64]  # where and when each stop is, in four coordinates, all in seconds
    neighbours: NDArray[np.int32]  # for each delivery, itself and then the most alike
    followers: NDArray[np.int32]  # for each stop, short deliveries that begin near it in place and time


def build(
    space: NDArray[np.float64], stops: Records, rides: Ints, carried: NDArray[np.bool_], workers: int
) -> Neighbourhood:
    opens, closes = stops["opens"].astype(float), stops["closes"].astype(float)
    # A pickup seldom comes long before its drop-off may.
    opens[PICKUPS] = np.clip(
        opens[DROPOFFS] - rides - stops["service"][PICKUPS], opens[PICKUPS], closes[PICKUPS]
    )
    points = np.column_stack([TIME_WEIGHT * (opens + closes) / 2, space[stops["site"]]])
    points[PICKUPS][carried] = points[DROPOFFS][carried]
    # Blurred, so that among many equals each has neighbours of its own.
    points += np.random.default_rng(0).random(points.shape)

    def nearest(among: NDArray[np.float64], to: NDArray[np.float64], count: int) -> NDArray[np.int32]:
        ranks = list(range(1, min(count, len(among)) + 1))
        return KDTree(among).query(to, ranks, eps=1, workers=workers)[1].astype(np.int32)

    pairs = points[:, :4].reshape(-1, 8)
    starts = np.column_stack([points[PICKUPS], RIDE_WEIGHT * (rides - rides.min())])
    ends = np.column_stack(
        [points[:, 0] + TIME_WEIGHT * stops["service"], points[:, 1:], np.zeros(len(points))]
    )
    return Neighbourhood(
        points[:, [1, 2, 3, 0]], nearest(pairs, pairs, NEIGHBOURS), nearest(starts, ends, FOLLOWERS)
    )
