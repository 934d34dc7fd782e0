"""What the user asked of a delivery or a courier, in words."""

import math

import numpy as np
import pandas as pd

from planner.core.times import DAY, clock, spell
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import dropoff_of, pickup_of
from planner.planners.couriers.problem.rules import OPEN, Floats

_MOST_WINDOWS = 6


def of_delivery(problem: Problem, row: int) -> str:
    delivery, labels, rules = problem.deliveries.iloc[row], problem.network.labels, problem.rules
    both = (pickup_of(row), dropoff_of(row))
    start, end = (labels[place] if place >= 0 else "the depot" for place in problem.stops.place[list(both)])
    times = [f"is ready at {delivery['ready']}"] * pd.notna(delivery["ready"])
    times += [f"is due by {delivery['latest']}"] * pd.notna(delivery["latest"])
    said = [
        f"Delivery {delivery['delivery']}, from {start} to {end}"
        + (f", {' and '.join(times)}." if times else ".")
    ]
    if not rules.used:
        return said[0]
    for stop, name in zip(both, ("pickup", "drop-off"), strict=True):
        opens, closes = problem.stops.opens[stop], problem.stops.closes[stop]
        if problem.stops.place[stop] >= 0 and opens <= closes < OPEN:
            windows = rules.windows.get(stop, ((opens, closes),))[:_MOST_WINDOWS]
            spans = " or ".join(
                f"from {clock(first)} to {clock(min(last, closes))}" for first, last in windows
            )
            hours = ", given the opening hours" * (problem.stops.place[stop] in rules.hours)
            said.append(f"Its {name} may start {spans}{hours}.")
    ride, prize = rules.requests.max_ride[row], rules.requests.prize[row]
    sizes = rules.loads.size[row].copy()
    if len(sizes) > 1 and np.isinf(rules.loads.capacity[:, 0]).all():
        sizes[0] = 0  # the plain size is then only a count
    facts = {
        "Size": _sizes(problem, sizes),
        "Collects": _sizes(problem, rules.loads.collect[row]),
        "Skills": _given(delivery, "skills"),
        "Only for": _given(delivery, "courier"),
        "Priority": _given(delivery, "priority"),
        "Prize": not math.isnan(prize) and f"{prize:,.2f}",
        "Longest ride": ride < OPEN and spell(ride),
    }
    return " ".join([*said, *(f"{name}: {value}." for name, value in facts.items() if value)])


def of_courier(problem: Problem, row: int) -> str:
    courier, labels, vehicles = problem.couriers.iloc[row], problem.network.labels, problem.rules.vehicles
    at, home, starts, ends, _ = (each[row] for each in problem.shifts)
    shift = (f" from {clock(starts)}" if starts % DAY else "") + (
        f" until {clock(ends)}" if ends < OPEN else ""
    )
    limits = problem.rules.loads.capacity[row]
    room = f"up to {_sizes(problem, limits) or 0}" if limits.min() < math.inf else "any load"
    said = f"Courier {courier['courier']} works{shift or ' all day'}, and carries {room}."
    if not problem.rules.used:
        return said
    most = [
        vehicles.max_seconds[row] < OPEN and f"{spell(vehicles.max_seconds[row])} of work",
        vehicles.max_driving_seconds[row] < OPEN and f"{spell(vehicles.max_driving_seconds[row])} of driving",
        vehicles.max_metres[row] < math.inf and f"{vehicles.max_metres[row] / 1000:g} km",
        vehicles.max_stops[row] < OPEN and f"{vehicles.max_stops[row]} stops",
        0 < vehicles.reloads[row] < OPEN
        and f"{vehicles.reloads[row]} reload{'s' * int(vehicles.reloads[row] > 1)}",
    ]
    rests = (
        f"{spell(each.seconds)}, starting from {clock(each.earliest)} to {clock(each.latest)}"
        for each in problem.rules.breaks[row][:_MOST_WINDOWS]
    )
    facts = {
        "Starts at": at >= 0 and labels[at],
        "Ends at": home >= 0 and labels[home],
        "Skills": _given(courier, "skills"),
        "At most": ", ".join(str(each) for each in most if each),
        "Breaks due": "; ".join(rests),
    }
    return " ".join([said, *(f"{name}: {value}." for name, value in facts.items() if value)])


def _sizes(problem: Problem, amounts: Floats) -> str:
    named = zip(amounts.tolist(), problem.rules.loads.names, strict=True)
    return " and ".join(f"{amount:g} {name}".strip() for amount, name in named if 0 < amount < math.inf)


def _given(row: pd.Series, column: str) -> str:
    value = row.get(column)
    if isinstance(value, list):
        return ", ".join(value)
    return "" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)
