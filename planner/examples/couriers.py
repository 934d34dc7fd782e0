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

    # Parcels have no `from`, so they are loaded where a courier starts. The skill keeps them to the vans.
    parcel = {"ready": at(0), "skills": "parcels"}
    rows: list[dict[str, object]] = []
    for order in range(1, 41):
        opens = 60 + 30 * int(random.integers(4))
        window = {"earliest": at(opens), "latest": at(opens + 60)}
        if order % 8 == 0:
            window = {"windows": f"{at(45)} to {at(75)}; {at(165)} to {at(195)}"}
        weight = {"weight_kg": 5 * (1 + order % 7)}
        rows.append(
            {"delivery": f"P{order}", "to": doors.pop(), **parcel, **window, **weight, "order": str(order)}
        )
    for meal, ready in enumerate(np.sort(random.integers(15, 170, 24)).tolist(), 1):
        window = {"ready": at(ready), "latest": at(ready + 25)}
        rows.append({"delivery": f"M{meal}", "from": _KITCHENS[meal % 3], "to": doors.pop(), **window})
    rows.append({"delivery": "Sofa", "to": "Town Hall", **parcel, "latest": at(180), "weight_kg": 320})
    rows.append(
        {"delivery": "Cake", "from": "Tea Gardens", "to": "East Gate", "ready": at(45), "latest": at(55)}
    )
    deliveries = pd.DataFrame(rows).assign(dropoff_minutes=3)
    deliveries.loc[deliveries["from"].notna(), "pickup_minutes"] = 1

    columns = ["courier", "at", "starts", "ends"]
    vans = pd.DataFrame([("van", "Parcel Depot", at(30), at(210))], columns=columns).assign(
        count=2,
        returns="yes",
        capacity_kg=250,
        skills="parcels",
        reloads=2,
        reload_minutes=5,
        fixed_cost=40,
        cost_per_km=0.6,
        cost_per_hour=18,
    )
    shifts = [
        ("scooter-1", "Market Square", at(0), at(180)),
        ("scooter-2", "Railway Station", at(0), at(150)),
        ("scooter-3", "Town Hall", at(45), at(210)),
    ]
    scooters = pd.DataFrame(shifts, columns=columns).assign(
        capacity=3, capacity_kg=20, cost_per_km=0.2, cost_per_hour=12
    )
    return {
        "deliveries": deliveries,
        "couriers": pd.concat([vans, scooters], ignore_index=True),
        "breaks": pd.DataFrame([{"courier": "van", "earliest": at(105), "latest": at(135), "minutes": 15}]),
    }


def starter() -> dict[str, pd.DataFrame]:
    """The meals, and a van that takes two loads out from the depot."""
    tables = meals()
    depot = {"place": "depot", "name": "Depot", "lon": 120.130, "lat": 30.290}
    goods = [
        ("G1", "school", 400, "08:00-12:00; 14:00-16:00"),
        ("G2", "office", 350, "13:00-17:00"),
        ("G3", "bakery", 150, "09:00-11:00"),
    ]
    van = {"courier": "van", "at": "depot", "starts": "08:00", "ends": "17:00", "returns": "yes"}
    van_rules = {"capacity_kg": 600, "skills": "goods", "reloads": 1, "reload_minutes": 15}
    added = {
        "places": pd.DataFrame([depot]),
        "deliveries": pd.DataFrame(goods, columns=["delivery", "to", "weight_kg", "windows"]).assign(
            skills="goods", dropoff_minutes=15
        ),
        "couriers": pd.DataFrame([van | van_rules | {"fixed_cost": 50, "cost_per_km": 0.6}]),
    }
    tables["couriers"] = tables["couriers"].assign(capacity_kg=20, cost_per_km=0.1)
    lunch = pd.DataFrame([{"courier": "van", "earliest": "12:00", "latest": "13:00", "minutes": 30}])
    return {
        name: pd.concat([rows, added[name]], ignore_index=True).convert_dtypes()
        for name, rows in tables.items()
    } | {"breaks": lunch}


def meals() -> dict[str, pd.DataFrame]:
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
