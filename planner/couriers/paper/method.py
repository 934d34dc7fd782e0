"""`flow`, `split` and `share`. Each builds on the one before, and keeps the best plan that it has seen."""

import numpy as np

from planner.core.run import Run, Stop
from planner.couriers.day import SPARE, Day, Outcome, Tours
from planner.couriers.ground import Ints
from planner.couriers.paper.network import Network
from planner.couriers.paper.rides import Maker, Ride

_MOST_ROUNDS = 8


def plan(day: Day, method: str, run: Run, stop: Stop) -> Outcome:
    maker, flows = Maker(day), _Flows(day, stop)
    singles = maker.singles(maker.at_latest())
    totals: tuple[tuple[str, int], ...] = ()
    exact = False
    with run.progress.task("Solving flows"):
        if singles:
            network = flows.network(singles)
            flows.solve(network, [True] * len(singles))
            exact = network.links.complete and len(flows.kinds) == 1 and _fixed_and_solo(day)
            totals = (("least_fleet", network.least_fleet()),) * network.links.complete
        if method != "flow" and not exact and day.wanted.any():
            copies = maker.singles(maker.copies())
            if len(copies) > len(singles):
                flows.untangle(copies)
            if method == "share" and copies and not stop():
                # What is served keeps its time, and the rest take their latest.
                singles = list({ride.stops: ride for ride in [*copies[::-1], *flows.rides]}.values())
                if pairs := maker.pairs(singles):
                    flows.untangle(singles + pairs)
    exact = exact and not flows.cut_short
    return Outcome(flows.tours, -day.score(flows.tours)[0] if exact else None, exact, totals)


def _fixed_and_solo(day: Day) -> bool:
    """Whether fixing the drop-offs and sharing nothing loses no plan at all."""
    pickups, (opens, closes) = 2 * np.flatnonzero(day.wanted), day.windows
    solo = 2 * day.stops.size[pickups].min() > day.shifts.capacity.max() * SPARE + 1e-12
    fixed = (opens[pickups + 1] == closes[pickups + 1]).all()
    return bool(solo and fixed and not day.travel.varies and not day.busy.any())


class _Flows:
    """A flow cannot tell couriers apart, so those who differ in `ends`, home or capacity go in turn."""

    def __init__(self, day: Day, stop: Stop) -> None:
        self.day, self.stop = day, stop
        self.kept = [[each for each in tour if day.carrier[each // 2] >= 0] for tour in day.first]
        self.tours: Tours = day.first
        self.rides: list[Ride] = []
        self.cut_short = False
        self.starts = [self._free(courier, tour) for courier, tour in enumerate(self.kept)]
        shifts = day.shifts
        ends = np.where(shifts.home < 0, np.minimum(shifts.ends, day.stops.closes[1::2].max()), shifts.ends)
        kind = np.unique(np.column_stack([ends, shifts.capacity, shifts.home]), axis=0, return_inverse=True)[
            1
        ].ravel()
        self.kinds: list[Ints] = [np.flatnonzero(kind == each) for each in range(kind.max() + 1)]

    def _free(self, courier: int, tour: list[int]) -> tuple[int, int]:
        """Where and when, having dropped off what a re-plan found on board."""
        if not tour:
            return int(self.day.shifts.at[courier]), int(self.day.shifts.starts[courier])
        last = self.day.visits(courier, tour)[len(tour) - 1]
        return int(self.day.stops.place[last.stop]), last.starts + int(self.day.stops.service[last.stop])

    def network(self, rides: list[Ride]) -> Network:
        return Network(self.day, rides, self.starts)

    def solve(self, network: Network, allowed: list[bool]) -> tuple[list[Ride], bool]:
        """The chosen rides, one for each delivery, pairs first; and whether any had to be dropped."""
        day, paths = self.day, {}
        for number, couriers in enumerate(self.kinds):
            if self.stop() and (number or self.rides):
                self.cut_short = True
                break
            if len(self.kinds) == 1:
                found = network.paths(couriers, allowed)
            else:
                found = self._apart(network, couriers, allowed)
            paths |= dict(zip(couriers.tolist(), found, strict=True))
            taken = {each for path in found for ride in path for each in ride.deliveries}
            allowed = [
                may and taken.isdisjoint(ride.deliveries)
                for ride, may in zip(network.rides, allowed, strict=True)
            ]
        chosen, served, kept = [ride for path in paths.values() for ride in path], set[int](), set()
        for ride in sorted(chosen, key=lambda ride: (-len(ride.stops), ride.free)):
            if served.isdisjoint(ride.deliveries):
                served |= ride.deliveries
                kept.add(ride)
        tours = [
            day.mended(
                courier,
                [*tour, *(each for ride in paths.get(courier, ()) if ride in kept for each in ride.stops)],
            )
            for courier, tour in enumerate(self.kept)
        ]
        if day.score(tours) < day.score(self.tours):
            self.tours, self.rides = tours, sorted(kept)
        return sorted(kept), len(kept) < len(chosen)

    def _apart(self, network: Network, couriers: Ints, allowed: list[bool]) -> list[list[Ride]]:
        """On a network of only the rides within these couriers' hours, which is far smaller."""
        starts, ends = self.day.shifts.starts[couriers].min(), self.day.shifts.ends[couriers].min()
        rides = [
            ride
            for ride, may in zip(network.rides, allowed, strict=True)
            if may and starts <= ride.begins and ride.last <= ends
        ]
        return self.network(rides).paths(couriers, [True] * len(rides)) if rides else [[] for _ in couriers]

    def untangle(self, rides: list[Ride]) -> None:
        """Solve with rides that may clash, keep one for each delivery, and repeat while that gains."""
        if self.stop():
            return
        network = self.network(rides)
        allowed, most = [True] * len(rides), -1
        for _ in range(_MOST_ROUNDS):
            kept, clashed = self.solve(network, allowed)
            holder = {each: ride for ride in kept for each in ride.deliveries}
            if not clashed or len(holder) <= most or self.stop():
                return
            most = len(holder)
            allowed = [
                all(holder.get(each, ride) == ride for each in ride.deliveries) for ride in network.rides
            ]
