"""Whole schedules from the parameters of their waves, and random variations of those."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from planner.planners.pipeline.problem.paths import Flags
from planner.planners.pipeline.problem.track import Ints, Track
from planner.planners.pipeline.solve import conflicts, reservations, waves
from planner.planners.pipeline.solve.conflicts import UNPLACED, ConflictIndex

_STEPS_A_PAIR = 100  # a reservation table scans about so many steps while two spans are compared
_CUT_COUNTS = (0, 2, 4, 1, 3, 6, 10, 20, 50, 200, 1000)
# A variation is the first whose threshold is above a uniform draw. Past the last, one cut shifts alone.
_REORDER, _CHANGE_LEAD, _ADD_CUT, _DROP_CUT, _SHIFT_LATER_CUTS = 0.05, 0.2, 0.3, 0.4, 0.6
_LEAD_SPREAD = 0.2
_LAST_CUT = 0.1  # the least chance that the cut to shift is the last
_SHIFT_POWERS = (-1.7, -0.3)  # of ten: a shift is from a fiftieth to a half of a wave
_POWER_ITERATIONS = 20


class WaveParams(NamedTuple):
    """Waves go forward and back in turn. Wave k takes what is due by cuts[k], and the last two the rest."""

    forward_first: bool
    cuts: tuple[int, ...] = ()
    lead: float = 0.5  # a capsule is due when it could have gone this share of its way
    round_cycles: bool = False  # forward is with the main stream, not up the stations' numbers
    longest_first: bool = False  # rather than the farthest destination first


class Builder:
    """With stations numbered depth first, a wave up or down them turns each pipe of a tree round once."""

    def __init__(self, track: Track, index: ConflictIndex, origin: Ints, destination: Ints) -> None:
        self.track, self.index = track, index
        self._forward = destination > origin
        self._with_stream = _main_stream(index) if track.has_cycles else self._forward
        sign = np.where(self._forward, 1, -1)
        self._farthest = np.lexsort((sign * origin, -sign * destination))
        self._longest = np.argsort(-index.paths.steps, kind="stable")

    def quick(self) -> Ints:
        """A schedule in a moment, whatever the size."""
        pack = waves.on_line if self.track.is_line else waves.in_sequence
        return pack(self.track, self.index.paths, self.index.ready, self._waves(WaveParams(True)))

    def build(self, params: WaveParams, deadline: int, stopped: Callable[[], bool]) -> Ints | None:
        """By the best first fit that the size allows. It may give up on a schedule that misses `deadline`."""
        track, index, formed = self.track, self.index, self._waves(params)
        paths, ready = index.paths, index.ready
        if track.is_line:
            return waves.on_line(track, paths, ready, formed)
        if (
            reservations.most_steps(track) >= min(deadline, 2 * paths.steps.max())
            and deadline < _STEPS_A_PAIR * index.work
        ):
            return reservations.first_fit(track, paths, ready, formed.order, deadline, stopped)
        if index.work * len(ready) < conflicts.MOST_WORK:
            return conflicts.first_fit(index, np.full(len(ready), UNPLACED), formed.order, stopped)
        return waves.in_sequence(track, paths, ready, formed)

    def _waves(self, params: WaveParams) -> waves.Waves:
        forward = self._with_stream if params.round_cycles else self._forward
        wave = np.searchsorted(params.cuts, self.index.ready + params.lead * self.index.paths.steps)
        wave += (wave + (forward != params.forward_first)) % 2
        order = self._longest if params.longest_first else self._farthest
        return waves.Waves(wave, order[np.argsort(wave[order].astype(np.int16), kind="stable")])

    def initial_params(self) -> Iterator[WaveParams]:
        """Two waves each way round; and if capsules get ready over time, ever more waves."""
        ready = self.index.ready
        for count in _CUT_COUNTS if np.ptp(ready) else (0,):
            if count >= len(ready):
                continue
            cuts = np.quantile(ready + self.index.paths.steps / 2, np.arange(1, count + 1) / (count + 1))
            for first in (True, False):
                params = WaveParams(first, tuple(np.unique(cuts.astype(np.int64)).tolist()))
                yield params
                if self.track.has_cycles:
                    yield params._replace(round_cycles=True, longest_first=True)

    def vary(self, params: WaveParams, rng: np.random.Generator) -> WaveParams:
        cuts, choice = list(params.cuts), rng.random()
        due = self.index.ready + params.lead * self.index.paths.steps
        if choice < _REORDER and not self.track.is_line:
            return params._replace(longest_first=not params.longest_first)
        if choice < _CHANGE_LEAD:
            return params._replace(lead=float(np.clip(rng.normal(params.lead, _LEAD_SPREAD), 0, 1)))
        if choice < _ADD_CUT or not cuts:
            cuts.append(int(rng.choice(due)))
        elif choice < _DROP_CUT:
            del cuts[rng.integers(len(cuts))]
        else:
            # The last waves matter most, as any time lost before them may be made up.
            at = max(0, len(cuts) - int(rng.geometric(max(_LAST_CUT, 1 / len(cuts)))))
            shift = round(rng.normal() * np.ptp(due) / (len(cuts) + 1) * 10 ** rng.uniform(*_SHIFT_POWERS))
            for each in range(at, len(cuts) if choice < _SHIFT_LATER_CUTS else at + 1):
                cuts[each] += shift
        flip = choice < _DROP_CUT and rng.random() < 0.5
        return params._replace(forward_first=params.forward_first != flip, cuts=tuple(sorted(cuts)))


def _main_stream(index: ConflictIndex) -> Flags:
    """Two sides that seldom oppose themselves, as the two ways round a ring: the leading singular vector of
    how far each capsule goes along each chain."""
    paths = index.paths
    chain, along = index.begin, paths.sign * (paths.high - paths.low + 1.0)
    side = np.random.default_rng(0).normal(size=len(paths.steps))
    for _ in range(_POWER_ITERATIONS):
        stream = np.bincount(chain, paths.sign * side[paths.capsule])
        side[:] = np.bincount(paths.capsule, along * stream[chain])
        side /= np.abs(side).max() or 1
    return side > 0
