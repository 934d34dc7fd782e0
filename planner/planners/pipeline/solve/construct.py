"""Whole schedules from a recipe for their waves, and a climb towards the best recipe."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from planner.planners.pipeline.problem.paths import Flags
from planner.planners.pipeline.problem.track import Ints, Track
from planner.planners.pipeline.solve import conflicts, reservations, waves
from planner.planners.pipeline.solve.conflicts import UNPLACED, Traffic


class Recipe(NamedTuple):
    """Waves go forward and back in turn. Wave k takes what is due by cuts[k], and the last two the rest."""

    forward_first: bool
    cuts: tuple[int, ...] = ()
    lead: float = 0.5  # a capsule is due when it could have gone this share of its way
    round_cycles: bool = False  # forward is with the main stream, not up the stations' numbers
    longest_first: bool = False  # rather than the farthest destination first


class Builder:
    """With stations numbered depth first, a wave up or down them turns each pipe of a tree round once."""

    def __init__(self, track: Track, traffic: Traffic, origin: Ints, destination: Ints) -> None:
        self.track, self.traffic = track, traffic
        self._forward = destination > origin
        self._with_stream = _main_stream(traffic) if track.has_cycles else self._forward
        sign = np.where(self._forward, 1, -1)
        self._farthest = np.lexsort((sign * origin, -sign * destination))
        self._longest = np.argsort(-traffic.paths.steps, kind="stable")

    def quick(self) -> Ints:
        """A schedule in a moment, whatever the size."""
        pack = waves.on_line if self.track.is_line else waves.in_file
        return pack(self.track, self.traffic.paths, self.traffic.ready, self._waves(Recipe(True)))

    def build(self, recipe: Recipe, deadline: int, stopped: Callable[[], bool]) -> Ints | None:
        """By the best first fit that the size allows. It may give up on a schedule that misses `deadline`."""
        track, traffic, formed = self.track, self.traffic, self._waves(recipe)
        paths, ready = traffic.paths, traffic.ready
        if track.is_line:
            return waves.on_line(track, paths, ready, formed)
        if (
            reservations.most_steps(track) >= min(deadline, 2 * paths.steps.max())
            and deadline < 100 * traffic.work
        ):
            return reservations.first_fit(track, paths, ready, formed.order, deadline, stopped)
        if traffic.work * len(ready) < conflicts.AFFORDABLE:
            return conflicts.settle(traffic, np.full(len(ready), UNPLACED), formed.order, stopped)
        return waves.in_file(track, paths, ready, formed)

    def _waves(self, recipe: Recipe) -> waves.Waves:
        forward = self._with_stream if recipe.round_cycles else self._forward
        wave = np.searchsorted(recipe.cuts, self.traffic.ready + recipe.lead * self.traffic.paths.steps)
        wave += (wave + (forward != recipe.forward_first)) % 2
        order = self._longest if recipe.longest_first else self._farthest
        return waves.Waves(wave, order[np.argsort(wave[order].astype(np.int16), kind="stable")])

    def openings(self) -> Iterator[Recipe]:
        """Two waves each way round; and if capsules get ready over time, ever more waves."""
        ready = self.traffic.ready
        for count in (0, 2, 4, 1, 3, 6, 10, 20, 50, 200, 1000) if np.ptp(ready) else (0,):
            if count >= len(ready):
                continue
            cuts = np.quantile(ready + self.traffic.paths.steps / 2, np.arange(1, count + 1) / (count + 1))
            for first in (True, False):
                recipe = Recipe(first, tuple(np.unique(cuts.astype(np.int64)).tolist()))
                yield recipe
                if self.track.has_cycles:
                    yield recipe._replace(round_cycles=True, longest_first=True)

    def vary(self, recipe: Recipe, rng: np.random.Generator) -> Recipe:
        cuts, choice = list(recipe.cuts), rng.random()
        due = self.traffic.ready + recipe.lead * self.traffic.paths.steps
        if choice < 0.05 and not self.track.is_line:
            return recipe._replace(longest_first=not recipe.longest_first)
        if choice < 0.2:
            return recipe._replace(lead=float(np.clip(rng.normal(recipe.lead, 0.2), 0, 1)))
        if choice < 0.3 or not cuts:
            cuts.append(int(rng.choice(due)))
        elif choice < 0.4:
            del cuts[rng.integers(len(cuts))]
        else:
            # The last waves matter most, as any time lost before them may be made up.
            at = max(0, len(cuts) - int(rng.geometric(max(0.1, 1 / len(cuts)))))
            shift = round(rng.normal() * np.ptp(due) / (len(cuts) + 1) * 10 ** rng.uniform(-1.7, -0.3))
            for each in range(at, len(cuts) if choice < 0.6 else at + 1):
                cuts[each] += shift
        flip = choice < 0.4 and rng.random() < 0.5
        return recipe._replace(forward_first=recipe.forward_first != flip, cuts=tuple(sorted(cuts)))


def _main_stream(traffic: Traffic) -> Flags:
    """Two sides that seldom oppose themselves, as the two ways round a ring: the leading singular vector of
    how far each capsule goes along each chain."""
    paths = traffic.paths
    chain, along = traffic.begin, paths.sign * (paths.high - paths.low + 1.0)
    side = np.random.default_rng(0).normal(size=len(paths.steps))
    for _ in range(20):
        stream = np.bincount(chain, paths.sign * side[paths.capsule])
        side[:] = np.bincount(paths.capsule, along * stream[chain])
        side /= np.abs(side).max() or 1
    return side > 0
