"""`--prefer fastest` and `--allow-late` as deadlines, which is all that the choice of hubs needs to know."""

from dataclasses import replace

from planner.planners.parcels.problem import Problem
from planner.planners.parcels.solve.itineraries import Itineraries


def pinned(problem: Problem, best: Itineraries) -> Problem:
    """An order that must arrive as early as it can is due when its `best` arrives. No discount moves that."""
    options, due = problem.options, problem.orders.due.copy()
    if not problem.schedule:
        return problem
    arrives = best.arrives(problem)
    due[best.order] = arrives if options.prefer == "fastest" else arrives.clip(due[best.order])
    options = replace(options, prefer="score", allow_late=False)
    return replace(problem, options=options, orders=problem.orders._replace(due=due))
