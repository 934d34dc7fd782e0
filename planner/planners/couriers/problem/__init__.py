"""A day of deliveries and couriers, in seconds since the midnight that opens the network's day."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.result import Earlier
from planner.loaders.cells.values import moment
from planner.planners.couriers.options import Options
from planner.planners.couriers.problem import fleet, loads, reasons, requests, start, timing, travel_network
from planner.planners.couriers.problem.numbering import DROPOFFS, PICKUPS, UNKNOWN
from planner.planners.couriers.problem.rules import OPEN, Rules, Shifts, Stops
from planner.planners.couriers.problem.start import Start
from planner.planners.couriers.problem.tours import numbered
from planner.planners.couriers.problem.travel_network import TravelNetwork


class Replan(NamedTuple):
    """The kept plan's stops, reloads and breaks, as `numbered` gives them."""

    now: int
    stops: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Problem:
    day: date
    options: Options
    network: TravelNetwork
    deliveries: pd.DataFrame
    couriers: pd.DataFrame  # a row for each vehicle: see `fleet.expanded`
    stops: Stops
    shifts: Shifts
    rules: Rules
    blocked: Mapping[int, str]  # the deliveries whose orders never arrive or that no road is near, and why
    replan: Replan | None
    breaks: pd.DataFrame
    priced: bool  # whether the couriers have any cost column
    start: Start | None = None  # only while it is solved


def build(network: Network, options: Options, earlier: Mapping[str, Earlier]) -> Problem:
    options = _with_defaults(as_replan(options, earlier.get("keep")), network.defaults)
    deliveries, blocked = _after(network["deliveries"], earlier.get("after"))
    stored, breaks = network["couriers"], network["breaks"]
    couriers = fleet.couriers(stored, options)
    fleet.refuse_strangers(stored, deliveries, "delivery")
    fleet.refuse_strangers(stored, breaks, "break")
    sizes = loads.build(deliveries, couriers, options)
    deliveries = deliveries.assign(size=sizes.size[:, 0])
    # A plan stores the couriers that it adds, and in the graph no limit is no value.
    couriers = couriers.assign(
        capacity=np.where(np.isinf(sizes.capacity[:, 0]), np.nan, sizes.capacity[:, 0])
    )
    timed = timing.build(network, deliveries, couriers, sizes)
    rules = Rules(
        timed.windows,
        timed.hours,
        timed.setup,
        timed.place_setup,
        sizes,
        requests.build(deliveries, couriers, network.defaults.get("priorities") == "added"),
        fleet.vehicles(couriers),
        fleet.breaks(breaks, couriers, network.day),
        frozenset(),
    )
    rules = rules._replace(used=_used(rules, timed.stops, timed.shifts, couriers, options))

    visited = np.unique(np.concatenate([timed.stops.place, timed.shifts.at, timed.shifts.home]))
    passed = np.append(timed.stops.place, timed.shifts.at[rules.vehicles.reloads > 0])
    travel = travel_network.build(network, options, visited[visited >= 0], passed[passed >= 0])
    bases = np.append(timed.shifts.at, timed.shifts.home)
    blocked = travel_network.too_far(travel, options.snap_m, timed.stops.place, bases) | dict(blocked)
    warnings = travel_network.check_lengths(
        travel, network["roads"], sorted(rules.used & {"cost_per_km", "max_km"})
    )
    warnings += fleet.warnings(stored, couriers, deliveries, breaks, options)
    replan = _replan(earlier["keep"], options, network.day, deliveries, couriers) if options.keep else None
    return Problem(
        network.day,
        options,
        replace(travel, warnings=(*travel.warnings, *warnings)),
        deliveries,
        couriers,
        timed.stops,
        timed.shifts,
        rules,
        blocked,
        replan,
        breaks,
        fleet.is_priced(couriers),
        start.build(earlier["start_from"], deliveries, couriers, network.day)
        if "start_from" in earlier
        else None,
    )


def _used(
    rules: Rules, ends: Stops, shifts: Shifts, couriers: pd.DataFrame, options: Options
) -> frozenset[str]:
    asked, vehicles = rules.requests, rules.vehicles
    binds = {
        "deliveries with no from": ends.place[PICKUPS] < 0,
        "deliveries with no to": ends.place[DROPOFFS] < 0,
        "windows": bool(rules.windows),
        "opening hours": bool(rules.hours),
        "setup_minutes": rules.setup.any() or rules.place_setup.any(),
        "named sizes": len(rules.loads.names) > 1,
        "collect": rules.loads.collect,
        "skills": ~asked.skilled,
        "courier": ~asked.permitted,
        "priority": (asked.level > 0) | (asked.weight > 1),
        "prize": ~np.isnan(asked.prize),
        "max_ride_minutes": asked.max_ride < OPEN,
        "ends_at": (shifts.home >= 0) & (shifts.home != shifts.at),
        "reloads": vehicles.reloads,
        "speed_factor": vehicles.speed != 1,
        "breaks": any(rules.breaks),
        "--balance": options.balance,
    }
    binds |= {column: couriers[column].notna() for column in (*fleet.COSTS, *fleet.LIMITS)}
    return frozenset(name for name, where in binds.items() if np.any(np.asarray(where)))


def _with_defaults(options: Options, defaults: Mapping[str, float | str]) -> Options:
    """A benchmark's file brings its own speed and objective."""
    speed = options.speed_kmh or float(defaults.get("speed_kmh", 0)) or None
    fewest = options.fewest_couriers or bool(defaults.get("fewest_couriers"))
    return replace(options, speed_kmh=speed, fewest_couriers=fewest)


def as_replan(options: Options, kept: Earlier | None) -> Options:
    """A re-plan is the same day: it takes the kept plan's couriers and speed unless given others."""
    if (options.keep is None) != (options.now is None):
        raise InputError("--keep PLAN and --now TIME go together: give both, or neither.")
    if not options.keep:
        return options
    if kept is None or kept.kind != "couriers":
        raise InputError(f"--keep needs a plan of couriers, and {options.keep} is not one.")
    if kept.options.after and not options.after:
        raise InputError(f"{kept.name} waits for orders to arrive, so give --after {kept.options.after} too.")
    inherited = ("couriers", "capacity", "speed_kmh", "max_speed_kmh", "u_turn_minutes", *fleet.DEFAULTS)
    unset = [name for name in inherited if getattr(options, name) is None]
    links = kept.options.links if options.links == "auto" else options.links
    return replace(options, links=links, **{name: getattr(kept.options, name) for name in unset})


def _after(deliveries: pd.DataFrame, after: Earlier | None) -> tuple[pd.DataFrame, dict[int, str]]:
    if after is None:
        return deliveries, {}
    orders = deliveries["order"]
    if orders.isna().all():
        raise InputError("--after needs deliveries that name an `order`, and none does.")
    arrives = after.arrivals.reindex(orders).astype("datetime64[s]").set_axis(orders.index)
    skipped = dict(zip(after.result.skipped["id"], after.result.skipped["reason"], strict=True))
    blocked = {}
    for row in np.flatnonzero(orders.notna() & arrives.isna()).tolist():
        order = orders.iloc[row]
        why = f"skipped order {order} ({skipped[order]})" if order in skipped else f"carries no order {order}"
        blocked[row] = f"{reasons.NO_ORDER}: the plan {after.name} {why}"
    ready = deliveries["ready"].where(arrives.isna() | (deliveries["ready"] > arrives), arrives)
    return deliveries.assign(ready=ready, order_arrives=arrives), blocked


def _replan(
    kept: Earlier, options: Options, day: date, deliveries: pd.DataFrame, couriers: pd.DataFrame
) -> Replan:
    now = int(
        (np.datetime64(moment(options.now or "", day, "--now")) - np.datetime64(day)).item().total_seconds()
    )
    stops = numbered(kept.result.tables, deliveries, couriers, day)
    for what, gone in (("courier", stops["owner"] < 0), ("delivery", stops["stop"] == UNKNOWN)):
        begun = stops[what][gone & (stops["starts"] < now)]
        if len(begun):
            raise InputError(f"{kept.name} has begun stops of the {what} {begun.iloc[0]}, which is not here.")
    return Replan(now, stops[(stops["owner"] >= 0) & (stops["stop"] != UNKNOWN)].reset_index(drop=True))
