"""A plan, or one order of it, in plain words. Only an order needs the solver, which is slow to import."""

from planner.core.result import Result
from planner.core.views import Block
from planner.planners.parcels.explain.overview import summary
from planner.planners.parcels.problem import Problem

__all__ = ["explain", "stands_alone", "summary"]


def explain(problem: Problem, result: Result, item: str) -> list[Block]:
    from planner.planners.parcels.explain import order

    return order.explain(problem, result, item)


def stands_alone(problem: Problem, result: Result) -> bool:
    from planner.planners.parcels.explain import order

    return order.stands_alone(problem, result)
