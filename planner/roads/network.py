"""The road network as arrays. An arc is one direction of a road: a row of the network's `roads` table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from planner.core import frames
from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.times import DAY
from planner.roads import geometry, store, turns
from planner.roads import graph as graphs
from planner.roads.graph import Graph, Ints
from planner.roads.traffic import LONGEST

MOST_NODES = 1 << 24  # a search packs a node and its time into one integer
U_TURN_MINUTES = "u_turn_minutes"  # a network's default
FERRY = "ferry"  # a road's class


class Options(Protocol):
    """Those that every planner on roads has."""

    @property
    def speed_kmh(self) -> float | None: ...
    @property
    def max_speed_kmh(self) -> float | None: ...
    @property
    def u_turn_minutes(self) -> float | None: ...


@dataclass(frozen=True, eq=False)
class Roads:
    """Junctions and arcs are numbered by their rows. Nothing may write to these arrays."""

    junctions: pd.DataFrame
    arcs: pd.DataFrame
    graph: Graph
    timed: NDArray[np.bool_]  # an arc that is not has no time, and takes 0 s in `graph`
    points: geometry.Points  # NaN for a junction with no position
    geographic: bool
    turns: pd.DataFrame
    u_turn_seconds: int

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
        return graphs.strong_parts(self.graph.tail, self.graph.head, len(self.junctions))

    def flag(self, column: str) -> NDArray[np.bool_]:
        """By arc."""
        return _flag(self.arcs, column)

    @cached_property
    def road_codes(self) -> tuple[NDArray[np.int64], pd.Index]:
        """Each arc's road as a number, and the ids that the numbers stand for."""
        return pd.factorize(self.arcs["road"])

    @cached_property
    def twin(self) -> NDArray[np.int64]:
        """The other direction of each arc's road, or -1."""
        codes, tail, head = self.road_codes[0], self.graph.tail, self.graph.head
        order, twin = np.argsort(codes, kind="stable"), np.full(len(codes), -1)
        one, other = order[:-1], order[1:]
        paired = (codes[one] == codes[other]) & (tail[one] == head[other]) & (head[one] == tail[other])
        twin[one[paired]], twin[other[paired]] = other[paired], one[paired]
        return twin

    @cached_property
    def has_turns(self) -> bool:
        """Whether the way on from a junction can depend on more than the junction."""
        ruled = len(self.turns) or self.u_turn_seconds or not self.may_turn_round.all()
        return bool(ruled or self.flag("closed").any() or self.flag("destination_only").any())

    @cached_property
    def may_turn_round(self) -> NDArray[np.bool_]:
        """By junction."""
        return _flag(self.junctions, "u_turn", True)

    @cached_property
    def states(self) -> turns.States:
        return turns.states(self)

    def line(self, arcs: Sequence[int] | np.ndarray, parts: np.ndarray | None = None) -> geometry.Line:
        """The points of a drive along these arcs, bends included. Empty if a junction has no position.

        `parts` has the shares of each arc at which its drive begins and ends.
        """
        if not len(arcs):
            return []
        tails, heads = self.points[self.graph.tail[arcs]], self.points[self.graph.head[arcs]]
        if np.isnan(tails + heads).any():
            return []
        line: geometry.Line = []
        shapes = zip(tails.tolist(), self.arcs["bends"].to_numpy()[arcs], heads.tolist(), strict=True)
        for at, (tail, bends, head) in enumerate(shapes):
            numbers = [*tail, *(bends[: len(bends) // 2 * 2] if bends else ()), *head]
            points = list(zip(numbers[::2], numbers[1::2], strict=True))
            if parts is not None and parts[at, 1] - parts[at, 0] < 1:
                points = geometry.part(np.array(points), parts[at, 0], parts[at, 1], self.geographic)
            line += points[bool(line) :]
        return line

    def require_times(self) -> None:
        if not self.timed.all():
            untimed = self.arcs[~self.timed]
            cure = "Give them minutes or speed_kmh"
            if untimed["length_m"].notna().all():
                cure += ", or plan with --speed-kmh"
            roads = untimed["road"].unique()
            raise InputError(f"Some roads have no time ({len(roads):,}, such as {roads[0]!r}). {cure}.")


def of(network: Network, options: Options) -> Roads:
    """The roads as a plan with these options drives them."""
    minutes = options.u_turn_minutes
    minutes = float(network.defaults.get(U_TURN_MINUTES, 0)) if minutes is None else minutes
    return build(network.tables, options.speed_kmh, options.max_speed_kmh, round(60 * minutes))


def build(
    tables: Mapping[str, pd.DataFrame],
    speed_kmh: float | None = None,
    max_speed_kmh: float | None = None,
    u_turn_seconds: int = 0,
) -> Roads:
    """From `junctions`, `roads` and any `turns`. `speed_kmh` times the roads that have only a length."""
    junctions, arcs = tables["junctions"], tables["roads"]
    if len(junctions) > MOST_NODES:
        raise InputError(f"A network may have {MOST_NODES:,} junctions, and this has {len(junctions):,}.")
    ids = pd.Index(junctions["junction"])
    tail, head = (ids.get_indexer(arcs[end]) for end in ("from", "to"))
    owner, starts, seconds, timed = _given_periods(arcs, speed_kmh)
    if max_speed_kmh:
        seconds = np.maximum(seconds, _at_top_speed(arcs, max_speed_kmh)[owner])
    graph = graphs.build(tail, head, len(ids), (owner, starts, seconds))
    listed = tables["turns"] if "turns" in tables else frames.empty(store.TURNS)
    timed = timed | _flag(arcs, "closed")
    return Roads(junctions, arcs, graph, timed, *geometry.positions(junctions), listed, u_turn_seconds)


def _flag(table: pd.DataFrame, column: str, default: bool = False) -> NDArray[np.bool_]:
    return table[column].to_numpy(bool, na_value=default) if column in table else np.full(len(table), default)


def _at_top_speed(arcs: pd.DataFrame, kmh: float) -> NDArray[np.int64]:
    """A ferry keeps its own time."""
    metres = arcs["length_m"].mask(arcs["class"].eq(FERRY), 0)
    if metres.hasnans:
        road = arcs["road"][metres.isna()].iloc[0]
        raise InputError(f"--max-speed-kmh needs every road's length, and the road {road!r} has none.")
    return np.floor(metres.to_numpy() * 3.6 / kmh + 0.5).clip(max=LONGEST).astype(np.int64)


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
