"""A far tighter model for days with no sharing whose times all fall on a coarse grid, as in the paper.

Each delivery has a ride for every time at which it could be dropped off. The plan is then a flow through the
shareability network that takes at most one ride of each.
"""

import math
import threading
import time
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, sparse

from planner.core.run import Run, Stop
from planner.planners.couriers.problem.numbering import delivery_of, dropoff_of, pickup_of
from planner.planners.couriers.solve import plain
from planner.planners.couriers.solve.data import Outcome, ProblemData, Tours
from planner.planners.couriers.solve.paper.network import Network
from planner.planners.couriers.solve.paper.rides import Maker, kinds

_MOST_RIDES = 20_000
_MOST_TIMES = 16  # for a delivery, on average


def network(data: ProblemData) -> Network | None:
    """None unless the model is exact for this day, and small."""
    if not data.solo or data.travel.varies or len(kinds(data)) > 1:
        return None
    wanted, (opens, closes) = np.flatnonzero(data.wanted), data.windows
    stops = np.append(pickup_of(wanted), dropoff_of(wanted))
    grid = math.gcd(
        data.travel.grid,
        *np.concatenate([opens[stops], data.stops.service[stops], data.shifts.starts]).tolist(),
    )
    spans = {
        each: range(opens[dropoff_of(each)], closes[dropoff_of(each)] + 1, grid or 1)
        for each in wanted.tolist()
    }
    if sum(map(len, spans.values())) > min(_MOST_RIDES, _MOST_TIMES * len(spans)):
        return None
    rides = Maker(data).singles((each, moment) for each, span in spans.items() for moment in span)
    starts = list(zip(data.shifts.at.tolist(), data.shifts.starts.tolist(), strict=True))
    found = Network(data, rides, starts) if rides else None
    return found if found and found.links.complete else None


def plan(data: ProblemData, network: Network, tours: Tours, run: Run, stop: Stop) -> Outcome:
    couriers = np.arange(len(data.busy))
    arcs = network.arcs(couriers, [True] * len(network.rides))
    count, nodes, riding = (
        len(arcs.tail),
        network.first_hub + len(network.hubs),
        np.flatnonzero(arcs.ride >= 0),
    )
    every, supply = np.arange(count), np.append([len(couriers), -len(couriers)], np.zeros(nodes - 2))
    ends = np.append(arcs.tail, arcs.head), np.append(every, every)
    balance = sparse.csr_array((np.repeat([1, -1], count), ends), (nodes, count))
    served = np.array([delivery_of(ride.stops[0]) for ride in network.rides])[arcs.ride[riding]]
    once = sparse.csr_array((np.ones(len(riding)), (served, riding)), (len(data.wanted), count))
    rules: list[Any] = [(balance, supply, supply), (once, 0, 1)]

    bound = None
    for stage, costs in enumerate((-1.0 * (arcs.ride >= 0), 1.0 * (every < len(couriers)), arcs.seconds)):
        if stage == 1 and not data.fewest:
            continue
        # The linear optimum is quick, and often proves the plan in hand by itself.
        for whole in (0, 1):
            found = _solve(run, stop, c=costs, integrality=whole, bounds=(0, arcs.room), constraints=rules)
            if found is None or found.x is None or not (whole or found.success):
                return Outcome(tours, bound)
            if np.allclose(found.x, np.rint(found.x), atol=1e-5):
                paths = network.follow(couriers, arcs, np.rint(found.x).astype(np.int64))
                tours = min(
                    tours,
                    [[each for ride in path for each in ride.stops] for path in paths],
                    key=partial(plain.score, data),
                )
            least = math.ceil(max(found.mip_dual_bound if whole else found.fun, -1e15) - 1e-4)
            if stage == 0:
                bound = -least if bound is None else min(bound, -least)
            if least >= plain.score(data, tours)[stage]:
                break
        else:
            return Outcome(tours, bound)
        rules.append((costs, -np.inf, least))
    return Outcome(tours, bound, optimal=True)


def _solve(run: Run, stop: Stop, **model: Any) -> Any:
    """HiGHS cannot be interrupted, so it runs in a thread that Ctrl-C or the time limit can leave behind."""
    if stop():
        return None
    answers, last = [], time.monotonic() + stop.seconds_left() + 0.5
    options = {
        "mip_rel_gap": 0,
        "presolve": False,
        "time_limit": stop.seconds_left(),
        "node_limit": stop.iterations,
    }
    thread = threading.Thread(
        target=lambda: answers.append(optimize.milp(**model, options=options)), daemon=True
    )
    thread.start()
    while thread.is_alive() and not run.interrupt.is_set() and time.monotonic() < last:
        thread.join(0.05)
    return answers[0] if answers else None
