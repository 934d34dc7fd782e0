"""Some of a day's deliveries and couriers as the kernels' arrays, numbered from 0, and the way back."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.core.run import Run
from planner.planners.couriers.problem.numbering import (
    PICKUPS,
    RELOAD,
    delivery_of,
    dropoff_of,
    is_dropoff,
    pickup_of,
)
from planner.planners.couriers.problem.rules import Floats
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.search import arrays, durations, neighbourhood
from planner.planners.couriers.solve.search.durations import DurationMatrix
from planner.planners.couriers.solve.search.neighbourhood import Neighbourhood
from planner.planners.couriers.solve.search.records import ABSENT, Int32s, Records, Solution
from planner.planners.couriers.solve.travel import FAR

Score = tuple[float, ...]

_TYPICAL = 8  # neighbours
_SPARE_WIDTH = 24  # room for a route to grow in one round
_LEVEL_RATIO, _MOST_RATIO = 3.0, 100.0  # how much dearer it is made to leave out what matters more


@dataclass(frozen=True, eq=False)
class Model:
    data: ProblemData
    deliveries: Ints
    couriers: Ints
    durations: DurationMatrix
    requests: Records  # each delivery's DELIVERY
    routes: Records  # each courier's empty ROUTE
    shared: dict[str, Any]  # the fields of `Search` that all threads share
    neighbourhood: Neighbourhood

    @property
    def flags(self) -> np.void:
        return self.shared["flags"][0]

    @property
    def stops(self) -> Records:
        return self.shared["stops"]

    @property
    def kinds_of_size(self) -> int:
        return self.shared["amounts"].shape[1]

    @cached_property
    def typical_drive(self) -> float:
        """About the seconds from a stop to the next in a good plan: those to a few of its neighbours."""
        points, near = self.neighbourhood.points[PICKUPS, :3], self.neighbourhood.neighbours[:, :_TYPICAL]
        apart = np.linalg.norm(points[:, None] - points[near], axis=2).mean()
        return float(max(1.0, apart, 0.01 * self.requests["remoteness"].mean()))

    @cached_property
    def typical_speed(self) -> float:
        """In metres a second."""
        durations = self.durations
        if not len(durations.outward):
            return 1 / durations.pace
        cells = durations.outward[:: len(durations.outward) // 50 + 1]
        seconds, metres = cells["seconds"], cells["metres"]
        return float(metres[seconds < FAR].sum() / max(1, seconds[seconds < FAR].sum()))

    @cached_property
    def importance(self) -> Floats:
        requests = self.requests[~self.requests["optional"]]
        levels, least = self.flags["levels"], max(1, requests["weight"].min(initial=1 << 62))
        ratio = min(_LEVEL_RATIO, _MOST_RATIO ** (1 / levels)) ** self.requests["level"]
        return ratio * np.minimum(_MOST_RATIO, self.requests["weight"] / least)

    def prizes(self, least: float, weight: float = 1.0) -> Floats:
        """What leaving each delivery out costs the search: its prize, or `least` and more by priority."""
        return np.where(self.requests["optional"], weight * self.requests["prize"], least * self.importance)

    def by_last_stop(self, values: Floats) -> Floats:
        spread = np.zeros(2 * len(values))
        spread[self.requests["last"]] = values
        return spread

    def unchecked(self, tours: Tours) -> Solution:
        """From this model's couriers' stops, as the day numbers them. Its totals are yet to be set."""
        routes = self.routes.copy()
        routes["count"] = [len(tour) for tour in tours]
        stops = np.zeros((len(routes), routes["count"].max() + _SPARE_WIDTH), np.int32)
        for row in np.flatnonzero(routes["count"]):
            given = np.array(tours[row])
            own = pickup_of(np.searchsorted(self.deliveries, delivery_of(given))) + is_dropoff(given)
            stops[row, : len(given)] = np.where(given < 0, RELOAD, own)
        return Solution(stops, routes)

    def in_day(self, stops: Int32s) -> Ints:
        return np.where(
            stops < 0, RELOAD, pickup_of(self.deliveries[delivery_of(stops.clip(0))]) + is_dropoff(stops)
        )

    def tours(self, solution: Solution) -> Tours:
        rows = zip(solution.stops, solution.routes["count"].tolist(), strict=True)
        return [self.in_day(row[:count]).tolist() if count else [] for row, count in rows]

    def where(self, solution: Solution) -> Int32s:
        where, held = np.full(len(self.deliveries), ABSENT, np.int32), filled(solution)
        where[delivery_of(solution.stops[held])] = np.nonzero(held)[0]
        return where

    def missing(self, solution: Solution) -> int:
        """How many deliveries without a prize it leaves out."""
        return int(((self.where(solution) == ABSENT) & ~self.requests["optional"]).sum())

    def score(self, solution: Solution) -> Score:
        """As `ProblemData.objective`, and then the earliest."""
        routes, flags, left = solution.routes, self.flags, self.requests[self.where(solution) == ABSENT]
        lost = np.bincount(left["level"], left["weight"], flags["levels"])[::-1].tolist()
        aims = in_use(solution).sum() * flags["fewest"], routes["duration"].max() * flags["balance"]
        cost = float(f"{routes['cost'].sum() + left['prize'].sum():.10g}")
        return *lost, *aims, cost, routes["duration"].sum(), routes["finishes"].sum()


def build(data: ProblemData, deliveries: Ints, couriers: Ints, run: Run) -> Model:
    """`deliveries` are sorted."""
    couriers = couriers[np.argsort(data.alike[couriers], kind="stable")]
    matrix, sites = durations.build(data, deliveries, couriers, run)
    rows = np.column_stack([pickup_of(deliveries), dropoff_of(deliveries)]).ravel()
    amounts, capacities, collected = arrays.loads(data, deliveries, couriers)
    stops, setups, first_window, windows = arrays.stops(data, rows, couriers, sites, amounts)
    requests = arrays.deliveries(data, deliveries)
    routes, rests = arrays.routes(data, couriers, sites, len(rows), capacities)
    if data.usual is not None:
        row_of = np.full(len(data.busy) + 1, -1)
        row_of[couriers] = np.arange(len(couriers))
        requests["usual"] = row_of[data.usual[deliveries]]
    near = neighbourhood.build(matrix.space, stops, requests, data.rides[deliveries], run.workers)
    bases = np.unique(routes["site"][routes["site"] >= 0])[:64]
    if len(bases):
        away = matrix.space[stops["site"][requests["first"]], None] - matrix.space[bases]
        requests["remoteness"] = np.linalg.norm(away, axis=2).min(axis=1)
    allowed = np.ascontiguousarray((data.rules.requests.skilled & data.rules.requests.permitted)[:, couriers])
    flags = arrays.flags(data, stops, setups, first_window, requests, amounts, routes, allowed, collected)
    shared = {
        "durations": matrix,
        "flags": flags,
        "stops": stops,
        "setups": setups,
        "first_window": first_window,
        "windows": windows,
        "deliveries": requests,
        "amounts": amounts,
        "capacities": capacities,
        "collected": collected,
        "allowed": allowed,
        "rests": rests,
        "neighbours": near.neighbours,
        "followers": near.followers,
    }
    return Model(data, deliveries, couriers, matrix, requests, routes, shared, near)


def filled(solution: Solution) -> NDArray[np.bool_]:
    """Which cells are stops of deliveries."""
    return (np.arange(solution.stops.shape[1]) < solution.routes["count"][:, None]) & (solution.stops >= 0)


def in_use(solution: Solution) -> NDArray[np.bool_]:
    return (solution.routes["count"] > 0) | solution.routes["busy"]


def resized(solution: Solution, longest: int) -> Solution:
    """With rows for routes of this many stops, or of as many as any has."""
    width = max(longest, solution.routes["count"].max()) + _SPARE_WIDTH
    stops = solution.stops[:, :width]
    return solution._replace(stops=np.pad(stops, ((0, 0), (0, width - stops.shape[1]))))


def widened(solution: Solution) -> Solution:
    """The same solution, or a wider copy if some route has nearly filled its row."""
    width, longest = solution.stops.shape[1], solution.routes["count"].max()
    if longest + _SPARE_WIDTH // 2 <= width:
        return solution
    return solution._replace(stops=np.pad(solution.stops, ((0, 0), (0, max(_SPARE_WIDTH, width // 2)))))
