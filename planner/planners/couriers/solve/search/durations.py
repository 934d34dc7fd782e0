"""Travel times as the kernels see them: worked out from positions, or looked up in a matrix."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.run import Run
from planner.core.times import DAY
from planner.kit import threads
from planner.kit.kernel import Index, inlined
from planner.planners.couriers.problem.numbering import dropoff_of, pickup_of
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.travel import FAR, ROUNDING, Lines, Paths
from planner.roads.travel import new_tree

_MOST_CELLS = 1 << 26
_MOST_ARCS = 60_000_000  # that the searches for all samples of the traffic may scan
_SAMPLE_SECONDS = 120
_AXES = 6
_LONGEST_SHIFT = 14 * 3600  # for the samples of one that has no end


class DurationMatrix(NamedTuple):
    """A site is a place, or all the places at one junction. In traffic the matrix is only an estimate."""

    space: NDArray[np.float64]  # each site's position in seconds: the times themselves if there is no matrix
    diameter: float
    pace: float  # seconds for a metre
    step: float  # as in `Lines`
    half: float
    matrix: NDArray[np.int32]  # by origin, destination and sample
    samples: Ints  # for each origin, when its first sample leaves and the seconds between samples
    metres: NDArray[np.float32]  # by origin and destination; empty if no rule needs them
    symmetric: bool
    metric: bool  # whether no way round is quicker


@inlined
def arc(durations: DurationMatrix, start: int, end: int, leaves: int) -> tuple[Index, float]:
    """The seconds and metres of a drive."""
    if start < 0 or end < 0:
        return 0, 0.0
    last = durations.matrix.shape[2] - 1
    if last < 0:
        x = durations.space[start, 0] - durations.space[end, 0]
        y = durations.space[start, 1] - durations.space[end, 1]
        z = durations.space[start, 2] - durations.space[end, 2]
        line = math.sqrt(x * x + y * y + z * z)
        if durations.diameter:
            line = durations.diameter * math.asin(min(1.0, line / durations.diameter))
        if durations.step:
            line = np.floor(line * (1 / durations.step) + durations.half) * durations.step
        return np.int64(np.ceil(min(line, FAR) - ROUNDING)), line * (1 / durations.pace)
    metres = np.float64(durations.metres[start, end]) if len(durations.metres) else 0.0
    if last == 0:
        return np.int64(durations.matrix[start, end, 0]), metres
    at = min(max(leaves - durations.samples[start, 0], 0) % DAY / durations.samples[start, 1], last)
    before = min(int(at), last - 1)
    first, second = durations.matrix[start, end, before], durations.matrix[start, end, before + 1]
    return np.int64(np.ceil(first + (second - first) * (at - before))), metres


def build(data: ProblemData, deliveries: Ints, couriers: Ints, run: Run) -> tuple[DurationMatrix, Ints]:
    """The times for these deliveries and couriers, and each place's site. Place -1 has site -1."""
    travel, unmeasured = data.travel, np.zeros((0, 0), np.float32)
    if isinstance(travel, Lines):
        lines = (travel.space, travel.diameter, travel.pace, travel.step, travel.half)
        none = np.zeros((0, 0, 0), np.int32), np.zeros((0, 2), np.int64), unmeasured
        return DurationMatrix(*lines, *none, True, True), np.append(np.arange(len(travel.space)), -1)
    stops, shifts = np.append(pickup_of(deliveries), dropoff_of(deliveries)), data.shifts
    origins = np.concatenate([data.stops.place[stops], shifts.at[couriers], data.progress.depot[couriers]])
    places = np.append(origins, shifts.home[couriers])
    nodes = np.unique(travel.node[places[places >= 0]])
    sites = np.append(np.searchsorted(nodes, travel.node), -1)

    opens, closes = (each[stops] + data.stops.service[stops] for each in data.windows)
    starts, ends = shifts.starts[couriers], shifts.ends[couriers]
    ends = np.minimum(ends, np.where(ends < OPEN, ends, starts + _LONGEST_SHIFT))
    # With no windows to say when, a courier may leave at any hour of the shift.
    closes = np.minimum(closes, np.maximum(opens, ends.max()) + data.stops.service[stops])
    again = np.where(data.from_depot[deliveries].any() | data.to_depot[deliveries].any(), ends, starts)
    first, last = np.full(len(nodes) + 1, FAR), np.full(len(nodes) + 1, -FAR)
    np.minimum.at(first, sites[origins], np.concatenate([opens, starts, starts]))
    np.maximum.at(last, sites[origins], np.concatenate([closes, starts, again]))
    spans = (last - first)[:-1].clip(1, DAY)
    count = _sample_count(travel, len(nodes), int(spans.max()))
    samples = np.column_stack([first[:-1] + spans // 2 * (count == 1), -(-spans // max(1, count - 1))])
    vehicles = data.rules.vehicles
    measured = vehicles.cost_per_metre.any() or np.isfinite(vehicles.max_metres).any()
    metres = np.zeros((len(nodes), len(nodes)), np.float32) if measured else unmeasured
    matrix = _matrix(travel, nodes, samples, count, metres, run)
    space = _embedded(matrix[:, :, count // 2])
    return DurationMatrix(space, 0.0, 1.0, 0.0, 0.0, matrix, samples, metres, False, travel.metric), sites


def _sample_count(travel: Paths, sites: int, span: int) -> int:
    if not travel.varies:
        return 1
    affordable = max(2, _MOST_ARCS // (sites * len(travel.graph.tail)))
    return max(1, min(span // _SAMPLE_SECONDS + 2, affordable, _MOST_CELLS // sites**2, 50_000 // sites))


def _matrix(
    travel: Paths, nodes: Ints, samples: Ints, count: int, metres: NDArray[np.float32], run: Run
) -> NDArray[np.int32]:
    """Also fills in `metres`, unless that is empty."""
    matrix = np.full((len(nodes), len(nodes), count), FAR, np.int32)

    def fill(worker: int) -> None:
        tree = new_tree(travel.graph)
        for row in range(worker, len(nodes), run.workers):
            if run.interrupt.is_set():
                return
            for sample in range(count):
                leaves = (samples[row, 0] + sample * samples[row, 1]) % DAY
                matrix[row, :, sample] = travel.between(travel.graph, tree, nodes[row], nodes, leaves)
                if len(metres) and sample == count // 2:
                    metres[row] = travel.lengths(tree, nodes[row], nodes)
            advance(1)

    with run.progress.task("Timing the drives", len(nodes)) as advance:
        threads.each(fill, range(run.workers))
    return matrix


def _embedded(times: NDArray[np.int32]) -> NDArray[np.float64]:
    """Positions whose distances roughly follow the times, by multidimensional scaling from a few pivots."""
    pivots = np.linspace(0, len(times) - 1, 32).astype(int)
    there, back = times[pivots].T, times[:, pivots]
    apart = np.minimum(there, back).astype(float)
    apart = np.minimum(apart, 2 * apart[apart < FAR].max(initial=1))
    squares = apart**2
    centred = squares - squares.mean(0) - squares.mean(1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    space = np.zeros((len(times), _AXES))
    space[:, : len(values)] = (vectors * np.sqrt(values))[:, :_AXES]
    drawn = np.linalg.norm(space[:, None] - space[pivots], axis=2)
    return space * apart.mean() / max(drawn.mean(), 1e-9)
