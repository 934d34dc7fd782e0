"""Some of a day's deliveries and couriers as the kernels' arrays, numbered from 0, and the way back."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.core.run import Run
from planner.planners.couriers.problem.numbering import delivery_of, dropoff_of, is_dropoff, pickup_of
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.search import durations as travel_times
from planner.planners.couriers.solve.search import neighbourhood
from planner.planners.couriers.solve.search.anneal import make_feasible
from planner.planners.couriers.solve.search.durations import DurationMatrix
from planner.planners.couriers.solve.search.moves import Int32s
from planner.planners.couriers.solve.search.neighbourhood import Neighbourhood
from planner.planners.couriers.solve.search.solution import ABSENT, ROUTE, UNKNOWN, VISIT, Records, Solution
from planner.planners.couriers.solve.travel import FAR


@dataclass(frozen=True, eq=False)
class Model:
    data: ProblemData
    deliveries: Ints
    couriers: Ints
    durations: DurationMatrix
    sites: Ints
    stops: Records
    carried: NDArray[np.bool_]
    neighbourhood: Neighbourhood

    def solution(self, tours: Tours) -> Solution:
        """From each of this model's couriers' stops, as the day numbers them."""
        shifts, rows = self.data.shifts, np.arange(len(self.couriers))
        route = np.zeros(len(rows), ROUTE)
        route["count"] = counts = np.array([len(tour) for tour in tours])
        route["starts"], route["ends"] = shifts.starts[self.couriers], shifts.ends[self.couriers]
        route["alike"], route["busy"] = self.data.alike[self.couriers], self.data.busy[self.couriers]
        route["capacity"] = shifts.capacity[self.couriers] * TOLERANCE + 1e-12
        visits = np.zeros((len(rows), 2 * counts.max() + 32), VISIT)
        visits["stop"], visits["leg"] = -1, UNKNOWN
        for row in np.flatnonzero(counts):
            stops = np.array(tours[row])
            held = self.stops[
                pickup_of(np.searchsorted(self.deliveries, delivery_of(stops))) + is_dropoff(stops)
            ]
            held["closes"] = np.minimum(held["closes"], route["ends"][row])
            visits[row, 1 : len(held) + 1] = held
            visits["load"][row, 0] = -held["size"][self.carried[delivery_of(held["stop"])]].sum()
        visits["site"][:, 0], visits["leaves"][:, 0] = self.sites[shifts.at[self.couriers]], route["starts"]
        home, end = shifts.home[self.couriers], (rows, counts + 1)
        visits["site"][end], visits["opens"][end] = self.sites[home], -FAR
        visits["closes"][end] = visits["latest"][end] = np.where(home < 0, FAR, route["ends"])
        solution = Solution(visits, route)
        make_feasible(self.durations, solution, self.carried, self.where(solution))
        return solution

    def tours(self, solution: Solution) -> Tours:
        stops = solution.visits["stop"]
        stops = pickup_of(self.deliveries[delivery_of(stops) * filled(solution)]) + is_dropoff(stops)
        return [
            row[1 : count + 1].tolist() for row, count in zip(stops, solution.routes["count"], strict=True)
        ]

    def where(self, solution: Solution) -> Int32s:
        where, held = np.full(len(self.deliveries), ABSENT, np.int32), filled(solution)
        where[delivery_of(solution.visits["stop"][held])] = np.nonzero(held)[0]
        return where

    def score(self, solution: Solution) -> tuple[int, int, int]:
        """As `ProblemData.score`."""
        served = (int(solution.routes["count"].sum()) + int(self.carried.sum())) // 2
        return -served, int(in_use(solution).sum()) * self.data.fewest, int(solution.routes["driving"].sum())


def build(data: ProblemData, deliveries: Ints, couriers: Ints, run: Run) -> Model:
    """`deliveries` are sorted."""
    couriers = couriers[np.argsort(data.alike[couriers], kind="stable")]
    matrix, sites = travel_times.build(data, deliveries, couriers, run)
    rows = np.column_stack([pickup_of(deliveries), dropoff_of(deliveries)]).ravel()
    stops = np.zeros(len(rows), VISIT)
    stops["stop"], stops["site"], stops["leg"] = np.arange(len(rows)), sites[data.stops.place[rows]], UNKNOWN
    stops["opens"], stops["closes"] = (each[rows].clip(-FAR, FAR) for each in data.windows)
    stops["service"], stops["size"] = data.stops.service[rows], data.stops.size[rows]

    carried = data.carrier[deliveries] >= 0
    alike = neighbourhood.build(matrix.space, stops, data.rides[deliveries], carried, run.workers)
    return Model(data, deliveries, couriers, matrix, sites, stops, carried, alike)


def filled(solution: Solution) -> NDArray[np.bool_]:
    """Which visits are stops."""
    columns = np.arange(solution.visits.shape[1])
    return (columns > 0) & (columns <= solution.routes["count"][:, None])


def in_use(solution: Solution) -> NDArray[np.bool_]:
    return (solution.routes["count"] > 0) | (solution.routes["busy"] > 0)


def copied(solution: Solution, rows: Ints | None = None) -> Solution:
    """Numpy copies records a field at a time, and plain bytes far sooner."""
    rows = np.arange(len(solution.routes)) if rows is None else rows
    return Solution(solution.visits.view(np.int64)[rows].view(VISIT), solution.routes[rows])


def widened(solution: Solution) -> Solution:
    """The same solution, or a wider copy if some tour has nearly filled its row."""
    width = solution.visits.shape[1]
    if solution.routes["count"].max() + 12 <= width:
        return solution
    return Solution(
        np.pad(solution.visits.view(np.int64), ((0, 0), (0, width // 2 * 6))).view(VISIT),
        solution.routes.copy(),
    )
