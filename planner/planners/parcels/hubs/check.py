"""Verify the hubs and lanes of a plan, and then its shipments over them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.core.result import Result, Violation, violations
from planner.core.times import DAY
from planner.planners.parcels.check import check_shipments, check_totals
from planner.planners.parcels.check.legs import differs, fares, instants, read
from planner.planners.parcels.hubs.problem import as_chosen, most_hubs, options_of
from planner.planners.parcels.problem import Problem

# A rule's name, the ids of what breaks it, and how.
Fault = tuple[str, pd.Series, str]


def check(problem: Problem, result: Result) -> list[Violation]:
    opened, lanes = result["opened"], result["lanes"]
    found = violations("hub", opened["city"][problem.rows("cities", opened["city"]) < 0], "is in no city")
    found += violations(
        "lane", lanes["service"][problem.rows("services", lanes["service"]) < 0], "is no service"
    )
    if found:
        return found
    found = check_shipments(as_chosen(problem, result), result)
    faults = [*_hubs(problem, result), *_lanes(problem, result), *(() if found else _flows(problem, result))]
    for rule, ids, detail in faults:
        found += violations(rule, ids, detail)
    if len(opened) > most_hubs(problem):
        found.append(
            Violation("max-hubs", "plan", f"opens {len(opened)} hubs, of {most_hubs(problem)} at most")
        )
    return found + check_totals(result, result["shipments"]["score"].sum() + opened["build_cost"].sum())


def _hubs(problem: Problem, result: Result) -> Iterator[Fault]:
    assert problem.hubs
    hubs, opened, added = problem.hubs, result["opened"], result["added"]
    ids, city = opened["city"], problem.rows("cities", opened["city"])
    yield "hub", ids[ids.duplicated()], "is opened twice"
    yield "hub", ids[~hubs.candidate[city]], "is not a candidate"
    yield "hub", added["hub"][added["hub"] != added["city"]], "lies in another city"
    closed = np.setdiff1d(np.flatnonzero(hubs.built), city)
    yield "hub", problem.ids("cities", closed), "is already built, but is not in the plan"
    yield (
        "build cost",
        ids[differs(opened["build_cost"].to_numpy(), hubs.build_cost[city])],
        "has the wrong one",
    )
    stated = opened["capacity_kg"].fillna(np.inf).to_numpy()
    yield "capacity", ids[differs(stated, hubs.capacity[city])], "states a capacity that is not its own"


def _lanes(problem: Problem, result: Result) -> Iterator[Fault]:
    lanes = result["lanes"]
    ids, timetable = (
        lanes["service"],
        problem.network["services"].take(problem.rows("services", lanes["service"])),
    )
    yield "lane", ids[lanes.duplicated(["hub", "to"])], "is a second service on its lane"
    closed = ~np.isin(problem.rows("cities", lanes["hub"]), problem.rows("cities", result["opened"]["city"]))
    yield "lane", ids[closed], "leaves a city that has no open hub"
    for name in ("hub", "to", "mode", "departs", "cost_per_kg"):
        wrong = lanes[name].to_numpy() != timetable["from" if name == "hub" else name].to_numpy()
        yield "lane", ids[wrong], f"has a `{name}` that is not the timetable's"


def _flows(problem: Problem, result: Result) -> Iterator[Fault]:
    assert problem.hubs
    opened, lanes, shipments = result["opened"], result["lanes"], result["shipments"]
    table, orders = result["legs"], problem.orders
    legs = read(
        problem, table, problem.rows("orders", table["order"]), problem.rows("services", table["service"])
    )
    arrives = orders.placed.copy()
    arrives[problem.rows("orders", shipments["order"])] = instants(problem, shipments, "arrives")
    order, service = legs.order[legs.gathered], legs.service[legs.gathered]
    kg, days = orders.weight[order], (arrives - orders.placed)[order] / DAY
    off = problem.services.price[service] * (1 - problem.hubs.discount) * kg
    if problem.schedule:  # a minimum charge cuts the discounts of a ride in proportion
        ride = np.cumsum(~legs.on_board)
        saved = fares(problem, legs, np.zeros_like(legs.gathered)) - fares(problem, legs, legs.gathered)
        real, nominal = np.bincount(ride, saved)[ride[legs.gathered]], np.bincount(ride[legs.gathered], off)
        nominal = nominal[ride[legs.gathered]]
        off = np.where(real > 1e-9 * nominal, off * real / np.where(nominal > 0, nominal, 1), 0)
    off = off * days ** problem.as_preferred().rates[order]
    ids, city, hub = opened["city"], problem.rows("cities", opened["city"]), problem.services.tail[service]
    for name, amounts in (("parcels", None), ("kg", kg), ("discounts", off)):
        real = np.bincount(hub, amounts, problem.cities)[city]
        yield (
            "hub",
            ids[differs(opened[name].to_numpy(), real)],
            f"states `{name}` that its legs do not add up to",
        )
    overstated = (opened["saves"] > opened["discounts"]) & differs(opened["saves"], opened["discounts"])
    yield "hub", ids[overstated], "claims to save more than its discounts come to"
    carried = np.bincount(service, kg, len(problem.services.tail))[problem.rows("services", lanes["service"])]
    yield (
        "lane",
        lanes["service"][differs(lanes["kg"].to_numpy(), carried)],
        "does not carry the `kg` it states",
    )
    if options_of(problem).method == "search":
        losing = opened["discounts"] * (1 + 1e-9) < opened["build_cost"]
        yield "build cost", ids[losing], "costs more to build than all its discounts come to"
