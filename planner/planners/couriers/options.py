"""The options of `plan couriers`."""

from dataclasses import dataclass
from typing import Literal

from planner.core.options import START, option
from planner.roads import options as road_options

CAPACITY = 3.0
SPEED_KMH = 20.0


@dataclass(frozen=True)
class Options:
    method: Literal["search", "flow", "split", "share", "exact"] = option(
        "search", "Our search; the paper's flow, split or share; or exact, for small days."
    )
    fewest_couriers: bool = option(False, "Use the fewest couriers before the least cost.")
    balance: bool = option(False, "Make the longest working day as short as can be, before cost.")
    couriers: int | None = option(
        None, "Plan for this many couriers, in place of the couriers table.", metavar="N", maximum=100_000
    )
    capacity: float | None = option(
        None,
        f"What a courier with none given carries; else {CAPACITY:g}, or no limit with depots or named sizes.",
    )
    speed_kmh: float | None = option(
        None,
        f"The speed on straight lines (else {SPEED_KMH:g}), and on roads that have no time.",
        minimum=0.01,
        maximum=10_000,
    )
    links: Literal["auto", "one-way", "two-way"] = option(
        "auto", "Whether a row of travel_times also holds for a way back that has no row."
    )
    keep: str | None = option(None, "Re-plan this plan from --now on.", metavar="PLAN", link="KEEPS")
    now: str | None = option(None, "With --keep: stops begun before this time stay.", metavar="TIME")
    after: str | None = option(
        None, "A delivery is ready when its order arrives in this plan.", metavar="PLAN", link="AFTER"
    )
    max_speed_kmh: float | None = road_options.max_speed_kmh()
    u_turn_minutes: float | None = road_options.u_turn_minutes()
    snap_m: float = road_options.snap_m()
    rounds: str | None = option(
        None, "Time and price your own rounds, and name the rules that they break.", metavar="FILE"
    )
    start_from: str | None = option(
        None, "Improve this plan, and move few deliveries to other couriers.", metavar="PLAN", link=START
    )
    capacity_kg: float | None = option(None, "The weight that a courier with no limit of their own carries.")
    shift_hours: float | None = option(
        None, "The most that a courier with no max_hours works.", minimum=1e-4, maximum=8784
    )
    vehicle_cost: float | None = option(None, "The cost of using a courier with no fixed_cost.", maximum=1e12)
    cost_per_km: float | None = option(None, "For couriers with none of their own.", maximum=1e9)
    cost_per_hour: float | None = option(None, "For couriers with none of their own.", maximum=1e9)
