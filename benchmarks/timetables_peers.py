"""What the timetable benchmarks are measured beside: CP-SAT over all itineraries, and a connection scan."""

import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from planner.core.run import cores
from planner.core.times import DAY
from planner.planners.parcels.problem import Problem

Way = tuple[float, list[tuple[int, int]]]  # a score, and each leg's service and departure


def itineraries(problem: Problem, order: int) -> Iterator[Way]:
    """All that are on time and pass no city twice, on any run. The services have weekdays and no trips."""
    services, orders, days = problem.services, problem.orders, problem.network["services"]["days"].tolist()
    tail, head, departs, seconds, price, _ = (column.tolist() for column in services)
    placed, due, weekday = int(orders.placed[order]), int(orders.due[order]), problem.network.day.weekday()
    rate = problem.rates[order]

    def extend(city: int, ready: int, cost: float, legs: list[Any], seen: set[int]) -> Iterator[Way]:
        for row in (row for row, start in enumerate(tail) if start == city and head[row] not in seen):
            for leaves in range(ready + (departs[row] - ready) % DAY, due - seconds[row] + 1, DAY):
                if (weekday + leaves // DAY) % 7 + 1 in days[row]:
                    arrives, spent, way = leaves + seconds[row], cost + price[row], [*legs, (row, leaves)]
                    if head[row] == orders.target[order]:
                        yield spent * orders.weight[order] * ((arrives - placed) / DAY) ** rate, way
                    else:
                        yield from extend(
                            head[row], arrives + problem.transfer, spent, way, seen | {head[row]}
                        )

    return extend(orders.source[order], placed, 0, [], {orders.source[order]})


def cp_sat(problem: Problem, seconds: float) -> dict[str, object]:
    """Half the time for the most orders, and the rest for the least score. Listing is not counted."""
    model, rides, scores, aboard = cp_model.CpModel(), [], [], defaultdict(list)
    for order, kg in enumerate(problem.orders.weight.tolist()):
        first = len(rides)
        for score, legs in itineraries(problem, order):
            rides.append(model.new_bool_var(""))
            scores.append(round(score * 1000))
            for leg in legs:
                aboard[leg].append(round(kg * 10) * rides[-1])
        model.add_at_most_one(rides[first:])
    for (service, _), loads in aboard.items():
        model.add(sum(loads) <= round(problem.network["services"]["capacity_kg"][service] * 10))
    solver, began = cp_model.CpSolver(), time.perf_counter()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = cores(), seconds / 2
    solver.parameters.cp_model_presolve = False  # which would take most of the time
    model.maximize(sum(rides))
    solver.solve(model)
    most, taken = (
        min(int(solver.best_objective_bound), len(problem.orders.weight)),
        [solver.value(ride) for ride in rides],
    )
    model.add(sum(rides) >= sum(taken))
    for ride, value in zip(rides, taken, strict=True):
        model.add_hint(ride, value)
    model.minimize(cp_model.LinearExpr.weighted_sum(rides, scores))
    solver.parameters.max_time_in_seconds = seconds - (time.perf_counter() - began)
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        taken = [solver.value(ride) for ride in rides]
    return {
        "served": sum(taken),
        "score": float(np.dot(taken, scores)) / 1000,
        "s": time.perf_counter() - began,
        "most possible": most,
        "itineraries": len(rides),
    }
