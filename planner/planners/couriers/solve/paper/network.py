"""The shareability network, which links a ride to every ride that one courier can make after it.

Written out it has a link for half of all pairs. Here the rides that start at one place form a queue in order
of time, along which a courier waits, and one link leads to the first of them that can be reached. The paths
are the same, and the links number at most the rides times the places.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from ortools.graph.python import max_flow, min_cost_flow

from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.paper.rides import Ride
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.travel import FAR

MOST_LINKS = 2_000_000
_SOURCE, _SINK = 0, 1


class Links(NamedTuple):
    hub: Ints
    slot: Ints
    seconds: Ints
    complete: bool  # whether no link was left out to save memory


class Arcs(NamedTuple):
    """The first arcs lead from the source to each courier."""

    tail: Ints
    head: Ints
    room: Ints
    seconds: Ints
    ride: Ints  # or -1


class Network:
    """Nodes are the source, the sink, the slots where and when rides begin, and the hubs where they end."""

    def __init__(self, data: ProblemData, rides: list[Ride], starts: list[tuple[int, int]]) -> None:
        self.data, self.rides = data, rides
        origin, begins, destination, free = np.array(
            [(each.origin, each.begins, each.destination, each.free) for each in rides]
        ).T
        # Rides that take no time could follow each other round in a circle, so those go in order.
        turn = np.where(free == begins, np.arange(len(rides)), len(rides))
        self.slots, before = np.unique(np.column_stack([begins, turn, origin]), axis=0, return_inverse=True)
        ends = np.column_stack([destination, free, (before.ravel() + 1) * (free == begins)])
        self.hubs, after = np.unique(
            np.vstack([ends, [(*start, 0) for start in starts]]), axis=0, return_inverse=True
        )
        self.before, self.first_hub = before.ravel() + 2, 2 + len(self.slots)
        self.after, self.start = np.split(after.ravel() + self.first_hub, [len(rides)])
        queued = np.argsort(self.slots[:, 2], kind="stable")
        same = np.diff(self.slots[queued, 2]) == 0
        self.waits = queued[:-1][same] + 2, queued[1:][same] + 2
        self.links = self._links(queued)

    def _links(self, queued: Ints) -> Links:
        begins, origin = self.slots[:, 0].copy(), self.slots[:, 2]
        count, places = len(queued), np.unique(origin)
        keys = np.append(origin[queued] * (count + 1) + queued, np.iinfo(np.int64).max)
        most, complete, found, timed = max(8, MOST_LINKS // len(self.hubs)), True, [], None
        for hub, (place, free, least) in enumerate(self.hubs.tolist()):
            if place != timed or self.data.travel.varies:
                seconds, timed = self.data.travel.row(place, places, free), place
            rank = np.maximum(np.searchsorted(begins, free + seconds), least)
            reached, slot = np.divmod(keys[np.searchsorted(keys, places * (count + 1) + rank)], count + 1)
            open_ = np.flatnonzero((reached == places) & (seconds < FAR))
            if len(open_) > most:
                open_, complete = open_[np.argsort(slot[open_])[:most]], False
            found.append(
                np.array([np.full(len(open_), hub + self.first_hub), slot[open_] + 2, seconds[open_]])
            )
        hubs, slots, times = np.hstack(found)
        return Links(hubs, slots, times, complete)

    def least_fleet(self) -> int:
        """The fewest couriers, starting anywhere, who make every ride: one for each that follows no other.

        That is the rides less a maximum matching of each to a later one, here found as a maximum flow.
        """
        count, flow = len(self.rides), max_flow.SimpleMaxFlow()
        for tails, heads, room in (
            (np.full(count, _SOURCE), self.after, 1),
            (self.links.hub, self.links.slot, count),
            (*self.waits, count),
            (self.before, np.full(count, _SINK), 1),
        ):
            flow.add_arcs_with_capacity(tails, heads, np.full(len(tails), room))
        flow.solve(_SOURCE, _SINK)
        return count - flow.optimal_flow()

    def arcs(self, couriers: Ints, allowed: list[bool]) -> Arcs:
        """For couriers of one kind."""
        shifts, count, links = self.data.shifts, len(couriers), self.links
        home, ends, capacity = (
            each[couriers].min().item() for each in (shifts.home, shifts.ends, shifts.capacity)
        )
        last, load, driving = np.array([(ride.last, ride.load, ride.driving) for ride in self.rides]).T
        usable = np.flatnonzero(np.array(allowed) & (last <= ends) & (load <= capacity * TOLERANCE + 1e-12))
        homeward = np.array(
            [self.data.travel.seconds(place, home, free) for place, free, _ in self.hubs.tolist()]
        )
        done = np.flatnonzero((home < 0) | (self.hubs[:, 1] + homeward <= ends))
        groups: list[tuple] = [
            (np.full(count, _SOURCE), self.start[couriers], 1, 0, -1),
            (np.array([_SOURCE]), _SINK, count, 0, -1),
            (links.hub, links.slot, count, links.seconds, -1),
            (*self.waits, count, 0, -1),
            (self.before[usable], self.after[usable], 1, driving[usable].astype(np.int64), usable),
            (done + self.first_hub, _SINK, count, homeward[done], -1),
        ]
        return Arcs(
            *(
                np.concatenate([np.broadcast_to(each[part], len(each[0])) for each in groups])
                for part in range(5)
            )
        )

    def paths(self, couriers: Ints, allowed: list[bool]) -> list[list[Ride]]:
        """The disjoint paths that deliver most, then cost least."""
        arcs, count, fewest = self.arcs(couriers, allowed), len(couriers), self.data.fewest
        unit = max(1, int(np.gcd.reduce(arcs.seconds)))
        # No path drives for longer than the day lasts, so these weights put the aims in strict order.
        fee = count * (int(np.ptp(self.hubs[:, 1])) + int(arcs.seconds[arcs.head == _SINK].max())) // unit + 1
        worth = min(fee * (count + 1 if fewest else 1), (1 << 57) // (self.first_hub + len(self.hubs)))
        value = np.array([*(len(ride.stops) // 2 for ride in self.rides), 0])
        costs = arcs.seconds // unit - worth * value[arcs.ride]
        costs[:count] = worth // (count + 1) * fewest
        flow = min_cost_flow.SimpleMinCostFlow()
        numbers = flow.add_arcs_with_capacity_and_unit_cost(arcs.tail, arcs.head, arcs.room, costs)
        flow.set_nodes_supplies(np.array([_SOURCE, _SINK]), np.array([count, -count]))
        if flow.solve() != flow.OPTIMAL:
            raise OverflowError("The costs of the flow are out of range.")
        return self.follow(couriers, arcs, flow.flows(numbers))

    def follow(self, couriers: Ints, arcs: Arcs, units: Ints) -> list[list[Ride]]:
        """Each courier's rides, in a flow of these units along the arcs."""
        onward: dict[int, list[int]] = defaultdict(list)
        paths = []
        for arc in np.flatnonzero(units).tolist():
            onward[arcs.tail[arc]] += [arc] * units[arc]
        for first in range(len(couriers)):
            driven = [first] * units[first]
            while driven and arcs.head[driven[-1]] != _SINK:
                driven.append(onward[arcs.head[driven[-1]]].pop())
            paths.append([self.rides[ride] for ride in arcs.ride[driven] if ride >= 0])
        return paths
