"""The arrays that the search's kernels work on. Stops and deliveries are numbered within a `Model`."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.planners.couriers.solve.search.durations import DurationMatrix
from planner.planners.couriers.solve.search.route_pool import RoutePool

Records = NDArray[Any]
Int32s = NDArray[np.int32]

UNKNOWN = -1  # a drive that is yet to be measured
END, DROPPED = -1, -3  # a route's start or end, and a reload that is being taken out
ABSENT, ELSEWHERE, IN_HAND = -1, -2, -3  # where a delivery is: left out, in another part, or held by a move
PLAIN, RELOAD_BEFORE, RELOAD_AFTER = range(3)  # what an insertion adds beside its stop
WHOLE_ROUTE = -1  # the position of a violation that no one stop causes
MOST_REMOVED = 96
MOST_BANNED = 64


def _record(int32: str = "", int64: str = "", float64: str = "", bool_: str = "") -> np.dtype:
    kinds = ((float64, np.float64), (int64, np.int64), (int32, np.int32), (bool_, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# One cache line. `row` is its row in `Search.stops`, and `leg` is the `drive` from the visit before with any
# set-up. `leaves` is the earliest that it can end and `latest` the latest that it may start, both as if there
# were no breaks. `size` is what it adds to the first kind of load, and `load` the sum of that so far.
VISIT = np.dtype(
    [("size", np.float64), ("load", np.float64), ("metres", np.float32)]
    + [(name, np.int32) for name in ("stop", "row", "site", "place", "opens", "closes", "service")]
    + [(name, np.int32) for name in ("drive", "leg", "leaves", "latest")]
)
# A courier, and its route's totals. Couriers of one `kind` are alike. `base` is the first kind of load on
# setting out. `work` is all but waiting and breaks. `value` is what the search minimises: see `route.value`.
ROUTE = _record(
    float64="capacity base speed fixed per_metre per_second per_drive max_metres metres cost value",
    int64="driving work duration finishes departed max_seconds max_driving",
    int32="count courier kind starts ends site home parked unload_by max_stops max_reloads reloads "
    "reload_row first_break breaks",
    bool_="busy touched dirty",
)
# `first` and `last` are its stops, which are the same if it has one. `prize` is 0 unless it is `optional`.
# `usual` is its courier in the plan to start from, or -1.
DELIVERY = _record(
    float64="prize remoteness",
    int64="weight",
    int32="first last group level ready max_ride usual",
    bool_="from_depot to_depot carried optional",
)
# By stop and kind of size: its net change, and its share of what a trip sets out with, or brings back.
AMOUNT = _record(float64="change from_depot to_depot carried")
# By visit and kind of size: the load after it, the most in its trip up to it and from it on, what the trip
# has yet to drop off, and what it has collected.
LOAD = _record(float64="load before after dropping collected")
# By visit and number of breaks taken before it: as in VISIT.
LABEL = _record(int64="leaves latest")
# `excused` is the latest finish that needs neither this break nor any after it.
REST = _record(int64="earliest latest seconds excused", bool_="always")
# A visit's window less the `work` before it, so that only waiting moves along it; and the tightest of those
# up to the visit and from it on.
SPAN = _record(int64="work low high low_before high_before low_after high_after starts floor")
GAP = _record(float64="cost least", int64="there onward")
CHOICE = _record(float64="cost", int64="row first second reload")
REMOVAL = _record(float64="key", int32="delivery was")
# The rules that a day has. `profile` is for loads that neither a route's total nor `VISIT.load` can tell.
# `change_cost` is held against each delivery that is not with its usual courier.
FLAGS = _record(
    float64="change_cost",
    int64="levels",
    bool_="pairs windowed windows setups profile trips breaks rides limits skills mixed small fewest balance",
)
# How a round of moves behaves: see `phases.Phase`.
PARAMS = _record(
    float64="temperature large split growth hold focus exchange trips squeeze reverse vehicle opening "
    "blink cost_weight per_second per_drive courier_cost excess_weight tolerance scale size",
    int64="tours string unassigned followers skip nearby target cap",
    bool_="timed",
)
# `effort` is about the number of positions tried. It is wide, so that no two threads share a cache line.
COUNTERS = np.dtype(
    [("random", np.uint64), ("hold", np.float64), ("lenient", np.bool_)]
    + [
        (name, np.int64)
        for name in ("effort", "spare", "absent", "touched", "removed", "banned", "reach", "idle")
    ]
    + [("stamp", np.int64), ("padding", np.int64, 8)],
    align=True,
)


class Solution(NamedTuple):
    """A row of `stops` begins with its route's `count` stops and reloads."""

    stops: Int32s
    routes: Records


class Routes(NamedTuple):
    """A row of `visits` holds the start, `count` stops and reloads, and the end. The rest follow from it."""

    visits: Records
    routes: Records
    loads: Records
    labels: Records
    spans: Records


class Search(NamedTuple):
    """One thread's part of a day. Kernels get its address. Between moves, `draft` equals `current`."""

    durations: DurationMatrix
    flags: Records
    stops: Records  # each stop's VISIT, then each courier's reload
    setups: Int32s  # by row of `stops`
    first_window: Int32s  # a row's windows are `windows[first_window[row] : first_window[row + 1]]`
    windows: Int32s
    deliveries: Records
    amounts: Records
    capacities: NDArray[np.float64]  # by courier and kind of size
    collected: NDArray[np.float64]
    allowed: NDArray[np.bool_]  # by group and courier
    rests: Records
    neighbours: Int32s
    followers: Int32s
    # No other thread writes to the rest, but for its own deliveries' prizes.
    prize: NDArray[np.float64]  # what leaving each delivery out costs
    params: Records
    counters: Records
    draft: Routes
    current: Routes
    given: Solution  # where a round starts from, and then where it ends
    best: Solution
    pool: RoutePool
    where: Int32s  # each delivery's row of `routes`, or ABSENT and so on
    mine: Int32s  # the deliveries that are not ELSEWHERE, the absent ones first
    slot: Int32s  # where each delivery is in `mine`
    touched: Int32s  # the routes that this move has changed
    cuts: Int32s  # where each of them was cut
    removed: Records
    choices: Records  # the best insertion so far, then those that are banned
    # Room to work in.
    among: Int32s  # every row, and then those that a delivery is offered to
    idle: Int32s
    stamps: NDArray[np.int64]  # by route
    marks: NDArray[np.int64]  # by delivery
    order: Int32s
    trial: Records
    gaps: Records
    spans: Records
    ways: NDArray[np.int64]
    missing: NDArray[np.int64]  # by level: more than before this move, and more than in the best
