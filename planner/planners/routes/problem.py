"""Who must be where and when, as arrays. Times are seconds from the midnight that opens the network's day."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.result import Earlier
from planner.core.times import to_moments, to_seconds
from planner.loaders.cells import stamps
from planner.loaders.tables import clock
from planner.planners.routes.options import Options
from planner.roads import network as road_network
from planner.roads import snap
from planner.roads.network import Roads

Ints = NDArray[np.int64]

FAR = 1 << 60  # later than any time: no deadline. -FAR is no earliest departure
TRIP = "trip"  # the id of the trip that --from and --to ask for


class Stops(NamedTuple):
    """A row for each appointment."""

    origin: Ints  # where its journey starts
    junction: Ints
    due: Ints
    ready: Ints  # the driver does not set out for it before this
    stay: Ints
    journey: Ints


@dataclass(frozen=True, eq=False)
class Problem:
    day: date
    options: Options
    roads: Roads
    appointments: pd.Index
    journeys: pd.Index  # in the order of their first rows
    stops: Stops
    not_before: int
    warnings: tuple[str, ...]

    @property
    def anywhere(self) -> bool:
        return self.options.wait == "anywhere"

    @cached_property
    def first_rows(self) -> Ints:
        return np.unique(self.stops.journey, return_index=True)[1]

    @cached_property
    def starts_at(self) -> Ints:
        """For each journey, its first row's `depart_at`; or -FAR, and then it is to leave late."""
        return self.stops.ready[self.first_rows]

    def when(self, second: int) -> str:
        """To read: a clock time, after its date if that is not the network's day."""
        moment = str(to_moments(second, self.day)).replace("T", " ")
        return moment.removeprefix(f"{self.day} ")


def build(network: Network, options: Options, earlier: Mapping[str, Earlier]) -> Problem:
    roads = road_network.build(network.tables, options.speed_kmh)
    roads.require_times()
    rows, warnings = network["appointments"], list[str]()
    if {options.origin, options.destination, options.arrive_by, options.depart_at} != {None}:
        rows, warnings = _trip(roads, options, network.day)
    elif rows.empty:
        raise InputError(
            f"{network.name} has no appointments. Load some, or give --from, --to and --arrive-by."
        )
    unclear = rows["appointment"][rows["arrive_by"].isna() == rows["depart_at"].isna()]
    if len(unclear):
        raise InputError(f"The appointment {unclear.iloc[0]!r} needs arrive_by or depart_at, and not both.")
    journey, journeys = pd.factorize(_journey_ids(rows))
    first_rows = np.unique(journey, return_index=True)[1]
    stops = Stops(
        roads.ids.get_indexer(rows["from"])[first_rows][journey],
        roads.ids.get_indexer(rows["to"]),
        to_seconds(rows["arrive_by"], network.day, FAR),
        to_seconds(rows["depart_at"], network.day, -FAR),
        rows["stay_seconds"].to_numpy(np.int64),
        journey,
    )
    not_before = (
        -FAR if options.not_before is None else _time(options.not_before, "--not-before", network.day)
    )
    ids = pd.Index(rows["appointment"])
    return Problem(network.day, options, roads, ids, journeys, stops, not_before, tuple(warnings))


def _journey_ids(rows: pd.DataFrame) -> pd.Series:
    """A lone appointment lends its id to its journey, which must not merge it with a journey of that name."""
    lone = rows["journey"].isna()
    ids = rows["journey"].fillna(rows["appointment"])
    while (clash := lone & ids.duplicated(keep=False)).any():
        ids = ids.mask(clash, ids + " (alone, row " + (rows.index + 1).astype("str") + ")")
    return ids


def _trip(roads: Roads, options: Options, day: date) -> tuple[pd.DataFrame, list[str]]:
    if options.origin is None or options.destination is None:
        raise InputError("A single trip needs both --from and --to.")
    if (options.arrive_by is None) == (options.depart_at is None):
        raise InputError("A single trip needs --arrive-by or --depart-at. For both, use --not-before.")
    (origin, far_from), (destination, far_to) = (
        snap.find(roads, options.origin, "--from"),
        snap.find(roads, options.destination, "--to"),
    )
    row = {"appointment": TRIP, "from": roads.ids[origin], "to": roads.ids[destination], "journey": TRIP}
    rows = pd.DataFrame([row | {"stay_seconds": 0}])
    for column, text in (("arrive_by", options.arrive_by), ("depart_at", options.depart_at)):
        flag = "--" + column.replace("_", "-")
        rows[column] = np.datetime64("NaT", "s") if text is None else to_moments(_time(text, flag, day), day)
    return rows, far_from + far_to


def _time(text: str, flag: str, day: date) -> int:
    """Read as a table's cell is."""
    read = stamps.parse(pa.array([text.encode(errors="replace").decode().strip()], pa.large_string()), None)
    if np.isnan(read.seconds[0]) or read.ambiguous[0]:
        raise InputError(f"{flag} must be a time, as 9:30 or 2026-11-30 9:30, not {text!r}.")
    if not np.isnan(read.offsets[0]):
        raise InputError(f"{flag} is on the network's wall clock: give {text!r} without its offset.")
    return int(clock.on_wall_clock(read, day, None)[0]) - int(np.datetime64(day, "s").astype(np.int64))
