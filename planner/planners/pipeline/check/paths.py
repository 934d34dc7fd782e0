"""The checker's proof that the paths in a Problem are real and shortest, from its tables alone."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from planner.core.result import Violation, violations
from planner.planners.pipeline.problem import Problem
from planner.planners.pipeline.problem.track import Ints


def wrong_paths(problem: Problem) -> list[Violation]:
    capsules, stranded, pipes = problem.capsules, problem.stranded, _pipes(problem)
    count = len(problem.stations)
    lengths = pipes[pipes["low"] != pipes["high"]].groupby(["low", "high"])["length"].min().reset_index()
    graph = csr_array(
        (lengths["length"].astype(float), (lengths["low"], lengths["high"])), shape=(count, count)
    )
    parts, part = connected_components(graph, directed=False)
    origin, destination = (_rows(problem, capsules[end]) for end in ("from", "to"))
    measure = _in_forest if len(lengths) == count - parts else _by_search
    longer = problem.paths.steps != measure(graph, part, origin, destination)
    joined = part[_rows(problem, stranded["from"])] == part[_rows(problem, stranded["to"])]
    return [
        *violations("track", _misplaced(problem, pipes), "is not laid as the table of pipes says"),
        *violations("path", capsules["capsule"][_broken(problem, origin, destination)], "leaves the pipes"),
        *violations("path", capsules["capsule"][longer], "does not take a shortest path"),
        *violations(
            "skipped",
            stranded["capsule"][joined & stranded["reason"].str.startswith("no path")],
            "has a path",
        ),
    ]


def wrong_uses(problem: Problem, uses: pd.DataFrame) -> list[Violation]:
    """The plan's count of capsules through each pipe."""
    track, paths, ids = problem.track, problem.paths, problem.stations["station"].array
    first, last = np.searchsorted(track.mark, paths.low, "right"), np.searchsorted(track.mark, paths.high)
    expected, stored, size = [], [], len(track.mark) + 1
    for sign, tail, head in ((1, track.parent, track.child), (-1, track.child, track.parent)):
        going = paths.sign == sign
        passing = np.cumsum(
            np.bincount(first[going], minlength=size) - np.bincount(last[going] + 1, minlength=size)
        )
        expected.append(
            pd.DataFrame({"from": ids[tail], "to": ids[head], "count": passing[:-1]})[track.pipe >= 0]
        )
    for one, other, column in (("from", "to", "forward"), ("to", "from", "backward")):
        stored.append(pd.DataFrame({"from": uses[one], "to": uses[other], "count": -uses[column]}))
    excess = pd.concat(expected + stored).groupby(["from", "to"])["count"].sum()
    pairs = (f"{tail} to {head}" for tail, head in excess.index[excess != 0])
    return violations("use", pairs, "carries another number of capsules than the plan says")


def _rows(problem: Problem, ids: pd.Series) -> Ints:
    stations = problem.stations["station"]
    if problem.numbered:
        stations, ids = stations.astype(np.int64), ids.astype(np.int64)
    return pd.Index(stations).get_indexer(ids)


def _pipes(problem: Problem) -> pd.DataFrame:
    ends = np.array([_rows(problem, problem.pipes[end]) for end in ("from", "to")])
    lengths = problem.pipes["length"].to_numpy()
    if problem.numbered:
        lengths = np.abs(
            problem.pipes["to"].astype(np.int64) - problem.pipes["from"].astype(np.int64)
        ).to_numpy()
    return pd.DataFrame({"low": ends.min(0), "high": ends.max(0), "length": lengths})


def _misplaced(problem: Problem, pipes: pd.DataFrame) -> list[str]:
    """Each pipe fills its own stretch of the axis, between the stations that it joins."""
    track = problem.track
    slots = np.flatnonzero(track.pipe >= 0)
    ends = np.array([track.parent[slots], track.child[slots]])
    laid = np.column_stack([ends.min(0), ends.max(0), np.diff(track.mark, prepend=0)[slots] / 2])
    wrong = (laid != pipes.to_numpy()[track.pipe[slots]]).any(1)
    wrong |= (track.top[slots] != slots) & (track.parent[slots] != slots - 1)
    return [f"pipe from {each}" for each in problem.pipes["from"].iloc[track.pipe[slots[wrong]]]]


def _broken(problem: Problem, origin: Ints, destination: Ints) -> Ints:
    """The capsules whose spans do not lead from origin to destination, with no gap in place or time."""
    track, paths = problem.track, problem.paths
    points = np.where(paths.sign > 0, [paths.low, paths.high], [paths.high, paths.low])
    slot = np.searchsorted(track.mark, points)
    # A span ends at a station, or else in the mouth of a pipe, half a step from one.
    mouth = points != track.mark[slot]
    outward = np.array([-paths.sign, paths.sign])
    near_parent = mouth & (outward < 0)
    wrong = points + outward * mouth != track.mark[slot] - 2 * track.length[slot] * near_parent
    wrong = wrong.any(0) | (track.top[slot[0]] != track.top[slot[1]])
    station = np.where(near_parent, track.parent[slot], track.child[slot])
    time = 2 * paths.offset + paths.sign * points + np.array([[-1], [1]]) * mouth

    first, last = paths.first[:-1], paths.first[1:] - 1
    apart = (
        (station[1, :-1] != station[0, 1:]) | (time[1, :-1] != time[0, 1:]) | (mouth[1, :-1] == mouth[0, 1:])
    )
    wrong[:-1] |= apart & (paths.capsule[:-1] == paths.capsule[1:])
    wrong[first] |= (station[0, first] != origin) | (time[0, first] != 0) | mouth[0, first]
    wrong[last] |= (station[1, last] != destination) | (time[1, last] != 2 * paths.steps) | mouth[1, last]
    return np.unique(paths.capsule[wrong])


def _in_forest(graph: csr_array, part: Ints, origin: Ints, destination: Ints) -> Ints:
    """By the lowest common ancestor, climbing in powers of two."""
    roots = np.unique(part, return_index=True)[1]
    far, parent, _ = dijkstra(graph, directed=False, indices=roots, min_only=True, return_predecessors=True)
    depth = dijkstra(graph, directed=False, indices=roots, min_only=True, unweighted=True).astype(np.int64)
    above = [np.where(parent < 0, np.arange(len(parent)), parent)]
    for _ in range(int(depth.max()).bit_length()):
        above.append(above[-1][above[-1]])
    deep, high = np.where(depth[origin] > depth[destination], [origin, destination], [destination, origin])
    gap = depth[deep] - depth[high]
    for power, jump in enumerate(above):
        deep = np.where(gap >> power & 1, jump[deep], deep)
    for jump in reversed(above):
        deep, high = np.where(jump[deep] != jump[high], [jump[deep], jump[high]], [deep, high])
    return far[origin] + far[destination] - 2 * far[np.where(deep == high, deep, above[0][deep])]


def _by_search(graph: csr_array, part: Ints, origin: Ints, destination: Ints) -> Ints:
    found, sources = np.zeros(len(origin), np.int64), np.unique(origin)
    for batch in np.array_split(sources, 1 + len(sources) * len(part) // 4_000_000):
        here = np.isin(origin, batch)
        distance = dijkstra(graph, directed=False, indices=batch)
        found[here] = distance[np.searchsorted(batch, origin[here]), destination[here]]
    return found
