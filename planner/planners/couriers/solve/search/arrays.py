"""A day's rules in the records that the kernels read."""

import numpy as np
from numpy.typing import NDArray

from planner.planners.couriers.problem.numbering import DROPOFFS, PICKUPS, RELOAD, dropoff_of, pickup_of
from planner.planners.couriers.problem.rules import OPEN, Floats
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.search.records import (
    AMOUNT,
    DELIVERY,
    FLAGS,
    REST,
    ROUTE,
    UNKNOWN,
    VISIT,
    Int32s,
    Records,
)
from planner.planners.couriers.solve.search.windows import NEVER
from planner.planners.couriers.solve.travel import FAR

_SMALL = 12  # deliveries: on such a day the search can afford to try anything


def loads(data: ProblemData, chosen: Ints, couriers: Ints) -> tuple[Records, Floats, Floats]:
    """The amounts, the capacities and what is collected already, of the kinds of size that can bind."""
    goods = data.rules.loads
    total = (goods.size[chosen] + goods.collect[chosen]).sum(axis=0) + data.progress.collected.max(axis=0)
    binding = np.flatnonzero(total > goods.capacity[couriers].min(axis=0))
    kinds = binding if len(binding) else [0]
    size, collect = goods.size[chosen][:, kinds], goods.collect[chosen][:, kinds]
    from_depot, to_depot = data.from_depot[chosen, None], data.to_depot[chosen, None]
    amounts = np.zeros((2 * len(chosen), len(kinds)), AMOUNT)
    pickups, dropoffs = amounts[PICKUPS], amounts[DROPOFFS]
    pickups["change"], pickups["to_depot"] = size, size * to_depot
    dropoffs["change"], dropoffs["to_depot"], dropoffs["from_depot"] = (
        collect - size,
        collect,
        size * from_depot,
    )
    dropoffs["carried"] = size * (data.carrier[chosen, None] >= 0) * ~from_depot
    capacities = goods.capacity[couriers][:, kinds] * TOLERANCE + 1e-12
    return (
        amounts,
        np.ascontiguousarray(capacities),
        np.ascontiguousarray(data.progress.collected[couriers][:, kinds]),
    )


def stops(
    data: ProblemData, rows: Ints, couriers: Ints, sites: Ints, amounts: Records
) -> tuple[Records, Int32s, Int32s, Int32s]:
    """Each stop and then each courier's reload: its record, its set-up, and its windows if it has several."""
    rules, depots, (opens, closes) = data.rules, data.progress.depot[couriers], _windows(data)
    found = np.zeros(len(rows) + len(couriers), VISIT)
    own, reloads = found[: len(rows)], found[len(rows) :]
    found["row"], found["drive"], found["place"] = (
        np.arange(len(found)),
        UNKNOWN,
        np.append(data.stops.place[rows], depots),
    )
    found["site"], own["stop"], reloads["stop"] = sites[found["place"]], own["row"], RELOAD
    own["opens"], own["closes"] = opens[rows].clip(-FAR, FAR), closes[rows].clip(-FAR, FAR - 1)
    own["service"], own["size"] = data.stops.service[rows], amounts["change"][:, 0]
    hours = [rules.hours.get(depot, ((-FAR, FAR - 1),)) or ((0, -1),) for depot in depots.tolist()]
    reloads["opens"], reloads["closes"] = [each[0][0] for each in hours], [each[-1][1] for each in hours]
    reloads["service"], reloading = (
        rules.vehicles.reload_seconds[couriers],
        rules.vehicles.reloads[couriers] > 0,
    )
    several = [rules.windows.get(row, ()) for row in rows.tolist()]
    several += [each if len(each) > 1 and may else () for each, may in zip(hours, reloading, strict=True)]
    first = np.cumsum([0, *map(len, several)], dtype=np.int32)
    windows = np.array([window for each in several for window in each], np.int32).reshape(-1, 2)
    setups = np.append(rules.setup[rows], rules.place_setup[depots] * reloading).astype(np.int32)
    return found, setups, first, windows


def _windows(data: ProblemData) -> tuple[Ints, Ints]:
    """Narrowed further by how long a ride may be."""
    opens, closes = (each.copy() for each in data.windows)
    limited = (data.rules.requests.max_ride < OPEN) & (data.carrier < 0) & ~data.from_depot & ~data.to_depot
    pickups, dropoffs = pickup_of(np.flatnonzero(limited)), dropoff_of(np.flatnonzero(limited))
    most = data.rules.requests.max_ride[limited] + data.stops.service[pickups]
    opens[pickups] = np.maximum(opens[pickups], opens[dropoffs] - most)
    closes[dropoffs] = np.minimum(closes[dropoffs], closes[pickups] + most)
    return opens, closes


def deliveries(data: ProblemData, chosen: Ints) -> Records:
    requests, found, carried = data.rules.requests, np.zeros(len(chosen), DELIVERY), data.carrier[chosen] >= 0
    found["from_depot"], found["to_depot"], found["carried"] = (
        data.from_depot[chosen],
        data.to_depot[chosen],
        carried,
    )
    found["first"] = pickup_of(np.arange(len(chosen))) + (found["from_depot"] | carried)
    found["last"] = dropoff_of(np.arange(len(chosen))) - found["to_depot"]
    found["optional"] = np.isfinite(requests.prize[chosen]) & ~carried
    found["prize"] = np.where(found["optional"], requests.prize[chosen], 0)
    found["level"] = np.unique(requests.level[chosen], return_inverse=True)[1]
    found["weight"], found["group"] = requests.weight[chosen], requests.group[chosen]
    found["max_ride"] = np.where(carried, OPEN, requests.max_ride[chosen])
    ready = data.stops.opens[pickup_of(chosen)]
    found["ready"] = np.where(
        found["from_depot"] & ~carried & (ready > data.shifts.starts.min()), ready, -FAR
    )
    return found


def routes(
    data: ProblemData, couriers: Ints, sites: Ints, stop_count: int, capacities: Floats
) -> tuple[Records, Records]:
    """The couriers with no stops, and their breaks."""
    shifts, vehicles, progress, found = (
        data.shifts,
        data.rules.vehicles,
        data.progress,
        np.zeros(len(couriers), ROUTE),
    )
    for name, values in {
        "kind": data.alike,
        "busy": data.busy,
        "starts": shifts.starts,
        "ends": shifts.ends,
        "site": sites[shifts.at],
        "home": sites[shifts.home],
        "departed": progress.departed,
        "parked": progress.parked,
        "unload_by": progress.unload_by,
        "speed": vehicles.speed,
        "fixed": vehicles.fixed_cost,
        "per_metre": vehicles.cost_per_metre,
        "per_second": vehicles.cost_per_second,
        "per_drive": vehicles.cost_per_driving_second,
        "max_metres": vehicles.max_metres * TOLERANCE + 1e-9,
        "max_seconds": np.where(vehicles.max_seconds < OPEN, vehicles.max_seconds, NEVER),
        "max_driving": np.where(vehicles.max_driving_seconds < OPEN, vehicles.max_driving_seconds, NEVER),
        "max_stops": vehicles.max_stops,
        "max_reloads": vehicles.reloads.clip(max=OPEN),
    }.items():
        found[name] = values[couriers]
    found["courier"], found["capacity"] = np.arange(len(couriers)), capacities[:, 0]
    found["reload_row"] = stop_count + found["courier"]
    rests: list[tuple[int, ...]] = []
    for row, courier in enumerate(couriers.tolist()):
        breaks = data.rules.breaks[courier]
        found["first_break"][row], found["breaks"][row] = len(rests), len(breaks)
        for at, each in enumerate(breaks):
            excused = min(-NEVER if later.always else later.latest for later in breaks[at:])
            rests.append((each.earliest, each.latest, each.seconds, excused, each.always))
    return found, np.array(rests, REST)


def flags(
    data: ProblemData,
    visits: Records,
    setups: Int32s,
    first_window: Int32s,
    requests: Records,
    amounts: Records,
    couriers: Records,
    allowed: NDArray[np.bool_],
    collected: Floats,
) -> Records:
    found = np.zeros(1, FLAGS)
    day, made = found[0], visits[np.append(requests["first"], requests["last"])]
    pairs = ~(requests["from_depot"] | requests["to_depot"])
    day["levels"], day["pairs"], day["small"] = (
        requests["level"].max() + 1,
        pairs.any(),
        len(requests) <= _SMALL,
    )
    day["windowed"] = (made["closes"] < OPEN // 2).any() or (made["opens"] > couriers["starts"].max()).any()
    day["windows"], day["setups"], day["breaks"] = (
        first_window[-1] > 0,
        setups.any(),
        couriers["breaks"].any(),
    )
    reloads, departed = couriers["max_reloads"].any(), couriers["busy"].any() and requests["from_depot"].any()
    day["trips"] = reloads or departed or (requests["ready"] > -FAR).any()
    mixed = pairs.any() and (not pairs.all() or amounts.shape[1] > 1)
    day["profile"] = mixed or reloads or amounts["to_depot"].any() or collected.any()
    day["rides"] = (requests["max_ride"] < OPEN).any() or (couriers["unload_by"] < OPEN).any()
    limited = np.isfinite(couriers["max_metres"]).any() or (couriers["max_driving"] < NEVER).any()
    day["limits"] = limited or any(day[name] for name in ("windows", "setups", "breaks", "trips", "profile"))
    day["skills"], day["mixed"] = not allowed.all(), np.ptp(couriers["kind"]) > 0
    day["fewest"], day["balance"] = data.fewest, data.balance
    return found
