"""Each vehicle's day as a driver reads it: street by street, with the turns."""

from collections.abc import Iterator

import pandas as pd

from planner.core.result import Result
from planner.core.times import time_of_day, to_seconds
from planner.core.views import DriverSheet, Step
from planner.planners.streets import export
from planner.planners.streets.problem import Problem
from planner.report.wording import value
from planner.roads import directions

_HOW = {"once": "in one pass", "zigzag": "from side to side", "side": "this side only"}


def sheets(problem: Problem, result: Result) -> Iterator[DriverSheet]:
    drives, depots = export.drives(problem, result), problem.depots.set_index("depot")["name"]
    drives = drives.assign(**{end: to_seconds(drives[end], problem.day) for end in ("departs", "arrives")})
    for vehicle, day in drives.groupby("vehicle"):
        depot, served = day["depot"].iloc[0], day.dropna(subset="service")
        name = depot if pd.isna(depots.get(depot)) else depots[depot]
        facts = {
            "Depot": name,
            "Hours": f"{time_of_day(day['departs'].min())} to {time_of_day(day['arrives'].max())}",
            "Streets": f"{served['road'].nunique():,}",
            "Driving": value(problem.lengths[day["arc"]].sum().round(), "length_m"),
        }
        trips = [trip for _, trip in day.groupby("trip", sort=False)]
        sections = [_trip(problem, trip, number, len(trips), name) for number, trip in enumerate(trips, 1)]
        yield DriverSheet(f"vehicle-{vehicle}", f"Vehicle {vehicle}", facts, sections, ("depots", depot))


def _trip(
    problem: Problem, trip: pd.DataFrame, number: int, count: int, depot: str
) -> tuple[str, list[Step]]:
    # Each street that is served has a line of its own.
    kinds = trip["road"].where(trip["service"].notna(), "").tolist()
    steps, made, total = [], 0, int(trip["service"].notna().sum())
    for stretch in directions.stretches(problem.roads, trip["arc"].to_numpy(), kinds):
        rows = trip.iloc[stretch.rows]
        first, served = rows.iloc[0], pd.notna(rows["service"].iloc[0])
        facts = {"To": stretch.towards, "For": value(round(stretch.metres), "length_m")}
        step = Step(time_of_day(first["departs"]), stretch.turn, stretch.street, facts)
        if served:
            made += len(rows)
            work = f"{value(rows['served_kg'].sum(), 'kg')}, {_HOW[first['service']]}"
            facts = {"Collect" if problem.options.collect else "Serve": work} | facts
            facts["On board"] = value(first["load_kg"], "kg")
            step = step._replace(
                facts=facts,
                point=stretch.start,
                about=(("roads", first["road"]),),
                number=f"{made} of {total}",
            )
        steps.append(step)
    steps.append(Step(time_of_day(trip["arrives"].iloc[-1]), "Arrive at", depot, {}))
    load = f"{'collect' if problem.options.collect else 'load'} {value(trip['served_kg'].sum(), 'kg')}"
    return f"Trip {number} of {count}: {load}", steps
