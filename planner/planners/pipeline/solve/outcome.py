"""From the capsules' starts to the plan that the graph stores."""

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.result import Result
from planner.planners.pipeline.problem import Problem
from planner.planners.pipeline.problem.track import Ints


def outcome(problem: Problem, starts: Ints, bound: int, more: dict[str, int]) -> Result:
    ends, waits = starts + problem.paths.steps, starts - problem.ready
    end = int(ends.max(initial=0))
    if end > problem.last_step:
        raise InputError(
            f"The last capsule would arrive at step {end:,}, after the year 9999. Lower --step-seconds."
        )
    schedule = pd.DataFrame({"capsule": problem.capsules["capsule"], "starts": starts, "ends": ends})
    schedule = schedule.assign(departs=problem.moments(starts), arrives=problem.moments(ends))
    totals = {
        "last_arrival": str(problem.moments(end)),
        "mean_wait_steps": round(float(waits.mean()), 2) if len(waits) else 0.0,
        "longest_wait_steps": int(waits.max(initial=0)),
    }
    tables = {"schedule": schedule, "uses": _uses(problem)}
    return Result(end, bound, end == bound, len(starts), tables, problem.skipped, totals | more)


def _uses(problem: Problem) -> pd.DataFrame:
    """How many capsules go through each pipe, from its `from` to its `to` and back."""
    track, spans, pipes = problem.track, problem.paths, problem.pipes
    slots = np.flatnonzero(track.pipe >= 0)
    inside, counts = track.mark[slots] - 1, np.zeros((2, len(pipes)), np.int64)
    turned = problem.stations["station"].array[track.parent[slots]] != pipes["from"].array[track.pipe[slots]]
    for way, going in enumerate((spans.sign > 0, spans.sign < 0)):
        begun = np.searchsorted(np.sort(spans.low[going]), inside, "right")
        counts[way ^ np.asarray(turned, int), track.pipe[slots]] = begun - np.searchsorted(
            np.sort(spans.high[going]), inside
        )
    return pipes[["from", "to", "length"]].assign(forward=counts[0], backward=counts[1])
