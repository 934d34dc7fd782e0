"""The shareability network, which links a ride to every ride that one courier can make after it.

Written out it has a link for half of all pairs. Here the rides that start at one place form a queue in order
of time, along which a courier waits, and one link leads to the first of them that can be reached. The paths
are the same, and the links number the rides times the places.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from ortools.graph.python import max_flow, min_cost_flow

from planner.couriers.day import SPARE, Day
from planner.couriers.ground import Ints
from planner.couriers.paper.rides import Ride
from planner.couriers.travel import FAR

MOST_LINKS = 2_000_000
_SOURCE, _SINK = 0, 1


class Links(NamedTuple):
    """From a hub, which is a place and a time at which a courier is free, into a queue."""

    hub: Ints
    ride: Ints
    seconds: Ints
    complete: bool  # whether no link was left out to save memory


class Network:
    """Nodes are the source, the sink, each ride's place in its queue, and then the hubs."""

    def __init__(self, day: Day, rides: list[Ride], starts: list[tuple[int, int]]) -> None:
        self.day, self.rides = day, sorted(rides, key=lambda ride: (ride.begins, ride.free))
        self.origin, self.begins = np.array([(ride.origin, ride.begins) for ride in self.rides]).T
        # Rides that take no time could follow each other round in a circle, so those go in order.
        ends = [
            (ride.destination, ride.free, (at + 1) * (ride.free == ride.begins))
            for at, ride in enumerate(self.rides)
        ]
        keys = ends + [(*start, 0) for start in starts]
        self.hubs, numbers = np.unique(keys, axis=0, return_inverse=True)
        self.first_hub = 2 + len(rides)
        self.after, self.start = np.split(numbers.ravel() + self.first_hub, [len(rides)])
        queued = np.argsort(self.origin, kind="stable")
        same = self.origin[queued[:-1]] == self.origin[queued[1:]]
        self.waits = queued[:-1][same] + 2, queued[1:][same] + 2
        self.links = self._links(queued)

    def _links(self, queued: Ints) -> Links:
        count, places = len(queued), np.unique(self.origin)
        keys = np.append(self.origin[queued] * (count + 1) + queued, np.iinfo(np.int64).max)
        most, complete, found = max(8, MOST_LINKS // len(self.hubs)), True, []
        for hub, (place, free, least) in enumerate(self.hubs.tolist()):
            seconds = self.day.travel.row(place, places, free)
            rank = np.maximum(np.searchsorted(self.begins, free + seconds), least)
            reached, ride = np.divmod(keys[np.searchsorted(keys, places * (count + 1) + rank)], count + 1)
            open_ = np.flatnonzero((reached == places) & (seconds < FAR))
            if len(open_) > most:
                open_, complete = open_[np.argsort(ride[open_])[:most]], False
            found.append(
                np.array([np.full(len(open_), hub + self.first_hub), ride[open_] + 2, seconds[open_]])
            )
        hubs, rides, times = np.hstack(found)
        return Links(hubs, rides, times, complete)

    def least_fleet(self) -> int:
        """The fewest couriers, starting anywhere, who make every ride: one for each that follows no other.

        That is the rides less a maximum matching of each to a later one, here found as a maximum flow.
        """
        count, flow = len(self.rides), max_flow.SimpleMaxFlow()
        rides = np.arange(count) + 2
        for tails, heads, room in (
            (np.full(count, _SOURCE), self.after, 1),
            (self.links.hub, self.links.ride, count),
            (*self.waits, count),
            (rides, np.full(count, _SINK), 1),
        ):
            flow.add_arcs_with_capacity(tails, heads, np.full(len(tails), room))
        flow.solve(_SOURCE, _SINK)
        return count - flow.optimal_flow()

    def paths(self, couriers: Ints, allowed: list[bool]) -> list[list[Ride]]:
        """The disjoint paths that deliver most, then cost least, for couriers of one kind."""
        day, count, links = self.day, len(couriers), self.links
        home, ends, capacity = (
            each[couriers].min().item() for each in (day.shifts.home, day.shifts.ends, day.shifts.capacity)
        )
        room = capacity * SPARE + 1e-12
        usable = np.flatnonzero(
            [
                may and ride.last <= ends and ride.load <= room
                for ride, may in zip(self.rides, allowed, strict=True)
            ]
        )
        value, driving = np.array([(len(ride.stops) // 2, ride.driving) for ride in self.rides])[usable].T
        homeward = np.array([day.travel.seconds(place, home, free) for place, free, _ in self.hubs.tolist()])
        done = np.flatnonzero((home < 0) | (self.hubs[:, 1] + homeward <= ends))

        # No path drives for longer than the day lasts, so these weights put the aims in strict order.
        span = int(self.hubs[:, 1].max() - self.hubs[:, 1].min() + homeward[done].max(initial=0))
        fee = count * span + 1
        worth = min(fee * (count + 1 if day.fewest else 1), (1 << 57) // (self.first_hub + len(self.hubs)))
        groups = [
            (np.full(count, _SOURCE), self.start[couriers], 1, min(fee, worth // (count + 1)) * day.fewest),
            (np.array([_SOURCE]), np.array([_SINK]), count, 0),
            (links.hub, links.ride, count, links.seconds),
            (*self.waits, count, 0),
            (usable + 2, self.after[usable], 1, driving - worth * value),
            (done + self.first_hub, np.full(len(done), _SINK), count, homeward[done]),
        ]
        tails, heads, rooms, costs = (
            np.concatenate([np.broadcast_to(group[part], len(group[0])) for group in groups])
            for part in range(4)
        )
        flow = min_cost_flow.SimpleMinCostFlow()
        arcs = flow.add_arcs_with_capacity_and_unit_cost(tails, heads, rooms, costs)
        flow.set_nodes_supplies(np.array([_SOURCE, _SINK]), np.array([count, -count]))
        if flow.solve() != flow.OPTIMAL:
            raise OverflowError("The costs of the flow are out of range.")
        units = flow.flows(arcs)
        onward = defaultdict(list)
        for arc in np.flatnonzero(units).tolist():
            onward[int(tails[arc])] += [int(heads[arc])] * int(units[arc])
        return [
            self._follow(onward, int(self.start[courier])) if units[at] else []
            for at, courier in enumerate(couriers)
        ]

    def _follow(self, onward: dict[int, list[int]], node: int) -> list[Ride]:
        path = []
        while node != _SINK:
            following = onward[node].pop()
            if node < self.first_hub <= following:
                path.append(self.rides[node - 2])
            node = following
        return path
