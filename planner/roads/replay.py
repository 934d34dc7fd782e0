"""For the checkers: the turns of a plan, judged from the rows of the tables and not from the search graph."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.result import Violation, violations
from planner.core.times import DAY
from planner.roads.network import Roads

Flags = NDArray[np.bool_]


class Replayed(NamedTuple):
    """By drive."""

    seconds: NDArray[np.int64]  # of the turn before it
    banned: Flags  # that turn
    closed: Flags
    short_cut: Flags  # it uses a road that is for its own addresses only, and stops at none

    def violations(self, owners: pd.Series) -> list[Violation]:
        rules = (
            ("turn", self.banned, "it makes a turn that is forbidden"),
            ("closed", self.closed, "it drives a road that is closed"),
            ("access", self.short_cut, "it cuts through a road that is destination_only"),
        )
        return [
            each for rule, wrong, detail in rules for each in violations(rule, owners[wrong].unique(), detail)
        ]


def replay(
    roads: Roads, arcs: np.ndarray, follows: Flags, legs: np.ndarray, resumes: Flags | None = None
) -> Replayed:
    """`follows` marks the drives that go on from the one before, and `resumes` those that begin mid-road.

    `legs` numbers the drives from one stop to the next.
    """
    seconds, banned = np.zeros(len(arcs), np.int64), np.zeros(len(arcs), bool)
    if not roads.has_turns or not len(arcs):
        return Replayed(seconds, banned, banned, banned)
    turning = (
        np.ones(len(arcs), bool) if resumes is None else ~(follows & resumes & (arcs == np.roll(arcs, 1)))
    )
    seconds[turning], banned[turning] = _turns(roads, arcs[turning], follows[turning])
    lands = roads.states.lands
    through = pd.Series(~np.isin(arcs, lands["arc"][roads.states.local[lands["state"]]]))
    between = through.groupby(legs).cummax() & through[::-1].groupby(legs[::-1]).cummax()[::-1]
    return Replayed(
        seconds, banned, roads.flag("closed")[arcs], between.to_numpy() & roads.flag("destination_only")[arcs]
    )


def _turns(roads: Roads, arcs: np.ndarray, follows: Flags) -> tuple[np.ndarray, Flags]:
    driven = roads.arcs[["road", "from", "to"]].iloc[arcs].reset_index(drop=True)
    before = driven.shift()
    one_way = ~roads.arcs["road"].duplicated(keep=False).to_numpy()[arcs]
    back = (driven["road"] == before["road"]) & (arcs != np.roll(arcs, 1))
    back |= (
        one_way
        & (driven["to"] == before["from"])
        & (driven["from"] == before["to"])
        & (driven["to"] != driven["from"])
    )
    u_turn = back.to_numpy() & follows
    banned = u_turn & ~roads.may_turn_round[np.roll(roads.graph.head[arcs], 1)]

    made = pd.DataFrame({"from_road": before["road"], "via": before["to"], "to_road": driven["road"]})
    rows = made[follows].reset_index(names="drive").merge(roads.turns, on=list(made))
    names, runs = driven["road"].tolist(), (~follows).cumsum()
    listed, longer = np.full(len(arcs), -1), np.zeros(len(arcs), np.int64)
    columns = (
        rows["drive"],
        rows["after_roads"],
        rows["seconds"].fillna(-1).clip(upper=DAY),
        rows["banned"].fillna(False),
    )
    for at, after, takes, bans in zip(*(each.tolist() for each in columns), strict=True):
        first = at - 1 - len(after or ())
        if first >= 0 and runs[first] == runs[at] and names[first : at - 1] == (after or []):
            times = longer if after else listed
            times[at], banned[at] = max(times[at], takes), banned[at] or bans
    return np.maximum(np.where(listed < 0, u_turn * roads.u_turn_seconds, listed), longer), banned
