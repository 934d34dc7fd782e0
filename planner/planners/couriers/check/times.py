"""The rules on when things happen: windows, shifts, rides and breaks."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from planner.core.result import Violation
from planner.core.times import clock, spell
from planner.planners.couriers.check.tours import Found, Tour, end_of, from_depot, place_of, trips
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import (
    BREAK,
    RELOAD,
    delivery_of,
    is_dropoff,
    partner_of,
    pickup_of,
)
from planner.planners.couriers.problem.rules import OPEN, Break, Window


def _within(windows: Sequence[Window], time: int) -> bool:
    return any(opens <= time <= closes for opens, closes in windows)


def _may_be_late(tour: Tour, row: Any) -> bool:
    """Only the drop-off of something on board at a re-plan may be, and it must say so."""
    return (
        is_dropoff(row.stop) and delivery_of(row.stop) in tour.taken and bool(pd.notna(row.late) and row.late)
    )


def windows(problem: Problem, tour: Tour) -> Found:
    stops, rules, ends = problem.stops, problem.rules, problem.shifts.ends[tour.courier]
    for row in tour.visits:
        if row.seq in tour.kept:
            continue
        late = bool(tour.taken) and (_may_be_late(tour, row) or (row.stop == RELOAD and tour.excused))
        hours = rules.hours.get(place_of(problem, row)) if rules.hours else None
        if hours and not late and not _within(hours, row.starts):
            yield Violation("opening_hours", tour.name, f"the place of stop {row.seq} is closed then")
        if row.starts > ends and not late:
            yield Violation("shift", tour.name, f"stop {row.seq} starts after the shift ends")
        if row.stop == RELOAD:
            continue
        if delivery_of(row.stop) in problem.blocked and delivery_of(row.stop) not in tour.taken:
            yield Violation("order", row.delivery, problem.blocked[delivery_of(row.stop)])
        opens, closes = stops.opens[row.stop], stops.closes[row.stop]
        if row.starts < opens:
            yield Violation("window", row.delivery, f"its {row.action} is {spell(opens - row.starts)} early")
        elif row.starts > closes and not late:
            yield Violation("window", row.delivery, f"its {row.action} is {spell(row.starts - closes)} late")
        elif row.stop in rules.windows and not late and not _within(rules.windows[row.stop], row.starts):
            yield Violation("window", row.delivery, f"its {row.action} falls between two windows")
    if problem.shifts.home[tour.courier] >= 0 and (
        tour.back is None or (tour.back > ends and not tour.excused)
    ):
        yield Violation("shift", tour.name, "is not back when the shift ends")


def readiness(problem: Problem, tour: Tour) -> Found:
    """No trip is loaded before what it takes from the depot is there."""
    for number, trip in enumerate(trips(tour.rows)):
        loaded = end_of(problem, trip[0]) if number else tour.sets_out
        for delivery in from_depot(problem, trip):
            if (ready := problem.stops.opens[pickup_of(delivery)]) > loaded and delivery not in tour.taken:
                name = problem.deliveries["delivery"].iloc[delivery]
                yield Violation(
                    "ready", name, f"its trip is loaded {spell(ready - loaded)} before it is ready"
                )


def rides(problem: Problem, tour: Tour) -> Found:
    limits, place = problem.rules.requests.max_ride, problem.stops.place
    if tour.excused:
        return
    parts, picked = trips(tour.visits), dict[int, int]()
    for trip, following in zip(parts, [*parts[1:], None], strict=True):
        leaves = end_of(problem, trip[0]) if trip and trip[0].stop == RELOAD else tour.sets_out
        for row in (each for each in trip if each.stop >= 0):
            delivery, paired = delivery_of(row.stop), place[partner_of(row.stop)] >= 0
            if limits[delivery] >= OPEN or (is_dropoff(row.stop) and row.seq in tour.kept):
                continue
            if is_dropoff(row.stop):
                ride = row.starts - (picked.get(delivery, row.starts) if paired else leaves)
            elif paired:
                picked[delivery], ride = end_of(problem, row), 0
            elif following and following[0].seq in tour.kept:
                continue
            else:
                ride = (following[0].starts if following else tour.finishes) - end_of(problem, row)
            if ride > limits[delivery] and not _may_be_late(tour, row):
                detail = f"rides for {spell(ride)}, and may for {spell(limits[delivery])}"
                yield Violation("max_ride", row.delivery, detail)


def breaks(problem: Problem, tour: Tour) -> Found:
    """That they leave time for the drives and the stops is checked with those."""
    due, taken = problem.rules.breaks[tour.courier], [row for row in tour.rows if row.stop == BREAK]
    if not due and not taken:
        return

    def needed(each: Break) -> bool:
        return not tour.excused and (
            each.always or (tour.sets_out < each.earliest and tour.finishes > each.latest)
        )

    def fits(each: Break, row: Any) -> bool:
        return row.seq in tour.kept or (
            each.earliest <= row.starts <= each.latest and row.seconds == each.seconds
        )

    matched = {0}  # how many of those taken the breaks so far can account for
    for each in due:
        further = {count + 1 for count in matched if count < len(taken) and fits(each, taken[count])}
        matched = further if needed(each) else matched | further
        if not matched:
            span = f"between {clock(each.earliest)} and {clock(each.latest)}"
            yield Violation("break", tour.name, f"starts no break of {spell(each.seconds)} {span}")
            return
    if any(row.seq not in tour.kept for row in taken[max(matched) :]):
        yield Violation("break", tour.name, "takes a break that it does not have, or outside its window")
