"""The capsules to schedule, each with its path and the step at which it is ready."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.result import Earlier, skipped_table
from planner.loaders.cells.values import moment
from planner.planners.pipeline.options import Options
from planner.planners.pipeline.problem import paths
from planner.planners.pipeline.problem.paths import Paths, Ties
from planner.planners.pipeline.problem.track import Ints, Track, lay
from planner.planners.pipeline.tables import LATEST_READY, LONGEST_PIPE, ON_THE_LINE, line_numbers

# With cycles, paths take a search of every station from every origin.
MOST_SEARCHED = 400_000_000
MOST_LENGTH = 100_000_000_000  # of all pipes together
_END_OF_TIME = np.datetime64("9999-12-31", "s")


@dataclass(frozen=True)
class Problem:
    """`stations` is in the track's order. `capsules` are those that can go, numbered as in `paths`."""

    options: Options
    start: np.datetime64
    stations: pd.DataFrame
    pipes: pd.DataFrame  # with none given, those between neighbours on the line
    numbered: bool  # whether the stations are numbers on a line
    track: Track
    capsules: pd.DataFrame  # with `origin` and `destination` as slots, and `ready` allowing for --after
    paths: Paths
    ties: Ties
    stranded: pd.DataFrame  # the other capsules, with a `reason`

    @property
    def ready(self) -> Ints:
        return self.capsules["ready"].to_numpy(np.int64)

    @property
    def skipped(self) -> pd.DataFrame:
        return skipped_table(self.stranded["capsule"], self.stranded["reason"])

    @property
    def last_step(self) -> int:
        """The last that the calendar can show."""
        return int((_END_OF_TIME - self.start).astype(np.int64)) // self.options.step_seconds

    def moments(self, steps: ArrayLike) -> NDArray[np.datetime64]:
        return self.start + (np.asarray(steps, np.int64) * self.options.step_seconds).astype("timedelta64[s]")


def build(network: Network, options: Options, earlier: Mapping[str, Earlier]) -> Problem:
    stations, pipes, capsules = network["stations"], network["pipes"], network["capsules"]
    _refuse("Pipe", pipes["pipe"], ~pipes["length"].between(1, LONGEST_PIPE), f"1 to {LONGEST_PIPE:,} long")
    _refuse("Capsule", capsules["capsule"], capsules["ready"] > LATEST_READY, f"ready by {LATEST_READY:,}")
    if pipes["length"].sum() > MOST_LENGTH:
        raise InputError(f"All pipes together may be at most {MOST_LENGTH:,} steps long. Use longer steps.")
    numbered = pipes.empty
    stations, pipes, number = _line(stations, capsules) if numbered else (stations, pipes, _rows(stations))
    tails, heads = (pipes[end].map(number).to_numpy(np.int64) for end in ("from", "to"))
    track = lay(len(stations), tails, heads, pipes["length"].to_numpy(np.int64))
    slot = np.argsort(track.station)
    origin, destination = (slot[capsules[end].map(number).to_numpy(np.int64)] for end in ("from", "to"))
    if track.has_cycles and len(np.unique(origin)) * len(stations) > MOST_SEARCHED:
        raise InputError(
            f"Where pipes form a cycle, stations times origins may be at most {MOST_SEARCHED:,}. "
            "Leave out the stations at which no pipe branches and no capsule starts or ends."
        )

    start = np.datetime64(
        moment(options.start, network.day, "--start") if options.start else network.day, "s"
    )
    capsules = capsules.assign(
        origin=origin, destination=destination, reason="", held=False, undelivered=False
    )
    if "after" in earlier:
        capsules = _after(capsules, earlier["after"], start, options.step_seconds)
    cut_off = "no path: no pipes lead from " + capsules["from"] + " to " + capsules["to"]
    capsules["reason"] = capsules["reason"].mask(track.part[origin] != track.part[destination], cut_off)
    stranded, capsules = (
        capsules[(capsules["reason"] == "") == fine].reset_index(drop=True) for fine in (False, True)
    )
    found, ties = paths.find(track, capsules["origin"].to_numpy(), capsules["destination"].to_numpy())
    stations = stations.iloc[track.station].reset_index(drop=True)
    return Problem(options, start, stations, pipes, numbered, track, capsules, found, ties, stranded)


def _refuse(what: str, ids: pd.Series, wrong: pd.Series, expected: str) -> None:
    if wrong.any():
        raise InputError(f"{what} {ids[wrong].iloc[0]} must be {expected}.")


def _rows(stations: pd.DataFrame) -> pd.Series:
    return pd.Series(np.arange(len(stations)), stations["station"])


def _line(stations: pd.DataFrame, capsules: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """The stations in order, the pipes between them, and each id's row: 7 and 007 are one place."""
    numbers = line_numbers(stations["station"])
    used = (
        pd.Index(pd.concat([capsules["from"], capsules["to"]]).unique()).get_indexer(stations["station"]) >= 0
    )
    _refuse("Station", stations["station"], numbers.isna() & used, ON_THE_LINE)
    stations, numbers = stations[numbers.notna()], numbers.dropna()
    places, first, row = np.unique(numbers.to_numpy(np.int64), return_index=True, return_inverse=True)
    ids = stations["station"].array[first]
    pipes = pd.DataFrame({"from": ids[:-1], "to": ids[1:], "length": np.diff(places)})
    return stations.iloc[first], pipes, pd.Series(row, stations["station"])


def _after(capsules: pd.DataFrame, plan: Earlier, start: np.datetime64, step_seconds: int) -> pd.DataFrame:
    """A capsule is ready at the first step at or after its order arrives, and `held` if that is later."""
    named = capsules["order"].notna()
    if not named.any():
        raise InputError("--after needs capsules that name an `order`, and none does.")
    arrives = plan.arrivals.astype("datetime64[s]").reindex(capsules["order"]).to_numpy()
    missing = np.isnat(arrives)
    seconds = np.where(missing, 0, (arrives - start).astype(np.int64))
    lost = "order not delivered: plan " + plan.name + " does not deliver order " + capsules["order"]
    step = -(-seconds // step_seconds)
    return capsules.assign(
        held=step > capsules["ready"],
        undelivered=named & missing,
        ready=np.maximum(capsules["ready"], step),
        reason=capsules["reason"].mask(named & missing, lost),
    )
