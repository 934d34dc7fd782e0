"""A plan in the making, and a worker's workspace to edit one.

A trip is a ring of stops. Stop t is task t, and each trip has one more stop, after all those, for its depot.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.planners.streets.solve.model import PASS, Model

HARD = 1e30  # a penalty that no gain can pay


def _record(**kinds: str) -> np.dtype:
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


# `load` is on board on leaving the stop. `served` kg, `rank` and `oneways` count the trip's tasks up to here.
# A task that is not served has trip -1.
STOP = _record(f8="load served", u4="next previous", i4="trip rank oneways")
# One direction of a stop. `ahead` is the best value from the depot to its end, and `behind` from its start
# to the depot, each with its metres and seconds. The legs lead to the next stop's directions, of which
# `turn` is the best.
WAY = _record(
    f8="cost metres seconds ahead ahead_m ahead_s behind behind_m behind_s",
    f4="leg0_m leg1_m",
    i4="leg0_s leg1_s",
    u4="start end turn",
)
TRIP = _record(f8="value cost kg seconds", i8="size site vehicle pace", b1="counted")
VEHICLE = _record(f8="seconds", i8="trips site")
DEPOT = _record(i8="vehicles slot")
# `trips` and `vehicles` are past the last that were ever used. `broken` counts stocks and fleets overdrawn.
TOTALS = _record(f8="cost overload overtime", i8="overloaded broken unserved trips vehicles fleet depots")
# What steers a worker: its penalties, temperature and random state, the lengths of its workspace's lists, and
# how many of a batch's steps ended within each limit.
CONTROL = _record(
    f8="per_overload per_overtime temperature",
    i8="most_vehicles seed free_site shut_site touched changed pending stamp within_capacity within_shift",
    u8="random",
    b1="walking",
)
PLACE = _record(f8="cost", i8="after site pace")  # after a stop, or else (-1) on a new trip


class State(NamedTuple):
    totals: np.ndarray
    stops: np.ndarray
    ways: np.ndarray  # by stop and direction
    trips: np.ndarray
    vehicles: np.ndarray
    depots: np.ndarray  # by site
    opened: NDArray[np.int64]  # the sites in use, each at its `slot`
    carried: NDArray[np.float64]  # by trip and good
    drawn: NDArray[np.float64]  # by site and good


class Workspace(NamedTuple):
    """In `control`, `free_site` looks free and `shut_site` looks shut, for one step."""

    control: np.ndarray
    place: np.ndarray  # the best found for a task
    opening_costs: NDArray[np.float64]  # what opening each site counts for
    marks: np.ndarray  # by trip
    touched: NDArray[np.int64]  # the trips that this step has edited
    changed: NDArray[np.int64]  # the trips in which the current plan differs from the best
    pending: NDArray[np.int64]  # the streets to place
    keys: NDArray[np.float64]  # and their order
    row: NDArray[np.int64]  # some stops of a trip


class Trip(NamedTuple):
    site: int
    vehicle: int
    pace: int
    passes: list[tuple[int, int]]  # task and direction


def empty(model: Model) -> State:
    tasks, sites, goods = len(model.tasks), len(model.sites), model.needs.shape[1]
    trips = tasks + 1
    state = State(
        np.zeros(1, TOTALS),
        np.zeros(tasks + trips, STOP),
        np.zeros((tasks + trips, 2), WAY),
        np.zeros(trips, TRIP),
        np.zeros(trips, VEHICLE),
        np.zeros(sites, DEPOT),
        np.zeros(sites, np.int64),
        np.zeros((trips, goods)),
        np.zeros((sites, goods)),
    )
    state.totals["unserved"] = len(model.streets)
    state.stops["trip"] = np.append(np.full(tasks, -1), np.arange(trips))
    state.stops["next"] = state.stops["previous"] = np.arange(tasks + trips)
    for name in PASS.names or ():
        state.ways[name][:tasks] = model.passes[name]
    return state


def copy(state: State) -> State:
    # As bytes, since numpy copies records field by field.
    return State._make(each.view(np.uint8).copy().view(each.dtype) if each.size else each for each in state)


def new_workspace(model: Model, seed: int) -> Workspace:
    trips = len(model.tasks) + 1
    control = np.zeros(1, CONTROL)
    control["random"] = seed | 1
    control["per_overload"] = control["per_overtime"] = HARD
    control["free_site"], control["shut_site"], control["most_vehicles"] = -1, -1, trips
    marks = np.zeros(trips, _record(i8="seen", b1="touched changed"))
    touched, changed, pending, row = np.zeros((4, trips), np.int64)
    opening_costs = model.sites["build"].copy()
    return Workspace(
        control, np.zeros(1, PLACE), opening_costs, marks, touched, changed, pending, np.zeros(trips), row
    )


def sites(state: State) -> frozenset[int]:
    return frozenset(state.opened[: state.totals["depots"][0]].tolist())


def score(model: Model, state: State) -> tuple[int, float]:
    """Less is better: the streets left out, then the cost."""
    fixed = state.depots["vehicles"] @ model.sites["vehicle"] + model.sites["build"][list(sites(state))].sum()
    return int(state.totals["unserved"][0]), float(state.trips["cost"] @ state.trips["counted"] + fixed)


def trips(state: State) -> list[Trip]:
    following, turns = state.stops["next"].tolist(), state.ways["turn"].tolist()
    found = []
    for number in np.flatnonzero(state.trips["counted"]):
        home = len(state.stops) - len(state.trips) + number
        stop, way, passes = following[home], turns[home][0], []
        while stop != home:
            passes.append((stop, way))
            stop, way = following[stop], turns[stop][way]
        trip = state.trips[number]
        found.append(Trip(int(trip["site"]), int(trip["vehicle"]), int(trip["pace"]), passes))
    return found
