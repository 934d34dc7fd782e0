"""The least change that would admit a skipped delivery, found by trying it with exact travel times."""

import numpy as np
import pandas as pd

from planner.core.times import DAY, spell_in_full, to_moments
from planner.planners.couriers.problem import OPEN, Problem
from planner.planners.couriers.solve import insertions, replan, travel
from planner.planners.couriers.solve.data import SPARE, Day, Tours


def remedies(problem: Problem, stops: pd.DataFrame, delivery: int) -> list[str]:
    """`stops` are the plan's, as `export.calls` gives them."""
    if delivery in problem.blocked:
        return [f"It can be planned once {problem.options.after} carries its order, or without --after."]
    if problem.couriers.empty:
        return []
    day, tours = _left(problem, stops)
    size = day.stops.size[2 * delivery]
    if size > problem.shifts.capacity.max() * SPARE:
        return [f"It needs a courier with a capacity of {size:g}, or to be split into smaller deliveries."]
    if day.rides[delivery] >= travel.FAR:
        return ["It needs a link or a road that leads from its pickup to its drop-off."]
    ids = problem.couriers["courier"].tolist()
    found = [
        _later(problem, day, tours, delivery),
        _longer(day, tours, delivery, ids),
        _instead(problem, day, tours, delivery),
    ]
    pickup = 2 * delivery
    if (
        day.windows[0][pickup] <= day.windows[1][pickup]
        and day.windows[0][pickup + 1] <= day.windows[1][pickup + 1]
    ):
        place = problem.ground.labels[day.stops.place[pickup]]
        found.append(_another(day, pickup, place, problem))
    return [each for each in found if each] or [
        "No single change to its windows or to a shift would admit it."
    ]


def idleness(problem: Problem, stops: pd.DataFrame, courier: int) -> str:
    day, _ = _left(problem, stops)
    opens, closes = day.windows
    timely = (
        day.wanted & (closes[::2] >= day.shifts.starts[courier]) & (opens[1::2] <= day.shifts.ends[courier])
    )
    if any(
        day.driving(courier, [2 * each, 2 * each + 1]) is not None for each in np.flatnonzero(timely).tolist()
    ):
        return "This courier could make some of the deliveries, but the plan does not need that."
    return "This courier has no work, and could make none of the deliveries within the shift."


def _moment(problem: Problem, seconds: int) -> pd.Timestamp:
    return pd.Timestamp(to_moments(seconds, problem.day)[()])


def _left(problem: Problem, stops: pd.DataFrame) -> tuple[Day, Tours]:
    day, past = replan.remainder(problem, travel.build(problem.ground))
    tours: Tours = [[] for _ in past]
    for owner, stop in zip(stops["owner"].tolist(), stops["stop"].tolist(), strict=True):
        tours[owner].append(stop)
    return day, [tour[len(done) :] for tour, done in zip(tours, past, strict=True)]


def _later(problem: Problem, day: Day, tours: Tours, delivery: int) -> str:
    opening = insertions.best(day, tours, delivery, 30 * DAY)
    if opening is None:
        return ""
    who = f"Courier {problem.couriers['courier'].iloc[opening.courier]}"
    changes = [
        f"its `{('pickup_by', 'latest')[visit.stop % 2]}` were {spell_in_full(over)} later "
        f"({_moment(problem, visit.starts)})"
        for visit in day.visits(opening.courier, opening.tour)
        if visit.stop // 2 == delivery and (over := visit.starts - int(day.stops.closes[visit.stop])) > 0
    ]
    if not changes:
        return f"{who} has room for it as things stand: plan again with --method search."
    return f"{who} could take it, and keep every other stop in its window, if {' and '.join(changes)}."


def _longer(day: Day, tours: Tours, delivery: int, ids: list[str]) -> str:
    """Tries the few couriers whose shifts end nearest to it."""
    ends, options = day.shifts.ends, []
    for courier in np.argsort(np.abs(ends - day.windows[0][2 * delivery + 1]), kind="stable")[:12].tolist():
        stretched = np.where(np.arange(len(ends)) == courier, OPEN, -OPEN)
        opening = insertions.best(day.shifted(day.shifts._replace(ends=stretched)), tours, delivery)
        if opening and (over := day.visits(courier, opening.tour)[-1].starts - int(ends[courier])) > 0:
            options.append((over, ids[courier]))
    return (
        f"Courier {min(options)[1]} could take it with a shift that ends "
        f"{spell_in_full(min(options)[0])} later."
        if options
        else ""
    )


def _instead(problem: Problem, day: Day, tours: Tours, delivery: int) -> str:
    """Tries the deliveries whose pickups are nearest to it in place and time."""
    held = [(courier, stop) for courier, tour in enumerate(tours) for stop in tour if stop % 2 == 0]
    pickups, (opens, _) = np.array([stop for _, stop in held], np.int64), day.windows
    apart = day.travel.least(int(day.stops.place[2 * delivery]), day.stops.place[pickups])
    for at in np.argsort(apart + np.abs(opens[pickups] - opens[2 * delivery]), kind="stable")[:30]:
        courier, rival = held[at]
        without = [stop for stop in tours[courier] if stop // 2 != rival // 2]
        if insertions.in_tour(day, courier, without, delivery, 0):
            who, other = (
                problem.couriers["courier"].iloc[courier],
                problem.deliveries["delivery"].iloc[rival // 2],
            )
            return f"Courier {who} could take it in place of {other}."
    return ""


def _another(day: Day, pickup: int, place: str, problem: Problem) -> str:
    starts = int(day.windows[0][pickup])
    leaves = starts + int(day.stops.service[pickup])
    ride = day.travel.seconds(int(day.stops.place[pickup]), int(day.stops.place[pickup + 1]), leaves)
    if leaves + ride > day.stops.closes[pickup + 1]:
        return ""
    if not day.travel.varies and day.travel.metric:
        starts = int(day.windows[1][pickup])
    return f"One more courier, at {place} by {_moment(problem, starts)}, could make it."
