"""Travel times as the kernels see them: worked out from positions, or looked up in a matrix."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.run import Run
from planner.core.times import DAY
from planner.kit import nearest, threads
from planner.kit.kernel import Index, inlined, kernel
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
CELL = np.dtype([("seconds", np.int32), ("metres", np.float32)])
_MOST_TABULATED = 3_000  # places on straight lines: 72 MB
_LONGEST_SHIFT = 14 * 3600  # for the samples of one that has no end


class DurationMatrix(NamedTuple):
    """A site is a place, or all the places at one junction. Site -1 is nowhere, and no time from anywhere.

    Sites that are near each other are numbered so, which keeps their cells together in the processor's cache.
    """

    space: NDArray[np.float64]  # each site's position in seconds: the times themselves if there is no matrix
    diameter: float
    pace: float  # seconds for a metre
    step: float  # as in `Lines`
    half: float
    outward: NDArray[Any]  # a CELL by origin and destination; empty if there is no matrix
    inward: NDArray[Any]  # the same by destination and origin; empty in traffic too
    sampled: NDArray[np.int32]  # in traffic, estimates of the seconds by origin, destination and sample
    samples: Ints  # for each origin, when its first sample leaves and the seconds between samples
    metric: bool  # whether no way round is quicker


@inlined
def worked_out(durations: DurationMatrix, start: int, end: int, leaves: int) -> tuple[Index, float]:
    """The seconds and metres of any drive."""
    if start < 0 or end < 0:
        return 0, 0.0
    if len(durations.outward):
        cell, last = durations.outward[start, end], durations.sampled.shape[2] - 1
        if last < 1:
            return np.int64(cell.seconds), np.float64(cell.metres)
        at = min(max(leaves - durations.samples[start, 0], 0) % DAY / durations.samples[start, 1], last)
        before = min(int(at), last - 1)
        first, second = durations.sampled[start, end, before], durations.sampled[start, end, before + 1]
        return np.int64(np.ceil(first + (second - first) * (at - before))), np.float64(cell.metres)
    x = durations.space[start, 0] - durations.space[end, 0]
    y = durations.space[start, 1] - durations.space[end, 1]
    z = durations.space[start, 2] - durations.space[end, 2]
    line = math.sqrt(x * x + y * y + z * z)
    if durations.diameter:
        line = durations.diameter * math.asin(min(1.0, line / durations.diameter))
    if durations.step:
        line = np.floor(line * (1 / durations.step) + durations.half) * durations.step
    return np.int64(np.ceil(min(line, FAR) - ROUNDING)), line * (1 / durations.pace)


@kernel
def _tabulate(lines: DurationMatrix, cells: NDArray[Any]) -> None:
    for start in range(len(lines.space)):
        for end in range(len(lines.space)):
            cells[start, end].seconds, cells[start, end].metres = worked_out(lines, start, end, 0)


def _bare(space: NDArray[np.float64], samples: Ints, metric: bool) -> DurationMatrix:
    none, unsampled = np.zeros((0, 0), CELL), np.zeros((0, 0, 0), np.int32)
    return DurationMatrix(
        np.ascontiguousarray(space), 0.0, 1.0, 0.0, 0.0, none, none, unsampled, samples, metric
    )


def _on_lines(travel: Lines, places: Ints) -> tuple[DurationMatrix, Ints]:
    places = places[nearest.local_order(travel.space[places])]
    sites = np.full(len(travel.space) + 1, -1)
    sites[places] = np.arange(len(places))
    lines = _bare(travel.space[places], np.zeros((0, 2), np.int64), True)
    lines = lines._replace(diameter=travel.diameter, pace=travel.pace, step=travel.step, half=travel.half)
    if len(places) > _MOST_TABULATED:
        return lines, sites
    cells = np.zeros((len(places) + 1, len(places) + 1), CELL)
    _tabulate(lines, cells)
    return lines._replace(outward=cells, inward=cells), sites


def build(data: ProblemData, deliveries: Ints, couriers: Ints, run: Run) -> tuple[DurationMatrix, Ints]:
    """The times for these deliveries and couriers, and each place's site. Place -1 has site -1."""
    travel = data.travel
    stops, shifts = np.append(pickup_of(deliveries), dropoff_of(deliveries)), data.shifts
    origins = np.concatenate([data.stops.place[stops], shifts.at[couriers], data.progress.depot[couriers]])
    places = np.append(origins, shifts.home[couriers])
    if isinstance(travel, Lines):
        return _on_lines(travel, np.unique(places[places >= 0]))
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
    measured = bool(vehicles.cost_per_metre.any() or np.isfinite(vehicles.max_metres).any())
    seconds, metres = _matrix(travel, nodes, samples, count, measured, run)
    space = _embedded(seconds[:, :, count // 2])
    order = nearest.local_order(space)
    found, square = _bare(space[order], samples[order], travel.metric), np.ix_(order, order)
    cells = np.zeros((len(nodes) + 1, len(nodes) + 1), CELL)
    cells["seconds"][:-1, :-1] = seconds[:, :, count // 2][square]
    cells["metres"][:-1, :-1] = metres[square] if measured else 0
    if count > 1:
        found = found._replace(sampled=np.ascontiguousarray(seconds[square]))
    else:
        found = found._replace(inward=np.ascontiguousarray(cells.view(np.int64).T).view(CELL))
    return found._replace(outward=cells), np.append(
        np.argsort(order)[sites[:-1].clip(max=len(nodes) - 1)], -1
    )


def _sample_count(travel: Paths, sites: int, span: int) -> int:
    if not travel.varies:
        return 1
    affordable = max(2, _MOST_ARCS // (sites * len(travel.graph.tail)))
    return max(1, min(span // _SAMPLE_SECONDS + 2, affordable, _MOST_CELLS // sites**2, 50_000 // sites))


def _matrix(
    travel: Paths, nodes: Ints, samples: Ints, count: int, measured: bool, run: Run
) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
    matrix = np.full((len(nodes), len(nodes), count), FAR, np.int32)
    metres = np.zeros((len(nodes), len(nodes) * measured), np.float32)

    def fill(worker: int) -> None:
        tree = new_tree(travel.graph)
        for row in range(worker, len(nodes), run.workers):
            if run.interrupt.is_set():
                return
            for sample in range(count):
                leaves = (samples[row, 0] + sample * samples[row, 1]) % DAY
                matrix[row, :, sample] = travel.between(travel.graph, tree, nodes[row], nodes, leaves)
                if measured and sample == count // 2:
                    metres[row] = travel.lengths(tree, nodes[row], nodes)
            advance(1)

    with run.progress.task("Timing the drives", len(nodes)) as advance:
        threads.each(fill, range(run.workers))
    return matrix, metres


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
