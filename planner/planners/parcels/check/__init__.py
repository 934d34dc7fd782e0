"""Verify a plan against the timetable and every rule, from its tables alone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.core.result import Result, Violation, violations
from planner.core.times import DAY
from planner.planners.parcels.check import timetable
from planner.planners.parcels.check.legs import Fault, Legs, differs, fares, instants, read
from planner.planners.parcels.check.reach import reachable
from planner.planners.parcels.problem import NEVER, STOPPED, Ints, Problem


def check(problem: Problem, result: Result) -> list[Violation]:
    return check_shipments(problem, result) + check_totals(result, float(result["shipments"]["score"].sum()))


def check_shipments(problem: Problem, result: Result) -> list[Violation]:
    shipments, table = result["shipments"], result["legs"]
    shipped, left = problem.rows("orders", shipments["order"]), problem.rows("orders", result.skipped["id"])
    order, service = problem.rows("orders", table["order"]), problem.rows("services", table["service"])
    count = len(problem.orders.source)
    has_shipment = np.bincount(shipped + 1, minlength=count + 1)[order + 1] > 0
    found = violations("order", shipments["order"][shipped < 0], "is shipped, but is no order")
    found += violations("order", result.skipped["id"][left < 0], "is skipped, but is no order")
    found += violations("order", table["order"][(order < 0) | ~has_shipment], "has legs, but no shipment")
    found += violations("service", table["order"][service < 0], "rides a service that does not exist")
    if found:
        return found
    legs = read(problem, table, order, service)
    carried = timetable.loads(problem, legs)
    times = np.bincount(np.concatenate([shipped, left]), minlength=count)
    tried = left[~result.skipped["reason"].str.startswith(STOPPED + ":").to_numpy(bool)]
    faults = [
        ("coverage", np.flatnonzero(times == 0), "is neither shipped nor skipped"),
        ("coverage", np.flatnonzero(times > 1), "is shipped or skipped more than once"),
        *_left_behind(problem, tried, shipped[shipments["late"].to_numpy()], carried),
        *_copies(problem, table, order, service),
        *_chains(problem, legs),
        *timetable.times(problem, legs),
        *timetable.marks(problem, result, legs, shipped),
        *_stages(problem, legs),
        *_gathering(problem, legs),
        *_sums(problem, legs, shipments, shipped),
    ]
    for rule, rows, detail in faults:
        found += violations(rule, problem.ids("orders", np.unique(rows)[:20]), detail)
    if result.optimal and len(tried) < len(left):
        found.append(Violation("bound", "plan", "is called optimal, though some orders were never tried"))
    return found + _capacities(problem, legs) + timetable.check_loads(problem, result, carried)


def check_totals(result: Result, objective: float) -> list[Violation]:
    shipments, bound = result["shipments"], result.bound
    claims = {
        "objective": (result.objective, objective),
        "planned": (result.planned, len(shipments)),
        "cost": (result.totals.get("cost", np.nan), shipments["cost"].sum()),
    }
    found = [
        Violation(name, "plan", f"says {said:.12g}, but its rows come to {real:.12g}")
        for name, (said, real) in claims.items()
        if differs(said, real)
    ]
    if bound is not None and bound > result.objective and differs(bound, result.objective):
        found.append(Violation("bound", "plan", "has a lower bound above its objective"))
    if result.optimal and (bound is None or differs(bound, result.objective)):
        found.append(Violation("bound", "plan", "is called optimal, but does not meet its bound"))
    return found


def _left_behind(problem: Problem, tried: Ints, late: Ints, carried: pd.DataFrame) -> Iterator[Fault]:
    able, punctual = np.zeros(len(tried), bool), np.zeros(len(late), bool)
    if not problem.schedule:
        able = reachable(problem, tried)
    elif len(both := np.concatenate([tried, late])):
        from planner.planners.parcels.check.scan import could_travel

        due = problem.orders.due[both]
        if problem.options.allow_late:
            due[: len(tried)] = NEVER
        able, punctual = np.split(could_travel(problem, both, due, carried), [len(tried)])
    yield "skipped", tried[able], "is skipped, though an itinerary keeps every rule"
    yield "due", late[punctual], "is late, though it could be on time"


def _copies(problem: Problem, table: pd.DataFrame, order: Ints, service: Ints) -> Iterator[Fault]:
    for name in ("from", "to", "mode"):
        wrong = np.asarray(table[name].array != problem.network["services"][name].array.take(service))
        yield "service", order[wrong], f"has a leg whose `{name}` is not that of its service"


def _chains(problem: Problem, legs: Legs) -> Iterator[Fault]:
    services, orders, order, service = problem.services, problem.orders, legs.order, legs.service
    head = services.head[service]
    at = np.where(legs.first, orders.source[order], np.roll(head, 1))
    misnumbered = legs.seq != np.where(legs.first, 1, np.roll(legs.seq, 1) + 1)
    yield "sequence", order[misnumbered], "has legs that are not numbered 1, 2, 3 and so on"
    yield "path", order[services.tail[service] != at], "has a leg that starts where the parcel is not"
    yield "path", order[legs.last & (head != orders.target[order])], "ends in the wrong city"
    yield "path", order[orders.source[order] == orders.target[order]], "stays in one city, yet has legs"
    yield "ban", order[problem.banned[orders.category[order], services.mode[service]]], "rides a banned mode"
    if most := problem.options.max_legs:
        yield (
            "max-legs",
            np.flatnonzero(np.bincount(order[~legs.on_board]) > most),
            f"has more legs than {most}",
        )


def _stages(problem: Problem, legs: Legs) -> Iterator[Fault]:
    if problem.big is None:
        return
    leaves, lands = (
        problem.big[ends[legs.service]] for ends in (problem.services.tail, problem.services.head)
    )
    before: Ints = np.cumsum(leaves) - leaves
    passed = before + leaves > np.maximum.accumulate(np.where(legs.first, before, 0))
    yield "substations", legs.order[legs.last & ~passed & ~lands], "passes no substation"
    yield "substations", legs.order[passed & ~leaves & lands], "returns to a substation after a delivery leg"
    stages = {"collection": ~passed, "trunk": leaves & lands, "delivery": passed & ~lands}
    for (stage, within), most in zip(stages.items(), problem.options.stage_legs, strict=False):
        yield (
            "stage-legs",
            np.flatnonzero(np.bincount(legs.order[within]) > most),
            f"has over {most} {stage} legs",
        )


def _gathering(problem: Problem, legs: Legs) -> Iterator[Fault]:
    order, service = legs.order[legs.gathered], legs.service[legs.gathered]
    lanes = () if problem.lanes is None else problem.lanes
    yield "lane", order[~np.isin(service, lanes)], "is gathered onto a service that no hub picked"
    if problem.hubs:
        refused = problem.hubs.refuses[problem.orders.category[order], problem.services.tail[service]]
        yield "refusal", order[refused], "is gathered by a hub that refuses its category"


def _capacities(problem: Problem, legs: Legs) -> list[Violation]:
    if not problem.hubs or not np.isfinite(problem.hubs.capacity).any():
        return []
    kg = pd.Series(problem.orders.weight[legs.order[legs.gathered]])
    hub = problem.services.tail[legs.service[legs.gathered]]
    day = problem.clocks.local(legs.departs[legs.gathered], hub) // DAY
    fullest = kg.groupby([hub, day]).sum().groupby(level=0).max()
    over = fullest.index[fullest > problem.hubs.capacity[fullest.index] * (1 + 1e-9)].to_numpy()
    return violations("capacity", problem.ids("cities", over), "gathers more in a day than its capacity")


def _sums(problem: Problem, legs: Legs, shipments: pd.DataFrame, shipped: Ints) -> Iterator[Fault]:
    orders, count = problem.orders, len(problem.orders.source)
    due = fares(problem, legs, legs.gathered)
    yield (
        "price",
        legs.order[differs(legs.cost, due)],
        "has a leg whose cost is not its weight times the price, or the minimum charge",
    )
    idle = (np.bincount(legs.order, minlength=count) == 0) & (orders.source != orders.target)
    yield "path", shipped[idle[shipped]], "is shipped to another city with no legs"
    cost, arrives = np.bincount(legs.order, due, count), orders.placed.copy()
    arrives[legs.order[legs.last]] = legs.arrives[legs.last]
    score = cost * (np.maximum(arrives - orders.placed, 0) / DAY) ** problem.rates
    late = instants(problem, shipments, "arrives") != arrives[shipped]
    yield "arrival", shipped[late], "does not arrive when its last leg does"
    yield (
        "cost",
        shipped[differs(shipments["cost"].to_numpy(), cost[shipped])],
        "does not cost what its legs do",
    )
    yield (
        "score",
        shipped[differs(shipments["score"].to_numpy(), score[shipped])],
        "is not cost * days ** rate",
    )
