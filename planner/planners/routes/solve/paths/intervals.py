"""The exact search where one tick for each junction is not enough.

A driver who may not stop can gain by reaching a junction later, so every (junction, tick) is a state of its
own. This is A* over those states, by toll and then by tick. It moves whole intervals of them at once: a road
keeps an interval in one piece, except where its time changes. Each state is expanded once, at its least toll,
which also ends cycles and roads of no time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.kit.kernel import kernel
from planner.planners.routes.solve.paths.graph import (
    ARC,
    FORWARD,
    LEAST,
    MOST,
    OTHER,
    SearchGraph,
    following,
    soonest,
)
from planner.planners.routes.solve.paths.labels import (
    HIGH,
    JUNCTION,
    LOW,
    MADE,
    NONE,
    QUEUED,
    SPENT,
    TOLL,
    Labels,
    add,
    claim,
    clear,
    take,
)
from planner.roads.travel import period

FULL = -2


class IntervalQuery(NamedTuple):
    side: int
    source: int
    start: int  # the source may be left on this tick or any later one
    goal: int
    anywhere: bool
    below: int  # only a lower toll is of interest; 0 if tolls are not
    corridor: NDArray[np.int64]  # minus the last tick at each junction from which the goal can be met
    to_go: NDArray[np.int64]  # the least toll from each junction, if tolls are of interest


@kernel
def search(graph: SearchGraph, labels: Labels, query: IntervalQuery) -> int:
    """The best label at the goal, whose best tick is its LOW; or NONE; or FULL."""
    clear(labels)
    none, nothing = np.int64(NONE), np.int64(0)
    _offer(
        labels,
        query,
        (query.source, query.start, -query.corridor[query.source], nothing, nothing, none, none),
    )
    while labels.counts[QUEUED] and labels.counts[MADE] <= len(labels.rows):
        label = take(labels)
        junction, low, last = labels.rows[label, JUNCTION], labels.rows[label, LOW], labels.rows[label, HIGH]
        if junction == query.goal:
            return label
        while low <= last:
            low, high = claim(labels, junction, low, last)
            if low <= high:
                for link in range(graph.first[query.side, junction], graph.first[query.side, junction + 1]):
                    _cross(graph, labels, query, label, low, high, np.int64(link))
            low = high + 1
    return FULL if labels.counts[MADE] > len(labels.rows) else NONE


@kernel
def _offer(labels: Labels, query: IntervalQuery, row: tuple[int, ...]) -> None:
    rank = row[TOLL] + query.to_go[row[JUNCTION]] if query.below else 0
    if row[LOW] <= row[HIGH] and rank < max(1, query.below):
        add(labels, rank, row)


@kernel
def _cross(
    graph: SearchGraph, labels: Labels, query: IntervalQuery, label: int, low: int, high: int, link: int
) -> None:
    """Offer every tick at the link's far end that the ticks from `low` to `high` lead to."""
    roads, row = graph.roads, graph.links[query.side, link]
    other, arc, least, most = np.int64(row[OTHER]), np.int64(row[ARC]), np.int64(row[LEAST]), row[MOST]
    last = -query.corridor[other]
    if low + least > last:
        return
    spent = labels.rows[label, SPENT]
    toll = labels.rows[label, TOLL] + graph.tolls[arc]
    if query.anywhere:  # the soonest tick brings all later ones
        _offer(
            labels, query, (other, soonest(roads, query.side, arc, least, low), last, toll, spent, label, arc)
        )
        return
    high = min(high, last - least)
    opens, closes = (low, high) if query.side == FORWARD else (-high - most, -low - least)
    midnight = opens - opens % DAY
    now = period(roads, arc, opens - midnight)
    while opens <= closes:
        seconds = roads.seconds[now]
        now, midnight = following(roads, arc, now, midnight)
        ends = closes if least == most else midnight + roads.starts[now] - 1
        lowest, highest = (opens + seconds, ends + seconds) if query.side == FORWARD else (-ends, -opens)
        lowest, highest = max(lowest, low + seconds), min(highest, high + seconds, last)
        _offer(labels, query, (other, lowest, highest, toll, spent + seconds, label, arc))
        opens = ends + 1
