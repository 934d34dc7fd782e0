"""What is to be planned, as columns of numbers. A city, service or order is its row in the network."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.frames import rows_of
from planner.core.network import Network
from planner.core.times import DAY
from planner.planners.parcels.options import Rules
from planner.planners.parcels.problem import schedule
from planner.planners.parcels.problem.clocks import Clocks
from planner.planners.parcels.problem.schedule import Schedule

Ints = NDArray[np.integer]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

STOPPED = "stopped"  # the cause of skipping an order that the solver never came to
TOO_LATE, NO_ROOM = "too late", "no room"
SLACK = 1 + 1e-10  # weights that add up to a capacity on paper fit it
NEVER = 1 << 50  # when an order with no deadline is due


class Services(NamedTuple):
    tail: Ints
    head: Ints
    departs: Ints
    seconds: Ints
    price: Floats
    mode: Ints


class Orders(NamedTuple):
    source: Ints
    target: Ints
    placed: Ints  # an instant, like `due`: see `clocks`
    due: Ints
    weight: Floats
    urgent: Flags
    category: Ints


class Hubs(NamedTuple):
    """By city."""

    candidate: Flags
    built: Flags
    build_cost: Floats
    capacity: Floats
    refuses: Flags  # by category, then city
    discount: float


@dataclass(frozen=True)
class Problem:
    network: Network
    options: Rules
    services: Services
    orders: Orders
    modes: list[str]  # folded, like the categories
    categories: list[str]  # "" is that of an order with none
    banned: Flags  # by category, then mode
    big: Flags | None  # by city, where there are substations
    clocks: Clocks
    schedule: Schedule | None  # if any rule of a real timetable holds
    hubs: Hubs | None = None
    lanes: Ints | None = None  # the services that an earlier plan's hubs gather onto

    @property
    def cities(self) -> int:
        return len(self.network["cities"])

    @property
    def transfer(self) -> int:
        """In seconds, at a city that has no time of its own."""
        return int(schedule.whole_seconds(self.options.transfer_minutes))

    @property
    def rates(self) -> Floats:
        return np.where(self.orders.urgent, float(self.options.urgent_rate), self.options.rate[0])

    @property
    def worth(self) -> Floats:
        """By order, what turns a search's score, which counts seconds, into a real one.

        With no schedule, costs are in proportion to weight, and the search's are for one kg.
        """
        return (1.0 if self.schedule else self.orders.weight) / DAY**self.rates

    def ceilings(self, scores: Floats) -> Floats:
        """The orders' scores in a search's units."""
        return np.divide(scores, self.worth, out=np.zeros(len(scores)), where=self.worth > 0)

    def at_rate(self, rate: float) -> "Problem":
        return replace(self, options=replace(self.options, rate=(rate,), urgent_rate=rate))

    def as_preferred(self) -> "Problem":
        """In which a score is what is minimised: the cheapest itinerary has the least at rate 0."""
        return self.at_rate(0) if self.options.prefer == "cheapest" else self

    def only(self, order: int) -> "Problem":
        """For routing one order, which becomes row 0 of `orders`."""
        return replace(self, orders=Orders._make(column[[order]] for column in self.orders))

    def rows(self, table: str, ids: pd.Series) -> Ints:
        """-1 for an id that the table lacks."""
        return rows_of(ids, self.network[table].iloc[:, 0])

    def ids(self, table: str, rows: Ints) -> pd.Series:
        return pd.Series(self.network[table].iloc[:, 0].array.take(rows), copy=False)

    def names(self) -> NDArray[np.object_]:
        """What to call each city."""
        cities = self.network["cities"]
        return cities["name"].fillna(cities["city"]).to_numpy(object)
