"""Some of a day's deliveries and couriers as the kernels' arrays, numbered from 0, and the way back."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.core.run import Run
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import SPARE, Day, Tours
from planner.planners.couriers.solve.search import durations, neighbourhood
from planner.planners.couriers.solve.search.anneal import settle
from planner.planners.couriers.solve.search.durations import Field
from planner.planners.couriers.solve.search.moves import Small
from planner.planners.couriers.solve.search.solution import ABSENT, CALL, CREW, UNKNOWN, Fleet, Records
from planner.planners.couriers.solve.travel import FAR


@dataclass(frozen=True, eq=False)
class Model:
    day: Day
    deliveries: Ints
    couriers: Ints
    field: Field
    sites: Ints
    stops: Records
    carried: NDArray[np.bool_]
    alike: neighbourhood.Likeness

    def fleet(self, tours: Tours) -> Fleet:
        """From each of this model's couriers' stops, as the day numbers them."""
        shifts, rows = self.day.shifts, np.arange(len(self.couriers))
        crew = np.zeros(len(rows), CREW)
        crew["count"] = counts = np.array([len(tour) for tour in tours])
        crew["starts"], crew["ends"] = shifts.starts[self.couriers], shifts.ends[self.couriers]
        crew["alike"], crew["busy"] = self.day.alike[self.couriers], self.day.busy[self.couriers]
        crew["capacity"] = shifts.capacity[self.couriers] * SPARE + 1e-12
        calls = np.zeros((len(rows), 2 * counts.max() + 32), CALL)
        calls["stop"], calls["leg"] = -1, UNKNOWN
        for row in np.flatnonzero(counts):
            stops = np.array(tours[row])
            held = self.stops[2 * np.searchsorted(self.deliveries, stops // 2) + stops % 2]
            held["closes"] = np.minimum(held["closes"], crew["ends"][row])
            calls[row, 1 : len(held) + 1] = held
            calls["load"][row, 0] = -held["size"][self.carried[held["stop"] // 2]].sum()
        calls["site"][:, 0], calls["leaves"][:, 0] = self.sites[shifts.at[self.couriers]], crew["starts"]
        home, end = shifts.home[self.couriers], (rows, counts + 1)
        calls["site"][end], calls["opens"][end] = self.sites[home], -FAR
        calls["closes"][end] = calls["latest"][end] = np.where(home < 0, FAR, crew["ends"])
        fleet = Fleet(calls, crew)
        settle(self.field, fleet, self.carried, self.where(fleet))
        return fleet

    def tours(self, fleet: Fleet) -> Tours:
        stops = fleet.calls["stop"]
        stops = 2 * self.deliveries[stops // 2 * filled(fleet)] + stops % 2
        return [row[1 : count + 1].tolist() for row, count in zip(stops, fleet.crew["count"], strict=True)]

    def where(self, fleet: Fleet) -> Small:
        where, held = np.full(len(self.deliveries), ABSENT, np.int32), filled(fleet)
        where[fleet.calls["stop"][held] // 2] = np.nonzero(held)[0]
        return where

    def score(self, fleet: Fleet) -> tuple[int, int, int]:
        """As `Day.score`."""
        served = (int(fleet.crew["count"].sum()) + int(self.carried.sum())) // 2
        return -served, int(in_use(fleet).sum()) * self.day.fewest, int(fleet.crew["driving"].sum())


def build(day: Day, deliveries: Ints, couriers: Ints, run: Run) -> Model:
    """`deliveries` are sorted."""
    couriers = couriers[np.argsort(day.alike[couriers], kind="stable")]
    travelled, sites = durations.build(day, deliveries, couriers, run)
    rows = (2 * deliveries[:, None] + (0, 1)).ravel()
    stops = np.zeros(len(rows), CALL)
    stops["stop"], stops["site"], stops["leg"] = np.arange(len(rows)), sites[day.stops.place[rows]], UNKNOWN
    stops["opens"], stops["closes"] = (each[rows].clip(-FAR, FAR) for each in day.windows)
    stops["service"], stops["size"] = day.stops.service[rows], day.stops.size[rows]

    carried = day.carrier[deliveries] >= 0
    alike = neighbourhood.build(travelled.space, stops, day.rides[deliveries], carried, run.workers)
    return Model(day, deliveries, couriers, travelled, sites, stops, carried, alike)


def filled(fleet: Fleet) -> NDArray[np.bool_]:
    """Which calls are stops."""
    columns = np.arange(fleet.calls.shape[1])
    return (columns > 0) & (columns <= fleet.crew["count"][:, None])


def in_use(fleet: Fleet) -> NDArray[np.bool_]:
    return (fleet.crew["count"] > 0) | (fleet.crew["busy"] > 0)


def copied(fleet: Fleet, rows: Ints | None = None) -> Fleet:
    """Numpy copies records a field at a time, and plain bytes far sooner."""
    rows = np.arange(len(fleet.crew)) if rows is None else rows
    return Fleet(fleet.calls.view(np.int64)[rows].view(CALL), fleet.crew[rows])


def roomy(fleet: Fleet) -> Fleet:
    """The same fleet, or a wider copy if some tour has nearly filled its row."""
    width = fleet.calls.shape[1]
    if fleet.crew["count"].max() + 12 <= width:
        return fleet
    return Fleet(
        np.pad(fleet.calls.view(np.int64), ((0, 0), (0, width // 2 * 6))).view(CALL), fleet.crew.copy()
    )
