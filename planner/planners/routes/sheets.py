"""Each journey as its driver reads it: street by street, and each appointment."""

from collections.abc import Iterator

import numpy as np

from planner.core.result import Result
from planner.core.times import time_of_day, to_seconds
from planner.core.views import DriverSheet, Step
from planner.planners.routes import export
from planner.planners.routes.problem import FAR, Problem
from planner.report.wording import value
from planner.roads import directions


def sheets(problem: Problem, result: Result) -> Iterator[DriverSheet]:
    visits, drives = (export.in_order(problem, result[each]) for each in ("visits", "drives"))
    arcs, shares = export.arcs_of(problem, drives), np.diff(export.parts_of(drives))[:, 0]
    entered, ends = to_seconds(drives["departs"], problem.day), visits["drives"].cumsum().tolist()
    departs, arrives = (to_seconds(visits[each], problem.day).tolist() for each in ("departs", "arrives"))
    rows, places = problem.appointments.get_indexer(visits["appointment"]), problem.places
    for journey, legs in visits.groupby("journey", sort=False):
        origin = places.labels[problem.stops.origin[rows[legs.index[0]]]]
        steps = [Step(time_of_day(departs[legs.index[0]]), "Leave", str(origin), {})]
        for made, at in enumerate(legs.index, 1):
            driven = slice(ends[at] - visits["drives"][at], ends[at])
            for each in directions.stretches(
                problem.roads, arcs[driven], [0] * len(arcs[driven]), shares[driven]
            ):
                length = {} if np.isnan(each.metres) else {"For": value(round(each.metres), "length_m")}
                steps.append(
                    Step(time_of_day(entered[driven][each.rows.start]), each.turn, each.street, length)
                )
            place, due, name = (
                problem.stops.place[rows[at]],
                problem.stops.due[rows[at]],
                visits["appointment"][at],
            )
            x, y = places.points[place].tolist()
            facts = {"Appointment": name, "Due": time_of_day(due) if due < FAR else ""}
            point = (x, y) if problem.roads.geographic and x == x else None
            about, number = (("appointments", name),), f"{made} of {len(legs)}"
            steps.append(
                Step(
                    time_of_day(arrives[at]),
                    "Arrive at",
                    str(places.labels[place]),
                    facts,
                    point,
                    about,
                    number,
                )
            )
        hours = f"{time_of_day(departs[legs.index[0]])} to {time_of_day(arrives[legs.index[-1]])}"
        yield DriverSheet(str(journey), f"Journey {journey}", {"Hours": hours}, [("", steps)])
