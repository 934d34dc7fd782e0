"""Verify a schedule: each capsule's times, that it takes a shortest path, and that no two meet."""

import numpy as np
import pandas as pd

from planner.core.result import Result, Violation, violations
from planner.planners.pipeline.check.meetings import meetings
from planner.planners.pipeline.check.paths import wrong_paths, wrong_uses
from planner.planners.pipeline.problem import Problem


def check(problem: Problem, result: Result) -> list[Violation]:
    broken = _coverage(problem, result)
    rows = result["schedule"].drop_duplicates("capsule").set_index("capsule")
    ids = problem.capsules["capsule"]
    given = rows.index.get_indexer(ids) >= 0
    rows, ready, steps = rows.loc[ids[given]], problem.ready[given], problem.paths.steps[given]
    starts, ends = rows["starts"].to_numpy(np.int64), rows["ends"].to_numpy(np.int64)
    sane = (starts >= -problem.last_step) & (starts <= problem.last_step)
    faults = [
        ("ready", starts < np.maximum(ready, 0), "starts before it is ready"),
        ("calendar", ~sane, "starts beyond the calendar"),
        ("travel", ends != starts + steps, "does not end its path's length after it starts"),
    ]
    for column, step in (("departs", starts), ("arrives", ends)):
        seconds = (rows[column].to_numpy("datetime64[s]") - problem.start).astype(np.int64)
        faults.append(
            ("clock", seconds != step * problem.options.step_seconds, f"`{column}` is not its step")
        )
    for rule, wrong, detail in faults:
        broken += violations(rule, rows.index[wrong], detail)
    broken += wrong_paths(problem) + wrong_uses(problem, result["uses"])
    broken += meetings(problem, np.flatnonzero(given)[sane], starts[sane])
    return broken + _claims(result)


def _coverage(problem: Problem, result: Result) -> list[Violation]:
    """Every capsule is planned or skipped once, and skipped only if it cannot go."""
    # As objects, since `isin` is slow on many Arrow strings.
    planned, skipped = result["schedule"]["capsule"].astype(object), result.skipped["id"].astype(object)
    able, unable = (rows["capsule"].astype(object) for rows in (problem.capsules, problem.stranded))
    listed, known = pd.concat([planned, skipped]), pd.concat([able, unable])
    faults = [
        ("coverage", known[~known.isin(listed)], "is neither planned nor skipped"),
        ("coverage", listed[listed.duplicated()], "is planned or skipped more than once"),
        ("coverage", listed[~listed.isin(known)], "is not a capsule of the network"),
        ("skipped", skipped[skipped.isin(able)], "is skipped, though it can go"),
        (
            "stranded",
            planned[planned.isin(unable)],
            "is planned, though it has no path or its order never arrives",
        ),
    ]
    return [each for rule, items, detail in faults for each in violations(rule, items, detail)]


def _claims(result: Result) -> list[Violation]:
    last, count = int(result["schedule"]["ends"].to_numpy().max(initial=0)), len(result["schedule"])
    faults = [
        ("objective", result.objective != last, f"is {result.objective}, but the last arrival is at {last}"),
        ("planned", result.planned != count, f"is {result.planned}, but {count} capsules have a start"),
        ("bound", result.bound is not None and not result.bound <= last, f"{result.bound} is above {last}"),
        ("optimal", result.optimal and result.bound != last, f"is claimed with a bound of {result.bound}"),
    ]
    return [Violation(rule, "plan", detail) for rule, wrong, detail in faults if wrong]
