"""The days of the fleet benchmarks: published instances with their best known costs, and generated ones."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.couriers_days import KIND
from benchmarks.measure import DATA
from planner import memory
from planner.planners.couriers.options import Options
from planner.planners.couriers.problem import Problem

_WINDOWS = (
    "08:00-12:00",
    "10:00-14:00",
    "13:00-17:00",
    "08:00-17:00",
    "08:00-10:00; 14:00-17:00",
    "09:00-11:00; 15:00-16:30",
)


def instances(names: list[str]) -> list[Path]:
    found = sorted((DATA / "vrplib").glob("*/*.vrp"))
    return [path for path in found if not names or path.stem in names or path.parent.name in names]


def best_known(path: Path, near: float) -> float:
    """A solution file's cost. Some are multiplied by a power of ten, which any fair cost `near` it tells."""
    cost = float(re.findall(r"Cost:? ([\d.]+)", path.with_suffix(".sol").read_text())[0])
    return cost / 10 ** round(np.log10(cost / near))


def _customers(random: np.random.Generator, count: int, side: float) -> np.ndarray:
    """Half are spread evenly, and half live in villages of about forty."""
    villages = random.uniform(0.1 * side, 0.9 * side, (max(2, count // 80), 2))
    clustered = villages[random.integers(len(villages), size=count)] + random.normal(0, 1_200, (count, 2))
    return np.where(random.random((count, 1)) < 0.5, clustered, random.uniform(0, side, (count, 2))).round()


def van_day(seed: int, count: int = 400) -> Problem:
    """Two depots, two kinds of van, two sizes, one or two windows, a skill and a lunch break."""
    random, side = np.random.default_rng(seed), 40_000
    deliveries = pd.DataFrame(_customers(random, count, side), columns=["to_x", "to_y"]).assign(
        weight=random.integers(5, 80, count),
        volume=random.integers(1, 7, count) / 10,
        windows=random.choice(_WINDOWS, count),
        skills=np.where(random.random(count) < 0.15, "cold", None),
        dropoff_minutes=random.integers(4, 11, count),
    )
    kinds = {"small": (700, 6, None, 60, 0.35), "large": (1_300, 11, "cold", 95, 0.55)}
    rows = [(f"{depot}-{name}", depot, *kind) for depot in ("west", "east") for name, kind in kinds.items()]
    columns = ["courier", "at", "capacity_kg", "capacity_m3", "skills", "fixed_cost", "cost_per_km"]
    shared = {
        "count": count // 60,
        "starts": "07:30",
        "ends": "17:30",
        "returns": True,
        "cost_per_driving_hour": 22,
    }
    tables = {
        "places": pd.DataFrame(
            {"place": ["west", "east"], "x": [0.25 * side, 0.75 * side], "y": [0.4 * side, 0.6 * side]}
        ),
        "deliveries": deliveries,
        "couriers": pd.DataFrame(rows, columns=columns).assign(**shared),
        "breaks": pd.DataFrame({"earliest": ["11:30"], "latest": ["13:30"], "minutes": [30]}),
    }
    return memory.problem(KIND, memory.network([tables]), Options(speed_kmh=36))


def parcel_day(count: int) -> Problem:
    """Parcels from four depots, a third of them in a window of half a day, on vans that take about eighty."""
    random, side = np.random.default_rng(0), 300 * count**0.5
    deliveries = pd.DataFrame(_customers(random, count, side), columns=["to_x", "to_y"]).assign(
        weight=random.integers(1, 20, count),
        windows=random.choice(["08:00-13:00", "12:00-17:00", None], count, p=[1 / 6, 1 / 6, 2 / 3]),
        dropoff_minutes=3,
    )
    depots = pd.DataFrame(side * np.array([[1, 1], [1, 3], [3, 1], [3, 3]]) / 4, columns=["x", "y"])
    couriers = depots.assign(count=count // 250, starts="07:30", ends="17:30", returns=True, capacity_kg=800)
    return memory.problem(
        KIND, memory.network([{"deliveries": deliveries, "couriers": couriers}]), Options(speed_kmh=30)
    )
