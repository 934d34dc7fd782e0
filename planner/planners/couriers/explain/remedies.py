"""The least change that would admit a skipped delivery, found by trying it with exact travel times."""

import numpy as np
import pandas as pd

from planner.core.times import DAY, spell_in_full, to_moments
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import (
    DROPOFFS,
    PICKUPS,
    delivery_of,
    dropoff_of,
    is_dropoff,
    is_pickup,
    partner_of,
    pickup_of,
)
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve import insertions, plain, replan, travel
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.schedules import TOLERANCE


def remedies(problem: Problem, stops: pd.DataFrame, delivery: int) -> list[str]:
    """`stops` are the plan's, as `export.calls` gives them."""
    if delivery in problem.blocked:
        return [f"It can be planned once {problem.options.after} carries its order, or without --after."]
    if problem.couriers.empty:
        return []
    data, tours = _left(problem, stops)
    size = data.stops.size[pickup_of(delivery)]
    if size > problem.shifts.capacity.max() * TOLERANCE:
        return [f"It needs a courier with a capacity of {size:g}, or to be split into smaller deliveries."]
    if data.rides[delivery] >= travel.FAR:
        return ["It needs a link or a road that leads from its pickup to its drop-off."]
    ids = problem.couriers["courier"].tolist()
    found = [
        _later(problem, data, tours, delivery),
        _longer(data, tours, delivery, ids),
        _instead(problem, data, tours, delivery),
    ]
    pickup = pickup_of(delivery)
    if (
        data.windows[0][pickup] <= data.windows[1][pickup]
        and data.windows[0][partner_of(pickup)] <= data.windows[1][partner_of(pickup)]
    ):
        place = problem.network.labels[data.stops.place[pickup]]
        found.append(_another(data, pickup, place, problem))
    return [each for each in found if each] or [
        "No single change to its windows or to a shift would admit it."
    ]


def idleness(problem: Problem, stops: pd.DataFrame, courier: int) -> str:
    data, _ = _left(problem, stops)
    opens, closes = data.windows
    timely = (
        data.wanted
        & (closes[PICKUPS] >= data.shifts.starts[courier])
        & (opens[DROPOFFS] <= data.shifts.ends[courier])
    )
    if any(
        plain.driving(data, courier, [pickup_of(each), dropoff_of(each)]) is not None
        for each in np.flatnonzero(timely).tolist()
    ):
        return "This courier could make some of the deliveries, but the plan does not need that."
    return "This courier has no work, and could make none of the deliveries within the shift."


def _moment(problem: Problem, seconds: int) -> pd.Timestamp:
    return pd.Timestamp(to_moments(seconds, problem.day)[()])


def _left(problem: Problem, stops: pd.DataFrame) -> tuple[ProblemData, Tours]:
    data, past = replan.remainder(problem, travel.build(problem.network))
    tours: Tours = [[] for _ in past]
    for owner, stop in zip(stops["owner"].tolist(), stops["stop"].tolist(), strict=True):
        tours[owner].append(stop)
    return data, [tour[len(done) :] for tour, done in zip(tours, past, strict=True)]


def _later(problem: Problem, data: ProblemData, tours: Tours, delivery: int) -> str:
    insertion = insertions.best(data, tours, delivery, 30 * DAY)
    if insertion is None:
        return ""
    who = f"Courier {problem.couriers['courier'].iloc[insertion.courier]}"
    changes = [
        f"its `{('pickup_by', 'latest')[is_dropoff(visit.stop)]}` were {spell_in_full(over)} later "
        f"({_moment(problem, visit.starts)})"
        for visit in plain.visits(data, insertion.courier, insertion.tour)
        if delivery_of(visit.stop) == delivery
        and (over := visit.starts - int(data.stops.closes[visit.stop])) > 0
    ]
    if not changes:
        return f"{who} has room for it as things stand: plan again with --method search."
    return f"{who} could take it, and keep every other stop in its window, if {' and '.join(changes)}."


def _longer(data: ProblemData, tours: Tours, delivery: int, ids: list[str]) -> str:
    """Tries the few couriers whose shifts end nearest to it."""
    ends, options = data.shifts.ends, []
    for courier in np.argsort(np.abs(ends - data.windows[0][dropoff_of(delivery)]), kind="stable")[
        :12
    ].tolist():
        stretched = np.where(np.arange(len(ends)) == courier, OPEN, -OPEN)
        insertion = insertions.best(data.shifted(data.shifts._replace(ends=stretched)), tours, delivery)
        if (
            insertion
            and (over := plain.visits(data, courier, insertion.tour)[-1].starts - int(ends[courier])) > 0
        ):
            options.append((over, ids[courier]))
    return (
        f"Courier {min(options)[1]} could take it with a shift that ends "
        f"{spell_in_full(min(options)[0])} later."
        if options
        else ""
    )


def _instead(problem: Problem, data: ProblemData, tours: Tours, delivery: int) -> str:
    """Tries the deliveries whose pickups are nearest to it in place and time."""
    held = [(courier, stop) for courier, tour in enumerate(tours) for stop in tour if is_pickup(stop)]
    pickups, (opens, _) = np.array([stop for _, stop in held], np.int64), data.windows
    apart = data.travel.least(int(data.stops.place[pickup_of(delivery)]), data.stops.place[pickups])
    for at in np.argsort(apart + np.abs(opens[pickups] - opens[pickup_of(delivery)]), kind="stable")[:30]:
        courier, rival = held[at]
        without = [stop for stop in tours[courier] if delivery_of(stop) != delivery_of(rival)]
        if insertions.in_tour(data, courier, without, delivery, 0):
            who, other = (
                problem.couriers["courier"].iloc[courier],
                problem.deliveries["delivery"].iloc[delivery_of(rival)],
            )
            return f"Courier {who} could take it in place of {other}."
    return ""


def _another(data: ProblemData, pickup: int, place: str, problem: Problem) -> str:
    starts = int(data.windows[0][pickup])
    leaves = starts + int(data.stops.service[pickup])
    ride = data.travel.seconds(
        int(data.stops.place[pickup]), int(data.stops.place[partner_of(pickup)]), leaves
    )
    if leaves + ride > data.stops.closes[partner_of(pickup)]:
        return ""
    if not data.travel.varies and data.travel.metric:
        starts = int(data.windows[1][pickup])
    return f"One more courier, at {place} by {_moment(problem, starts)}, could make it."
