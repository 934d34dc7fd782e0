"""A day as a CP-SAT model: a literal for each drive that could be made, and a time for each stop.

In traffic each drive has its least time, and sizes are rounded down, so the model allows every sound plan
and perhaps more. `forbid` and `surcharge` correct it where a solution turns out to rely on that.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from planner.planners.couriers.problem import OPEN
from planner.planners.couriers.solve.data import SPARE, Day, Tours
from planner.planners.couriers.solve.travel import FAR

Node = tuple[str, int]  # ("start", courier), ("stop", stop) or ("home", place or -1)


class Model:
    def __init__(self, day: Day) -> None:
        self.day, self.sat = day, cp_model.CpModel()
        pending = np.flatnonzero(day.wanted).tolist()
        self.pickups = [2 * each for each in pending]
        self.dropoffs = [2 * each + 1 for each in [*pending, *np.flatnonzero(day.carrier >= 0).tolist()]]
        self.stops = self.pickups + self.dropoffs
        self.opens, self.closes = (each.tolist() for each in day.windows)
        self.served = {stop // 2: self.sat.new_bool_var("") for stop in self.dropoffs}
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
        shifts = day.shifts
        self.solo = day.solo
        self.owners = not day.solo or any(
            np.ptp(each) for each in (shifts.ends, shifts.home, shifts.capacity)
        )
        self.owner = {stop // 2: self.sat.new_int_var(0, len(day.busy) - 1, "") for stop in self.dropoffs}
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
        tours: Tours = [[] for _ in self.day.busy]
        for courier, tour in enumerate(tours):
            node: Node = ("start", courier)
            while (node := following.get(node, ("home", -1)))[0] == "stop":
                tour.append(node[1])
        return tours

    def path(self, courier: int, tour: list[int]) -> list[tuple[Node, Node]]:
        nodes = [
            ("start", courier),
            *(("stop", stop) for stop in tour),
            ("home", int(self.day.shifts.home[courier])),
        ]
        return list(pairwise(nodes)) if tour or self.day.busy[courier] else []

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
        travel, places = self.day.travel, np.array(ends, np.int64)
        direct = travel.row(place, places, leaves)
        least = travel.least(place, places) if travel.varies else direct
        return list(zip(least.tolist(), np.where(direct < FAR, leaves + direct, FAR).tolist(), strict=True))

    def _shifts(self) -> None:
        ends = self.day.shifts.ends.tolist()
        for stop in self.dropoffs:
            self.ends[stop] = ends[0]
            if len(set(ends)) > 1:
                self.ends[stop] = self.sat.new_int_var(min(ends), max(ends), "")
                self.sat.add_element(self.owner[stop // 2], ends, self.ends[stop])
            self.sat.add(self.time[stop] <= self.ends[stop]).only_enforce_if(self.served[stop // 2])

    def _first_drives(self) -> None:
        day = self.day
        for courier, (at, home, starts, ends, capacity) in enumerate(
            zip(*(each.tolist() for each in day.shifts), strict=True)
        ):
            firsts = [stop for stop in self.pickups if day.stops.size[stop] <= capacity * SPARE + 1e-12]
            firsts += [stop for stop in self.dropoffs if day.carrier[stop // 2] == courier]
            for stop, (seconds, arrives) in zip(
                firsts, self._row(at, day.stops.place[firsts].tolist(), starts), strict=True
            ):
                if arrives <= self.closes[stop] and self.opens[stop | 1] <= ends:
                    literal = self._arc(("start", courier), ("stop", stop), seconds)
                    self.sat.add(self.time[stop] >= arrives).only_enforce_if(literal)
                    if self.owners:
                        self.sat.add(self.owner[stop // 2] == courier).only_enforce_if(literal)
            if day.busy[courier] and (homeward := day.driving(courier, [])) is not None:
                self._arc(("start", courier), ("home", home), homeward)

    def _drives_between_stops(self) -> None:
        stops, sat = self.day.stops, self.sat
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
                if self.day.travel.varies:
                    sat.add(self.time[head] >= arrives).only_enforce_if(literal)
                if self.owners:
                    sat.add(self.owner[head // 2] == self.owner[tail // 2]).only_enforce_if(literal)
                # Where no time passes, times alone would allow a loop, or a drop-off before its pickup.
                if service + seconds == 0 and self.opens[head] <= self.closes[tail]:
                    sat.add(rank[head] > rank[tail]).only_enforce_if(literal)
                    instant = True
        for pickup in self.pickups * instant:
            sat.add(rank[pickup + 1] > rank[pickup])

    def _may_follow(self, tail: int, head: int) -> bool:
        if tail // 2 == head // 2:
            return head > tail
        if tail % 2 and not head % 2:
            return True
        # Both are on board at once, so each is picked up before either is dropped off.
        return (
            not self.solo
            and (tail % 2 == 1 or self.opens[head] <= self.closes[tail + 1])
            and (
                head % 2 == 0 or self.day.carrier[head // 2] >= 0 or self.opens[head - 1] <= self.closes[tail]
            )
        )

    def _drives_home(self) -> None:
        stops, homes = self.day.stops, self.day.shifts.home
        for home in np.unique(homes).tolist():
            living = cp_model.Domain.from_values(np.flatnonzero(homes == home).tolist())
            for stop in self.dropoffs:
                service = int(stops.service[stop])
                seconds = self._row(int(stops.place[stop]), [home], 0)[0][0] if home >= 0 else 0
                literal = self._arc(("stop", stop), ("home", home), seconds)
                self.sat.add_linear_expression_in_domain(self.owner[stop // 2], living).only_enforce_if(
                    literal
                )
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
                self.sat.add_exactly_one([~self.served[stop // 2], *literals["stop", stop]])
        for courier, busy in enumerate(self.day.busy):
            (self.sat.add_exactly_one if busy else self.sat.add_at_most_one)(leaving["start", courier])

    def _pairs(self) -> None:
        day = self.day
        for pickup in self.pickups:
            between = int(day.stops.service[pickup] + day.rides[pickup // 2])
            self.sat.add(self.time[pickup + 1] >= self.time[pickup] + between)
        for delivery in np.flatnonzero(day.carrier >= 0).tolist():
            self.sat.add(self.served[delivery] == 1)
            self.sat.add(self.owner[delivery] == int(day.carrier[delivery]))

    def _loads(self) -> None:
        day, sat = self.day, self.sat
        total = day.stops.size[[stop - 1 for stop in self.dropoffs]].sum()
        scale = 10.0 ** min(6, np.floor(np.log10(1e12 / max(total, 1))))
        sizes = np.floor(day.stops.size[::2] * scale + 1e-6).astype(np.int64) * (
            day.wanted | (day.carrier >= 0)
        )
        unit = max(1, int(np.gcd.reduce(sizes)))
        sizes //= unit
        rooms = (
            np.floor((day.shifts.capacity.clip(max=total) * SPARE * scale + 1e-3) / unit)
            .astype(np.int64)
            .tolist()
        )
        load = {stop: sat.new_int_var(0, int(sizes.sum()), "") for stop in self.stops}
        for pickup in self.pickups:
            room = sat.new_int_var(min(rooms), max(rooms), "")
            sat.add_element(self.owner[pickup // 2], rooms, room)
            sat.add(load[pickup] <= room).only_enforce_if(self.served[pickup // 2])
        for ((kind, tail), (end, head)), literal in self.arcs.items():
            if end == "stop":
                before = load[tail] if kind == "stop" else int(sizes[day.carrier == tail].sum())
                sat.add(load[head] == before + int(sizes[head // 2]) * (1 - 2 * (head % 2))).only_enforce_if(
                    literal
                )
