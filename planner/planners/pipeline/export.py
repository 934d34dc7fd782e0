"""A schedule as tables and map layers."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.views import About, Feature
from planner.planners.pipeline.problem import Problem
from planner.planners.pipeline.problem.track import Ints

_ENDS = (About("from", "stations", own=False), About("to", "stations", own=False))
ABOUT = {
    "schedule": (About("capsule", "capsules"), *_ENDS),
    "pipe_use": _ENDS,
    "stations": (About("station", "stations"),),
}
TOTALS = dict.fromkeys(("pipe_use", "pipes"), ("forward", "backward", "capsules"))

_MOST_CHARACTERS = 400_000_000  # of all paths together


def tables(problem: Problem, result: Result) -> dict[str, pd.DataFrame]:
    rows = schedule(problem, result)
    rows["path"] = path_texts(problem, rows.index.to_numpy())
    columns = ["capsule", "from", "to", "starts", "ends", "path", "ready", "departs", "arrives", "order"]
    return {"schedule": rows[columns].reset_index(drop=True), "pipe_use": pipe_use(result)}


def items(problem: Problem, result: Result) -> pd.DataFrame:
    rows = by_name(problem, schedule(problem, result)).rename(columns={"capsule": "id"})
    columns = ["id", "from", "to", "ready", "starts", "ends", "departs", "arrives", "order"]
    return rows[columns if rows["order"].notna().any() else columns[:-1]].reset_index(drop=True)


def features(problem: Problem, result: Result) -> dict[str, Iterable[Feature]]:
    points = placed(problem)
    where, metres = dict(zip(points.index, points.itertuples(False, None), strict=True)), "x" in points
    stations = problem.stations[["station", "name"]].to_dict("records")
    return {
        "stations": [
            Feature([where[each["station"]]], each, metres) for each in stations if each["station"] in where
        ],
        "pipes": [
            Feature([where[use["from"]], where[use["to"]]], use, metres)
            for use in pipe_use(result).to_dict("records")
            if use["from"] in where and use["to"] in where
        ],
    }


def placed(problem: Problem) -> pd.DataFrame:
    """The positions of the stations that have one, by id."""
    stations = problem.stations.set_index("station")
    return stations[["lon", "lat"] if stations["lon"].notna().any() else ["x", "y"]].dropna()


def arrivals(problem: Problem, result: Result) -> pd.Series:
    """An order that travels in several capsules arrives with the last, and not at all if one is skipped."""
    rows = schedule(problem, result)
    return rows.groupby("order")["arrives"].max().drop(problem.stranded["order"].dropna(), errors="ignore")


def schedule(problem: Problem, result: Result) -> pd.DataFrame:
    """The planned capsules with their times, in the order loaded and under their numbers in the problem."""
    rows = problem.capsules.reset_index().merge(result["schedule"], on="capsule")
    return rows.set_index("index").rename_axis(None)


def by_name(problem: Problem, rows: pd.DataFrame) -> pd.DataFrame:
    """With `from` and `to` as people know them."""
    names = problem.stations.set_index("station")["name"]
    return rows.assign(**{end: rows[end].map(names).fillna(rows[end]) for end in ("from", "to")})


def pipe_use(result: Result) -> pd.DataFrame:
    """The busiest first."""
    uses = result["uses"].assign(capsules=lambda rows: rows["forward"] + rows["backward"])
    return uses.sort_values(["capsules", "from", "to"], ascending=[False, True, True], ignore_index=True)


def path_texts(problem: Problem, capsules: Ints) -> list[str]:
    """The stations that each capsule passes, split by `;`. Each span's are cut from one text of them all.

    If that would take more memory than a client should, only the ends of each span are named, around `...`.
    """
    paths = problem.paths
    names, marks = _points(problem)
    first, beyond = np.searchsorted(marks, paths.low), np.searchsorted(marks, paths.high, "right")
    edge = np.cumsum([0, *(len(name) + 1 for name in names)])
    up, down = (";".join(each) + ";" for each in (names, reversed(names)))
    brief = (edge[beyond] - edge[first])[np.isin(paths.capsule, capsules)].sum() > _MOST_CHARACTERS

    def pieces(capsule: int) -> Iterator[str]:
        for span in range(paths.first[capsule], paths.first[capsule + 1]):
            since, until, sign = first[span], beyond[span], paths.sign[span]
            if brief and until - since > 3:
                yield ";".join([names[since], "...", names[until - 1]][::sign]) + ";"
            elif sign > 0:
                yield up[edge[since] : edge[until]]
            else:
                yield down[len(down) - edge[until] : len(down) - edge[since]]

    return ["".join(pieces(capsule))[:-1] for capsule in capsules]


def _points(problem: Problem) -> tuple[list[str], Ints]:
    """Every station and its mark on the axis. On a numbered line, every whole number is one."""
    ids, marks = problem.stations["station"], problem.track.mark[: len(problem.stations)]
    if not problem.numbered:
        return ids.tolist(), marks
    numbers = ids.astype(np.int64).tolist()
    names = [str(number) for number in range(min(numbers), max(numbers) + 1)]
    for number, name in zip(numbers, ids, strict=True):
        names[number - min(numbers[0], numbers[-1])] = name
    return names[:: 1 if numbers[0] <= numbers[-1] else -1], np.arange(marks[0], marks[-1] + 1, 2)
