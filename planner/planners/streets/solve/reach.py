"""Which depots could serve each task on a trip of its own."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.planners.streets.problem import Floats, Problem
from planner.planners.streets.solve import tasks as task_table
from planner.planners.streets.solve.legs import Legs
from planner.planners.streets.solve.paths import FAR

Flags = NDArray[np.bool_]

_NEAR_SITES = 6
_ROWS = 256  # tasks measured at once


@dataclass(frozen=True, eq=False)
class Reach:
    tasks: pd.DataFrame
    starts: NDArray[np.int64]  # nodes, by task and direction
    ends: NDArray[np.int64]
    sites: NDArray[np.int64]  # the node of each candidate depot
    timely: Flags  # by task and site: a vehicle gets there and back within a shift
    able: Flags  # and the task fits in the vehicle, and the site has its goods
    near_sites: NDArray[np.int32]  # by task: the closest able sites, with the first repeated if they are few
    far: Floats  # the metres to the first of them and back
    usable: Flags  # by task: some site is able, and so is one for any other side


def build(problem: Problem, legs: Legs) -> Reach:
    tasks = task_table.build(problem)
    arcs = task_table.pass_arcs(tasks)
    starts, ends = legs.starts[arcs], legs.ends[arcs]
    sites = legs.sites
    serving = task_table.pass_seconds(tasks, legs.driving)
    needs = problem.needs[tasks["street"]] * tasks[["share"]].to_numpy()
    light = (tasks["kg"] <= problem.capacity * (1 + 1e-10)).to_numpy()
    staffed = problem.depots["max_vehicles"].to_numpy() > 0

    timely, able = np.zeros((2, len(tasks), len(sites)), bool)
    near_sites, far = np.zeros((len(tasks), min(len(sites), _NEAR_SITES)), np.int32), np.zeros(len(tasks))
    outward = [np.ascontiguousarray(each[sites].T) for each in (legs.metres[0], *legs.seconds[1:])]
    for first in range(0, len(tasks), _ROWS):
        rows = slice(first, first + _ROWS)
        metres = _round_trips(outward[0], legs.metres[0], sites, starts[rows], ends[rows]).min(axis=1)
        timely[rows] = (metres < FAR / 2) & staffed
        if math.isfinite(problem.shift):
            seconds = _round_trips(outward[1], legs.seconds[1], sites, starts[rows], ends[rows])
            timely[rows] &= (seconds <= (problem.shift - serving[rows, :, None]).astype(np.float64)).any(
                axis=1
            )
        able[rows] = timely[rows] & light[rows, None]
        for good in range(len(problem.goods)):
            able[rows] &= needs[rows, good, None] <= problem.stock[:, good] * (1 + 1e-10)
        near_sites[rows], far[rows] = _closest(np.where(able[rows], metres, np.inf), near_sites.shape[1])
    return Reach(tasks, starts, ends, sites, timely, able, near_sites, far, complete(tasks, able.any(axis=1)))


def complete(tasks: pd.DataFrame, possible: Flags | np.bool_) -> Flags:
    """The possible tasks, but for a side whose other side is not."""
    return pd.Series(possible).groupby([tasks["street"], tasks["service"]]).transform("all").to_numpy(bool)


def _round_trips(
    outward: np.ndarray, matrix: np.ndarray, sites: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> np.ndarray:
    """By task, direction and site, without the pass itself."""
    return outward[starts] + matrix[ends].take(sites, axis=2)


def _closest(metres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    chosen = np.argpartition(metres, count - 1)[:, :count]
    chosen = np.take_along_axis(chosen, np.lexsort((chosen, np.take_along_axis(metres, chosen, 1))), 1)
    found = np.take_along_axis(metres, chosen, 1)
    return np.where(np.isfinite(found), chosen, chosen[:, :1]), found[:, 0]
