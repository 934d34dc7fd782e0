"""The options of `plan streets`. Some are None by default so that a benchmark file's own value can hold."""

from dataclasses import dataclass
from typing import Literal

from planner.core.options import option
from planner.roads import options as road_options

_MOST = 1e12


@dataclass(frozen=True)
class Options:
    capacity_kg: float | None = option(
        None,
        "The most that a trip loads. Default: no limit, or a benchmark file's.",
        minimum=1e-6,
        alias="capacity",
    )
    shift_hours: float | None = option(
        None, "The most that a vehicle works. Default: no limit.", minimum=1e-4, maximum=100_000
    )
    start: str = option("08:00", "When the vehicles set out.", metavar="TIME")
    depot: tuple[str, ...] = option(
        (), "Consider only this depot, junction or position. May be repeated.", metavar="ID"
    )
    depot_cost: float = option(
        0.0, "The cost of a depot that has no build_cost.", maximum=_MOST, alias="build_cost"
    )
    vehicle_cost: float = option(0.0, "The cost of a vehicle at a depot that gives none.", maximum=_MOST)
    repeats: float = option(1.0, "How often the trips are made.", minimum=1e-6, maximum=1e6)
    trip_cost: float | None = option(
        None, "The cost of a trip. Default: 0, or a benchmark file's.", maximum=_MOST
    )
    cost_per_km: float | None = option(
        None, "The cost of driving a kilometre. Default: 1, or a benchmark file's.", maximum=1e9
    )
    cost_per_kg_km: float = option(0.0, "The cost of carrying a kilogram for a kilometre.", maximum=1e9)
    collect: bool = option(False, "Trips set out empty and fill up.")
    demand_per_km: float | None = option(None, "The kg per km of streets that have no demand.", maximum=1e9)
    speed_kmh: float = option(30.0, "The speed on roads that have no time of their own.", minimum=0.01)
    zigzag_factor: float = option(1.5, "How many times as long a zigzag takes.", minimum=1, maximum=100)
    method: Literal["search", "ants"] = option("search", "Our search, or an ant colony as a baseline.")
    max_speed_kmh: float | None = road_options.max_speed_kmh()
    u_turn_minutes: float | None = road_options.u_turn_minutes()
    cost_per_hour: float = option(0.0, "The cost of an hour of a vehicle's work.", maximum=1e9)
    classes: tuple[str, ...] = option(
        (), "Confine --demand-per-km to these classes of road, split by commas.", metavar="CLASS"
    )
    serve_by: tuple[str, ...] = option(
        (), "A deadline for a class of road, as primary=06:00. May be repeated.", metavar="CLASS=TIME"
    )
    compact_percent: float | None = option(
        None,
        "The share of the running cost that may go on trips that overlap less. "
        "Default: 0.5, or 0 under 100 streets and on a benchmark file.",
        maximum=100,
    )
    snap_m: float = option(road_options.SNAP_M, "Refuse a depot or facility that far from its junction.")
