"""One part of a solution, laid out for the kernel."""

import numpy as np

from planner.planners.couriers.problem.rules import Floats
from planner.planners.couriers.solve.search.decompose import Part
from planner.planners.couriers.solve.search.model import Model
from planner.planners.couriers.solve.search.records import (
    CHOICE,
    COUNTERS,
    GAP,
    IN_HAND,
    LABEL,
    LOAD,
    MOST_BANNED,
    MOST_REMOVED,
    REMOVAL,
    SPAN,
    VISIT,
    Records,
    Routes,
    Search,
    Solution,
)
from planner.planners.couriers.solve.search.route_pool import RoutePool


def search(
    model: Model, solution: Solution, part: Part, prize: Floats, params: Records, pool: RoutePool
) -> Search:
    given, best = (Solution(solution.stops[part.rows], solution.routes[part.rows]) for _ in range(2))
    count, width = given.stops.shape
    kinds, ways = model.kinds_of_size, int(model.routes["breaks"].max()) + 1
    given.routes["dirty"] = False

    def routes() -> Routes:
        return Routes(
            np.empty((count, width), VISIT),
            given.routes.copy(),
            np.empty((count, width if model.flags["profile"] else 1, kinds), LOAD),
            np.empty((count, width if ways > 1 else 0, ways), LABEL),
            np.empty((count, width if params["timed"][0] else 0), SPAN),
        )

    counters = np.zeros(1, COUNTERS)
    counters["random"], counters["spare"] = part.seed, part.spare
    touched, cuts, idle = np.zeros((3, count), np.int32)
    deliveries = len(part.where)
    return Search(
        **model.shared,
        prize=prize,
        params=params,
        counters=counters,
        draft=routes(),
        current=routes(),
        given=given,
        best=best,
        pool=pool,
        where=part.where,
        mine=part.mine,
        slot=np.zeros(deliveries, np.int32),
        touched=touched,
        cuts=cuts,
        removed=np.zeros(MOST_REMOVED, REMOVAL),
        choices=np.zeros(MOST_BANNED + 2, CHOICE),
        among=np.arange(2 * count + 1, dtype=np.int32),
        idle=idle,
        stamps=np.zeros(count - IN_HAND, np.int64),
        marks=np.zeros(deliveries, np.int64),
        order=np.zeros(2 * width + 8, np.int32),
        trial=np.zeros(width + 8, VISIT),
        gaps=np.zeros(width, GAP),
        spans=np.zeros(width, SPAN),
        ways=np.zeros((3, ways + 1), np.int64),
        missing=np.zeros((2, model.flags["levels"]), np.int64),
    )
