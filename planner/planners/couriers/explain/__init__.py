"""In plain words: what a delivery or a courier got, or what would admit a delivery that got nothing."""

import numpy as np
import pandas as pd

from planner.core import names
from planner.core.result import Result
from planner.core.times import DAY, clock, spell, to_moments
from planner.core.views import Block, Listing
from planner.loaders.cells.values import fold
from planner.planners.couriers import export
from planner.planners.couriers.explain import remedies
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import delivery_of, pickup_of
from planner.planners.couriers.problem.rules import OPEN

_SHOWN = 12


def summary(problem: Problem, result: Result) -> list[Block]:
    tours, stops = export.tables(problem, result)["tours"], export.calls(problem, result)
    said = (
        f"{len(tours):,} of {len(problem.couriers):,} couriers serve {result.planned:,} of "
        f"{result.planned + len(result.skipped):,} deliveries, "
        f"driving {spell(tours['driving_seconds'].sum())}."
    )
    if result.bound is not None:
        said += " No plan serves more" + (
            f" than {result.bound:,.0f}." if result.bound > result.planned else "."
        )
    blocks: list[Block] = [f"{said} Travel times come from {problem.network.source}."]
    if late := stops["delivery"][stops["late"].eq(True).fillna(False)].tolist():
        blocks.append(f"Already on board, and now delivered late: {', '.join(late[:_SHOWN])}.")
    if len(tours):
        hours = stops.groupby("courier")["starts"].agg(["min", "max"]).reindex(tours["courier"]).fillna(0)
        tours = tours[["courier", "deliveries"]].assign(
            driving=tours["driving_seconds"].map(spell),
            first_stop=to_moments(hours["min"], problem.day),
            last_stop=to_moments(hours["max"], problem.day),
        )
        busiest = tours.nlargest(_SHOWN, "deliveries").sort_index()
        blocks.append(Listing("Tours" if len(tours) <= _SHOWN else "The busiest tours", busiest))
    return blocks


def explain(problem: Problem, result: Result, item: str) -> list[Block]:
    """`item` is a delivery; else a courier, by id or name; else an order. `courier 7` is always a courier."""
    deliveries, couriers, stops = problem.deliveries, problem.couriers, export.calls(problem, result)
    bare = item.removeprefix("courier ")
    named = couriers["name"].map(fold, na_action="ignore").eq(fold(bare))
    for matches, tell in (
        (deliveries["delivery"].eq(item), _delivery),
        (couriers["courier"].eq(item) | couriers["courier"].eq(bare), _courier),
        (named, _courier),
        (deliveries["order"].eq(item.removeprefix("order ")), _delivery),
    ):
        if matches.any():
            rows = np.flatnonzero(matches)[:_SHOWN].tolist()
            return [block for row in rows for block in tell(problem, result, stops, row)]
    raise names.unknown("delivery or courier", item, [*deliveries["delivery"][:20_000], *couriers["courier"]])


def _delivery(problem: Problem, result: Result, stops: pd.DataFrame, row: int) -> list[Block]:
    delivery, labels = problem.deliveries.iloc[row], problem.network.labels
    start, end = labels[problem.stops.place[pickup_of(row) : pickup_of(row + 1)]]
    ready = "" if pd.isna(delivery["ready"]) else f"is ready at {delivery['ready']} and "
    blocks: list[Block] = [
        f"Delivery {delivery['delivery']}, from {start} to {end}, {ready}is due by {delivery['latest']}."
    ]
    if pd.notna(delivery.get("order_arrives")):
        blocks.append(
            f"Its order, {delivery['order']}, arrives at {delivery['order_arrives']} "
            f"in the plan {problem.options.after}."
        )
    own = stops[delivery_of(stops["stop"]) == row]
    if len(own) == 2:
        return blocks + _served(problem, stops, own)
    reason = result.skipped["reason"][result.skipped["id"] == delivery["delivery"]]
    if reason.empty:
        return [*blocks, "It was added after this plan was made. Plan again to serve it."]
    return [*blocks, f"It is skipped: {reason.iloc[0]}.", *remedies.remedies(problem, stops, row)]


def _served(problem: Problem, stops: pd.DataFrame, own: pd.DataFrame) -> list[Block]:
    pickup, dropoff = own.itertuples()
    spare = int(problem.stops.closes[dropoff.stop] - dropoff.starts)
    timing = (
        f"{spell(spare)} before it is due"
        if spare > 0
        else f"{spell(-spare)} late"
        if spare
        else "just on time"
    )
    said = (
        f"Courier {pickup.courier} picks it up at {clock(pickup.starts)} "
        f"and drops it off at {clock(dropoff.starts)}, {timing}."
    )
    tour = stops[stops["owner"] == pickup.owner]
    spans = tour.groupby("delivery", sort=False)["seq"].agg(["min", "max"]).drop(pickup.delivery)
    others = spans.index[(spans["min"] < dropoff.seq) & (spans["max"] > pickup.seq)].tolist()
    why = [f"It shares the ride with {', '.join(others[:_SHOWN])}." if others else "It rides alone."]
    for call in (pickup, dropoff):
        if call.starts > call.arrives:
            why.append(
                f"The courier waits {spell(call.starts - call.arrives)} for its {call.action} window to open."
            )
    waited = pickup.starts - problem.stops.opens[pickup.stop]
    if waited > 0 and pd.notna(problem.deliveries["ready"].iloc[delivery_of(pickup.stop)]):
        before = tour["delivery"][tour["seq"] == pickup.seq - 1].tolist()
        cause = f"from a stop for {before[0]}" if before else "on from the start of the shift"
        why.append(f"It waits {spell(waited)} to be picked up, as the courier comes {cause}.")
    shown = tour[tour["seq"].between(pickup.seq - 1, dropoff.seq + 1)]
    return [
        said,
        " ".join(why),
        Listing(f"That part of courier {pickup.courier}'s tour", _listed(problem, shown)),
    ]


def _courier(problem: Problem, result: Result, stops: pd.DataFrame, row: int) -> list[Block]:
    name, tour = problem.couriers["courier"].iloc[row], stops[stops["owner"] == row]
    starts, ends = problem.shifts.starts[row], problem.shifts.ends[row]
    shift = (f" from {clock(starts)}" if starts % DAY else "") + (
        f" until {clock(ends)}" if ends < OPEN else ""
    )
    said = f"Courier {name} works{shift or ' all day'}, and carries up to {problem.shifts.capacity[row]:g}."
    if tour.empty:
        return [said, remedies.idleness(problem, stops, row)]
    driving = result["tours"]["driving_seconds"][result["tours"]["courier"] == name].sum()
    work = f"Deliveries: {len(tour) // 2:,}. Driving: {spell(driving)}."
    return [f"{said} {work}", Listing("The tour", _listed(problem, tour))]


def _listed(problem: Problem, stops: pd.DataFrame) -> pd.DataFrame:
    return stops[["seq", "action", "delivery"]].assign(
        place=problem.network.labels[stops["site"]],
        arrives=stops["arrives"].map(clock),
        starts=stops["starts"].map(clock),
        on_board=stops["on_board"],
    )
