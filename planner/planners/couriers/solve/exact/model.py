"""A day as a CP-SAT model: a literal for each drive that could be made, and a time for each stop.

In traffic each drive has its least time, and sizes are rounded down, so the model allows every sound plan
and perhaps more. `forbid` and `surcharge` correct it where a solution turns out to rely on that.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from planner.planners.couriers.problem.numbering import (
    PICKUPS,
    delivery_of,
    dropoff_of,
    is_dropoff,
    is_pickup,
    partner_of,
    pickup_of,
)
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve import plain
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.travel import FAR

Node = tuple[str, int]  # ("start", courier), ("stop", stop) or ("home", place or -1)


class Model:
    def __init__(self, data: ProblemData) -> None:
        self.data, self.sat = data, cp_model.CpModel()
        pending = np.flatnonzero(data.wanted).tolist()
        self.pickups = [pickup_of(each) for each in pending]
        self.dropoffs = [dropoff_of(each) for each in [*pending, *np.flatnonzero(data.carrier >= 0).tolist()]]
        self.stops = self.pickups + self.dropoffs
        self.opens, self.closes = (each.tolist() for each in data.windows)
        self.served = {delivery_of(stop): self.sat.new_bool_var("") for stop in self.dropoffs}
        self.time = {
            stop: self.sat.new_int_var(
                self.opens[stop], max(self.opens[stop], min(self.closes[stop], OPEN)), ""
            )
            for stop in self.stops
        }
        self.arcs: dict[tuple[Node, Node], Any] = {}
        self.seconds: dict[tuple[Node, Node], int] = {}
        self.surcharges: list[Any] = []
        self.ends: dict[int, Any] = {}
        shifts = data.shifts
        self.solo = data.solo
        self.owners = not data.solo or any(
            np.ptp(each) for each in (shifts.ends, shifts.home, shifts.capacity)
        )
        self.owner = {
            delivery_of(stop): self.sat.new_int_var(0, len(data.busy) - 1, "") for stop in self.dropoffs
        }
        self._shifts()
        self._first_drives()
        self._drives_between_stops()
        self._drives_home()
        self._paths()
        self._pairs()
        if not self.solo:
            self._loads()

    def driving(self) -> Any:
        return cp_model.LinearExpr.weighted_sum(list(self.arcs.values()), list(self.seconds.values())) + sum(
            self.surcharges
        )

    def couriers(self) -> Any:
        return sum(literal for (tail, _), literal in self.arcs.items() if tail[0] == "start")

    def tours(self, solver: cp_model.CpSolver) -> Tours:
        following = {
            tail: head for (tail, head), literal in self.arcs.items() if solver.boolean_value(literal)
        }
        tours: Tours = [[] for _ in self.data.busy]
        for courier, tour in enumerate(tours):
            node: Node = ("start", courier)
            while (node := following.get(node, ("home", -1)))[0] == "stop":
                tour.append(node[1])
        return tours

    def path(self, courier: int, tour: list[int]) -> list[tuple[Node, Node]]:
        nodes = [
            ("start", courier),
            *(("stop", stop) for stop in tour),
            ("home", int(self.data.shifts.home[courier])),
        ]
        return list(pairwise(nodes)) if tour or self.data.busy[courier] else []

    def hint(self, tours: Tours) -> None:
        self.sat.clear_hints()
        driven = {arc for courier, tour in enumerate(tours) for arc in self.path(courier, tour)}
        for arc, literal in self.arcs.items():
            self.sat.add_hint(literal, arc in driven)

    def forbid(self, arcs: list[tuple[Node, Node]]) -> None:
        self.sat.add_bool_or([~self.arcs[arc] for arc in arcs])

    def surcharge(self, arcs: list[tuple[Node, Node]], seconds: int) -> None:
        paid = self.sat.new_bool_var("")
        self.sat.add_bool_or([paid, *(~self.arcs[arc] for arc in arcs)])
        self.surcharges.append(seconds * paid)

    def _arc(self, tail: Node, head: Node, seconds: int) -> Any:
        self.seconds[tail, head] = seconds
        return self.arcs.setdefault((tail, head), self.sat.new_bool_var(""))

    def _row(self, place: int, ends: list[int], leaves: int) -> list[tuple[int, int]]:
        """To each of these places, the least that the drive takes and the earliest that it ends."""
        travel, places = self.data.travel, np.array(ends, np.int64)
        direct = travel.row(place, places, leaves)
        least = travel.least(place, places) if travel.varies else direct
        return list(zip(least.tolist(), np.where(direct < FAR, leaves + direct, FAR).tolist(), strict=True))

    def _shifts(self) -> None:
        ends = self.data.shifts.ends.tolist()
        for stop in self.dropoffs:
            self.ends[stop] = ends[0]
            if len(set(ends)) > 1:
                self.ends[stop] = self.sat.new_int_var(min(ends), max(ends), "")
                self.sat.add_element(self.owner[delivery_of(stop)], ends, self.ends[stop])
            self.sat.add(self.time[stop] <= self.ends[stop]).only_enforce_if(self.served[delivery_of(stop)])

    def _first_drives(self) -> None:
        data = self.data
        for courier, (at, home, starts, ends, capacity) in enumerate(
            zip(*(each.tolist() for each in data.shifts), strict=True)
        ):
            firsts = [stop for stop in self.pickups if data.stops.size[stop] <= capacity * TOLERANCE + 1e-12]
            firsts += [stop for stop in self.dropoffs if data.carrier[delivery_of(stop)] == courier]
            for stop, (seconds, arrives) in zip(
                firsts, self._row(at, data.stops.place[firsts].tolist(), starts), strict=True
            ):
                if arrives <= self.closes[stop] and self.opens[dropoff_of(delivery_of(stop))] <= ends:
                    literal = self._arc(("start", courier), ("stop", stop), seconds)
                    self.sat.add(self.time[stop] >= arrives).only_enforce_if(literal)
                    if self.owners:
                        self.sat.add(self.owner[delivery_of(stop)] == courier).only_enforce_if(literal)
            if data.busy[courier] and (homeward := plain.driving(data, courier, [])) is not None:
                self._arc(("start", courier), ("home", home), homeward)

    def _drives_between_stops(self) -> None:
        stops, sat = self.data.stops, self.sat
        rank = {stop: sat.new_int_var(0, len(self.stops), "") for stop in self.stops}
        instant = False
        for tail in self.stops:
            service = int(stops.service[tail])
            heads = [head for head in self.stops if self._may_follow(tail, head)]
            drives = self._row(
                int(stops.place[tail]), stops.place[heads].tolist(), self.opens[tail] + service
            )
            for head, (seconds, arrives) in zip(heads, drives, strict=True):
                if arrives > self.closes[head]:
                    continue
                literal = self._arc(("stop", tail), ("stop", head), seconds)
                sat.add(self.time[head] >= self.time[tail] + service + seconds).only_enforce_if(literal)
                if self.data.travel.varies:
                    sat.add(self.time[head] >= arrives).only_enforce_if(literal)
                if self.owners:
                    sat.add(self.owner[delivery_of(head)] == self.owner[delivery_of(tail)]).only_enforce_if(
                        literal
                    )
                # Where no time passes, times alone would allow a loop, or a drop-off before its pickup.
                if service + seconds == 0 and self.opens[head] <= self.closes[tail]:
                    sat.add(rank[head] > rank[tail]).only_enforce_if(literal)
                    instant = True
        for pickup in self.pickups * instant:
            sat.add(rank[partner_of(pickup)] > rank[pickup])

    def _may_follow(self, tail: int, head: int) -> bool:
        if delivery_of(tail) == delivery_of(head):
            return head > tail
        if is_dropoff(tail) and is_pickup(head):
            return True
        # Both are on board at once, so each is picked up before either is dropped off.
        return (
            not self.solo
            and (is_dropoff(tail) or self.opens[head] <= self.closes[partner_of(tail)])
            and (
                is_pickup(head)
                or self.data.carrier[delivery_of(head)] >= 0
                or self.opens[partner_of(head)] <= self.closes[tail]
            )
        )

    def _drives_home(self) -> None:
        stops, homes = self.data.stops, self.data.shifts.home
        for home in np.unique(homes).tolist():
            living = cp_model.Domain.from_values(np.flatnonzero(homes == home).tolist())
            for stop in self.dropoffs:
                service = int(stops.service[stop])
                seconds = self._row(int(stops.place[stop]), [home], 0)[0][0] if home >= 0 else 0
                literal = self._arc(("stop", stop), ("home", home), seconds)
                self.sat.add_linear_expression_in_domain(
                    self.owner[delivery_of(stop)], living
                ).only_enforce_if(literal)
                if home >= 0:
                    self.sat.add(self.time[stop] + service + seconds <= self.ends[stop]).only_enforce_if(
                        literal
                    )

    def _paths(self) -> None:
        leaving, entering = defaultdict(list), defaultdict(list)
        for (tail, head), literal in self.arcs.items():
            leaving[tail].append(literal)
            entering[head].append(literal)
        for stop in self.stops:
            for literals in (leaving, entering):
                self.sat.add_exactly_one([~self.served[delivery_of(stop)], *literals["stop", stop]])
        for courier, busy in enumerate(self.data.busy):
            (self.sat.add_exactly_one if busy else self.sat.add_at_most_one)(leaving["start", courier])

    def _pairs(self) -> None:
        data = self.data
        for pickup in self.pickups:
            between = int(data.stops.service[pickup] + data.rides[delivery_of(pickup)])
            self.sat.add(self.time[partner_of(pickup)] >= self.time[pickup] + between)
        for delivery in np.flatnonzero(data.carrier >= 0).tolist():
            self.sat.add(self.served[delivery] == 1)
            self.sat.add(self.owner[delivery] == int(data.carrier[delivery]))

    def _loads(self) -> None:
        data, sat = self.data, self.sat
        total = data.stops.size[[partner_of(stop) for stop in self.dropoffs]].sum()
        scale = 10.0 ** min(6, np.floor(np.log10(1e12 / max(total, 1))))
        sizes = np.floor(data.stops.size[PICKUPS] * scale + 1e-6).astype(np.int64) * (
            data.wanted | (data.carrier >= 0)
        )
        unit = max(1, int(np.gcd.reduce(sizes)))
        sizes //= unit
        rooms = (
            np.floor((data.shifts.capacity.clip(max=total) * TOLERANCE * scale + 1e-3) / unit)
            .astype(np.int64)
            .tolist()
        )
        load = {stop: sat.new_int_var(0, int(sizes.sum()), "") for stop in self.stops}
        for pickup in self.pickups:
            room = sat.new_int_var(min(rooms), max(rooms), "")
            sat.add_element(self.owner[delivery_of(pickup)], rooms, room)
            sat.add(load[pickup] <= room).only_enforce_if(self.served[delivery_of(pickup)])
        for ((kind, tail), (end, head)), literal in self.arcs.items():
            if end == "stop":
                before = load[tail] if kind == "stop" else int(sizes[data.carrier == tail].sum())
                sat.add(
                    load[head] == before + int(sizes[delivery_of(head)]) * (1 - 2 * (is_dropoff(head)))
                ).only_enforce_if(literal)
