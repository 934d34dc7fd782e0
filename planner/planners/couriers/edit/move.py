"""`plans move`: one delivery to its best place in another tour, with all else in the same order."""

from dataclasses import replace

import numpy as np

from planner.core import names
from planner.core.errors import InputError, PlannerError
from planner.core.result import Result
from planner.core.run import Run
from planner.loaders.cells.values import fold
from planner.loaders.faults import listed
from planner.planners.couriers.problem import Problem, fleet, reasons
from planner.planners.couriers.problem.numbering import UNKNOWN, delivery_of
from planner.planners.couriers.solve import bounds, insertions, no_room, reach, replan, results, start, travel
from planner.planners.couriers.solve.data import Outcome, ProblemData, Tours
from planner.planners.couriers.solve.replan import Past
from planner.planners.couriers.solve.timing import Violation


def move(problem: Problem, item: str, to: str, run: Run) -> Result:
    assert problem.start
    delivery, ids = _delivery(problem, item), problem.couriers["courier"].tolist()
    choices, data, past = _couriers(problem, to), *replan.remainder(problem, travel.build(problem.network))
    refusal = f"Delivery {problem.deliveries['delivery'].iloc[delivery]} cannot go to courier {to}"
    if delivery in problem.blocked:
        raise PlannerError(f"{refusal}: {problem.blocked[delivery]}.")
    if not data.wanted[delivery]:
        raise PlannerError(f"{refusal}: it was on board or done by {problem.options.now} (past).")
    tours = _tours(problem, past)
    for courier, tour in enumerate(tours):
        rest = [stop for stop in tour if stop < 0 or delivery_of(stop) != delivery]
        tours[courier] = tour if rest == tour else start.without_idle_reloads(data, courier, rest)
        if not start.is_paired(data, tours[courier]):
            raise PlannerError(
                f"{refusal}: the tour of {ids[courier]} lacks one stop of a delivery (pairing)."
            )
        if isinstance(broken := data.schedule(courier, tours[courier], best=False), Violation):
            raise PlannerError(
                f"{refusal}: even without it, the tour of {ids[courier]} breaks a rule ({broken.rule}). "
                f"`planner plan couriers --start-from {problem.start.name}` mends that."
            )
    found = [
        each for courier in choices if (each := insertions.anywhere(data, courier, tours[courier], delivery))
    ]
    if not found:
        raise PlannerError(f"{refusal}: {no_room.obstacle(data, tours, choices[0], delivery)}.")
    tours[min(found).courier] = min(found).tour
    return _result(problem, data, past, tours)


def _delivery(problem: Problem, item: str) -> int:
    rows = problem.deliveries
    for matches in (rows["delivery"].eq(item), rows["order"].eq(item.removeprefix("order "))):
        if matches.sum() > 1:
            choice = listed(rows["delivery"][matches].head(8), "or")
            raise InputError(f"Order {item} has {matches.sum()} deliveries. Move each by its id: {choice}.")
        if matches.any():
            return int(matches.argmax())
    raise names.unknown(
        "delivery or order", item, [*rows["delivery"][:20_000], *rows["order"].dropna()[:20_000]]
    )


def _couriers(problem: Problem, name: str) -> list[int]:
    """By id or name. `van` is any of `van-1`, `van-2` and so on."""
    couriers = problem.couriers
    spelt = couriers[["courier", "name"]].map(fold, na_action="ignore").eq(fold(name)).any(axis=1)
    if rows := fleet.rows_by_id(couriers).get(name) or np.flatnonzero(spelt).tolist():
        return rows
    raise names.unknown("courier", name, couriers["courier"].tolist())


def _tours(problem: Problem, past: Past) -> Tours:
    assert problem.start
    rows = problem.start.stops
    if not problem.start.is_current or (rows["owner"] < 0).any() or (rows["stop"] == UNKNOWN).any():
        raise PlannerError(
            f"Plan {problem.start.name} was made from other deliveries or couriers than the network has now. "
            f"Bring it up to date first: `planner plan couriers --start-from {problem.start.name}`."
        )
    return replan.undriven(rows, past)


def _result(problem: Problem, data: ProblemData, past: Past, tours: Tours) -> Result:
    assert problem.start
    survey, ids, before = reach.survey(data), problem.deliveries["delivery"], problem.start.skipped
    data.wanted[~survey.possible] = False

    def why(rows: list[int]) -> list[str]:
        tried = reach.reasons(data, survey, rows, problem.couriers["courier"].tolist(), tours)
        was = [before.get(each, reasons.NOT_IN_ROUNDS) for each in ids.iloc[rows]]
        return [old if old == reasons.NOT_IN_ROUNDS else new for old, new in zip(was, tried, strict=True)]

    found = results.result(problem, data, past, Outcome(tours, bounds.most(data)), why)
    return replace(found, totals={**found.totals, "by_hand": True})
