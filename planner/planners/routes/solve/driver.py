"""One journey, in any order of its stops. A driver may wait at each, so its legs can be found one by one.

How a driver arrives at a stop decides which ways lead on, so the best is kept for each way to stand there.
"""

from collections.abc import Sequence
from typing import NamedTuple

from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.paths.router import Route, Router
from planner.roads.moves import Stand

LONG_AGO = -(1 << 37)  # early enough for any journey


class Visit(NamedTuple):
    """An appointment, with the fields of `Stops`."""

    row: int
    place: int
    due: int
    ready: int
    stay: int


class Miss(NamedTuple):
    """A stop left out. Leaving `origin` at `ready`, the driver gets there at `arrives`: FAR is never."""

    row: int
    origin: int
    ready: int
    arrives: int


Order = Sequence[Visit]


class Driver(NamedTuple):
    router: Router
    origin: int
    floor: int  # the journey does not start before this
    early: bool  # whether it is to end as early as it can, and not to start as late
    last_stands: tuple[Stand, ...] = ()  # where more stops follow those that are timed back

    def before(self, order: Order, at: int) -> int:
        """Where the leg to that stop starts."""
        return order[at - 1].place if at else self.origin

    @property
    def source(self) -> int:
        return int(self.router.terminals.source[self.origin])

    def stands(self, order: Order, at: int) -> tuple[Stand, ...]:
        """At that stop; at -1, the origin."""
        unmoved = Stand(self.source, self.source)
        if at < 0:
            return (unmoved,)
        if at == len(order) - 1:
            sink = int(self.router.terminals.sink[order[at].place])
            return self.last_stands or (Stand(sink, sink),)
        return self.ways_to_stop(order[at].place)

    def ways_to_stop(self, place: int) -> tuple[Stand, ...]:
        source, sink, stands = self.router.terminals
        if source[place] == sink[place]:
            return (Stand(place, place),)
        return stands.get(place, ()) + (Stand(self.source, self.source),) * (place == self.origin)

    def timed_back(self, order: Order) -> int:
        """How many legs are timed back from a deadline. The rest are driven as early as they can be."""
        return (
            0 if self.early else max((at + 1 for at, visit in enumerate(order) if visit.due < FAR), default=0)
        )

    def timed_part(self, order: Order) -> tuple["Driver", Order]:
        """Those legs, and a driver who ends them so that the rest can be driven."""
        count = self.timed_back(order)
        if count in (0, len(order)):
            return self, order[:count]
        stands = self.stands(order, count - 1)
        if len(stands) > 1:
            stands = (
                tuple(each for each in stands if not self._onward(order, count, each.leaves, 0)[1]) or stands
            )
        return self._replace(last_stands=stands), order[:count]

    def backward(self, order: Order, ends_by: int = FAR) -> list[Route] | None:
        """Each leg as late as it can be. The last stop has a deadline."""
        ways: dict[Stand, list[Route]] = {stand: [] for stand in self.stands(order, len(order) - 1)}
        for at, visit in reversed(list(enumerate(order))):
            found: dict[Stand, list[Route]] = {}
            for start in self.stands(order, at - 1):
                for end, routes in ways.items():
                    due = min(visit.due, routes[0].departs - visit.stay if routes else ends_by)
                    route = self.router.latest(start.leaves, end, due, max(self.floor, visit.ready))
                    if route and (start not in found or route.departs > found[start][0].departs):
                        found[start] = [route, *routes]
            ways = found
        return next(iter(ways.values()), None)

    def onward(self, order: Order, done: Sequence[Route] = ()) -> tuple[list[Route], list[Miss]]:
        """After the legs that are `done`, each as early as it can be, passing over the stops that fail."""
        now = done[-1].arrives + order[len(done) - 1].stay if done else max(self.floor, LONG_AGO)
        routes, misses = self._onward(order, len(done), done[-1].leaves if done else self.source, now)
        return [*done, *routes], misses

    def _onward(self, order: Order, first: int, node: int, now: int) -> tuple[list[Route], list[Miss]]:
        ways: list[tuple[int, int, list[Route]]] = [(now, node, [])]
        misses, here = [], self.before(order, first)
        for at, visit in list(enumerate(order))[first:]:
            found, soonest = [], (FAR, max(ways[0][0], visit.ready))
            for stand in self.stands(order, at):
                tried = []
                for free, start, routes in ways:
                    if route := self.router.earliest(start, stand, ready := max(free, visit.ready)):
                        soonest = min(soonest, (route.arrives, ready))
                        tried += [[*routes, route]] * (route.arrives <= visit.due)
                if tried:
                    best = min(tried, key=lambda routes: routes[-1].arrives)
                    found.append((best[-1].arrives + visit.stay, stand.leaves, best))
            if found:
                ways, here = sorted(found, key=lambda way: way[0]), visit.place
            else:
                misses.append(Miss(visit.row, here, soonest[1], soonest[0]))
        return ways[0][2], misses

    def drive(self, order: Order) -> list[Route] | None:
        """None unless it keeps every appointment."""
        driver, timed = self.timed_part(order)
        first = driver.backward(timed)
        if first is None:
            return None
        routes, misses = self.onward(order, first)
        return None if misses else routes

    def admit(self, order: Order) -> tuple[list[Visit], list[Miss]]:
        """The stops that can be kept, each after those kept before it, and the others."""
        misses = [] if self.drive(order) else self.onward(order)[1]
        missed = {miss.row for miss in misses}
        return [visit for visit in order if visit.row not in missed], misses

    def score(self, order: Order) -> int:
        """The departure, or minus the last arrival: more is better. FAR if there is nothing to improve."""
        routes = self.drive(order)
        if routes and self.early:
            return -routes[-1].arrives
        return routes[0].departs if routes and self.timed_back(order) else FAR
