"""Published routes, priced on the problem that their file loads as, cost what their authors say."""

import numpy as np
import pytest

from planner.planners.couriers.problem.numbering import dropoff_of
from tests import data
from tests.planners.couriers.loading import problem_of

BEST = {
    "CVRP/X-n1001-k43": 72355,
    "CVRP/X-n200-k36": 58578,
    "HFVRP/X148-HVRP": 80285.2733,
    "HFVRP/X303-FSMFD": 35725.77,
    "MDVRPTW/PR11A": 6655.548,
    "MDVRPTW/PR17B": 4771.155,
    "MTVRPTWR/R201R0.5": 1442.6,
    "MTVRPTWR/RC2_2_01R0.25": 5024.8,
    "PCVRPTW/C2_10_3": 15636.0,
    "PCVRPTW/R1_10_1": 26270.5,
    "SDVRPTW/PR04": 4427.251,
    "SDVRPTW/PR12A": 12147.707,
    "VRPTW/R1_10_5": 50406.7,
    "VRPTW/RC2_10_1": 28122.6,
}


def metres(network, tail, head):
    steps = np.linalg.norm(network.points[tail] - network.points[head]) / network.step_m
    return network.step_m * np.floor(steps + (1e-9 if network.rounds_down else 0.5))


def priced(problem, courier, trips):
    """The cost of a tour, which must keep its windows, release times, skills and capacity."""
    stops, shifts, rules = problem.stops, problem.shifts, problem.rules
    here, now, length = shifts.at[courier], shifts.starts[courier], 0.0
    assert len(trips) - 1 <= rules.vehicles.reloads[courier]
    for trip in trips:
        assert rules.loads.size[trip, 0].sum() <= shifts.capacity[courier]
        assert rules.requests.skilled[rules.requests.group[trip], courier].all()
        now = max(now, *stops.opens[2 * np.array(trip)])
        for stop in [*map(dropoff_of, trip), None]:
            place = shifts.home[courier] if stop is None else stops.place[stop]
            drive, here = metres(problem.network, here, place), place
            length, now = length + drive, now + round(drive * 3.6 / problem.network.speed_kmh)
            if stop is not None:
                assert now <= stops.closes[stop]
                now = max(now, stops.opens[stop]) + stops.service[stop]
    assert now <= shifts.ends[courier]
    return rules.vehicles.fixed_cost[courier] + length * rules.vehicles.cost_per_metre[courier]


@pytest.mark.parametrize("name", BEST)
@pytest.mark.slow
def test_the_best_known_routes_of_vrplib_cost_what_is_published(name):
    folder = data.public("vrplib")
    problem, said = problem_of(folder / f"{name}.vrp")
    assert not said.warnings
    row = {int(each) - 1: at for at, each in enumerate(problem.deliveries["delivery"])}  # routes count from 0
    routes = [line for line in (folder / f"{name}.sol").read_text().splitlines() if line.startswith("Route")]
    cost, left = 0.0, set(row.values())
    for courier, line in enumerate(routes):
        trips = [[row[int(node)] for node in trip.split()] for trip in line.partition(":")[2].split(" 0 ")]
        if trips[0]:
            cost += priced(problem, courier, trips)
            left -= {each for trip in trips for each in trip}
    cost += problem.rules.requests.prize[sorted(left)].sum()
    assert cost == pytest.approx(BEST[name], abs=0.005)
