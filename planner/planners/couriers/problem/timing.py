"""The deliveries' stops and the couriers' shifts, on the network's clock."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.times import DAY, to_seconds
from planner.planners.couriers.problem import windows
from planner.planners.couriers.problem.numbering import DROPOFFS, PICKUPS, dropoff_of, pickup_of
from planner.planners.couriers.problem.rules import OPEN, Loads, Shifts, Stops
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.problem.windows import Windows

SPAN = OPEN - 400 * DAY
_LONGEST_STOP = OPEN // 4
_TIMES = ("ready", "pickup_by", "earliest", "latest")


class Timed(NamedTuple):
    stops: Stops
    shifts: Shifts
    windows: Mapping[int, Windows]
    hours: Mapping[int, Windows]
    setup: Ints
    place_setup: Ints


def build(network: Network, deliveries: pd.DataFrame, couriers: pd.DataFrame, loads: Loads) -> Timed:
    places, day = network["places"], network.day
    ids = pd.Index(places["place"])
    place = _both(ids.get_indexer(deliveries["from"]), ids.get_indexer(deliveries["to"]))
    has_pickup, has_dropoff = place[PICKUPS] >= 0, place[DROPOFFS] >= 0
    if len(nowhere := deliveries["delivery"][~has_pickup & ~has_dropoff]):
        raise InputError(f"The delivery {nowhere.iloc[0]} has neither a `from` nor a `to`.")
    # What is said of a collection's drop-off holds for its one stop.
    last = np.where(
        has_dropoff, dropoff_of(np.arange(len(deliveries))), pickup_of(np.arange(len(deliveries)))
    )
    own = [(int(last[row]), each) for row, each in windows.of_column(deliveries["windows"], day).items()]
    pickups = windows.of_column(deliveries["pickup_windows"], day).items()
    own += [(pickup_of(row), each) for row, each in pickups if has_pickup[row]]
    days = _days(network, deliveries, couriers, [end for _, each in own for both in each for end in both])
    dawn = days[0] * DAY

    def by_stop(pickups: Ints, dropoffs: Ints, none: int, join: np.ufunc) -> Ints:
        pickups = np.where(has_dropoff, pickups, join(pickups, dropoffs))
        return _both(pickups, np.where(has_dropoff, dropoffs, none))

    ready, earliest = (to_seconds(deliveries[each], day, dawn) for each in ("ready", "earliest"))
    pickup_by, latest = (to_seconds(deliveries[each], day, OPEN) for each in ("pickup_by", "latest"))
    service = by_stop(
        _seconds(deliveries, "pickup_seconds"), _seconds(deliveries, "dropoff_seconds"), 0, np.add
    )
    stops = Stops(
        place,
        by_stop(ready, earliest, dawn, np.maximum),
        np.where(place < 0, OPEN, by_stop(pickup_by, latest, OPEN, np.minimum)),
        service * (place >= 0),
        _both(loads.size[:, 0], -loads.size[:, 0]),
    )
    hours = windows.of_column(places["windows"], day, range(days[0] - 1, days[-1] + 1))
    several = windows.narrow(stops, own, hours)

    at, end = ids.get_indexer(couriers["at"]), ids.get_indexer(couriers["ends_at"])
    shifts = Shifts(
        at,
        np.where(couriers["returns"] & (end < 0), at, end),
        to_seconds(couriers["starts"], day, dawn),
        to_seconds(couriers["ends"], day, OPEN),
        loads.capacity[:, 0].copy(),
    )
    place_setup = _seconds(places, "setup_seconds")
    first, second = (_seconds(deliveries, f"{each}_setup_seconds", -1) for each in ("pickup", "dropoff"))
    setup = by_stop(first, second, 0, np.maximum)
    setup = np.where(setup < 0, place_setup[place], setup) * (place >= 0)
    return Timed(stops, shifts, several, hours, setup, place_setup)


def _both(pickups: ArrayLike, dropoffs: ArrayLike) -> np.ndarray:
    return np.column_stack([np.asarray(pickups), np.asarray(dropoffs)]).ravel()


def _seconds(table: pd.DataFrame, column: str, missing: int = 0) -> Ints:
    return table[column].to_numpy(np.int64, na_value=missing).clip(max=_LONGEST_STOP)


def _days(network: Network, deliveries: pd.DataFrame, couriers: pd.DataFrame, ends: list[int]) -> range:
    """Those that the problem spans, counted from the network's."""
    times = {column: to_seconds(deliveries[column], network.day) for column in _TIMES}
    times |= {column: to_seconds(couriers[column], network.day) for column in ("starts", "ends")}
    times["windows"] = np.array(ends, np.int64)
    breaks = [to_seconds(network["breaks"][column], network.day) for column in ("earliest", "latest")]
    for column, found in (*times.items(), *zip(("earliest", "latest"), breaks, strict=True)):
        if (np.abs(found) > SPAN).any():
            raise InputError(f"Every `{column}` must be within {SPAN // DAY:,} days of {network.day}.")
    first = min(found.min(initial=0) for column, found in times.items() if column != "ends")
    return range(int(first) // DAY, int(max(found.max(initial=0) for found in times.values())) // DAY + 1)
