"""Answers found second by second, from the rows as a user typed them. Nothing here comes from the solver."""

import random
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.core.times import DAY, clock

NEVER = np.inf


class Road(NamedTuple):
    tail: int
    head: int
    toll: int
    periods: list  # (starts, seconds)

    def takes(self, times):
        starts, seconds = np.array(sorted(self.periods)).T
        return seconds[np.searchsorted(starts, np.asarray(times) % DAY, "right") - 1]


class Town(NamedTuple):
    size: int
    roads: list

    def tables(self):
        roads = [(f"r{at}", road.tail, road.head, road.toll, "yes") for at, road in enumerate(self.roads)]
        traffic = [
            (f"r{at}", clock(starts), seconds)
            for at, road in enumerate(self.roads)
            for starts, seconds in road.periods
        ]
        return {
            "junctions": pd.DataFrame({"junction": range(self.size)}),
            "roads": pd.DataFrame(roads, columns=["road", "from", "to", "toll", "oneway"]),
            "traffic": pd.DataFrame(traffic, columns=["road", "starts", "seconds"]),
        }


def town(seed, size=7, around=0):
    """Sparse, with long roads and sharp changes near `around`; cycles, twin roads and roads of no time."""
    dice = random.Random(seed)
    ends = [(at, (at + 1) % size) for at in range(size) if dice.random() < 0.93]
    ends += [(dice.randrange(size), dice.randrange(size)) for _ in range(size - 1)] + [dice.choice(ends)]

    def periods():
        """Slow, but for a few short spells."""
        starts = sorted(dice.sample(range(around - 200, around + 200, 25), dice.choice([0, 3, 6, 9])))
        spells = [(each + dice.randrange(5), dice.choice([0, 1, dice.randint(2, 20)])) for each in starts]
        slow = [(each + dice.randint(5, 12), dice.randint(60, 120)) for each in starts]
        return [(each % DAY, seconds) for each, seconds in spells + slow] or [(0, dice.choice([0, 7, 40]))]

    return Town(size, [Road(*pair, dice.choice([0, 0, 1, 2, 5]), periods()) for pair in ends])


def costs(town, stops, first, last, anywhere, paid):
    """The least cost of finishing, from each junction on each second from `first` to `last`.

    `stops` are (junction, deadline, stay). `paid` is "seconds" or "toll", or None for nothing.
    """
    times, second = np.arange(first, last + 1), int(paid == "seconds")
    entries = {}  # by where and when a road is left
    for road in town.roads:
        for time, takes in zip(times.tolist(), road.takes(times).tolist(), strict=True):
            price = takes * second + road.toll * (paid == "toll")
            entries.setdefault((road.head, time + takes), []).append((road.tail, time, price))
    found = None
    for junction, due, stay in reversed(stops):
        queue = []
        for time in range(first, min(due, last) + 1):
            if found is None:
                heappush(queue, (0, junction, time))
            elif time + stay <= last:
                onward = found[junction, time + stay - first :]
                heappush(queue, ((onward + second * (stay + np.arange(len(onward)))).min(), junction, time))
        found = np.full((town.size, len(times)), NEVER)
        while queue:
            cost, at, time = heappop(queue)
            if cost < found[at, time - first]:
                found[at, time - first] = cost
                waited = [(at, time - 1, second)] if anywhere and time > first else []
                for before, entered, price in entries.get((at, time), []) + waited:
                    heappush(queue, (cost + price, before, entered))
    return found


def best(town, origin, stops, first, anywhere, paid=None):
    """The least cost, and the last second from `first` on which it can be had; or None."""
    found = costs(town, stops, first, max(first, *(due for _, due, _ in stops)), anywhere, paid)[origin]
    return None if found.min() == NEVER else (found.min(), first + np.flatnonzero(found == found.min())[-1])


def earliest(town, origin, target, ready, anywhere, within=1500):
    times = np.arange(ready, ready + within)
    takes = [road.takes(times).tolist() for road in town.roads]
    at = [set() for _ in range(within + 121)]
    for second in range(within):
        here = [origin, *at[second]]
        for junction in here:
            if junction == target:
                return ready + second
            at[second + 1] |= {junction} if anywhere else set()
            for road, seconds in zip(town.roads, takes, strict=True):
                if road.tail == junction and road.head not in at[second + seconds[second]]:
                    at[second + seconds[second]].add(road.head)
                    here += [road.head] * (seconds[second] == 0)
    return None
