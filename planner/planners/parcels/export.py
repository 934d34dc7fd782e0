"""A plan as tables and map layers."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import to_seconds
from planner.core.views import About, Feature
from planner.planners.parcels.problem import NEVER, Floats, Ints, Problem
from planner.planners.parcels.problem.clocks import with_offsets

_ENDS = (About("from", "cities", own=False), About("to", "cities", own=False))
ABOUT = {
    "shipments": (About("order", "orders"),),
    "legs": (*_ENDS, About("service", "services")),
    "departures": _ENDS,
}
TOTALS = {"shipments": ("cost", "arrives", "seconds", "score")}

_LEGS = ["order", "seq", "from", "to", "mode", "service", "departs", "arrives", "cost", "gathered"]


def tables(problem: Problem, result: Result) -> dict[str, pd.DataFrame]:
    legs = result["legs"]
    order = problem.rows("orders", legs["order"])
    rank = np.lexsort((legs["seq"].to_numpy(), order))
    if not problem.schedule:
        legs = legs[_LEGS].take(rank).reset_index(drop=True)
        return {"shipments": _shipments(problem, result, order)[0], "legs": legs}
    legs = legs.assign(**{name: with_offsets(legs, name) for name in ("departs", "arrives")})
    return {
        "shipments": _shipments(problem, result, order)[0],
        "legs": legs[[*_LEGS, "on_board"]].take(rank).reset_index(drop=True),
        "departures": departures(problem, result),
    }


def departures(problem: Problem, result: Result, between: str = "T") -> pd.DataFrame:
    """Each that carries a parcel, in the services' order and then that of time."""
    legs = result["legs"]
    kg = problem.orders.weight[problem.rows("orders", legs["order"])]
    legs = legs.assign(row=problem.rows("services", legs["service"]), kg=kg, parcels=1)
    how = dict.fromkeys(("service", "departs_offset", "from", "to", "mode"), "first")
    table = (
        legs.sort_values("kg")
        .groupby(["row", "departs"], as_index=False)
        .agg(how | {"kg": "sum", "parcels": "sum"})
    )
    capacity = problem.network["services"]["capacity_kg"].reindex(table["row"]).to_numpy()
    table = table.assign(departs=with_offsets(table, "departs", between), capacity_kg=capacity)
    return table[["service", "departs", "kg", "capacity_kg", "from", "to", "mode", "parcels"]]


def items(problem: Problem, result: Result) -> pd.DataFrame:
    shipments, rows = _shipments(problem, result, problem.rows("orders", result["legs"]["order"]), " ")
    names, orders = pd.array(problem.names(), "str"), problem.orders
    wanted = {
        "id": shipments["order"],
        "from": names.take(orders.source[rows]),
        "to": names.take(orders.target[rows]),
        "weight_kg": orders.weight[rows],
        "urgent": orders.urgent[rows],
    }
    return pd.DataFrame(wanted).join(shipments.drop(columns="order"))


def arrivals(problem: Problem, result: Result) -> pd.Series:
    return result["shipments"].set_index("order")["arrives"]


def features(problem: Problem, result: Result) -> dict[str, Iterable[Feature]]:
    loads = flows(problem, result)
    cities = pd.DataFrame({"city": problem.network["cities"]["city"], "name": problem.names()})
    cities["leaving_kg"] = np.bincount(loads["tail"], loads["kg"], problem.cities)
    ends = loads[["tail", "head"]].to_numpy()
    named = loads.assign(tail=problem.ids("cities", ends[:, 0]), head=problem.ids("cities", ends[:, 1]))
    return {
        "cities": layer(problem, np.arange(problem.cities)[:, None], cities),
        "flows": layer(problem, ends, named.rename(columns={"tail": "from", "head": "to"})),
    }


def flows(problem: Problem, result: Result) -> pd.DataFrame:
    """What each mode carries from one city's row to another's."""
    legs = result["legs"]
    service = problem.rows("services", legs["service"])
    services, count = problem.services, len(problem.services.tail)
    kg = problem.orders.weight[problem.rows("orders", legs["order"])]
    loads = pd.DataFrame(
        {
            "tail": services.tail,
            "head": services.head,
            "mode": problem.network["services"]["mode"].groupby(services.mode).transform("first"),
            "parcels": np.bincount(service + 1, minlength=count + 1)[1:],
            "kg": np.bincount(service + 1, kg, count + 1)[1:],
            "cost": np.bincount(service + 1, legs["cost"], count + 1)[1:],
        }
    )
    return loads[loads["parcels"] > 0].groupby(["tail", "head", "mode"], as_index=False).sum()


def layer(problem: Problem, cities: Ints, properties: pd.DataFrame) -> list[Feature]:
    """A feature for each row of `cities` in which every city has a position."""
    table = problem.network["cities"]
    metres = bool(table["x"].count() > table["lon"].count())
    points: Floats = table[["x", "y"] if metres else ["lon", "lat"]].to_numpy()[cities]
    placed = np.isfinite(points).all(axis=(1, 2))
    rows = zip(points[placed].tolist(), properties[placed].to_dict("records"), strict=True)
    return [Feature([(x, y) for x, y in line], values, metres) for line, values in rows]


def _shipments(
    problem: Problem, result: Result, leg_orders: Ints, between: str = "T"
) -> tuple[pd.DataFrame, Ints]:
    """In the orders' order, with their rows."""
    rows = problem.rows("orders", result["shipments"]["order"])
    rank = np.argsort(rows, kind="stable")
    table, rows = result["shipments"].take(rank).reset_index(drop=True), rows[rank]
    arrives = to_seconds(table["arrives"], problem.network.day) - table["arrives_offset"].to_numpy(
        int, na_value=0
    )
    table["seconds"], table["arrives"] = (
        arrives - problem.orders.placed[rows],
        with_offsets(table, "arrives", between),
    )
    table["legs"] = np.bincount(leg_orders + 1, minlength=len(problem.orders.source) + 1)[rows + 1]
    shown = table[["order", "cost", "arrives", "seconds", "score", "legs"]]
    if (given := problem.orders.due[rows] < NEVER).any() or problem.options.allow_late:
        due = problem.clocks.columns(
            "due", problem.orders.due[rows][given], problem.orders.target[rows][given]
        )
        shown = shown.assign(
            due=with_offsets(pd.DataFrame(due, table.index[given]), "due", between), late=table["late"]
        )
    if problem.schedule and problem.schedule.has_trips:
        boarded = leg_orders[~result["legs"]["on_board"].to_numpy()]
        shown = shown.assign(
            boardings=np.bincount(boarded + 1, minlength=len(problem.orders.source) + 1)[rows + 1]
        )
    return shown, rows
