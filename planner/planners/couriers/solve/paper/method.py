"""`flow`, `split` and `share`. Each builds on the one before, and keeps the best plan that it has seen."""

from collections import defaultdict
from random import Random

import numpy as np

from planner.core.run import Run, Stop
from planner.planners.couriers.problem.numbering import delivery_of, partner_of, pickup_of
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve import plain
from planner.planners.couriers.solve.data import Outcome, ProblemData, Tours
from planner.planners.couriers.solve.paper.network import Network
from planner.planners.couriers.solve.paper.rides import Maker, Ride, kinds

_MOST_ROUNDS = 12
_RETIMED = 100_000  # deliveries times rounds


def plan(data: ProblemData, method: str, run: Run, stop: Stop) -> Outcome:
    maker, flows = Maker(data), _Flows(data, stop)
    singles = maker.singles(maker.at_latest())
    totals: tuple[tuple[str, int], ...] = ()
    exact = False
    with run.progress.task("Solving flows"):
        if singles:
            network = flows.network(singles)
            flows.solve(network, [True] * len(singles))
            exact = network.links.complete and len(flows.kinds) == 1 and _fixed_and_solo(data)
            totals = (("least_fleet", network.least_fleet()),) * network.links.complete
        if method != "flow" and not exact and data.wanted.any():
            copies = maker.singles(maker.copies())
            if len(copies) > len(singles):
                flows.untangle(copies, 3)
                flows.retime(copies, Random(run.seed))
            if method == "share" and copies and not stop():
                # What is served keeps its time, and the rest take their latest.
                singles = list({ride.stops: ride for ride in [*copies[::-1], *flows.rides]}.values())
                if pairs := maker.pairs(singles):
                    flows.untangle(singles + pairs, _MOST_ROUNDS)
    exact = exact and not flows.cut_short
    return Outcome(flows.tours, -plain.score(data, flows.tours)[0] if exact else None, exact, totals)


def _fixed_and_solo(data: ProblemData) -> bool:
    """Whether fixing the drop-offs and sharing nothing loses no plan at all."""
    pickups, (opens, closes) = pickup_of(np.flatnonzero(data.wanted)), data.windows
    return bool(
        data.solo
        and not data.travel.varies
        and (opens[partner_of(pickups)] == closes[partner_of(pickups)]).all()
    )


class _Flows:
    """A flow cannot tell couriers apart, so those who differ in `ends`, home or capacity go in turn."""

    def __init__(self, data: ProblemData, stop: Stop) -> None:
        self.data, self.stop = data, stop
        self.kept = [[each for each in tour if data.carrier[delivery_of(each)] >= 0] for tour in data.first]
        self.tours: Tours = data.first
        self.rides: list[Ride] = []
        self.cut_short = False
        self.starts = [self._free(courier, tour) for courier, tour in enumerate(self.kept)]
        self.kinds = kinds(data)

    def _free(self, courier: int, tour: list[int]) -> tuple[int, int]:
        """Where and when, having dropped off what a re-plan found on board."""
        if not tour:
            return int(self.data.shifts.at[courier]), int(self.data.shifts.starts[courier])
        last = plain.visits(self.data, courier, tour)[len(tour) - 1]
        return int(self.data.stops.place[last.stop]), last.starts + int(self.data.stops.service[last.stop])

    def network(self, rides: list[Ride]) -> Network:
        return Network(self.data, rides, self.starts)

    def solve(self, network: Network, allowed: list[bool]) -> list[Ride]:
        """Keeps one chosen ride for each delivery, pairs first. Gives those that clashed with another."""
        data, paths = self.data, dict[int, list[Ride]]()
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
            data.repaired(
                courier,
                [*tour, *(each for ride in paths.get(courier, ()) if ride in kept for each in ride.stops)],
            )
            for courier, tour in enumerate(self.kept)
        ]
        if plain.score(data, tours) <= plain.score(data, self.tours):
            self.tours, self.rides = tours, sorted(kept)
        contested = {each for ride in chosen if ride not in kept for each in ride.deliveries}
        return [ride for ride in sorted(kept) if not contested.isdisjoint(ride.deliveries)]

    def _apart(self, network: Network, couriers: Ints, allowed: list[bool]) -> list[list[Ride]]:
        """On a network of only the rides within these couriers' hours, which is far smaller."""
        starts, ends = self.data.shifts.starts[couriers].min(), self.data.shifts.ends[couriers].min()
        rides = [
            ride
            for ride, may in zip(network.rides, allowed, strict=True)
            if may and starts <= ride.begins and ride.last <= ends
        ]
        return self.network(rides).paths(couriers, [True] * len(rides)) if rides else [[] for _ in couriers]

    def untangle(self, rides: list[Ride], rounds: int) -> None:
        """Solve with rides that may clash, keep one for each delivery, and repeat until none clash."""
        if self.stop():
            return
        network = self.network(rides)
        allowed, holder = [True] * len(rides), dict[int, Ride]()
        for _ in range(rounds):
            winners = self.solve(network, allowed)
            if not winners or self.stop():
                return
            holder |= {each: ride for ride in winners for each in ride.deliveries}
            allowed = [
                all(holder.get(delivery_of(stop), ride) is ride for stop in ride.stops) for ride in rides
            ]

    def retime(self, copies: list[Ride], random: Random) -> None:
        """Draw each delivery's time afresh, such that the best plan still holds, and solve again."""
        times = defaultdict(list)
        for ride in copies:
            times[ride.stops[0]].append(ride)
        idle, most = 0, 0
        for _ in range(max(3, _RETIMED // len(times))):
            if idle == _MOST_ROUNDS or self.stop():
                return
            chosen = {pickup: random.choice(rides) for pickup, rides in times.items()}
            chosen |= {ride.stops[0]: ride for ride in self.rides}
            for start, tour in zip(self.starts, self.tours, strict=True):
                pickups = [stop for stop in tour if stop in times]
                for at in random.sample(range(len(pickups)), len(pickups)):
                    before = chosen[pickups[at - 1]] if at else None
                    place, free = (before.destination, before.free) if before else start
                    after = [chosen[each] for each in pickups[at + 1 : at + 2]]
                    fitting = [
                        ride
                        for ride in times[pickups[at]]
                        if self._reaches(place, free, ride)
                        and all(self._reaches(ride.destination, ride.free, each) for each in after)
                    ]
                    chosen[pickups[at]] = random.choice(fitting or [chosen[pickups[at]]])
            self.solve(self.network(list(chosen.values())), [True] * len(chosen))
            idle, most = (idle + 1) * (len(self.rides) <= most), max(most, len(self.rides))

    def _reaches(self, place: int, free: int, ride: Ride) -> bool:
        return free + self.data.travel.seconds(place, ride.origin, free) <= ride.begins
