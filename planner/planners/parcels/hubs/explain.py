"""A choice of hubs, one hub, or one order, in plain words."""

import pandas as pd

from planner.core.errors import InputError
from planner.core.result import Result
from planner.core.views import Block, Listing
from planner.loaders.cells.values import find
from planner.planners.parcels import explain as parcels
from planner.planners.parcels.hubs.problem import as_chosen, most_hubs, options_of
from planner.planners.parcels.problem import Problem
from planner.report.wording import number, share, value

_LISTED = 30


def summary(problem: Problem, result: Result) -> list[Block]:
    hubs = result["opened"].sort_values(["saves", "city"], ascending=[False, True])
    if hubs.empty:
        return ["No hub is opened.", *parcels.summary(problem, result)]
    hubs = hubs.assign(hub=problem.names()[problem.rows("cities", hubs["city"])])
    title = "Hubs" if len(hubs) <= _LISTED else f"The {_LISTED} of {len(hubs)} hubs that save most"
    listing = Listing(title, hubs[["hub", "parcels", "kg", "saves", "build_cost"]].head(_LISTED))
    before, saved = result.totals["score_without_hubs"], result.totals["saved"]
    measure = "cost" if problem.options.prefer == "cheapest" else "score"
    if measure == "cost":
        before = result.totals["cost"] + result.totals["build_cost"] + saved
    opening = (
        f"Gathering {value(result.totals['gathered_kg'], 'kg')} at {len(hubs)} hub{'s' * (len(hubs) > 1)} "
        f"{'saves' if saved >= 0 else 'adds'} {number(abs(saved))} after build costs: "
        f"{share(abs(saved), before)} of the {measure} with no hubs."
    )
    shipped = parcels.summary(problem, result)
    return [opening, *shipped[:1], listing, *shipped[1:]]


def explain(problem: Problem, result: Result, item: str) -> list[Block]:
    """`item` is an order or else a city. `hub:ID` is always a city."""
    cities = problem.network["cities"]
    try:
        return parcels.explain(as_chosen(problem, result), result, item)
    except InputError as no_order:
        try:
            city = find(item.removeprefix("hub:"), cities["city"], cities["name"], "city")
        except InputError as no_city:
            raise InputError(f"{no_order} {no_city}") from None
    hub = result["opened"][result["opened"]["city"] == cities["city"][city]]
    return _open(problem, result, city, hub.iloc[0]) if len(hub) else [_closed(problem, result, city)]


def _open(problem: Problem, result: Result, city: int, hub: pd.Series) -> list[Block]:
    assert problem.hubs
    built = "was already built" if problem.hubs.built[city] else f"costs {number(hub['build_cost'])} to build"
    lanes = result["lanes"][result["lanes"]["hub"] == hub["city"]]
    lanes = lanes.sort_values(["kg", "service"], ascending=[False, True]).head(_LISTED)
    lanes = lanes.assign(to=problem.names()[problem.rows("cities", lanes["to"])])
    return [
        f"{problem.names()[city]} is a hub, and {built}. It gathers {hub['parcels']:,} parcels of "
        f"{value(hub['kg'], 'kg')} in all, and takes {number(hub['discounts'])} off their scores. After what "
        f"they lose by changing their way to come here, it saves {number(hub['saves'])}.",
        Listing("Its busiest lanes", lanes[["to", "mode", "service", "cost_per_kg", "kg"]]),
    ]


def _closed(problem: Problem, result: Result, city: int) -> str:
    assert problem.hubs
    name, cost = problem.names()[city], problem.hubs.build_cost[city]
    if not problem.hubs.candidate[city]:
        why = "is not in the hubs table" if len(problem.network["hubs"]) else "has no substation"
        return (
            f"{name} is no candidate for a hub: it {why}. A row for it in the hubs table would make it one."
        )
    if options_of(problem).method == "degree":
        return f"{name} is no hub: --method degree takes the {most_hubs(problem)} cities with most services."
    if len(result["opened"]) >= most_hubs(problem):
        return f"{name} is no hub: --max-hubs {most_hubs(problem)} binds, and the search found others better."
    return f"{name} is no hub: it was found to add no saving beyond its build cost of {number(cost)}."
