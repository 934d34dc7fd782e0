"""How many deliveries at most a plan can serve."""

import numpy as np

from planner.planners.couriers.problem.numbering import delivery_of, partner_of, pickup_of
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.schedules import TOLERANCE

_MARKS = 48  # the moments at which a stretch of the day may begin or end


def most(data: ProblemData) -> int:
    """A bound on the drop-offs left: what anyone could make, less what the couriers' hours cannot hold.

    A delivery takes its time at both stops and, of its ride, the share of a courier's room that it fills.
    Of those whose windows lie within some stretch of the day, no more can be served than the lightest that
    fit the hours worked in it. Stretches that do not overlap lose different deliveries, so losses add up.
    """
    pickups, carried = pickup_of(np.flatnonzero(data.wanted)), int((data.carrier >= 0).sum())
    if not len(pickups):
        return carried
    stops, shifts, (opens, closes) = data.stops, data.shifts, data.windows
    by_count = min(len(pickups), int(data.rules.vehicles.max_stops.clip(0).sum()), _by_load(data))
    share = np.minimum(1, stops.size[pickups] / max(shifts.capacity.max() * TOLERANCE, 1e-12))
    if not data.rules.used and data.solo:
        share[:] = 1
    work = (
        stops.service[pickups] + stops.service[partner_of(pickups)] + share * data.rides[delivery_of(pickups)]
    )
    pickups, work = pickups[np.argsort(work)], np.sort(work)
    lasts = pickups + ~data.to_depot[delivery_of(pickups)]
    begins, ends = (
        opens[pickups + data.from_depot[delivery_of(pickups)]],
        closes[lasts] + stops.service[lasts],
    )
    leaves = shifts.ends + stops.service[lasts].max()
    marks = np.unique(np.quantile(np.append(begins, ends), np.linspace(0, 1, _MARKS), method="nearest"))
    lost = np.zeros(len(marks), np.int64)
    for last, end in enumerate(marks):
        ended = ends <= end
        before, weights = begins[ended], work[ended]
        for first, begin in enumerate(marks[:last]):
            hours = (np.minimum(leaves, end) - np.maximum(shifts.starts, begin)).clip(min=0).sum()
            inside = weights[before >= begin].cumsum()
            lost[last] = max(
                lost[last], lost[first] + len(inside) - np.searchsorted(inside, hours + 1e-6, "right")
            )
    return carried + min(by_count, len(pickups) - int(lost[-1]))


def _by_load(data: ProblemData) -> int:
    """Of the depot's deliveries, no more can be served than the smallest that fit all the trips."""
    loads, trips = data.rules.loads, 1 + data.rules.vehicles.reloads
    sizes = np.sort(loads.size[data.wanted & data.from_depot], axis=0).cumsum(axis=0)
    fitting = (sizes <= (loads.capacity * trips[:, None]).sum(axis=0) * TOLERANCE + 1e-9).all(axis=1)
    return int(fitting.sum() + (data.wanted & ~data.from_depot).sum())
