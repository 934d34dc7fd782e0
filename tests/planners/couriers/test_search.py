"""What the search believes of its routes, on days too large for brute force."""

import numpy as np
import pytest

from benchmarks.fleet_days import parcel_day
from planner.core.run import Run
from planner.planners.couriers.solve import reach, replan, travel
from planner.planners.couriers.solve.search import model as models
from planner.planners.couriers.solve.search import phases
from planner.planners.couriers.solve.search.annealer import EFFORT, ParallelAnnealer
from tests.planners.couriers import fleets
from tests.planners.couriers.days import problem, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("seed", range(8))
def test_every_route_costs_what_its_exact_schedule_does_after_any_round_of_moves(seed):
    rules = {"depot", "reloads", "costs", "count", *fleets.some_rules(seed)} - {"ride", "breaks"}
    tables, options = fleets.day(seed, fleets.NETWORKS[seed % 2], sorted(rules), deliveries=30)
    built, run = problem(tables, **options), Run(seed=seed, workers=1)
    data, _ = replan.remainder(built, travel.build(built.network))
    wanted = np.flatnonzero(reach.survey(data).possible)
    model = models.build(data, wanted, np.arange(len(data.first)), run)
    value = phases.weights(model, None, ties=True)
    params = phases.params(model, phases.SINGLES.shorten, value)
    annealer = ParallelAnnealer(model, data.first, params, run)
    annealer.restart([annealer.best], model.prizes(1_000.0))
    for _ in range(10):
        annealer.step(params, 100, EFFORT)
        solution = annealer.chains[0].solution
        exact = map(data.schedule, model.couriers.tolist(), model.tours(solution))
        assert solution.routes["cost"] == pytest.approx([each.cost for each in exact], rel=1e-5)
    assert solution.routes["count"].any()


def test_a_first_plan_fills_long_routes_before_it_sends_more_vans():
    """The parcels weigh under 800 kg, so one van can take them all."""
    built = parcel_day(250)
    built.rules.loads.size[:] /= 4
    built.stops.service[:] = 0
    assert solve(built, 0)["tours"]["deliveries"].max() > 100
