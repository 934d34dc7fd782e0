"""`--rounds`: the dispatcher's own tours, timed and priced whatever rules they break."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.result import Result
from planner.core.run import Run
from planner.planners.couriers.edit import rounds_file
from planner.planners.couriers.edit.easing import Easing
from planner.planners.couriers.problem import Problem, reasons
from planner.planners.couriers.problem.numbering import RELOAD, delivery_of, partner_of
from planner.planners.couriers.solve import replan, results, schedules, start, travel
from planner.planners.couriers.solve.data import Outcome, ProblemData
from planner.planners.couriers.solve.schedules import TOLERANCE, Schedule


def rounds(problem: Problem, source: Path | pd.DataFrame, run: Run) -> Result:
    options = problem.options
    if options.keep or options.start_from or options.method != "search":
        raise InputError(
            "--rounds times a whole day as it is written, so it takes no --keep, --start-from or --method."
        )
    for warning in problem.network.warnings:
        run.progress.warn(warning)
    written = rounds_file.read(problem, source, run.progress)
    data, tours = replan.whole_day(problem, travel.build(problem.network)), []
    for courier, tour in enumerate(written.tours):
        tour = _with_pickups(data, courier, start.without_idle_reloads(data, courier, tour), written.bare)
        tours.append(tour if written.has_actions else _with_reloads(data, courier, tour))
    if written.bare:
        run.progress.note("A delivery that is listed once is picked up on the way to its drop-off.")
    if not written.has_actions and any(RELOAD in tour for tour in tours):
        run.progress.note("The rounds name no reloads, so each courier who may reload does so when full.")
    easing = Easing(problem, data)
    for courier, tour in enumerate(tours):
        easing.admit(courier, tour)
    why = [reasons.NOT_IN_ROUNDS]
    found = results.result(
        problem, easing.data, [[] for _ in tours], Outcome(tours), lambda rows: why * len(rows), data
    )
    return replace(found, totals={**found.totals, "by_hand": True})


def _with_pickups(data: ProblemData, courier: int, tour: list[int], bare: set[int]) -> list[int]:
    """Each just before its drop-off; or, if that is better, together with the next ones from its place."""
    if not any(stop >= 0 and delivery_of(stop) in bare for stop in tour):
        return tour

    def picked(together: bool) -> list[int]:
        found: list[int] = []
        first, place, load = 0, -1, np.zeros(len(data.rules.loads.names))
        for stop in tour:
            if stop < 0 or delivery_of(stop) not in bare:
                found, place = [*found, stop], -1
                continue
            pickup, size = partner_of(stop), data.rules.loads.size[delivery_of(stop)]
            fits = (load + size <= data.rules.loads.capacity[courier] * TOLERANCE).all()
            if not (together and fits and data.stops.place[pickup] == place):
                first, place, load = len(found), data.stops.place[pickup], 0 * load
            found, first, load = [*found[:first], pickup, *found[first:], stop], first + 1, load + size
        return found

    def merit(choice: list[int]) -> float:
        found = data.schedule(courier, choice) if start.is_paired(data, choice) else None
        return found.cost if isinstance(found, Schedule) else np.inf

    from_home = all(
        data.stops.place[partner_of(stop)] == data.shifts.at[courier] for stop in tour if stop >= 0
    )
    return min((picked(from_home), picked(not from_home)), key=merit)


def _with_reloads(data: ProblemData, courier: int, tour: list[int]) -> list[int]:
    room, left = data.rules.loads.capacity[courier] * TOLERANCE + 1e-12, data.rules.vehicles.reloads[courier]
    done: list[int] = []
    trip: list[int] = []
    for stop in tour:
        full = (
            left
            and trip
            and start.is_paired(data, trip)
            and (schedules.loads(data, courier, [*trip, stop]) > room).any()
        )
        if full:
            done, trip, left = [*done, *trip, RELOAD], [], left - 1
        trip.append(stop)
    return done + trip
