"""A plan's legs as the checker reads them, and what they should cost."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.core.times import to_seconds
from planner.planners.parcels.check import runs
from planner.planners.parcels.problem import Flags, Floats, Ints, Problem

# A rule's name, the rows of the orders that break it, and how they do.
Fault = tuple[str, Ints, str]


class Legs(NamedTuple):
    """Sorted by order, then by seq."""

    row: Ints  # in the plan's table
    order: Ints
    seq: Ints
    service: Ints
    departs: Ints
    arrives: Ints
    cost: Floats
    gathered: Flags
    first: Flags
    last: Flags
    date: Ints  # of its run, where there is a schedule
    on_board: Flags  # it goes on from the leg before in the same run of a trip


def read(problem: Problem, table: pd.DataFrame, order: Ints, service: Ints) -> Legs:
    seq = table["seq"].to_numpy()
    rank = np.argsort((order.astype(np.int64) << 32) + seq.clip(0, 1 << 31), kind="stable")
    order, service, departs = order[rank], service[rank], instants(problem, table, "departs")[rank]
    first, date, on_board = np.diff(order, prepend=-1) != 0, order[:0], np.zeros(len(order), bool)
    if problem.schedule:
        date = runs.dates(problem, service, departs)
        on_board = (
            ~first & (np.roll(problem.schedule.onward[service], 1) == service) & (np.roll(date, 1) == date)
        )
    return Legs(
        rank,
        order,
        seq[rank],
        service,
        departs,
        instants(problem, table, "arrives")[rank],
        table["cost"].to_numpy()[rank],
        table["gathered"].to_numpy()[rank],
        first,
        np.diff(order, append=-1) != 0,
        date,
        on_board,
    )


def instants(problem: Problem, table: pd.DataFrame, name: str) -> Ints:
    local = to_seconds(table[name], problem.network.day)
    return local - table[f"{name}_offset"].to_numpy(np.int64, na_value=0) if problem.clocks.zoned else local


def fares(problem: Problem, legs: Legs, gathered: Flags) -> Floats:
    """By leg. What a ride lacks of its minimum charge is added to its first leg."""
    share = np.where(gathered, problem.hubs.discount if problem.hubs else 1.0, 1.0)
    due = problem.services.price[legs.service] * share * problem.orders.weight[legs.order]
    if problem.schedule and problem.schedule.minimum.any():
        rides = pd.DataFrame({"due": due, "least": problem.schedule.minimum[legs.service]})
        rides = rides.groupby(np.cumsum(~legs.on_board)).agg({"due": "sum", "least": "max"})
        due[~legs.on_board] += np.maximum(rides["least"] - rides["due"], 0).to_numpy()
    return due


def differs(said: ArrayLike, real: ArrayLike) -> Flags:
    return ~np.isclose(said, real, rtol=1e-8, atol=1e-12)
