"""In plain words: what a delivery or a courier got, or what would admit a delivery that got nothing."""

import numpy as np
import pandas as pd

from planner.core import names
from planner.core.result import Result
from planner.core.times import clock, spell, to_moments
from planner.core.views import Block, Listing
from planner.loaders.cells.values import fold
from planner.planners.couriers.explain import remedies, terms
from planner.planners.couriers.export import visits
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import BREAK, RELOAD, delivery_of, is_pickup
from planner.planners.couriers.problem.rules import OPEN

_SHOWN = 12


def summary(problem: Problem, result: Result) -> list[Block]:
    rows = visits.rows(problem, result)
    tours, stops = visits.tours(problem, result, rows), rows[rows["stop"] >= 0]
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
    if len(tours):
        blocks.append(_in_all(problem, result, tours))
    if late := stops["delivery"][stops["late"].eq(True).fillna(False)].tolist():
        which = "Delivered late" if problem.options.rounds else "Already on board, and now delivered late"
        blocks.append(f"{which}: {', '.join(late[:_SHOWN])}{' and others' * (len(late) > _SHOWN)}.")
    if len(tours):
        hours = stops.groupby("courier")["starts"].agg(["min", "max"]).reindex(tours["courier"]).fillna(0)
        shown = tours[["courier", "deliveries"]].assign(
            driving=tours["driving_seconds"].map(spell),
            first_stop=to_moments(hours["min"], problem.day),
            last_stop=to_moments(hours["max"], problem.day),
            hours=tours["seconds"].map(spell),
            **({"km": tours["km"].round(1)} if tours["km"].notna().any() else {}),
            **({"cost": tours["cost"].round(2)} if problem.priced else {}),
        )
        busiest = shown.nlargest(_SHOWN, "deliveries").sort_index()
        blocks.append(Listing("Tours" if len(tours) <= _SHOWN else "The busiest tours", busiest))
    return blocks


def _in_all(problem: Problem, result: Result, tours: pd.DataFrame) -> str:
    hours, waiting = tours["seconds"].sum() / 3600, tours["waiting_seconds"].sum()
    said = f"They work {hours:,.1f} hours" + (f", {spell(waiting)} of it waiting" if waiting else "")
    said += "." if tours["km"].hasnans else f", and drive {tours['km'].sum():,.1f} km."
    cost = tours["cost"].sum()
    lost = result.totals.get("cost", cost) - cost
    if round(lost, 2):
        return f"{said} The plan costs {cost + lost:,.2f}, of which {lost:,.2f} is prizes lost."
    return f"{said} The plan costs {cost:,.2f}." if problem.priced else said


def explain(problem: Problem, result: Result, item: str) -> list[Block]:
    """`item` is a delivery; else a courier, by id or name; else an order. `courier 7` is always a courier."""
    deliveries, couriers, rows = problem.deliveries, problem.couriers, visits.rows(problem, result)
    bare = item.removeprefix("courier ")
    named = couriers["name"].map(fold, na_action="ignore").eq(fold(bare))
    for matches, tell in (
        (deliveries["delivery"].eq(item), _delivery),
        (couriers["courier"].eq(item) | couriers["courier"].eq(bare), _courier),
        (named | couriers["of"].eq(bare), _courier),
        (deliveries["order"].eq(item.removeprefix("order ")), _delivery),
    ):
        if matches.any():
            found = np.flatnonzero(matches)[:_SHOWN].tolist()
            return [block for row in found for block in tell(problem, result, rows, row)]
    raise names.unknown("delivery or courier", item, [*deliveries["delivery"][:20_000], *couriers["courier"]])


def _delivery(problem: Problem, result: Result, rows: pd.DataFrame, row: int) -> list[Block]:
    delivery = problem.deliveries.iloc[row]
    blocks: list[Block] = [terms.of_delivery(problem, row)]
    if pd.notna(delivery.get("order_arrives")):
        blocks.append(
            f"Its order, {delivery['order']}, arrives at {delivery['order_arrives']} "
            f"in the plan {problem.options.after}."
        )
    own = rows[delivery_of(rows["stop"]) == row]
    if len(own):
        tour = rows[rows["owner"] == own["owner"].iloc[0]].reset_index(drop=True)
        if row in (journeys := visits.journeys(problem, result, tour)).index:
            return blocks + _served(problem, tour, own, journeys, row)
    reason = result.skipped["reason"][result.skipped["id"] == delivery["delivery"]]
    if reason.empty:
        return [*blocks, "It was added after this plan was made. Plan again to serve it."]
    if problem.options.rounds:  # what would admit it is known only for tours that keep the rules
        return [*blocks, f"It is skipped: {reason.iloc[0]}."]
    return [*blocks, f"It is skipped: {reason.iloc[0]}.", *remedies.remedies(problem, rows, row)]


def _served(
    problem: Problem, tour: pd.DataFrame, own: pd.DataFrame, journeys: pd.DataFrame, row: int
) -> list[Block]:
    calls, journey = list(own.itertuples()), journeys.loc[row]
    first, last = calls[0], calls[-1]
    on = "picks it up" if is_pickup(first.stop) else "leaves the depot with it"
    off = "unloads it" if is_pickup(last.stop) else "drops it off"
    said = (
        f"Courier {first.courier} {on} at {clock(journey['pickup'])} and {off} at {clock(journey['dropoff'])}"
    )
    if problem.stops.closes[last.stop] < OPEN and not is_pickup(last.stop):
        windows = problem.rules.windows.get(last.stop, ())
        due = next(
            (closes for _, closes in windows if closes >= last.starts), problem.stops.closes[last.stop]
        )
        spare = int(due - last.starts)
        said += (
            f", {spell(spare)} before it is due"
            if spare > 0
            else f", {spell(-spare)} late"
            if spare
            else ", just on time"
        )
    spans = _spans(problem, tour, journeys)
    shared = spans.index[(spans["on"] < spans.at[row, "off"]) & (spans["off"] > spans.at[row, "on"])].drop(
        row
    )
    others = problem.deliveries["delivery"].iloc[shared].tolist()
    more = f" and {len(others) - _SHOWN:,} more" * (len(others) > _SHOWN)
    why = [f"It shares the ride with {', '.join(others[:_SHOWN])}{more}." if others else "It rides alone."]
    rests = tour[tour["stop"] == BREAK]
    for call in calls:
        resting = (rests["ends"] - rests["starts"])[
            rests["starts"].between(call.arrives, call.starts, "left")
        ].sum()
        if (waits := call.starts - call.arrives - call.setup - resting) > 0:
            opens = [each for each, _ in problem.rules.windows.get(call.stop, ())] or [
                problem.stops.opens[call.stop]
            ]
            cause = (
                f"for its {call.action} window to open"
                if call.starts in opens
                else f"before its {call.action}"
            )
            why.append(f"The courier waits {spell(waits)} {cause}.")
    waited = first.starts - problem.stops.opens[first.stop]
    if waited > 0 and is_pickup(first.stop) and pd.notna(problem.deliveries["ready"].iloc[row]):
        before = tour["delivery"][tour["seq"] < first.seq].dropna().tolist()
        cause = f"from a stop for {before[-1]}" if before else "on from the start of the shift"
        if not before and first.departs > problem.shifts.starts[first.owner]:
            cause = "later so as not to wait further on"
        why.append(f"It waits {spell(waited)} to be picked up, as the courier comes {cause}.")
    shown = tour[tour["seq"].between(first.seq - 1, last.seq + 1)]
    return [
        f"{said}.",
        " ".join(why),
        Listing(f"That part of courier {first.courier}'s tour", _listed(problem, shown)),
    ]


def _spans(problem: Problem, tour: pd.DataFrame, journeys: pd.DataFrame) -> pd.DataFrame:
    """The `seq` at which each delivery gets on and off, in the order of getting on."""
    stops, trips = tour[tour["stop"] >= 0], tour.groupby("trip")["seq"]
    spans = stops.groupby(delivery_of(stops["stop"]))["seq"].agg(on="min", off="max").reindex(journeys.index)
    from_depot, to_depot = (problem.stops.place.reshape(-1, 2)[journeys.index] < 0).T
    spans["on"] = spans["on"].mask(from_depot, journeys["trip"].map(trips.min()) - 0.5)
    spans["off"] = spans["off"].mask(to_depot, journeys["trip"].map(trips.max()) + 0.5)
    return spans.sort_values("on", kind="stable")


def _courier(problem: Problem, result: Result, rows: pd.DataFrame, row: int) -> list[Block]:
    said, tour = terms.of_courier(problem, row), rows[rows["owner"] == row]
    if tour.empty:
        return [said, remedies.idleness(problem, rows, row)]
    tours = visits.tours(problem, result, rows)
    whole = tours[tours["owner"] == row].iloc[0]
    sets_out = tour["departs"].min()
    facts = {
        "Deliveries": f"{whole['deliveries']:,}",
        "Driving": spell(whole["driving_seconds"])
        + (f", {whole['km']:,.1f} km" if pd.notna(whole["km"]) else ""),
        "At work": f"{clock(sets_out)} to {clock(sets_out + whole['seconds'])}",
        "Waiting": whole["waiting_seconds"] and spell(whole["waiting_seconds"]),
        "Reloads": tour["stop"].eq(RELOAD).sum(),
        "Breaks": tour["stop"].eq(BREAK).sum(),
        "Cost": problem.priced and f"{whole['cost']:,.2f}",
    }
    work = " ".join(f"{name}: {value}." for name, value in facts.items() if value)
    return [f"{said} {work}", Listing("The tour", _listed(problem, tour))]


def _listed(problem: Problem, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[["seq", "action"]].assign(
        delivery=rows["delivery"].fillna(""),
        place=np.append(problem.network.labels, "on the way")[rows["site"]],
        arrives=rows["arrives"].map(clock),
        starts=rows["starts"].map(clock),
        **({"ends": rows["ends"].map(clock)} if problem.rules.used else {}),
        **rows[visits.load_columns(problem)],
    )
