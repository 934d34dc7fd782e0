"""One order of a plan, in plain words."""

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import DAY, spell
from planner.core.views import Block, Listing
from planner.loaders.cells.values import find
from planner.planners.parcels.explain import alternatives, timetable
from planner.planners.parcels.explain.overview import spelt
from planner.planners.parcels.problem import NEVER, NO_ROOM, STOPPED, Problem
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.report.wording import number, value


def explain(problem: Problem, result: Result, item: str) -> list[Block]:
    ids = problem.network["orders"]["order"]
    row = find(item, ids, None, "order")
    alone, blocks = problem.only(row), [_introduce(problem, row)]
    if len(reasons := result.skipped["reason"][result.skipped["id"] == ids[row]]):
        reason = reasons.iloc[0]
        if reason.startswith(STOPPED):
            remedies = ["Plan again with a longer --time-limit."]
        elif reason.startswith(NO_ROOM) and (wished := alternatives.best(alone.as_preferred())):
            remedies = timetable.turned_away(problem, result, row, wished) or alternatives.remedies(alone)
        else:
            remedies = alternatives.remedies(alone)
        return [*blocks, f"It is skipped. {reason}.", *remedies]
    if problem.orders.source[row] == problem.orders.target[row]:
        return [*blocks, "It stays within one city, so it has no legs and costs nothing."]
    legs = result["legs"][result["legs"]["order"] == ids[row]].sort_values("seq")
    if (planned := _itinerary(problem, legs)) is None:
        return [*blocks, "The plan has no itinerary for it on the network's present services. Plan again."]
    ways = {"planned": planned, **alternatives.extremes(alone, planned)}
    table = pd.DataFrame([{"itinerary": name, **_totals(alone, way)} for name, way in ways.items()])
    return [
        *blocks,
        _verdict(alone, table.set_index("itinerary")),
        *timetable.remarks(alone, planned),
        *(_wanted_room(problem, result, row, ways["best with room"]) if "best with room" in ways else ()),
        Listing("Legs", _legs(alone, planned)),
        Listing("Beside the alternatives, under the same rules", spelt(table, "seconds", "takes")),
    ]


def stands_alone(problem: Problem, result: Result) -> bool:
    """A skipped order's reason cannot be checked against its row, so it does not."""
    legs, shipments, orders = result["legs"].sort_values("seq"), result["shipments"], problem.orders
    limited = problem.schedule and np.isfinite(problem.schedule.capacity).any()
    if limited or len(shipments) != 1 or (way := _itinerary(problem, legs)) is None:
        return False
    tails, heads = problem.services.tail[way.service], problem.services.head[way.service]
    return bool(
        (np.append(orders.source, heads) == np.append(tails, orders.target)).all()
        and way.departs[0] >= orders.placed[0]
        and not problem.banned[orders.category[0], problem.services.mode[way.service]].any()
        and (way.arrives(problem)[0] > orders.due[0]) == shipments["late"].iloc[0]
        and np.allclose(way.leg_costs(problem), legs["cost"], rtol=1e-9, atol=0)
        and np.isclose(way.scores(problem)[0], shipments["score"].iloc[0], rtol=1e-9, atol=0)
    )


def _itinerary(problem: Problem, legs: pd.DataFrame) -> Itineraries | None:
    """Of one order's stored legs, if there are any and all their services still exist."""
    service = problem.rows("services", legs["service"])
    if legs.empty or (service < 0).any():
        return None
    departs = timetable.departs(problem, legs)
    return Itineraries(np.zeros(1, int), np.array([len(legs)]), service, legs["gathered"].to_numpy(), departs)


def _introduce(problem: Problem, row: int) -> str:
    orders, names, given = problem.orders, problem.names(), problem.network["orders"].iloc[row]
    category = problem.categories[orders.category[row]]
    placed = problem.clocks.spelt(orders.placed[[row]], orders.source[[row]])[0]
    due = problem.clocks.spelt(orders.due[[row]], orders.target[[row]])[0] if orders.due[row] < NEVER else ""
    return (
        f"Order {given['order']}{', urgent,' * bool(orders.urgent[row])} is {value(orders.weight[row], 'kg')}"
        f"{f' of {category}' if category else ''} from {names[orders.source[row]]} "
        f"to {names[orders.target[row]]}, placed at {placed}{due and f' and due at {due}'}."
    )


def _verdict(alone: Problem, ways: pd.DataFrame) -> str:
    planned = ways.loc["planned"]
    said = [
        f"It arrives after {spell(planned['seconds'])} and costs {number(planned['cost'])}, for a score of "
        f"{number(planned['cost'])} * {number(planned['seconds'] / DAY)} days ** {alone.rates[0]:g} "
        f"= {number(planned['score'])}."
    ]
    for name, way in ways.drop("planned").iterrows():
        cost, seconds = way["cost"] - planned["cost"], way["seconds"] - planned["seconds"]
        if not seconds and np.isclose(way["cost"], planned["cost"], rtol=1e-9, atol=0):
            said.append("None is faster." if name == "fastest" else "None is cheaper.")
        else:
            said.append(
                f"The {name} arrives {spell(abs(seconds))} {'later' if seconds > 0 else 'sooner'}, costs "
                f"{number(abs(cost))} {'more' if cost > 0 else 'less'}, and scores {number(way['score'])}."
            )
    return " ".join(said)


def _wanted_room(problem: Problem, result: Result, row: int, wished: Itineraries) -> list[str]:
    at_hub = ["It needs room at a hub that the plan gives to other parcels."] * bool(wished.gathered.any())
    return timetable.turned_away(problem, result, row, wished) or at_hub


def _totals(alone: Problem, way: Itineraries) -> dict[str, object]:
    arrives, names = way.arrives(alone), alone.names()
    ends = way.service[~np.roll(way.on_board(alone), -1)]
    stops = zip(alone.network["services"]["mode"].take(ends), names[alone.services.head[ends]], strict=True)
    return {
        "way": ", ".join(f"{mode} to {city}" for mode, city in stops),
        "arrives": alone.clocks.shown(arrives, alone.orders.target)[0],
        "seconds": int(arrives[0] - alone.orders.placed[0]),
        "cost": way.leg_costs(alone).sum(),
        "score": way.scores(alone)[0],
    }


def _legs(alone: Problem, way: Itineraries) -> pd.DataFrame:
    services, names, clocks = alone.services, alone.names(), alone.clocks
    arrives = way.leg_arrivals(alone)
    table = pd.DataFrame(
        {
            "from": names[services.tail[way.service]],
            "waits": list(map(spell, way.departs - np.append(alone.orders.placed[0], arrives[:-1]))),
            "departs": clocks.shown(way.departs, services.tail[way.service]),
            **{name: alone.network["services"][name].array.take(way.service) for name in ("mode", "service")},
            "to": names[services.head[way.service]],
            "arrives": clocks.shown(arrives, services.head[way.service]),
            "cost": way.leg_costs(alone),
        }
    )
    table = table.assign(gathered=way.gathered) if alone.hubs else table
    if not (on_board := way.on_board(alone)).any():
        return table
    # A ride on one vehicle is one line, under the service on which it begins.
    how = {"to": "last", "arrives": "last", "cost": "sum", "gathered": "any", "stops": "sum"}
    table = table.assign(stops=1)
    return table.groupby(np.cumsum(~on_board)).agg({name: how.get(name, "first") for name in table})
