"""Where vehicles start and stop: at junctions, or at the point on a road that is nearest to a position."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.roads import geometry
from planner.roads.network import FERRY, Roads

Floats = NDArray[np.float64]

TOO_FAR = "too far from a road"
NO_ADDRESSES = ("motorway", "motorway_link", FERRY)  # classes

_AT_JUNCTION_M = 1  # a point this near the end of its road is the junction
_SAMPLE_M, _MOST_SAMPLES = 50, 2_000_000  # of the points along the roads that are indexed


@dataclass(frozen=True, eq=False)
class Places:
    """The junctions are the first places, under their own numbers. After them come the points on roads."""

    roads: Roads
    arc: NDArray[np.int64]  # of each point
    share: Floats  # of that arc's length, before the point
    on_road: geometry.Points

    @property
    def first_point(self) -> int:
        return len(self.roads.junctions)

    def __len__(self) -> int:
        return self.first_point + len(self.arc)

    @cached_property
    def points(self) -> geometry.Points:
        return np.vstack([self.roads.points, self.on_road])

    @cached_property
    def junction(self) -> NDArray[np.int64]:
        """For a point, the nearer end of its road."""
        graph = self.roads.graph
        nearer = np.where(self.share < 0.5, graph.tail[self.arc], graph.head[self.arc])
        return np.append(np.arange(self.first_point), nearer)

    @cached_property
    def labels(self) -> NDArray[np.object_]:
        arcs = self.roads.arcs.iloc[self.arc]
        return np.append(
            self.roads.labels, ("a point on " + arcs["name"].fillna(arcs["road"])).to_numpy(object)
        )


def locate(
    roads: Roads, junctions: np.ndarray, points: geometry.Points
) -> tuple[Places, NDArray[np.int64], Floats]:
    """Each row's place, and the metres to it. A row with no position is at its junction, and has NaN."""
    place, apart = junctions.astype(np.int64), np.full(len(points), np.nan)
    given = np.flatnonzero(~np.isnan(points).any(axis=1))
    if not len(given):
        return Places(roads, np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 2))), place, apart
    arc, before, length, found = _nearest(roads, points[given])
    inner = np.minimum(before, length - before) > _AT_JUNCTION_M
    place[given] = np.where(2 * before < length, roads.graph.tail[arc], roads.graph.head[arc])
    spots = np.column_stack([arc[inner], (before[inner] / length[inner]).round(9)])
    spots, first, number = np.unique(spots, axis=0, return_index=True, return_inverse=True)
    place[given[inner]] = len(roads.junctions) + number.ravel()
    places = Places(roads, spots[:, 0].astype(np.int64), spots[:, 1], found[inner][first].round(7))
    apart[given] = geometry.metres(points[given], places.points[place[given]], roads.geographic).round(1)
    return places, place, apart


def too_far(what: str, metres: float, most: float) -> str:
    """The reason for a skip."""
    return (
        f"{TOO_FAR}: {what} is {metres:,.0f} m from the nearest road that can be reached and left, "
        f"and --snap-m is {most:,.12g}"
    )


def _addressed(roads: Roads) -> NDArray[np.int64]:
    """One arc of each road that takes addresses. Where no road meets a wish, as in a sketch, it is waived."""
    states, graph = roads.states, roads.graph
    inside = states.connected[states.links["tail"]] & states.connected[states.links["head"]]
    usable = ~np.isnan(roads.points[graph.tail, 0] + roads.points[graph.head, 0]) & ~roads.flag("closed")
    for wish in (
        np.bincount(states.links["arc"][inside], minlength=len(usable)) > 0,
        ~roads.flag("no_stopping") & ~roads.arcs["class"].isin(NO_ADDRESSES).to_numpy(),
    ):
        usable = usable & wish if (usable & wish).any() else usable
    if not usable.any():
        raise InputError("A position can't be matched to a road, as no open road has positions at both ends.")
    twin = roads.twin
    return np.flatnonzero(usable & ~((twin >= 0) & (twin < np.arange(len(twin))) & usable[twin]))


def _segments(roads: Roads, arcs: np.ndarray) -> tuple[np.ndarray, geometry.Points, geometry.Points]:
    """The straight pieces of these arcs, in order: whose each is, and its ends."""
    bends = [each or () for each in roads.arcs["bends"].to_numpy()[arcs]]
    bends = [each[:-1] if len(each) % 2 else each for each in bends]
    owner = np.repeat(np.arange(len(arcs)), np.fromiter(map(len, bends), np.int64, len(arcs)) // 2 + 1)
    first, last = np.diff(owner, prepend=-1) > 0, np.diff(owner, append=len(arcs)) > 0
    starts, ends = np.empty((2, len(owner), 2))
    starts[~first] = ends[~last] = np.fromiter(chain.from_iterable(bends), np.float64).reshape(-1, 2)
    starts[first], ends[last] = roads.points[roads.graph.tail[arcs]], roads.points[roads.graph.head[arcs]]
    return owner, starts, ends


def _nearest(roads: Roads, points: geometry.Points) -> tuple[np.ndarray, Floats, Floats, geometry.Points]:
    """For each, the nearest arc, the metres along it, its whole length as drawn, and the point there.

    The nearest point is within half a step of a sample, so only samples that near the best need a look.
    """
    from scipy.spatial import KDTree

    arcs, geographic = _addressed(roads), roads.geographic
    owner, starts, ends = _segments(roads, arcs)
    lengths = geometry.metres(starts, ends, geographic)
    step = max(_SAMPLE_M, lengths.sum() / _MOST_SAMPLES)
    counts = (lengths // step).astype(np.int64) + 1
    sampled = np.repeat(np.arange(len(owner)), counts)
    shares = (np.arange(len(sampled)) - (counts.cumsum() - counts)[sampled] + 0.5) / counts[sampled]
    samples = geometry.between(starts[sampled], ends[sampled], shares, geographic)
    tree, asked = (
        KDTree(geometry.in_space(samples, geographic), balanced_tree=False),
        geometry.in_space(points, geographic),
    )
    near = tree.query_ball_point(asked, tree.query(asked)[0] + step / 2 + 1)
    row = np.repeat(np.arange(len(points)), [len(each) for each in near])
    piece = sampled[np.concatenate(near)]

    start, end = (geometry.in_space(each[piece], geographic) for each in (starts, ends))
    share = (
        ((asked[row] - start) * (end - start)).sum(axis=1) / ((end - start) ** 2).sum(axis=1).clip(1e-12)
    ).clip(0, 1)
    found = geometry.between(starts[piece], ends[piece], share, geographic)
    order = np.lexsort((geometry.metres(points[row], found, geographic), row))
    best = order[np.diff(row[order], prepend=-1) > 0]
    piece, whole = piece[best], np.bincount(owner, lengths)
    before = (lengths.cumsum() - lengths)[piece] - (whole.cumsum() - whole)[owner[piece]]
    return arcs[owner[piece]], before + share[best] * lengths[piece], whole[owner[piece]], found[best]
