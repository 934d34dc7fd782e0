"""Gritting the streets of Qingxi, the demo town, from the best of four yards."""

import pandas as pd

from planner.examples import DemoPlan
from planner.examples.roads import junction

DEMO_PLANS = (
    DemoPlan(
        "demo-streets",
        "streets",
        {
            "capacity_kg": 1500,
            "shift_hours": 2,
            "start": "04:30",
            "repeats": 60,
            "cost_per_km": 3,
            "cost_per_kg_km": 0.001,
            "trip_cost": 5,
        },
        1.5,
    ),
)


def demo() -> dict[str, pd.DataFrame]:
    """The town's roads carry their own demands."""
    depots = [
        ("west", "West Yard", junction(1, 2), 1800, 900, 3, 0.05),
        ("north", "Hill Yard", junction(4, 8), 1500, 900, 2, 0.05),
        ("centre", "Market Yard", junction(5, 4), 6000, 900, 4, 0.05),
        ("east", "Wharf Yard", junction(9, 4), 2000, 900, 3, 0.045),
    ]
    columns = ["depot", "name", "junction", "build_cost", "vehicle_cost", "max_vehicles", "cost_per_kg"]
    table = pd.DataFrame(depots, columns=columns)
    stock = table[["depot", "cost_per_kg"]].assign(good="grit", kg=9000)
    return {
        "depots": table.drop(columns="cost_per_kg"),
        "stock": stock[["depot", "good", "kg", "cost_per_kg"]],
    }


def starter() -> dict[str, pd.DataFrame]:
    junctions = [("A", 0, 0), ("B", 400, 0), ("C", 900, 0), ("D", 0, 300), ("E", 400, 300), ("F", 900, 300)]
    roads = [
        ("R1", "A", "B", "no", 120, "once"),
        ("R2", "B", "C", "no", 200, "sides"),
        ("R3", "A", "D", "no", 80, "zigzag"),
        ("R4", "B", "E", "yes", 60, "once"),
        ("R5", "C", "F", "no", None, None),
        ("R6", "D", "E", "no", 150, "choose"),
        ("R7", "E", "F", "no", 90, "once"),
    ]
    depots = [("west", "A", 100, 20), ("east", "F", 120, 20)]
    return {
        "junctions": pd.DataFrame(junctions, columns=["junction", "x", "y"]),
        "roads": pd.DataFrame(roads, columns=["road", "from", "to", "oneway", "demand_kg", "service"]),
        "turns": pd.DataFrame({"from_road": ["R1"], "via": "B", "to_road": "R4", "banned": "yes"}),
        "depots": pd.DataFrame(depots, columns=["depot", "junction", "build_cost", "vehicle_cost"]),
    }
