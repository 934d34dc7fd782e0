"""Tours of a day with none of a fleet's rules, as the exact and the paper's methods see them."""

from typing import NamedTuple

from planner.planners.couriers.problem.numbering import is_dropoff, is_pickup
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.timing import HOME


class Visit(NamedTuple):
    stop: int
    departs: int
    arrives: int
    starts: int
    load: float


def visits(data: ProblemData, courier: int, tour: list[int]) -> list[Visit]:
    """The tour with every stop as early as can be, whether or not it keeps the rules."""
    place, time, home = (
        int(each[courier]) for each in (data.shifts.at, data.shifts.starts, data.shifts.home)
    )
    sizes = data.stops.size[tour].tolist()
    load, found = -sum(sizes), []
    for stop, size in zip(tour, sizes, strict=True):
        there, _, service, [(opens, _)], *_ = data.stop_rows[stop]
        arrives = time + data.travel.seconds(place, there, time)
        load += size
        found.append(Visit(stop, time, arrives, max(arrives, opens), load))
        place, time = there, max(arrives, opens) + service
    if home >= 0 and (tour or data.busy[courier]):
        back = time + data.travel.seconds(place, home, time)
        found.append(Visit(HOME, time, back, back, 0.0))
    return found


def first_violation(data: ProblemData, courier: int, made: list[Visit]) -> int:
    """The position of the first visit that breaks a rule, or -1."""
    ends, room = int(data.shifts.ends[courier]), float(data.shifts.capacity[courier]) * TOLERANCE + 1e-12
    for at, visit in enumerate(made):
        if visit.starts > ends or (visit.stop >= 0 and visit.starts > data.stops.closes[visit.stop]):
            return at
        if visit.load > room and is_pickup(visit.stop):
            return at
    return -1


def driving(data: ProblemData, courier: int, tour: list[int]) -> int | None:
    """None if the tour breaks a rule."""
    made = visits(data, courier, tour)
    return (
        None
        if first_violation(data, courier, made) >= 0
        else sum(each.arrives - each.departs for each in made)
    )


def score(data: ProblemData, tours: Tours) -> tuple[int, int, int]:
    """Of feasible tours. Lower is better."""
    used = sum(bool(tour) or bool(busy) for tour, busy in zip(tours, data.busy, strict=True))
    driven = sum(driving(data, courier, tour) or 0 for courier, tour in enumerate(tours))
    return -sum(is_dropoff(stop) for tour in tours for stop in tour), used * data.fewest, driven
