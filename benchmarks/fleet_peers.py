"""PyVRP on a VRPLIB file, and VROOM on a day of depot deliveries."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import dropoff_of
from planner.planners.couriers.solve import travel
from planner.planners.couriers.solve.data import Tours

_ROUNDING = {"CVRP": "round", "VRPTW": "dimacs", "PCVRPTW": "dimacs", "MTVRPTWR": "dimacs"}
_FORBIDDEN = 10**8  # with PyVRP's own length for a forbidden drive, its first local search never ends
_CENTS = 100  # VROOM's costs are whole numbers


def _pyvrp(path: Path, seconds: float, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    warnings.simplefilter("ignore")
    data = pyvrp.read(path, _ROUNDING.get(path.parent.name, "exact"))
    data = data.replace(
        distance_matrices=[each.clip(max=_FORBIDDEN) for each in data.distance_matrices()],
        duration_matrices=[each.clip(max=_FORBIDDEN) for each in data.duration_matrices()],
    )
    return float(pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).cost())


def by_pyvrp(path: Path, seconds: float, seeds: list[int]) -> float:
    """The best cost of these seeds, run side by side, in PyVRP's whole numbers. Infinite if infeasible."""
    with ProcessPoolExecutor(len(seeds), get_context("spawn")) as pool:
        return min(pool.map(_pyvrp, [path] * len(seeds), [seconds] * len(seeds), seeds))


def by_vroom(problem: Problem, level: int, threads: int) -> Tours:
    import vroom

    lines, rules, shifts = travel.build(problem.network), problem.rules, problem.shifts
    places, vehicles, requests = range(len(problem.network.places)), rules.vehicles, rules.requests
    model = vroom.Input()
    for setter, measure in (
        (model.set_durations_matrix, lines.seconds),
        (model.set_distances_matrix, lines.metres),
    ):
        setter(
            "car", np.array([[round(measure(start, end)) for end in places] for start in places], np.uint32)
        )

    def amount(sizes: np.ndarray) -> vroom.Amount:
        return vroom.Amount((1000 * sizes[1:]).round().astype(int).tolist())

    for courier, breaks in enumerate(rules.breaks):
        rates = (vehicles.fixed_cost, 3600 * vehicles.cost_per_driving_second, 1000 * vehicles.cost_per_metre)
        vehicle = vroom.Vehicle(
            courier,
            start=int(shifts.at[courier]),
            end=int(shifts.home[courier]),
            capacity=amount(rules.loads.capacity[courier]),
            skills=set(np.flatnonzero(requests.skilled[:, courier]).tolist()),
            time_window=vroom.TimeWindow(int(shifts.starts[courier]), int(shifts.ends[courier])),
            breaks=[
                vroom.Break(at, [vroom.TimeWindow(*each[:2])], each.seconds) for at, each in enumerate(breaks)
            ],
            costs=vroom.VehicleCosts(*(round(_CENTS * each[courier]) for each in rates)),
        )
        model.add_vehicle(vehicle)
    for delivery, group in enumerate(requests.group.tolist()):
        stop = dropoff_of(delivery)
        place, opens, closes, service, _ = (column[stop].item() for column in problem.stops)
        job = vroom.Job(
            stop,
            place,
            default_service=service,
            delivery=amount(rules.loads.size[delivery]),
            skills={group},
            time_windows=[
                vroom.TimeWindow(*map(int, each)) for each in rules.windows.get(stop, [(opens, closes)])
            ],
        )
        model.add_job(job)
    routes = model.solve(exploration_level=level, nb_threads=threads).routes
    tours: Tours = [[] for _ in rules.breaks]
    for step in routes[routes["type"] == "job"].itertuples():
        tours[step.vehicle_id].append(int(step.id))
    return tours
