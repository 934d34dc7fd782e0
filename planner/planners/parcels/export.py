"""A plan as tables and map layers."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.views import About, Feature
from planner.planners.parcels.problem import Floats, Ints, Problem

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
    return {
        "shipments": _shipments(problem, result, order)[0],
        "legs": legs[_LEGS].take(rank).reset_index(drop=True),
    }


def items(problem: Problem, result: Result) -> pd.DataFrame:
    shipments, rows = _shipments(problem, result, problem.rows("orders", result["legs"]["order"]))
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


def _shipments(problem: Problem, result: Result, leg_orders: Ints) -> tuple[pd.DataFrame, Ints]:
    """In the orders' order, with their rows."""
    rows = problem.rows("orders", result["shipments"]["order"])
    rank = np.argsort(rows, kind="stable")
    table, rows = result["shipments"].take(rank).reset_index(drop=True), rows[rank]
    placed = problem.network["orders"]["placed"].to_numpy()[rows]
    table["seconds"] = (table["arrives"].to_numpy() - placed).astype(np.int64)
    table["legs"] = np.bincount(leg_orders + 1, minlength=len(problem.orders.source) + 1)[rows + 1]
    return table[["order", "cost", "arrives", "seconds", "score", "legs"]], rows
