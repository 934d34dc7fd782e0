"""For the checker: whether a service runs on a date, and when. A date counts days from the network's."""

import numpy as np
import pandas as pd

from planner.core.times import DAY, to_seconds
from planner.planners.parcels.problem import Flags, Ints, Problem

_FAR = 1 << 60


def dates(problem: Problem, service: Ints, departs: Ints) -> Ints:
    """Of the runs that leave nearest to these instants."""
    assert problem.schedule
    usual = times(problem, service, (departs - problem.schedule.departs[service]) // DAY)[0]
    return (departs - problem.schedule.departs[service]) // DAY + np.rint((departs - usual) / DAY).astype(
        np.int64
    )


def times(problem: Problem, service: Ints, date: Ints) -> tuple[Ints, Ints]:
    """The instants at which these runs leave and arrive."""
    schedule, clocks, midnight = problem.schedule, problem.clocks, date * DAY
    assert schedule
    from_noon, written = schedule.from_noon[service], schedule.departs[service]
    local = midnight + np.where(from_noon, DAY // 2, written)
    departs = clocks.instants(local, schedule.zone[service]) + from_noon * (written - DAY // 2)
    arrives = departs + problem.services.seconds[service]
    given = schedule.by_arrival[service]
    there = clocks.zone[problem.services.head[service[given]]]
    arrives[given] = clocks.instants(midnight[given] + schedule.arrives[service[given]], there)
    return departs, np.maximum(arrives, departs)


def operates(problem: Problem, service: Ints, date: Ints) -> Flags:
    assert problem.schedule
    services, day, leaders = problem.network["services"], problem.network.day, problem.schedule.leader
    leader, exceptions = leaders[service], problem.network["exceptions"]
    first, last = (
        to_seconds(services[name], day, far) for name, far in (("valid_from", -_FAR), ("valid_to", _FAR))
    )
    valid = (first[leader] <= date * DAY) & (date * DAY <= last[leader])
    weekly, listed = np.ones((len(services), 8), bool), services["days"].dropna()
    weekly[listed.index] = False
    each = listed.explode().dropna()
    weekly[each.index, each.to_numpy(np.int64)] = True
    runs = weekly[leader, (day.weekday() + date) % 7 + 1] & valid
    if exceptions.empty:
        return runs
    exceptions = exceptions.assign(date=to_seconds(exceptions["date"], day) // DAY)
    exceptions["trip"] = exceptions["trip"].where(exceptions["service"].isna())
    rows = services[["service", "trip"]].assign(key=leaders)
    own = pd.concat([exceptions.dropna(subset=name).merge(rows, on=name) for name in ("service", "trip")])
    others = exceptions[exceptions["service"].isna() & exceptions["trip"].isna()]
    calendar, names = pd.factorize(services["calendar_id"])
    shared = others.dropna(subset="calendar_id")
    for said, key, applies in (
        (others[others["calendar_id"].isna()].assign(key=0), 0, valid),
        (shared.assign(key=names.get_indexer(shared["calendar_id"])), calendar[leader], True),
        (own, leader, True),
    ):
        answers = said["runs"].groupby(said["date"] * len(services) + said["key"]).min()
        at = np.where(np.asarray(key) < 0, -1, answers.index.get_indexer(date * len(services) + key))
        told = (at >= 0) & applies
        runs[told] = answers.to_numpy(bool)[at[told]]
    return runs
