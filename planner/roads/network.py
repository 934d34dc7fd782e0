"""The road network as arrays. An arc is one direction of a road: a row of the network's `roads` table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from planner.core.errors import InputError
from planner.core.times import DAY
from planner.roads import geometry
from planner.roads.traffic import LONGEST

Ints = NDArray[np.int32]

MOST_JUNCTIONS = 1 << 24  # a search packs a junction and its time into one integer


class Graph(NamedTuple):
    """What a kernel needs. The periods of arc a are `first_period[a]:first_period[a + 1]`."""

    tail: Ints
    head: Ints
    first_out: Ints  # the arcs that leave j are arcs_out[first_out[j]:first_out[j + 1]]
    arcs_out: Ints
    first_in: Ints
    arcs_in: Ints
    first_period: Ints
    starts: Ints  # an arc's first period starts at 0, and its last ends at midnight
    seconds: Ints
    later: Ints  # the earliest arrival by waiting for a later period, from this period's midnight


@dataclass(frozen=True, eq=False)
class Roads:
    """Junctions and arcs are numbered by their rows. Nothing may write to these arrays."""

    junctions: pd.DataFrame
    arcs: pd.DataFrame
    graph: Graph
    timed: NDArray[np.bool_]  # an arc that is not has no time, and takes 0 s in `graph`
    points: geometry.Points  # NaN for a junction with no position
    geographic: bool

    @cached_property
    def ids(self) -> pd.Index:
        return pd.Index(self.junctions["junction"])

    @cached_property
    def labels(self) -> NDArray[np.object_]:
        """Each junction's name, or else its id."""
        return self.junctions["name"].fillna(self.junctions["junction"]).to_numpy(object)

    @property
    def has_traffic(self) -> bool:
        return len(self.graph.starts) > len(self.graph.tail)

    @cached_property
    def least_seconds(self) -> NDArray[np.int64]:
        """Each arc's time at its best hour."""
        return np.minimum.reduceat(self.graph.seconds, self.graph.first_period[:-1]).astype(np.int64)

    @cached_property
    def _period_keys(self) -> NDArray[np.int64]:
        return (
            np.repeat(np.arange(len(self.arcs)), np.diff(self.graph.first_period)) * DAY + self.graph.starts
        )

    def seconds_at(self, arcs: ArrayLike, entered: ArrayLike) -> NDArray[np.int64]:
        """How long each arc takes when entered at that second, counted from any midnight."""
        keys = np.asarray(arcs, np.int64) * DAY + np.asarray(entered, np.int64) % DAY
        return self.graph.seconds[np.searchsorted(self._period_keys, keys, "right") - 1].astype(np.int64)

    @cached_property
    def parts(self) -> Ints:
        """Two junctions have the same number if each can be reached from the other. 0 is the largest part."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        count = len(self.junctions)
        links = csr_array((np.ones(len(self.arcs), bool), (self.graph.tail, self.graph.head)), (count, count))
        found = connected_components(links, connection="strong")[1]
        return np.argsort(np.argsort(-np.bincount(found), kind="stable")).astype(np.int32)[found]

    def line(self, arcs: Sequence[int] | NDArray[np.integer]) -> list[tuple[float, float]]:
        """The points of a drive along these arcs, bends included. Empty if a junction has no position."""
        if not len(arcs):
            return []
        ends = self.points[[self.graph.tail[arcs[0]], *self.graph.head[arcs]]]
        if np.isnan(ends).any():
            return []
        numbers = ends[0].tolist()
        for bends, end in zip(self.arcs["bends"].to_numpy()[arcs], ends[1:].tolist(), strict=True):
            numbers += [*bends[: len(bends) // 2 * 2], *end] if bends else end
        return list(zip(numbers[::2], numbers[1::2], strict=True))

    def require_times(self) -> None:
        if not self.timed.all():
            untimed = self.arcs[~self.timed]
            cure = "Give them minutes or speed_kmh"
            if untimed["length_m"].notna().all():
                cure += ", or plan with --speed-kmh"
            roads = untimed["road"].unique()
            raise InputError(f"Some roads have no time ({len(roads):,}, such as {roads[0]!r}). {cure}.")


def build(tables: Mapping[str, pd.DataFrame], speed_kmh: float | None = None) -> Roads:
    """From a network's `junctions` and `roads`. `speed_kmh` times the roads that have only a length."""
    junctions, arcs = tables["junctions"], tables["roads"]
    if len(junctions) > MOST_JUNCTIONS:
        raise InputError(f"A network may have {MOST_JUNCTIONS:,} junctions, and this has {len(junctions):,}.")
    ids = pd.Index(junctions["junction"])
    tail, head = (ids.get_indexer(arcs[end]).astype(np.int32) for end in ("from", "to"))
    owner, starts, seconds, timed = _given_periods(arcs, speed_kmh)
    periods = _whole_days(owner, starts, seconds, len(arcs))
    graph = Graph(tail, head, *_adjacency(tail, len(ids)), *_adjacency(head, len(ids)), *periods)
    return Roads(junctions, arcs, graph, timed, *geometry.positions(junctions))


def _first(owner: NDArray[np.integer], count: int) -> Ints:
    return np.append(0, np.bincount(owner, minlength=count).cumsum()).astype(np.int32)


def _adjacency(ends: Ints, count: int) -> tuple[Ints, Ints]:
    return _first(ends, count), np.argsort(ends, kind="stable").astype(np.int32)


def _given_periods(arcs: pd.DataFrame, speed_kmh: float | None) -> tuple[np.ndarray, ...]:
    """Each period's arc, start and time, with one for every arc; and whether the arc has a time at all."""
    starts, seconds = ([cell or () for cell in arcs[column].tolist()] for column in ("starts", "seconds"))
    counts, other = (np.fromiter(map(len, cells), np.int64, len(arcs)) for cells in (seconds, starts))
    if (counts != other).any():
        road = arcs["road"][counts != other].iloc[0]
        raise InputError(f"The road {road!r} needs as many `starts` as `seconds`.")
    bare = np.flatnonzero(counts == 0)
    by_speed = np.floor(arcs["length_m"].to_numpy()[bare] * 3.6 / (speed_kmh or np.nan) + 0.5)
    timed = counts > 0
    timed[bare] = ~np.isnan(by_speed)
    owner = np.append(np.repeat(np.arange(len(arcs)), counts), bare)
    times = np.append(np.fromiter(chain.from_iterable(seconds), np.float64), np.nan_to_num(by_speed))
    wrong = (times < 0) | (times > LONGEST)
    if wrong.any():
        road = arcs["road"].iloc[owner[wrong][0]]
        raise InputError(f"The road {road!r} must take from 0 seconds to {LONGEST // DAY} days.")
    begins = np.append(np.fromiter(chain.from_iterable(starts), np.int64), np.zeros_like(bare)) % DAY
    return owner, begins, times.astype(np.int64), timed


def _whole_days(owner: np.ndarray, starts: np.ndarray, seconds: np.ndarray, count: int) -> list[Ints]:
    """Periods in order from midnight to midnight, each with another time than the one before it."""
    keys, kept = np.unique(owner * DAY + starts, return_index=True)
    seconds, first = seconds[kept], _first(keys // DAY, count)
    late = np.flatnonzero(keys[first[:-1]] % DAY)
    keys = np.insert(keys, first[late], late * DAY)
    seconds = np.insert(seconds, first[late], seconds[first[late + 1] - 1])
    changes = (keys % DAY == 0) | (seconds != np.roll(seconds, 1))
    (owner, starts), seconds = np.divmod(keys[changes], DAY), seconds[changes]
    first = _first(owner, count)

    # Lifting each arc above the one before it keeps one running minimum from crossing between arcs.
    lift = owner * 2 * LONGEST
    onward = np.minimum.accumulate((starts + seconds + lift)[::-1])[::-1] - lift
    tomorrow = DAY + onward[first[owner]]
    later = np.where(np.roll(starts, -1) > 0, np.minimum(np.roll(onward, -1), tomorrow), tomorrow)
    return [each.astype(np.int32) for each in (first, starts, seconds, later)]
