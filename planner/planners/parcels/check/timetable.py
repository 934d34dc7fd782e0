"""Replay the rules of a real timetable: calendars, clocks, trips, deadlines and loads."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.core.result import Result, Violation, violations
from planner.core.times import DAY
from planner.planners.parcels.check import runs
from planner.planners.parcels.check.legs import Fault, Legs, differs, instants
from planner.planners.parcels.problem import Ints, Problem


def times(problem: Problem, legs: Legs) -> Iterator[Fault]:
    services, schedule, order, service = problem.services, problem.schedule, legs.order, legs.service
    if schedule:
        departs, arrives = runs.times(problem, service, legs.date)
        transfer = schedule.transfer[services.tail[service]] * ~legs.on_board
        yield (
            "calendar",
            order[~runs.operates(problem, service, legs.date)],
            "rides a service that does not run then",
        )
        gets_off = ~np.roll(legs.on_board, -1)
        yield (
            "pickup",
            order[~legs.on_board & ~schedule.picks_up[service]],
            "gets on where there is no pickup",
        )
        yield (
            "drop-off",
            order[gets_off & ~schedule.drops_off[service]],
            "gets off where there is no drop-off",
        )
    else:
        departs = legs.departs - legs.departs % DAY + services.departs[service] % DAY
        arrives, transfer = legs.departs + services.seconds[service], np.array(problem.transfer)
    ready = np.where(legs.first, problem.orders.placed[order], np.roll(legs.arrives, 1) + transfer)
    yield "timetable", order[legs.departs != departs], "leaves off the timetable"
    yield "timetable", order[legs.arrives != arrives], "arrives off the timetable"
    yield "connection", order[legs.departs < ready], "leaves before the parcel is ready"


def marks(problem: Problem, result: Result, legs: Legs, shipped: Ints) -> Iterator[Fault]:
    """What the plan says of its legs and shipments, beyond their times and costs."""
    table, shipments, orders = result["legs"], result["shipments"], problem.orders
    wrong = table["on_board"].to_numpy()[legs.row] != legs.on_board
    yield "trip", legs.order[wrong], "has a leg that is wrong about staying on board"
    arrives = instants(problem, shipments, "arrives")
    late = arrives > orders.due[shipped]
    yield "due", shipped[late & (not problem.options.allow_late)], "arrives after it is due"
    yield "due", shipped[late != shipments["late"].to_numpy()], "is wrongly marked as late or as on time"
    if not problem.clocks.zoned:
        return
    for said, order, at, city in (
        (
            table["departs_offset"].take(legs.row),
            legs.order,
            legs.departs,
            problem.services.tail[legs.service],
        ),
        (
            table["arrives_offset"].take(legs.row),
            legs.order,
            legs.arrives,
            problem.services.head[legs.service],
        ),
        (shipments["placed_offset"], shipped, orders.placed[shipped], orders.source[shipped]),
        (shipments["arrives_offset"], shipped, arrives, orders.target[shipped]),
    ):
        wrong = said.to_numpy(float, na_value=np.nan) != problem.clocks.local(at, city) - at
        yield "timezone", order[wrong], "has a time that is not on its city's clock"


def loads(problem: Problem, legs: Legs) -> pd.DataFrame:
    """By service and instant, of the departures that have a capacity."""
    capacity = problem.network["services"]["capacity_kg"].to_numpy()[legs.service]
    table = pd.DataFrame({"kg": problem.orders.weight[legs.order], "capacity_kg": capacity})
    table = table.assign(service=legs.service.astype(np.int64), departs=legs.departs, parcels=1)
    how = {"parcels": "sum", "kg": "sum", "capacity_kg": "first"}
    return table[~np.isnan(capacity)].groupby(["service", "departs"]).agg(how)


def check_loads(problem: Problem, result: Result, carried: pd.DataFrame) -> list[Violation]:
    over = carried.index[carried["kg"] > carried["capacity_kg"] * (1 + 1e-9)].get_level_values(0).unique()
    found = violations("capacity", problem.ids("services", over.to_numpy()), "carries more than its capacity")
    stated = result["departures"]
    keys = [
        problem.rows("services", stated["service"]).astype(np.int64),
        instants(problem, stated, "departs"),
    ]
    real = carried.reindex(pd.MultiIndex.from_arrays(keys))
    wrong = (
        differs(stated[list(real)].to_numpy(float), real.to_numpy(float)).any(axis=1)
        | real.index.duplicated()
    )
    found += violations(
        "load", stated["service"][wrong], "has a departure whose load is not that of its legs"
    )
    missing = carried.index.difference(real.index).get_level_values(0).unique().to_numpy(np.int64)
    return found + violations("load", problem.ids("services", missing), "has a departure that the plan omits")
