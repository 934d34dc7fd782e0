"""The rules of a real timetable, by service. A run is a service on one date, which its calendar names.

The rows of a trip share the date of its first departure, so each row's times count from that date's midnight.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.times import DAY
from planner.loaders.faults import quoted
from planner.planners.parcels.problem.clocks import Clocks, Ints

NONE = -1
NOON = DAY // 2

_RULES = {
    "services": (
        *("days", "valid_from", "valid_to", "min_charge", "capacity_kg", "trip"),
        *("no_pickup", "no_drop_off", "feed_timezone"),
    ),
    "cities": ("transfer_minutes", "timezone"),
    "orders": ("due",),
    "exceptions": ("date",),
}


class Schedule(NamedTuple):
    leader: Ints  # the first row of its trip, whose calendar it keeps
    onward: Ints  # the next row of its trip, or NONE
    departs: Ints  # in local seconds from the midnight of its run's date
    arrives: Ints  # likewise at its end, where it has no duration
    by_arrival: NDArray[np.bool_]  # it has none
    zone: Ints  # of its departure
    from_noon: NDArray[np.bool_]  # as in GTFS, `departs` is the time elapsed since noon less twelve hours
    minimum: NDArray[np.float64]
    capacity: NDArray[np.float64]
    picks_up: NDArray[np.bool_]
    drops_off: NDArray[np.bool_]
    transfer: Ints  # by city

    @property
    def has_trips(self) -> bool:
        return bool((self.onward != NONE).any())

    @property
    def limited(self) -> bool:
        return bool(np.isfinite(self.capacity).any())


def is_needed(network: Network) -> bool:
    return any(network[table][name].notna().any() for table, names in _RULES.items() for name in names)


def clocks_of(network: Network) -> Clocks:
    feeds = network["services"]["feed_timezone"].dropna().unique()
    return Clocks.of(network["cities"]["timezone"], network.day, tuple(feeds))


def whole_seconds(minutes: NDArray[np.float64] | float) -> Ints:
    """Rounded up, as every departure is on a whole second."""
    return np.ceil(np.round(np.multiply(minutes, 60), 6)).astype(np.int64)


def durations(network: Network, clocks: Clocks, tail: Ints, head: Ints) -> Ints:
    """By service, on the network's day. An arrival with no day is the first after its departure."""
    services = network["services"]
    given = services["seconds"].notna().to_numpy()
    if given.all():
        return services["seconds"].to_numpy(np.int64)
    _refuse(
        services, ~given & services["arrives"].isna(), "has neither a duration nor a time when it arrives"
    )
    east = _usual_offsets(clocks)
    span = _numbers(services["arrives"]) - _numbers(services["departs"]) + east[clocks.zone[tail]]
    span -= east[clocks.zone[head]]
    span = np.where(
        services["arrives_day"].isna(), span % DAY, span + DAY * _numbers(services["arrives_day"])
    )
    _refuse(services, ~given & (span < 0), "arrives before it departs, by its cities' clocks")
    return np.where(given, _numbers(services["seconds"]), span)


def build(
    network: Network, clocks: Clocks, ends: tuple[Ints, Ints], seconds: Ints, transfer: float
) -> Schedule:
    services, (tail, head), east = network["services"], ends, _usual_offsets(clocks)
    _refuse_unknown_days(services)
    feed = pd.Index(clocks.names, dtype=object).get_indexer(services["feed_timezone"])
    zone = np.where(feed < 0, clocks.zone[tail], feed)
    leader, onward = _trips(services["trip"])
    _refuse(
        services, (onward != NONE) & (tail[onward] != head), "ends where the next of its trip does not start"
    )
    departs = _numbers(services["departs"]) + DAY * _numbers(services["departs_day"])
    rows = np.flatnonzero((leader == np.arange(len(leader))) & (onward != NONE))
    while len(rows):
        after = onward[rows]
        overdue = departs[rows] - east[zone[rows]] + seconds[rows] - (departs[after] - east[zone[after]])
        departs[after] += DAY * (-(-overdue // DAY)).clip(0)
        rows = after[onward[after] != NONE]
    return Schedule(
        leader,
        onward,
        departs,
        departs + seconds + east[clocks.zone[head]] - east[zone],
        services["seconds"].isna().to_numpy() & (feed < 0) & clocks.zoned,
        zone,
        feed >= 0,
        services["min_charge"].fillna(0).to_numpy(),
        services["capacity_kg"].fillna(np.inf).to_numpy(),
        ~services["no_pickup"].to_numpy(bool, na_value=False),
        ~services["no_drop_off"].to_numpy(bool, na_value=False),
        whole_seconds(network["cities"]["transfer_minutes"].fillna(transfer).to_numpy()),
    )


def _trips(trip: pd.Series) -> tuple[Ints, Ints]:
    leader, onward = np.arange(len(trip)), np.full(len(trip), NONE)
    rows = np.flatnonzero(trip.notna())
    members = pd.Series(rows).groupby(pd.factorize(trip.take(rows))[0])
    leader[rows], onward[rows] = members.transform("first"), members.shift(-1, fill_value=NONE)
    return leader, onward


def _usual_offsets(clocks: Clocks) -> Ints:
    """By zone."""
    count = max(len(clocks.zones), 1)
    return clocks.offsets(np.full(count, NOON), np.arange(count))


def _numbers(column: pd.Series) -> Ints:
    return column.to_numpy(np.int64, na_value=0)


def _refuse_unknown_days(services: pd.DataFrame) -> None:
    week = {1, 2, 3, 4, 5, 6, 7}
    odd = [days is not None and not week.issuperset(days) for days in services["days"].to_numpy()]
    _refuse(services, np.array(odd, bool), "has days that are not 1 for Monday to 7 for Sunday")


def _refuse(services: pd.DataFrame, broken: pd.Series | NDArray[np.bool_], why: str) -> None:
    if broken.any():
        raise InputError(f"Service {quoted(services['service'][broken].iloc[0])} {why}.")
