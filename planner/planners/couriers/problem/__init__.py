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
from planner.core.times import DAY, to_seconds
from planner.loaders.cells.values import moment
from planner.planners.couriers.options import CAPACITY, Options
from planner.planners.couriers.problem import reasons, travel_network
from planner.planners.couriers.problem.numbering import UNKNOWN
from planner.planners.couriers.problem.rules import OPEN, Rules, Shifts, Stops, plain
from planner.planners.couriers.problem.tours import numbered
from planner.planners.couriers.problem.travel_network import Ints, TravelNetwork

SPAN = OPEN - 400 * DAY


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
    couriers: pd.DataFrame
    stops: Stops
    shifts: Shifts
    rules: Rules
    blocked: Mapping[int, str]  # the deliveries whose orders never arrive, and why
    replan: Replan | None


def build(network: Network, options: Options, earlier: Mapping[str, Earlier]) -> Problem:
    options = _inherit(options, earlier.get("keep"))
    deliveries, blocked = _after(network["deliveries"], earlier.get("after"))
    couriers = _couriers(network["couriers"], options)
    places = pd.Index(network["places"]["place"])

    def seconds(table: pd.DataFrame, column: str, missing: int) -> Ints:
        found = to_seconds(table[column], network.day, missing)
        if (np.abs(found[table[column].notna()]) > SPAN).any():
            raise InputError(f"Every `{column}` must be within {SPAN // DAY:,} days of {network.day}.")
        return found

    def both(pickups: object, dropoffs: object) -> np.ndarray:
        return np.column_stack([np.asarray(pickups), np.asarray(dropoffs)]).ravel()

    given = [seconds(deliveries, column, 0) for column in ("ready", "pickup_by", "earliest", "latest")]
    dawn = int(np.concatenate([[0], *given, seconds(couriers, "starts", 0)]).min()) // DAY * DAY
    stops = Stops(
        both(places.get_indexer(deliveries["from"]), places.get_indexer(deliveries["to"])),
        both(seconds(deliveries, "ready", dawn), seconds(deliveries, "earliest", dawn)),
        both(seconds(deliveries, "pickup_by", OPEN), seconds(deliveries, "latest", OPEN)),
        both(deliveries["pickup_seconds"], deliveries["dropoff_seconds"]).clip(max=OPEN // 4),
        both(deliveries["size"], -deliveries["size"]),
    )
    at = places.get_indexer(couriers["at"])
    shifts = Shifts(
        at,
        np.where(couriers["returns"], at, -1),
        seconds(couriers, "starts", dawn),
        seconds(couriers, "ends", OPEN),
        couriers["capacity"].to_numpy(float),
    )
    travel = travel_network.build(network, options, np.unique(np.append(stops.place, at[at >= 0])))
    replan = _replan(earlier["keep"], options, network.day, deliveries, couriers) if options.keep else None
    return Problem(
        network.day,
        options,
        travel,
        deliveries,
        couriers,
        stops,
        shifts,
        plain(stops, shifts, len(places)),
        blocked,
        replan,
    )


def _inherit(options: Options, kept: Earlier | None) -> Options:
    """A re-plan is the same day: it takes the kept plan's couriers and speed unless given others."""
    if (options.keep is None) != (options.now is None):
        raise InputError("--keep PLAN and --now TIME go together: give both, or neither.")
    if not options.keep:
        return options
    if kept is None or kept.kind != "couriers":
        raise InputError(f"--keep needs a plan of couriers, and {options.keep} is not one.")
    if kept.options.after and not options.after:
        raise InputError(f"{kept.name} waits for orders to arrive, so give --after {kept.options.after} too.")
    unset = [name for name in ("couriers", "capacity", "speed_kmh") if getattr(options, name) is None]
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


def _couriers(table: pd.DataFrame, options: Options) -> pd.DataFrame:
    if options.couriers is not None:
        ids = pd.Series(np.arange(1, options.couriers + 1)).astype("str")
        while ids.isin(table["courier"]).any():
            ids = "extra-" + ids
        table = table.iloc[:0].reindex(ids.index).assign(courier=ids, returns=False)
    return table.fillna({"capacity": CAPACITY if options.capacity is None else options.capacity})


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
