"""A day on straight lines, as VROOM and PyVRP take it. Each gives its tours, which we time and check."""

import numpy as np

from planner.core.result import Result
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.solve import reach, replan, results, travel
from planner.planners.couriers.solve.data import Outcome, Tours


def _matrix(problem: Problem) -> np.ndarray:
    clock, places = travel.build(problem.network), np.arange(len(problem.network.places))
    return np.array([clock.row(place, places) for place in places])


def _possible(problem: Problem) -> list[int]:
    """The peers are spared the deliveries that nobody could make."""
    day, _ = replan.remainder(problem, travel.build(problem.network))
    return np.flatnonzero(reach.survey(day).possible).tolist()


def as_result(problem: Problem, tours: Tours) -> Result:
    day, past = replan.remainder(problem, travel.build(problem.network))
    return results.result(problem, day, past, Outcome(tours))


def by_vroom(problem: Problem, level: int, threads: int) -> Tours:
    import vroom

    place, opens, closes, service, size = (each.tolist() for each in problem.stops)
    model = vroom.Input()
    model.set_durations_matrix("car", _matrix(problem).astype(np.uint32))
    for number, (at, _, starts, ends, capacity) in enumerate(
        zip(*(each.tolist() for each in problem.shifts), strict=True)
    ):
        # VROOM's shift ends after the last stop, and ours as it starts.
        hours = vroom.TimeWindow(starts, ends + min(service[1::2]))
        model.add_vehicle(vroom.Vehicle(number, start=at, capacity=[int(capacity)], time_window=hours))
    for delivery in _possible(problem):
        steps = [
            vroom.ShipmentStep(
                stop,
                location=place[stop],
                default_service=service[stop],
                time_windows=[vroom.TimeWindow(opens[stop], closes[stop])],
            )
            for stop in (2 * delivery, 2 * delivery + 1)
        ]
        model.add_shipment(*steps, amount=vroom.Amount([int(size[2 * delivery])]))
    routes = model.solve(exploration_level=level, nb_threads=threads).routes
    tours: Tours = [[] for _ in range(len(problem.couriers))]
    for step in routes[routes["type"].isin(["pickup", "delivery"])].itertuples():
        tours[step.vehicle_id].append(int(step.id))
    return tours


def by_pyvrp(problem: Problem, seconds: float) -> Tours:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    place, opens, closes, service, size = (each.tolist() for each in problem.stops)
    # Tours end at one more place, which is no time from anywhere.
    matrix, wanted = np.pad(_matrix(problem), (0, 1)), _possible(problem)
    shifts = list(zip(*(each.tolist() for each in problem.shifts), strict=True))
    depots = [pyvrp.Depot(at) for at in [*problem.shifts.at.tolist(), len(matrix) - 1]]
    vehicles = [
        pyvrp.VehicleType(
            1, [int(capacity)], number, len(shifts), tw_early=starts, tw_late=ends + min(service[1::2])
        )
        for number, (_, _, starts, ends, capacity) in enumerate(shifts)
    ]
    shipments = [
        pyvrp.Shipment(
            *place[2 * each : 2 * each + 2],
            *(column[stop] for stop in (2 * each, 2 * each + 1) for column in (opens, closes, service)),
            amount=[int(size[2 * each])],
            prize=10_000,
            required=False,
        )
        for each in wanted
    ]
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0)] * len(matrix), [], depots, vehicles, [matrix], [matrix], shipments=shipments
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
    tours: Tours = [[] for _ in shifts]
    for route in best.routes() if best.is_feasible() else ():
        tours[route.vehicle_type()] = [
            2 * wanted[step.idx] + step.is_delivery() for step in route if not step.is_depot()
        ]
    return tours
