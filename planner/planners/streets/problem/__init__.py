"""What `plan streets` solves: the streets with a demand, the candidate depots, and the costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.result import Earlier
from planner.loaders.cells import values
from planner.planners.streets.options import Options
from planner.planners.streets.problem import access, demand, depots
from planner.roads import network as road_network
from planner.roads.network import Roads

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Problem:
    """Streets, depots and goods are numbered by their rows. What has no limit is infinite."""

    options: Options
    day: date
    roads: Roads
    streets: pd.DataFrame  # road, name, kg, service, service_seconds, service_cost, arc, back (-1 if one-way)
    depots: pd.DataFrame  # depot, name, junction, at (its junction's row), and the costs and max_vehicles
    adds_depots: bool  # whether the candidates are junctions, so that the plan owns those it opens
    goods: tuple[str, ...]  # those that streets need from stock
    needs: Floats  # kg by street and good
    stock: Floats  # kg by depot and good
    prices: Floats  # by depot and good
    capacity: float
    trip_cost: float
    cost_per_km: float
    start: int  # seconds from the network's midnight
    shift: float  # whole seconds

    @cached_property
    def lengths(self) -> Floats:
        return self.roads.arcs["length_m"].to_numpy(np.float64)

    @cached_property
    def access(self) -> access.Access:
        return access.build(self.roads, self.streets, self.depots["at"].to_numpy())

    def arcs_of(self, drives: pd.DataFrame) -> NDArray[np.intp]:
        """The arc of each drive, or -1."""
        keys = ["road", "from", "to", "forward"]
        known = pd.MultiIndex.from_frame(self.roads.arcs[keys])
        return known.get_indexer(pd.MultiIndex.from_frame(drives[keys]))


def build(network: Network, options: Options, earlier: Mapping[str, Earlier]) -> Problem:
    unmeasured = network["roads"]["road"][network["roads"]["length_m"].isna()].unique()
    if len(unmeasured):
        raise InputError(
            f"Some roads have no length ({len(unmeasured):,}, such as {unmeasured[0]!r}). "
            "Give them length_m, or give their junctions positions."
        )
    roads = road_network.of(network, options)
    streets = demand.streets(network, options.demand_per_km)
    candidates = depots.candidates(network, roads, options)
    goods, needs = demand.goods(network, streets)
    stock, prices = depots.stock(network, candidates, goods)

    def setting(name: str, default: float) -> float:
        given = getattr(options, name)
        return float(network.defaults.get(name, default) if given is None else given)

    start = values.moment(options.start, network.day, "--start") - datetime.combine(network.day, time())
    return Problem(
        options,
        network.day,
        roads,
        streets,
        candidates,
        network["depots"].empty,
        goods,
        needs,
        stock,
        prices,
        capacity=setting("capacity_kg", math.inf),
        trip_cost=setting("trip_cost", 0),
        cost_per_km=setting("cost_per_km", 1),
        start=round(start.total_seconds()),
        shift=math.inf if options.shift_hours is None else math.floor(options.shift_hours * 3600 + 1e-6),
    )
