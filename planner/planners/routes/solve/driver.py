"""One journey, in any order of its stops. A driver may wait at each, so its legs can be found one by one."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.paths.router import Route, Router

LONG_AGO = -(1 << 37)  # early enough for any journey


class Visit(NamedTuple):
    """An appointment, with the fields of `Stops`."""

    row: int
    junction: int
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

    def before(self, order: Order, at: int) -> int:
        """Where the leg to that stop starts."""
        return order[at - 1].junction if at else self.origin

    def timed_back(self, order: Order) -> int:
        """How many legs are timed back from a deadline. The rest are driven as early as they can be."""
        return (
            0 if self.early else max((at + 1 for at, visit in enumerate(order) if visit.due < FAR), default=0)
        )

    def backward(self, order: Order, ends_by: int = FAR) -> list[Route] | None:
        """Each leg as late as it can be. The last stop has a deadline."""
        routes: list[Route] = []
        for at, visit in reversed(list(enumerate(order))):
            due = min(visit.due, routes[-1].departs - visit.stay if routes else ends_by)
            route = self.router.latest(
                self.before(order, at), visit.junction, due, max(self.floor, visit.ready)
            )
            if route is None:
                return None
            routes.append(route)
        return routes[::-1]

    def onward(self, order: Order, done: Sequence[Route] = ()) -> tuple[list[Route], list[Miss]]:
        """After the legs that are `done`, each as early as it can be, passing over the stops that fail."""
        routes, misses, here = list(done), [], self.before(order, len(done))
        now = done[-1].arrives + order[len(done) - 1].stay if done else max(self.floor, LONG_AGO)
        for visit in order[len(done) :]:
            ready = max(now, visit.ready)
            route = self.router.earliest(here, visit.junction, ready)
            if route is None or route.arrives > visit.due:
                misses.append(Miss(visit.row, here, ready, route.arrives if route else FAR))
            else:
                routes.append(route)
                here, now = visit.junction, route.arrives + visit.stay
        return routes, misses

    def drive(self, order: Order) -> list[Route] | None:
        """None unless it keeps every appointment."""
        first = self.backward(order[: self.timed_back(order)])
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
