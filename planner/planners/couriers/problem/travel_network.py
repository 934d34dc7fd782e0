"""What couriers travel on: links between places, else roads, else straight lines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.network import Network
from planner.loaders.cells.values import fold
from planner.planners.couriers.options import SPEED_KMH, Options
from planner.planners.couriers.problem.numbering import delivery_of
from planner.roads import gates as road_gates
from planner.roads import geometry, snap
from planner.roads import network as road_network
from planner.roads.gates import Gates
from planner.roads.network import Roads
from planner.roads.options import TO_JUNCTIONS, unused
from planner.roads.places import locate
from planner.roads.places import too_far as far_reason
from planner.roads.tables import SNAP

Ints = NDArray[np.int64]

_ON_ROADS = ("max_speed_kmh", "u_turn_minutes", "snap_m")  # options


@dataclass(frozen=True, eq=False)
class TravelNetwork:
    """Places are numbered by their rows. With neither `links` nor `roads`, travel is on straight lines."""

    places: pd.DataFrame
    points: geometry.Points
    geographic: bool
    speed_kmh: float
    links: pd.DataFrame | None = None  # tail, head, seconds and length_m (or NaN), one row for a pair, sorted
    roads: Roads | None = None
    spot: Ints | None = None  # each place's among the places of `gates`, or -1
    gates: Gates | None = None
    snap_m: NDArray[np.float64] | None = None  # from each place to its road, where positions go to roads
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    step_m: float = 0  # a straight line's length is rounded to a multiple of this, and timed after that
    rounds_down: bool = False  # else to the nearest

    @property
    def source(self) -> str:
        return "travel_times" if self.links is not None else "roads" if self.roads else "straight lines"

    @property
    def labels(self) -> NDArray[np.object_]:
        return self.places["name"].fillna(self.places["place"]).to_numpy(object)


def build(network: Network, options: Options, used: Ints, stops: Ints) -> TravelNetwork:
    """`used` are the places that a delivery or a courier names: only those must be found.

    `stops` are those from which a courier may go on.
    """
    places = network["places"]
    points, geographic = geometry.positions(places)
    speed = options.speed_kmh or SPEED_KMH
    if len(network["travel_times"]):
        links, notes = _links(network["travel_times"], pd.Index(places["place"]), options.links)
        straight = geometry.metres(points[links["tail"]], points[links["head"]], geographic)
        straight[links["tail"] == links["head"]] = 0
        links = links.assign(
            measured=links["length_m"].notna(), length_m=links["length_m"].fillna(pd.Series(straight))
        )
        warnings = unused(options, _ON_ROADS, "couriers go by travel_times")
        if len(network["turns"]):
            warnings.append("Couriers go by travel_times, so the roads and their turns do not bind them.")
        return TravelNetwork(
            places, points, geographic, speed, links=links, notes=notes, warnings=tuple(warnings)
        )
    if places["lon"].iloc[used].notna().any() and places["x"].iloc[used].notna().any():
        raise InputError("Some places have lon and lat, and others x and y. Give all one kind of position.")
    if len(network["roads"]):
        return _on_roads(network, options, used, stops)
    lacking = used[np.isnan(points[used, 0])]
    if len(lacking):
        raise InputError(
            f"There is no way to time a drive to the place {places['place'].iloc[lacking[0]]!r}. "
            "Give the places positions, or load travel_times or roads."
        )
    notes = (
        () if options.speed_kmh else (f"Couriers go in straight lines at {speed:g} km/h: see --speed-kmh.",)
    )
    step_m, down = float(network.defaults.get("step_m", 0)), bool(network.defaults.get("rounds_down"))
    idle = tuple(unused(options, _ON_ROADS, "there are no roads"))
    return TravelNetwork(
        places, points, geographic, speed, notes=notes, warnings=idle, step_m=step_m, rounds_down=down
    )


def check_lengths(travel: TravelNetwork, roads: pd.DataFrame, rules: list[str]) -> list[str]:
    """Refuses `rules` that need a length where one is unknown, and returns a warning if one is a guess."""
    needs = f"The couriers' {' and '.join(rules)} cannot do without"
    if rules and travel.roads is not None and roads["length_m"].hasnans:
        raise InputError(f"{needs} every road's length. Give the roads length_m, or the junctions positions.")
    if not rules or travel.links is None:
        return []
    links, ids = travel.links[travel.links["tail"] != travel.links["head"]], travel.places["place"]
    for tail, head in links.loc[links["length_m"].isna(), ["tail", "head"]].to_numpy()[:1]:
        raise InputError(
            f"{needs} the length of the drive from {ids[tail]} to {ids[head]}. "
            "Give travel_times a column km, or the places positions."
        )
    guess = f"{needs} lengths, so straight lines stand in where travel_times has no km."
    return [] if links["measured"].all() else [guess]


def _links(table: pd.DataFrame, ids: pd.Index, way: str) -> tuple[pd.DataFrame, tuple[str, ...]]:
    tail, head = ids.get_indexer(table["from"]), ids.get_indexer(table["to"])
    links = pd.DataFrame(
        {"tail": tail, "head": head, "seconds": table["seconds"], "length_m": (table["km"] * 1000).round(6)}
    )
    lone = ~np.isin(head * len(ids) + tail, tail * len(ids) + head)
    guessed = way == "auto" and 2 * lone.sum() >= (tail != head).sum() > 0 and _strands(tail, head, len(ids))
    if guessed or way == "two-way":
        links = pd.concat([links, links[lone].rename(columns={"tail": "head", "head": "tail"})])
    links = links.sort_values(["tail", "head", "seconds"]).drop_duplicates(
        ["tail", "head"], ignore_index=True
    )
    return links, ("travel_times lists pairs once, so each holds both ways: see --links.",) * bool(guessed)


def _strands(tail: NDArray[np.intp], head: NDArray[np.intp], count: int) -> bool:
    """Whether some link, taken as written, leaves no way back."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(tail), bool), (tail, head)), (count, count))
    part = connected_components(graph, connection="strong")[1]
    return bool((part[tail] != part[head]).any())


def _on_roads(network: Network, options: Options, used: Ints, stops: Ints) -> TravelNetwork:
    """A place lies on the road nearest its position; with none, at the junction that it names."""
    places, roads = network["places"], road_network.of(network, options)
    roads.require_times()
    points, geographic = geometry.positions(places)
    junction = roads.ids.get_indexer(places["place"]).astype(np.int64)
    located = used[~np.isnan(points[used, 0])]
    if np.isnan(roads.points).all():
        located = located[junction[located] < 0]
    warnings = []
    if len(located):
        junction[located], metres = snap.nearest(roads, points[located], geographic)
        warnings = snap.far_warning("The place", places["place"].to_numpy(object)[located], metres)
    unnamed = used[junction[used] < 0]
    if len(unnamed):
        names = pd.Series([fold(label) for label in roads.labels]).drop_duplicates(keep=False)
        by_name = dict(zip(names, names.index, strict=True))
        for place, text in zip(unnamed, places["place"].iloc[unnamed], strict=True):
            known = by_name.get(fold(text))
            junction[place] = (
                snap.find(roads, text, "A place with no position")[0] if known is None else known
            )
    on_roads = SNAP in network.defaults
    asked = np.isin(np.arange(len(places)), located) & on_roads
    spots, spot, apart = locate(roads, junction, np.where(asked[:, None], points, np.nan))
    if on_roads:
        served = np.where(apart <= options.snap_m, apart, 0)
        warnings = snap.far_warning("The place", places["place"].to_numpy(object), served, "road")
    else:
        warnings += unused(options, ["snap_m"], TO_JUNCTIONS)
    return TravelNetwork(
        places,
        np.where(np.isnan(points) & (junction >= 0)[:, None], roads.points[junction], points),
        geographic or roads.geographic,
        options.speed_kmh or SPEED_KMH,
        roads=roads,
        spot=spot,
        gates=road_gates.build(spots, spot[used], spot[stops]),
        snap_m=apart if on_roads else None,
        warnings=tuple(warnings),
    )


def too_far(travel: TravelNetwork, most: float, stops: Ints, bases: Ints) -> dict[int, str]:
    """By delivery, the reasons of those whose `stops` are too far from a road. No courier's base may be."""
    if travel.snap_m is None:
        return {}
    apart, ids = np.append(np.nan_to_num(travel.snap_m), 0), travel.places["place"]
    for base in bases[apart[bases] > most][:1]:
        raise InputError(
            f"A courier starts or ends {far_reason(f'the place {ids[base]}', apart[base], most)}."
        )
    far = np.flatnonzero(apart[stops] > most).tolist()
    return {delivery_of(at): far_reason(f"the place {ids[stops[at]]}", apart[stops[at]], most) for at in far}
