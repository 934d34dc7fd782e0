"""When a tour's stops and breaks are made, at exact travel times.

From a given departure everything is as early as can be, but for a pickup that waits to shorten its ride.
Of all departures, the one with the least cost is taken, then the shortest day, then the earliest.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planner.planners.couriers.problem.numbering import BREAK
from planner.planners.couriers.problem.rules import Break, Window
from planner.planners.couriers.solve.travel import FAR, Travel, scaled

HOME = -1  # the stop of a tour's last leg, whose place is -1 if the courier has no end

_MOST_PLACEMENTS = 200  # of breaks, where rides are limited and so the earliest one may not do
_MOST_DELAYS = 30  # rounds of delaying pickups
_MOST_DEPARTURES = 24
_LONGEST_DELAY = 14 * 3600  # of setting out, to let a jam pass

Placement = tuple[int, ...]  # the leg in which each break is taken; those left over are not needed


class Leg(NamedTuple):
    """The drive to a stop, and the stop."""

    stop: int
    place: int
    setup: int
    service: int
    windows: Sequence[Window]
    last: int  # the end of the shift


class Ride(NamedTuple):
    """From the end of one leg, or from setting out (-1), to the start of a later leg's stop."""

    first: int
    second: int
    limit: int


class Visit(NamedTuple):
    """A stop, a reload, a break or the way home. `driving` leaves out a break on the way."""

    stop: int
    departs: int
    arrives: int
    starts: int
    ends: int
    driving: int
    taken: Break | None = None


class Timing(NamedTuple):
    visits: list[Visit]
    departs: int
    waiting: int
    slack: int  # how much later it could set out, as far as waiting absorbs that

    @property
    def finishes(self) -> int:
        return self.visits[-1].ends


class Violation(NamedTuple):
    """The first rule that a tour breaks, at which position in it, and by how much if that is known."""

    rule: str
    position: int
    excess: float = 0


class Timer(NamedTuple):
    """One tour. It leaves `origin` no sooner than `starts`, or exactly then if it is `under_way`."""

    travel: Travel
    speed: float
    origin: int
    starts: int
    under_way: bool
    legs: Sequence[Leg]
    rides: Sequence[Ride]
    breaks: Sequence[Break]
    samples: int = 0  # how many later departures to try, evenly spaced, as traffic may make any the best

    def timings(self) -> Iterator[Timing | Violation]:
        """Each departure that could be the best. If the first fails, its violation."""
        yield from self._from(self.starts, _MOST_DEPARTURES)
        if not self.samples or self.under_way:
            return
        closes = [min(leg.windows[-1][1], leg.last) for leg in self.legs if leg.windows]
        span = min(min(closes) - self.starts, _LONGEST_DELAY)
        step = 60 * max(1, math.ceil(span / 60 / self.samples))
        for departs in range(self.starts + step, self.starts + span + 1, step):
            for found in self._from(departs, 1):
                if isinstance(found, Timing):
                    yield found
                elif found.rule in ("window", "shift", "way"):
                    return

    def _from(self, departs: float, most: int) -> Iterator[Timing | Violation]:
        """This departure, and the later ones that wait less or need fewer breaks."""
        for tried in range(most):
            needed = [
                each for each in self.breaks if each.always or self.under_way or departs < each.earliest
            ]
            found, placement = self._earliest(int(departs), needed)
            excuse = min((each.earliest for each in needed if not each.always), default=math.inf)
            if isinstance(found, Violation):
                yield from [found] * (tried == 0)
                departs = excuse if found.rule in ("break", "max_ride") else math.inf
            else:
                yield found
                if found.slack and not self.under_way and (later := self._later(found, needed, placement)):
                    yield (found := later)
                departs = min(found.departs + 1 if found.waiting else math.inf, excuse)
            if self.under_way or departs == math.inf:
                return

    def _later(self, timing: Timing, breaks: Sequence[Break], placement: Placement) -> Timing | None:
        """The latest departure that finishes as soon. Only traffic makes the first guess wrong."""
        low, high, delay, best = 0, timing.slack, timing.slack, None
        while low < high:
            found = self._with_rides(timing.departs + delay, breaks, placement)
            if isinstance(found, Timing) and found.finishes <= timing.finishes:
                low, best = delay, found
            else:
                high = delay - 1
            delay = (low + high + 1) // 2
        return best

    def _earliest(self, departs: int, breaks: Sequence[Break]) -> tuple[Timing | Violation, Placement]:
        without = self._with_rides(departs, (), ())
        if isinstance(without, Violation) or _excused(breaks, without.finishes):
            return without, ()
        found = [
            (self._with_rides(departs, breaks, each), each) for each in self._placements(departs, breaks)
        ]
        kept = [(timing, each) for timing, each in found if isinstance(timing, Timing)]
        if not kept:
            return Violation("break", len(self.legs) - 1), ()
        return min(kept, key=lambda each: (each[0].finishes, -each[0].slack))

    def _placements(self, departs: int, breaks: Sequence[Break]) -> list[Placement]:
        """By the number of breaks taken so far, only the earliest way to have taken them is kept."""
        labels: list[tuple[int, Placement]] = [(departs, ())]
        place, most = self.origin, _MOST_PLACEMENTS if self.rides else 1
        for at, leg in enumerate(self.legs):
            reached: list[list[tuple[int, Placement]]] = [[] for _ in range(len(breaks) + 1)]
            for time, placement in labels:
                for count in range(len(placement), len(breaks) + 1):
                    driven = self._drive(place, leg, time, breaks[len(placement) : count])
                    if driven and (starts := _start(leg, driven[0])[0]) < FAR:
                        reached[count].append(
                            (starts + leg.service, placement + (at,) * (count - len(placement)))
                        )
            labels, place = [each for some in reached for each in sorted(some)[:most]], leg.place
        return [placement for _, placement in labels]

    def _with_rides(self, departs: int, breaks: Sequence[Break], placement: Placement) -> Timing | Violation:
        floors = [-FAR] * len(self.legs)
        for _ in range(_MOST_DELAYS):
            timing = self._forward(departs, breaks, placement, floors)
            if isinstance(timing, Violation):
                return timing if max(floors) == -FAR else Violation("max_ride", timing.position)
            stops, broken = [each for each in timing.visits if each.stop != BREAK], None
            for first, second, limit in self.rides:
                over = stops[second].starts - (stops[first].ends if first >= 0 else departs) - limit
                if over > 0:
                    broken = Violation("max_ride", second, over)
                    if over > timing.waiting or (first < 0 and self.under_way):
                        return broken
                    if first >= 0:
                        floors[first] = max(floors[first], stops[first].starts + over)
                    else:
                        departs, floors[0] = departs + over, max(floors[0], 1 - FAR)
            if broken is None:
                return timing
        return Violation("max_ride", len(self.legs) - 1)

    def _forward(
        self, departs: int, breaks: Sequence[Break], placement: Placement, floors: list[int]
    ) -> Timing | Violation:
        visits: list[Visit] = []
        place, time, waiting, slack = self.origin, departs, 0, FAR
        for at, leg in enumerate(self.legs):
            taken = [each for each, where in zip(breaks, placement, strict=False) if where == at]
            if (driven := self._drive(place, leg, time, taken)) is None:
                return Violation("break", at)
            ready, leaves, arrives, driving, pauses = driven
            if driving >= FAR:
                return Violation("way", at)
            starts, closes = _start(leg, max(ready, floors[at]))
            if starts >= FAR:
                return _lateness(leg, at, ready)
            paused = 0
            for each in taken:
                slack, paused = min(slack, waiting + each.latest - time - paused), paused + each.seconds
            waiting += starts - time - driving - leg.setup - paused
            slack = min(slack, waiting + closes - starts)
            place, time = leg.place, starts + leg.service
            visits += [*pauses, Visit(leg.stop, leaves, arrives, starts, time, driving)]
        if not _excused(breaks[len(placement) :], time):
            return Violation("break", len(self.legs) - 1)
        return Timing(visits, departs, waiting, min(slack, waiting))

    def _drive(
        self, place: int, leg: Leg, time: int, breaks: Sequence[Break]
    ) -> tuple[int, int, int, int, list[Visit]] | None:
        """When the stop could start, the departure, arrival, driving and breaks; None if a break is late.

        A break is taken as soon as its window opens, but after the set-up if that costs nothing.
        """
        pauses, left = [], list(breaks)
        while left and left[0].earliest <= time:
            if time > left[0].latest:
                return None
            pauses.append(_taken(left.pop(0), time))
            time = pauses[-1].ends
        leaves, offsets, paused = time, [], 0
        driving = scaled(self.travel.seconds(place, leg.place, leaves), self.speed)
        while left and (starts := max(left[0].earliest, time)) < leaves + driving + paused:
            if starts > left[0].latest:
                return None
            pauses.append(_taken(left.pop(0), starts))
            offsets.append((int((starts - leaves - paused) * self.speed), pauses[-1].ends - starts))
            time, paused = pauses[-1].ends, paused + offsets[-1][1]
            driving = scaled(self.travel.interrupted(place, leg.place, leaves, offsets), self.speed)
        arrives, setup = leaves + driving + paused, leg.setup
        time = max(time, arrives)
        for each in left:
            starts = max(time, each.earliest)
            if starts > time and time + setup <= each.latest:
                starts, setup = max(starts, time + setup), 0
            if starts > each.latest:
                return None
            pauses.append(_taken(each, starts))
            time = pauses[-1].ends
        return time + setup, leaves, arrives, driving, pauses


def _taken(rest: Break, starts: int) -> Visit:
    return Visit(BREAK, starts, starts, starts, starts + rest.seconds, 0, rest)


def _excused(breaks: Sequence[Break], finishes: int) -> bool:
    return all(not each.always and finishes <= each.latest for each in breaks)


def _start(leg: Leg, ready: int) -> Window:
    """The first moment from `ready` at which the stop may start, and the last in that window. FAR if none."""
    for opens, closes in leg.windows:
        if (starts := max(ready, opens)) <= (last := min(closes, leg.last)):
            return starts, last
    return FAR, FAR


def _lateness(leg: Leg, at: int, ready: int) -> Violation:
    starts = _start(leg._replace(last=FAR), ready)[0]
    if starts < FAR:
        return Violation("shift", at, starts - leg.last)
    return Violation("window", at, max(ready, leg.windows[-1][0]) - leg.windows[-1][1] if leg.windows else 0)
