"""A schedule in plain words: what holds up the whole, and what holds up one capsule."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from planner.core import names
from planner.core.errors import InputError
from planner.core.result import Result
from planner.core.views import Block, Listing
from planner.planners.pipeline import export
from planner.planners.pipeline.problem import Problem
from planner.planners.pipeline.solve import conflicts

_LISTED = 10


def summary(problem: Problem, result: Result) -> list[Block]:
    blocks: list[Block] = [_headline(problem, result)] if result.planned else []
    if tied := int(problem.ties.tied.sum()):
        blocks.append(
            f"Capsules with more than one shortest path: {tied:,}. Each takes that through the least busy "
            "stations. The bound holds whichever they take."
        )
    busiest = export.by_name(problem, export.pipe_use(result).query("capsules > 0").head(5))
    return [*blocks, Listing("The busiest pipes", busiest)] if len(busiest) else blocks


def _headline(problem: Problem, result: Result) -> str:
    moment = pd.Timestamp(problem.moments([result.objective])[0])
    return f"The last capsule arrives at step {result.objective:,.0f} ({moment}). {_proof(result)}"


def _proof(result: Result) -> str:
    return f"No schedule can end {'sooner' if result.optimal else f'before step {result.bound:,.0f}'}."


def explain(problem: Problem, result: Result, item: str) -> list[Block]:
    stranded = problem.stranded[problem.stranded["capsule"] == item]
    if len(stranded):
        return _skipped(problem, stranded.iloc[0])
    rows = export.by_name(problem, export.schedule(problem, result))
    if not (rows["capsule"] == item).any():
        if (problem.capsules["capsule"] == item).any():
            raise InputError(f"Capsule {item} is not in this plan. Plan again to give it a start.")
        raise names.unknown("capsule", item, problem.capsules["capsule"].head(10_000).tolist())
    row = rows[rows["capsule"] == item].iloc[0]
    if row["starts"] == row["ends"]:
        return [f"Capsule {item} is at {row['to']} already, from step {row['starts']:,}. It is never inside."]
    return [*_journey(problem, row), *_wait(problem, rows, row), _slack(result, row)]


def _journey(problem: Problem, row: pd.Series) -> list[Block]:
    stations = export.path_texts(problem, np.array([row.name]))[0].split(";")
    shown = stations if len(stations) <= 12 else [*stations[:5], "...", *stations[-5:]]
    known = problem.stations.set_index("station")["name"].dropna()
    shown = [known.get(station, station) for station in shown]
    other = " Another path is just as short." if problem.ties.tied[row.name] else ""
    order = f" with order {row['order']}" if pd.notna(row["order"]) else ""
    return [
        f"Capsule {row['capsule']} leaves {row['from']}{order} at step {row['starts']:,} ({row['departs']}) "
        f"and reaches {row['to']} at step {row['ends']:,} ({row['arrives']}).",
        f"Its shortest path takes {_steps(row['ends'] - row['starts'])}: {' > '.join(shown)}.{other}",
    ]


def _wait(problem: Problem, rows: pd.DataFrame, row: pd.Series) -> list[Block]:
    ready, start = int(row["ready"]), int(row["starts"])
    why = f", once its order has arrived in plan {problem.options.after}" if row["held"] else ""
    if start <= ready:
        return [f"It starts as soon as it is ready{why}."]
    opening = f"It is ready at step {ready:,}{why}, and waits {_steps(start - ready)}."
    blockers, free = _blockers(problem, rows, row)
    if free < start:
        verdict = f"It could start at step {free:,} with no other change, but the plan would end no sooner."
        if row["ends"] == rows["ends"].max():
            verdict = (
                f"It could start at step {free:,} with no other change: plan with a longer --time-limit."
            )
    else:
        verdict = "At every earlier start it would meet another capsule."
    title = "What is in its way" + (f" (the last {_LISTED} of {len(blockers):,})" * (len(blockers) > _LISTED))
    listing = [Listing(title, blockers.tail(_LISTED).reset_index(drop=True))] if len(blockers) else []
    return [f"{opening} {verdict}", *listing]


def _blockers(problem: Problem, rows: pd.DataFrame, row: pd.Series) -> tuple[pd.DataFrame, int]:
    """The fewest capsules that rule out every start before the first free one, and that start."""
    others = rows[(rows["ends"] > rows["starts"]) & (rows.index != row.name)]
    starts = np.full(len(problem.capsules), conflicts.UNPLACED)
    starts[others.index] = others["starts"]
    index = conflicts.build_index(problem.track, problem.paths, problem.ready.copy())
    found, free = conflicts.blocks(index), int(row["ready"])
    count = conflicts.forbid(index, starts, int(row.name), free, int(row["starts"]) - 1, found)
    order = np.lexsort((found.until[:count], found.since[:count]))
    since, until, by = (column[order] for column in found[:3])
    reach, chain = np.maximum.accumulate(until), []
    while (begun := np.searchsorted(since, free, "right")) and reach[begun - 1] >= free:
        farthest = np.searchsorted(reach, reach[begun - 1])
        chain.append((by[farthest], free, until[farthest]))
        free = int(until[farthest]) + 1
    listed = rows.loc[[each[0] for each in chain], ["capsule", "from", "to", "starts", "ends"]]
    spans = [f"{first:,}" if first == last else f"{first:,} to {last:,}" for _, first, last in chain]
    return listed.assign(rules_out_starts=spans), free


def _slack(result: Result, row: pd.Series) -> str:
    if early := int(result.objective - row["ends"]):
        return f"It arrives {_steps(early)} before the last capsule."
    return f"No capsule arrives later. {_proof(result)}"


def _skipped(problem: Problem, row: pd.Series) -> list[Block]:
    blocks: list[Block] = [f"Capsule {row['capsule']} is skipped ({row['reason']})."]
    part = problem.track.part
    if part[row["origin"]] != part[row["destination"]]:
        blocks.append(_missing_pipe(problem, row))
    if row["undelivered"]:
        blocks.append(
            f"It needs order {row['order']} to arrive in plan {problem.options.after}: explain the order "
            "there to see why it does not. With its `order` left empty, the capsule would not wait for it."
        )
    return blocks


def _missing_pipe(problem: Problem, row: pd.Series) -> str:
    """Between the nearest two stations of the two parts, if they have positions."""
    part, stations = problem.track.part, export.placed(problem)
    sides = [problem.stations["station"][part == part[row[end]]] for end in ("origin", "destination")]
    text = (
        f"A new pipe would admit it: from {row['from']} or a station joined to it ({len(sides[0]) - 1:,}), "
        f"to {row['to']} or a station joined to that ({len(sides[1]) - 1:,})."
    )
    here, there = (stations[stations.index.isin(side)] for side in sides)
    if here.empty or there.empty:
        return text
    scale = [np.cos(np.radians(here["lat"].mean())), 1] if "lat" in here else [1, 1]
    distance, nearest = KDTree(there * scale).query(here * scale)
    closest = distance.argmin()
    return f"{text} The nearest two are {here.index[closest]} and {there.index[nearest[closest]]}."


def _steps(count: int) -> str:
    return "1 step" if count == 1 else f"{count:,} steps"
