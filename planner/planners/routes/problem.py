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
from planner.roads import geometry, snap
from planner.roads import network as road_network
from planner.roads.moves import Moves, Terminals
from planner.roads.network import Roads
from planner.roads.options import TO_JUNCTIONS, unused
from planner.roads.places import Places, locate
from planner.roads.tables import SNAP
from planner.roads.terminals import Wanted, connect

Ints = NDArray[np.int64]

FAR = 1 << 60  # later than any time: no deadline. -FAR is no earliest departure
TRIP = "trip"  # the id of the trip that --from and --to ask for


class Stops(NamedTuple):
    """A row for each appointment."""

    origin: Ints  # the place where its journey starts
    place: Ints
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
    places: Places
    snap_m: NDArray[np.float64]  # by appointment: from its origin's position to the road, and from its own

    @cached_property
    def too_far(self) -> NDArray[np.bool_]:
        return np.asarray((self.snap_m > self.options.snap_m).any(axis=1))

    @cached_property
    def _connected(self) -> tuple[Moves, Terminals]:
        stops = self.stops
        passed = stops.place[np.bincount(stops.journey)[stops.journey] > 1]
        groups = pd.DataFrame(
            {"place": np.append(stops.origin, stops.place), "group": np.tile(stops.journey, 2)}
        )
        return connect(self.places, Wanted(np.append(stops.origin, passed), stops.place, passed, groups))

    @property
    def moves(self) -> Moves:
        return self._connected[0]

    @property
    def terminals(self) -> Terminals:
        return self._connected[1]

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
    roads = road_network.of(network, options)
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
    on_roads = SNAP in network.defaults
    junctions = roads.ids.get_indexer(pd.concat([rows["from"].iloc[first_rows], rows["to"]]))
    points = np.vstack([_positions(rows, "from")[first_rows], _positions(rows, "to")])
    places, place, apart = locate(roads, junctions, points if on_roads else points * np.nan)
    snap_m = np.column_stack([apart[journey], apart[len(journeys) :]])
    if on_roads:
        served = np.where(snap_m > options.snap_m, 0, np.nan_to_num(snap_m)).max(axis=1)
        warnings = snap.far_warning("A position of", rows["appointment"].to_numpy(object), served, "road")
    else:
        warnings += unused(options, ["snap_m"], TO_JUNCTIONS)
    stops = Stops(
        place[journey],
        place[len(journeys) :],
        to_seconds(rows["arrive_by"], network.day, FAR),
        to_seconds(rows["depart_at"], network.day, -FAR),
        rows["stay_seconds"].to_numpy(np.int64),
        journey,
    )
    not_before = (
        -FAR if options.not_before is None else _time(options.not_before, "--not-before", network.day)
    )
    ids = pd.Index(rows["appointment"])
    return Problem(
        network.day, options, roads, ids, journeys, stops, not_before, tuple(warnings), places, snap_m
    )


def _positions(rows: pd.DataFrame, end: str) -> geometry.Points:
    unedited = rows[end].eq(rows[f"{end}_near"]).to_numpy(bool, na_value=False)
    return np.where(unedited[:, None], geometry.positions(rows, f"{end}_at_")[0], np.nan)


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
    for end, place in (("from", options.origin), ("to", options.destination)):
        rows[f"{end}_near"] = rows[end]
        for axis, value in zip(
            ("lon", "lat") if roads.geographic else ("x", "y"), snap.position(roads, place), strict=True
        ):
            rows[f"{end}_at_{axis}"] = value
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
