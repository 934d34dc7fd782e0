"""Qingxi, a small town that we made up and placed just outside Hangzhou.

Ten avenues cross twelve streets. A canal with three bridges parts the old town from the east bank, a toll
road skirts the south, and the main roads clog at rush hour.
"""

import numpy as np
import pandas as pd

from planner.examples import DemoPlan

DEMO_PLANS: tuple[DemoPlan, ...] = ()

# Streets run north from the toll road, and are named from west to east. Avenues are named from the south.
STREETS = (
    *("Bamboo", "Tea", "Silk", "Lantern", "Temple", "Market"),
    *("Canal", "Wharf", "Mill", "Kiln", "Willow", "Orchard"),
)
AVENUES = ("Station", "Lotus", "Plum", "School", "Central", "Pagoda", "Osmanthus", "Maple", "Spring", "Hill")
SIGHTS = {
    (0, 0): "West Gate",
    (5, 0): "Railway Station",
    (11, 0): "East Gate",
    (9, 1): "Parcel Depot",
    (2, 3): "Middle School",
    (5, 4): "Market Square",
    (10, 6): "Hospital",
    (3, 7): "Town Hall",
    (0, 9): "Tea Gardens",
    (11, 9): "Technology Park",
}
_CANAL = 6  # it runs between this street and the next
_MAIN_AVENUES = (0, 4, 8)  # the ones with a bridge
_MAIN_STREETS = (0, 5, 9)
_ONE_WAY = {2: 1, 3: -1, 7: 1, 8: -1}  # streets, and whether they run north or south
_RUSH_HOURS = (("07:15", 0.6), ("07:45", 0.25), ("09:00", 0.6), ("09:30", 1), ("17:00", 0.35), ("18:45", 1))

Corner = tuple[int, int]


def junction(street: int, avenue: int) -> str:
    return f"J{street * len(AVENUES) + avenue + 1:03}"


def demo() -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(11)
    junctions = _junctions(random)
    roads = _roads(random)
    busy = roads[roads["speed_kmh"] == 45]
    traffic = pd.concat(
        pd.DataFrame({"road": busy["road"], "starts": starts, "speed_kmh": round(45 * share)})
        for starts, share in _RUSH_HOURS
    )
    traffic = traffic.sort_values(["road", "starts"], ignore_index=True)
    return {"junctions": junctions, "roads": roads, "traffic": traffic}


def starter() -> dict[str, pd.DataFrame]:
    junctions = [
        ("home", "Home", 120.000, 30.300),
        ("bridge", "Old Bridge", 120.030, 30.305),
        ("gate", "Toll Gate", 120.025, 30.280),
        ("market", "Market", 120.045, 30.320),
        ("office", "Office", 120.065, 30.300),
    ]
    roads = [
        ("R1", "home", "bridge", 3200, 6, "no", 0),
        ("R2", "bridge", "office", 3600, 7, "no", 0),
        ("R3", "home", "gate", 3500, 6, "no", 0),
        ("R4", "gate", "office", 5200, 9, "yes", 5),
        ("R5", "bridge", "market", 2400, 6, "no", 0),
        ("R6", "market", "office", 3100, 8, "no", 0),
    ]
    turns = [("R1", "bridge", "R5", 1, None), ("R2", "bridge", "R5", None, "yes")]
    return {
        "junctions": pd.DataFrame(junctions, columns=["junction", "name", "lon", "lat"]),
        "roads": pd.DataFrame(roads, columns=["road", "from", "to", "length_m", "minutes", "oneway", "toll"]),
        "traffic": pd.DataFrame({"road": "R2", "starts": ["07:30", "09:30"], "minutes": [25, 7]}),
        "turns": pd.DataFrame(turns, columns=["from_road", "via", "to_road", "minutes", "banned"]),
    }


def _junctions(random: np.random.Generator) -> pd.DataFrame:
    rows = []
    for x, street in enumerate(STREETS):
        for y, avenue in enumerate(AVENUES):
            east = 420 * x + 160 * np.sin(y / 2.2) + 200 * (x > _CANAL) + random.normal(0, 30)
            north = 380 * y + 130 * np.sin(x / 2.8) + random.normal(0, 30)
            lon, lat = round(119.96 + east / 96_000, 6), round(30.33 + north / 111_000, 6)
            rows.append((junction(x, y), SIGHTS.get((x, y), f"{street} & {avenue}"), lon, lat))
    return pd.DataFrame(rows, columns=["junction", "name", "lon", "lat"])


def _roads(random: np.random.Generator) -> pd.DataFrame:
    def road(start: Corner, end: Corner, name: str, main: bool, oneway: bool = False) -> dict[str, object]:
        return {
            "from": junction(*start),
            "to": junction(*end),
            "name": name,
            "speed_kmh": 45 if main else 25,
            "oneway": "yes" if oneway else "no",
            "toll": 0,
            "demand_kg": int(random.integers(4, 25)) * 5 if random.random() < 0.85 else None,
        }

    rows = []
    for x, street in enumerate(STREETS):
        for y, avenue in enumerate(AVENUES):
            main = y in _MAIN_AVENUES
            if x + 1 < len(STREETS) and (main or (x != _CANAL and (3 * x + 5 * y) % 13)):
                name = f"{avenue} {'Bridge' if x == _CANAL else 'Avenue'}"
                rows.append(road((x, y), (x + 1, y), name, main))
            if y + 1 < len(AVENUES):
                start, end = ((x, y), (x, y + 1))[:: _ONE_WAY.get(x, 1)]
                rows.append(road(start, end, f"{street} Street", x in _MAIN_STREETS, x in _ONE_WAY))
    for start, end, bends in (
        ((0, 0), (5, 0), "119.9635 30.3268; 119.9705 30.3260; 119.9780 30.3275"),
        ((5, 0), (11, 0), "119.9865 30.3272; 119.9965 30.3255; 120.0065 30.3262"),
        ((11, 0), (11, 9), "120.0150 30.3335; 120.0168 30.3450; 120.0140 30.3560"),
    ):
        fast = {"speed_kmh": 80, "toll": 3, "demand_kg": None, "bends": bends}
        rows.append(road(start, end, "Ring Expressway", True) | fast)
    return pd.DataFrame([{"road": f"R{at:03}", **row} for at, row in enumerate(rows, 1)])
