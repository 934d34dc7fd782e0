"""The least change that would admit a skipped delivery, found by trying it with exact travel times."""

import math

import numpy as np
import pandas as pd

from planner.core.times import spell_in_full, to_moments
from planner.planners.couriers.explain import limits
from planner.planners.couriers.problem import Problem, reasons
from planner.planners.couriers.problem.numbering import delivery_of, is_dropoff, pickup_of
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve import insertions, reach, relaxed, replan, travel
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.insertions import Insertion
from planner.planners.couriers.solve.schedules import TOLERANCE, Schedule
from planner.roads.places import TOO_FAR

_MOST_COURIERS = 40  # that are tried with a later window
_MOST_RIVALS = 30


def remedies(problem: Problem, rows: pd.DataFrame, delivery: int) -> list[str]:
    """`rows` are the plan's, as `visits.rows` gives them."""
    if problem.blocked.get(delivery, "").startswith(TOO_FAR):
        return ["Mend the position, or raise --snap-m."]
    if delivery in problem.blocked:
        return [f"It can be planned once {problem.options.after} carries its order, or without --after."]
    if problem.couriers.empty:
        return []
    data, tours = _left(problem, rows)
    if needs := _too_large(problem, delivery):
        return [f"It needs a courier with {needs}, or to be split into smaller deliveries."]
    if data.rides[delivery] >= travel.FAR:
        return ["It needs a link or a road that leads from its pickup to its drop-off."]
    ids, prize = problem.couriers["courier"].tolist(), problem.rules.requests.prize[delivery]
    near = insertions.couriers(data, tours, delivery, _MOST_COURIERS)
    if fits := [fit for each in near if (fit := insertions.in_tour(data, each, tours[each], delivery))]:
        return [_as_things_stand(min(fits), ids, prize)]
    found = [
        _later(problem, data, tours, delivery),
        *limits.remedies(data, tours, delivery, ids),
        _instead(problem, data, tours, delivery),
        _another(problem, data, delivery),
    ]
    return [each for each in found if each] or [
        "No single change to its windows or to a shift would admit it."
    ]


def idleness(problem: Problem, rows: pd.DataFrame, courier: int) -> str:
    data, _ = _left(problem, rows)
    if len(reach.alone(data, courier, np.flatnonzero(data.wanted))[0]):
        return "This courier could make some of the deliveries, but the plan does not need that."
    return "This courier has no work, and could make none of the deliveries within the shift."


def _moment(problem: Problem, seconds: int) -> pd.Timestamp:
    return pd.Timestamp(to_moments(seconds, problem.day)[()])


def _left(problem: Problem, rows: pd.DataFrame) -> tuple[ProblemData, Tours]:
    data, past = replan.remainder(problem, travel.build(problem.network))
    return data, replan.undriven(rows, past)


def _too_large(problem: Problem, delivery: int) -> str:
    names, size, collect, capacity = problem.rules.loads
    most = np.maximum(size[delivery], collect[delivery])
    over = np.flatnonzero(most > capacity.max(axis=0) * TOLERANCE + 1e-12)
    return " and ".join(f"a {reasons.capacity(names[at])} of {most[at]:g}" for at in over)


def _as_things_stand(insertion: Insertion, ids: list[str], prize: float) -> str:
    who = f"Courier {ids[insertion.courier]}"
    if math.isnan(prize):
        return f"{who} has room for it as things stand: plan again with --method search."
    worth = "with a `prize` of more than that, or none" if insertion.added >= prize else "with no `prize`"
    return f"{who} has room for it, at a cost of {insertion.added:,.2f}. It would be served {worth}."


def _later(problem: Problem, data: ProblemData, tours: Tours, delivery: int) -> str:
    patient, options = relaxed.later(data, delivery), []
    for courier in insertions.couriers(patient, tours, delivery, _MOST_COURIERS):
        for insertion in insertions.feasible(patient, courier, tours[courier], delivery):
            soonest = patient.schedule(courier, insertion.tour, best=False)
            assert isinstance(soonest, Schedule)
            late = [
                (over, visit.stop, visit.starts)
                for visit in soonest.visits
                if delivery_of(visit.stop) == delivery
                and (over := visit.starts - int(data.stops.closes[visit.stop])) > 0
            ]
            options += [(max(late)[0], insertion, late)] if late else []
    if not options:
        return ""
    _, insertion, late = min(options)
    changes = [
        f"{_closing(problem, stop)} {spell_in_full(over)} later ({_moment(problem, starts)})"
        for over, stop, starts in late
    ]
    who = problem.couriers["courier"].iloc[insertion.courier]
    return (
        f"Courier {who} could take it, and keep every other stop in its window, if {' and '.join(changes)}."
    )


def _closing(problem: Problem, stop: int) -> str:
    """What sets the last moment at which this stop may start."""
    column, closes = ("pickup_by", "latest")[is_dropoff(stop)], problem.stops.closes[stop]
    place = int(problem.stops.place[stop])
    if any(last == closes for _, last in problem.rules.hours.get(place, ())):
        return f"{problem.network.labels[place]} closed"
    if problem.deliveries[column].iloc[delivery_of(stop)] == _moment(problem, closes):
        return f"its `{column}` were"
    return f"the last window of its {('pickup', 'drop-off')[is_dropoff(stop)]} closed"


def _instead(problem: Problem, data: ProblemData, tours: Tours, delivery: int) -> str:
    """Tries the deliveries whose first stops are nearest to its own in place and time."""
    held = {
        delivery_of(stop): (courier, stop)
        for courier, tour in enumerate(tours)
        for stop in tour[::-1]
        if stop >= 0
    }
    rivals = [each for rival, each in held.items() if data.carrier[rival] < 0]
    firsts, (opens, _), own = (
        np.array([stop for _, stop in rivals], np.int64),
        data.windows,
        data.stops_of(delivery)[0],
    )
    apart = data.travel.least(int(data.stops.place[own]), data.stops.place[firsts])
    for at in np.argsort(apart + np.abs(opens[firsts] - opens[own]), kind="stable")[:_MOST_RIVALS]:
        courier, rival = rivals[at]
        without = [stop for stop in tours[courier] if delivery_of(stop) != delivery_of(rival)]
        if insertions.in_tour(data, courier, without, delivery):
            who, other = (
                problem.couriers["courier"].iloc[courier],
                problem.deliveries["delivery"].iloc[delivery_of(rival)],
            )
            return f"Courier {who} could take it in place of {other}."
    return ""


def _another(problem: Problem, data: ProblemData, delivery: int) -> str:
    if data.rules.used:
        if not data.rules.requests.permitted[data.rules.requests.group[delivery]].all():
            return ""
        kinds = (each for each in np.unique(data.alike, return_index=True)[1].tolist() if not data.busy[each])
        able = next((each for each in kinds if len(reach.alone(data, each, np.array([delivery]))[0])), None)
        return (
            ""
            if able is None
            else f"One more courier like {problem.couriers['courier'].iloc[able]} could make it."
        )
    (opens, closes), pickup = data.windows, pickup_of(delivery)
    both, starts = data.stops_of(delivery), int(opens[pickup])
    leaves = starts + int(data.stops.service[pickup])
    start, end = data.stops.place[both].tolist()
    if (opens[both] > closes[both]).any() or leaves + data.travel.seconds(start, end, leaves) > closes[
        both[-1]
    ]:
        return ""
    if not data.travel.varies and data.travel.metric and closes[both[-1]] < OPEN:
        starts = int(closes[pickup])
    return (
        f"One more courier, at {problem.network.labels[start]} by {_moment(problem, starts)}, could make it."
    )
