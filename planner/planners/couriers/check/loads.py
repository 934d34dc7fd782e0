"""The rules on who carries what: sizes, pairs, skills and reloads."""

import math
from typing import Any

from planner.core.result import Violation, violations
from planner.planners.couriers.check.tours import Found, Tour, from_depot, place_of, trips
from planner.planners.couriers.problem import Problem, reasons
from planner.planners.couriers.problem.numbering import RELOAD, delivery_of, is_pickup, partner_of


def pairs(problem: Problem, tour: Tour) -> Found:
    if [row.seq for row in tour.rows] != list(range(1, len(tour.rows) + 1)):
        yield Violation("sequence", tour.name, "the stops are not numbered 1, 2, 3 and so on")
    carried = set()
    for row in tour.rows:
        if row.stop < 0 or problem.stops.place[partner_of(row.stop)] < 0:
            continue
        if is_pickup(row.stop):
            carried.add(row.delivery)
        elif row.delivery in carried:
            carried.remove(row.delivery)
        else:
            yield Violation("pairing", row.delivery, f"courier {tour.name} drops it off without having it")
    yield from violations("pairing", sorted(carried), f"courier {tour.name} never drops it off")


def permissions(problem: Problem, tour: Tour) -> Found:
    requests, ids = problem.rules.requests, problem.deliveries["delivery"]
    deliveries = sorted(tour.deliveries - tour.taken)
    for rule, allowed, detail in (
        ("skills", requests.skilled, "lacks a skill that it needs"),
        ("courier", requests.permitted, "is not the one that it names"),
    ):
        for delivery, fine in zip(deliveries, allowed[requests.group[deliveries], tour.courier], strict=True):
            if not fine:
                yield Violation(rule, ids.iloc[delivery], f"courier {tour.name} {detail}")


def reloads(problem: Problem, tour: Tour) -> Found:
    made, most = (
        [row for row in tour.rows if row.stop == RELOAD],
        problem.rules.vehicles.reloads[tour.courier],
    )
    if len(made) > most and made[-1].seq not in tour.kept:
        yield Violation("reloads", tour.name, f"reloads {len(made)} times, and may {most}")
    for row in made:
        at = place_of(problem, row)
        if row.seq not in tour.kept and (at < 0 or row.place != problem.network.places["place"].iloc[at]):
            yield Violation("reloads", tour.name, f"reloads at {row.place}, which is not where it starts")


def sizes(problem: Problem, tour: Tour) -> Found:
    for column in range(len(problem.rules.loads.names)):
        yield from _size(problem, tour, column)


def _size(problem: Problem, tour: Tour, column: int) -> Found:
    names, size, collect, capacity = problem.rules.loads
    most = math.inf if tour.excused else capacity[tour.courier, column] * (1 + 1e-9) + 1e-9
    rule, load, unloaded = reasons.capacity(names[column]), 0.0, 0.0
    for trip in trips(tour.visits):
        loaded = from_depot(problem, trip)
        load, unloaded = load - unloaded + sum(size[each, column] for each in loaded), 0.0
        if load > most and not tour.taken.issuperset(loaded):
            yield Violation(rule, tour.name, f"leaves the depot with {load:g}")
        for row in trip:
            if row.stop >= 0:
                delivery = delivery_of(row.stop)
                if is_pickup(row.stop):
                    change = size[delivery, column]
                    unloaded += change if problem.stops.place[partner_of(row.stop)] < 0 else 0
                else:
                    change = collect[delivery, column] - size[delivery, column]
                    unloaded += collect[delivery, column]
                load += change
                if load > most and (change > 0 or is_pickup(row.stop)) and row.seq not in tour.kept:
                    yield Violation(rule, tour.name, f"carries {load:g} after stop {row.seq}")
            if not math.isclose(load, said := _stated(row, column), rel_tol=1e-9, abs_tol=1e-6):
                name = f"on_board_{names[column]}" if column else "on_board"
                yield Violation(name, tour.name, f"is {load:g} after stop {row.seq}, not {said:g}")


def _stated(row: Any, column: int) -> float:
    if not column:
        return row.on_board
    return row.loads[column - 1] if isinstance(row.loads, list) and column <= len(row.loads) else math.nan
