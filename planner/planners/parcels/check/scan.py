"""For the checker: which orders could still be on time, over a list of the departures that follow them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from planner.core.times import DAY
from planner.kit.heap import pop_row, push_row
from planner.kit.kernel import kernel
from planner.planners.parcels.check import runs
from planner.planners.parcels.problem import NEVER, Flags, Floats, Ints, Problem

_LISTED = 3_000_000  # services times days
_DAYS = (16, 400)  # that the list spans, from and to
_MOST_LEGS = 50  # a higher cap is checked as this one

DEPARTURE = np.dtype(
    [("departs", "i8"), ("arrives", "i8"), ("room", "f8"), ("onward", "i8"), ("head", "i4"), ("mode", "i4")]
    + [(name, "?") for name in ("picks_up", "drops_off")],
    align=True,
)


class Departures(NamedTuple):
    first: Ints  # by city: its departures lie together, in order of time
    rows: np.ndarray
    transfer: Ints  # by city
    big: Flags
    banned: Flags
    most_legs: int  # 0 for any number, like each of the next
    stage_legs: Ints  # one more than the cap


def could_travel(problem: Problem, orders: Ints, due: Ints, carried: pd.DataFrame) -> Flags:
    """In the room that is left beside the loads `carried`."""
    wanted, services = problem.orders, problem.services
    found = (wanted.source == wanted.target)[orders] & (wanted.placed[orders] <= due)
    days = int(np.clip(_LISTED // len(services.tail), *_DAYS))
    day = wanted.placed[orders] // DAY
    period = np.where((wanted.source != wanted.target)[orders], (day - day.min()) // (days // 4), -1)
    for number in np.unique(period[period >= 0]):
        rows = np.flatnonzero(period == number)
        first = day[rows].min()
        listed, least = _listed(problem, first, min(first + days, due[rows].max() // DAY), carried)
        caps = (listed.most_legs + 1) * max(listed.stage_legs.max(), 1)
        best = np.empty(problem.cities * 2 * caps, np.int64)
        heap = np.empty((4 * len(best) + 16, 3), np.int64)
        for target, some in pd.Series(rows).groupby(wanted.target[orders[rows]]):
            rest = scipy.sparse.csgraph.dijkstra(least, indices=target) * (1 - 1e-9) - 1
            for row in some[np.isfinite(rest[wanted.source[orders[some]]])].tolist():
                order = orders[row]
                ends = (int(wanted.source[order]), int(target), int(wanted.placed[order]), int(due[row]))
                load = (int(wanted.category[order]), float(wanted.weight[order]))
                while (answer := _arrives(listed, ends, load, rest, best, heap)) < 0:
                    heap = np.empty((4 * len(heap), 3), np.int64)
                found[row] = answer
    return found


def _listed(
    problem: Problem, first: int, last: int, carried: pd.DataFrame
) -> tuple[Departures, "scipy.sparse.csr_array"]:
    """Those of these days; and backwards between cities, the least time that any of them takes."""
    schedule, services, options = problem.schedule, problem.services, problem.options
    assert schedule
    count, slack = len(services.tail), int(problem.clocks.zoned)
    dates = np.arange(first - schedule.departs.max() // DAY - slack, max(first, last) + slack + 2)
    service, date = np.tile(np.arange(count), len(dates)), dates.repeat(count)
    running = np.flatnonzero(runs.operates(problem, service, date))
    departs, arrives = runs.times(problem, service[running], date[running])
    rank = np.argsort((services.tail[service[running]].astype(np.int64) << 40) + departs)
    running, place = running[rank], np.full(len(service), -1)
    place[running], service = np.arange(len(rank)), service[running]
    rows = np.empty(len(rank), DEPARTURE)
    rows["departs"], rows["arrives"], rows["room"] = departs[rank], arrives[rank], schedule.capacity[service]
    rows["head"], rows["mode"] = services.head[service], services.mode[service]
    rows["picks_up"], rows["drops_off"] = schedule.picks_up[service], schedule.drops_off[service]
    onward = schedule.onward[service]
    rows["onward"] = np.where(onward < 0, -1, place[running - service + onward])
    if len(carried):
        keys = carried.index.get_level_values("departs") * count + carried.index.get_level_values("service")
        at = keys.get_indexer(rows["departs"] * count + service)
        rows["room"] -= np.where(at < 0, 0, carried["kg"].to_numpy()[at])
    seconds = pd.Series(rows["arrives"] - rows["departs"] + 1e-6)
    lanes = seconds.groupby(
        services.head[service].astype(np.int64) * problem.cities + services.tail[service]
    ).min()
    least = scipy.sparse.csr_array(
        (lanes.to_numpy(), np.divmod(lanes.index.to_numpy(), problem.cities)), (problem.cities,) * 2
    )
    listed = Departures(
        np.searchsorted(services.tail[service], np.arange(problem.cities + 1)),
        rows,
        schedule.transfer,
        np.ones(problem.cities, bool) if problem.big is None else problem.big.copy(),
        problem.banned,
        min(options.max_legs or 0, _MOST_LEGS),
        np.minimum(options.stage_legs or (-1, -1, -1), _MOST_LEGS) + 1,
    )
    return listed, least


@kernel
def _arrives(
    listed: Departures,
    ends: tuple[int, int, int, int],
    load: tuple[int, float],
    rest: Floats,
    best: Ints,
    heap: Ints,
) -> int:
    """1 if it can, 0 if not, and -1 if the heap is too small.

    Dijkstra on the time that a parcel is ready, by city, whether it has passed a big one, its legs, and those
    within its stage.
    """
    (source, target, placed, due), (category, kg), cities = ends, load, len(listed.big)
    for at in range(len(best)):
        best[at] = NEVER
    start = source + cities * listed.big[source]
    best[start], size = placed, 1
    push_row(heap, 0, placed, 0, start)
    while size:
        ready = heap[0, 0]
        state = pop_row(heap, size)
        size -= 1
        city, legs = state % cities, state // (2 * cities) % (listed.most_legs + 1)
        if ready > best[state] or (listed.most_legs and legs == listed.most_legs):
            continue
        legs += listed.most_legs > 0
        for boarded in range(listed.first[city], listed.first[city + 1]):
            if listed.rows[boarded].departs + rest[city] > due:
                break
            here, passed, within = city, state // cities % 2, state // (2 * cities) // (listed.most_legs + 1)
            at, now = (boarded if listed.rows[boarded].picks_up else -1), ready
            while at >= 0:
                row = listed.rows[at]
                if row.departs < now or row.arrives + rest[row.head] > due or kg > row.room:
                    break
                leaves, lands = listed.big[here], listed.big[row.head]
                stage = 0 if not passed else 1 if leaves and lands else 2
                within = 1 if stage == 2 and leaves else within + 1
                capped = listed.stage_legs[stage] > 0
                if capped and within >= listed.stage_legs[stage]:
                    break
                if listed.banned[category, row.mode] or (stage == 2 and lands):
                    break
                within = within if capped and not (stage == 0 and lands) else 0
                here, passed, now, at = np.int64(row.head), np.int64(passed or lands), row.arrives, row.onward
                if row.drops_off and here == target and passed and now <= due:
                    return 1
                reached = here + cities * (passed + 2 * (legs + (listed.most_legs + 1) * within))
                if row.drops_off and now + listed.transfer[here] < best[reached]:
                    if size == len(heap):
                        return -1
                    best[reached] = now + listed.transfer[here]
                    push_row(heap, size, best[reached], 0, reached)
                    size += 1
    return 0
