"""An evening in Qingxi: parcels from the depot and meals from three kitchens, through the rush hour."""

import numpy as np
import pandas as pd

from planner.examples import DemoPlan
from planner.examples.roads import AVENUES, SIGHTS, STREETS

DEMO_PLANS = (DemoPlan("demo-couriers", "couriers", {"after": "demo-parcels"}, time_limit=1.5),)

_EVENING = pd.Timestamp("2026-11-12 17:00")
_KITCHENS = ("Market Square", "Railway Station", "Tea Gardens")


def demo() -> dict[str, pd.DataFrame]:
    """Places are the names of the town's junctions."""
    random = np.random.default_rng(12)
    corners = [(x, y) for x in range(len(STREETS)) for y in range(len(AVENUES)) if (x, y) not in SIGHTS]
    doors = [f"{STREETS[x]} & {AVENUES[y]}" for x, y in random.permutation(corners)]

    def at(minutes: float) -> str:
        return f"{_EVENING + pd.Timedelta(minutes=minutes):%Y-%m-%d %H:%M}"

    rows: list[dict[str, object]] = []
    for order in range(1, 41):
        opens = 60 + 30 * int(random.integers(4))
        window = {"ready": at(0), "earliest": at(opens), "latest": at(opens + 60)}
        rows.append(
            {
                "delivery": f"P{order}",
                "from": "Parcel Depot",
                "to": doors.pop(),
                **window,
                "order": str(order),
            }
        )
    for meal, ready in enumerate(np.sort(random.integers(15, 170, 24)).tolist(), 1):
        window = {"ready": at(ready), "latest": at(ready + 25)}
        rows.append({"delivery": f"M{meal}", "from": _KITCHENS[meal % 3], "to": doors.pop(), **window})
    rows.append(
        {
            "delivery": "Sofa",
            "from": "Parcel Depot",
            "to": "Town Hall",
            "ready": at(0),
            "latest": at(180),
            "size": 12,
        }
    )
    rows.append(
        {"delivery": "Cake", "from": "Tea Gardens", "to": "East Gate", "ready": at(45), "latest": at(55)}
    )
    deliveries = pd.DataFrame(rows).fillna({"size": 1}).assign(pickup_minutes=1, dropoff_minutes=3)
    couriers = [
        ("van-1", "Parcel Depot", at(30), at(210), 8, "yes"),
        ("van-2", "Parcel Depot", at(60), at(210), 8, "yes"),
        ("scooter-1", "Market Square", at(0), at(180), 3, "no"),
        ("scooter-2", "Railway Station", at(0), at(150), 3, "no"),
        ("scooter-3", "Town Hall", at(45), at(210), 3, "no"),
    ]
    columns = ["courier", "at", "starts", "ends", "capacity", "returns"]
    return {"deliveries": deliveries, "couriers": pd.DataFrame(couriers, columns=columns)}


def starter() -> dict[str, pd.DataFrame]:
    places = [
        ("kitchen", "Noodle Kitchen", 120.150, 30.270),
        ("bakery", "Bakery", 120.170, 30.262),
        ("school", "School", 120.162, 30.285),
        ("office", "Office Park", 120.185, 30.275),
        ("flats", "Lakeside Flats", 120.140, 30.255),
    ]
    deliveries = [
        ("D1", "kitchen", "school", "11:30", "12:00"),
        ("D2", "kitchen", "office", "11:35", "12:10"),
        ("D3", "bakery", "flats", "11:40", "12:05"),
        ("D4", "bakery", "office", "12:10", "12:40"),
        ("D5", "kitchen", "flats", "12:15", "12:45"),
    ]
    couriers = [("bike-1", "kitchen", "11:00", "14:00", 3), ("bike-2", "office", "11:30", "13:00", 2)]
    stops = {"pickup_minutes": 2, "dropoff_minutes": 3}
    return {
        "places": pd.DataFrame(places, columns=["place", "name", "lon", "lat"]),
        "deliveries": pd.DataFrame(deliveries, columns=["delivery", "from", "to", "ready", "latest"]).assign(
            **stops
        ),
        "couriers": pd.DataFrame(couriers, columns=["courier", "at", "starts", "ends", "capacity"]),
    }
